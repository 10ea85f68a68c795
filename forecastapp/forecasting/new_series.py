"""Giving a SKU a place in the open cycle in a market where it has never sold."""

from collections.abc import Iterable

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.placement import ensure_series, mark_changed
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import padded
from forecastapp.errors import UserError
from forecastapp.forecasting import cycles, runs
from forecastapp.forecasting.run_inputs import Basis, Inputs, inputs_digest, is_up_to_date
from forecastapp.history.sales import Sales, required_sales
from forecastapp.jobs.models import State


def as_series(catalog: Catalog, product: int, market: int) -> tuple[int, int] | None:
    """The two leaves, if the scope is one SKU in one market."""
    catalog.check_scope(product, market)
    if not catalog.has_markets:
        market = catalog.leaf_ids("market").get("", market)
    nodes = catalog.nodes[product], catalog.nodes[market]
    return (product, market) if all(node.is_leaf and not node.state for node in nodes) else None


def open_series(actor: Actor, plan: Plan, scopes: Iterable[tuple[int, int]]) -> None:
    """Each scope that is one SKU in one market, and has no forecast, gets one of zero. Others are passed over."""
    require(actor, plan, Role.PLANNER, "plan a SKU in a new market")
    with changing(plan):
        catalog, cycle = catalog_of(plan), cycles.required_open_cycle(plan)
        pairs = {pair for scope in set(scopes) if (pair := as_series(catalog, *scope))}
        confined = confinement_of(actor, plan)
        for pair in pairs:
            confined.require_scope(*pair)
        missing = sorted(pair for pair in pairs if not len(cycles.active_rows(cycle, catalog.hierarchy, *pair)))
        if not missing:
            return
        if plan.jobs.filter(kind="run", state=State.RUNNING).exists():
            raise UserError(f"{catalog.scope_label(*missing[0])} is new, and a run is under way. Try again after it.")
        run, sales = cycle.run, required_sales(plan)
        assert run is not None
        was_current = is_up_to_date(run, plan, sales)
        rows = ensure_series(plan, *np.array(missing).T)
        plan.series.filter(row__in=rows.tolist()).update(is_planned=True)
        mark_changed(plan)
        basis = Basis(**run.basis)._replace(series=len(catalog_of(plan)))
        inputs = Inputs(plan, Sales(run.sales), run.origin, run.horizon, basis)
        arrays, opened = runs.extended(inputs, run), np.bincount(rows, minlength=inputs.series) > 0
        ended = padded(arrays.get("ended", np.zeros((0, run.horizon), dtype=bool)), inputs.series, False)
        arrays |= {
            "active": arrays["active"] | opened,
            "price": np.where(opened, inputs.prices, arrays["price"]),
            "ended": np.where(opened[:, None], inputs.ended, ended),
        }
        cycles.publish_run(runs.store_run(inputs, arrays, inputs_digest(plan, sales) if was_current else run.inputs))
        for pair in missing:
            # No cell that had a forecast has moved, so no other draft needs a second look.
            log(actor, plan, Action.REFIT, f"Opened a forecast for {catalog.scope_label(*pair)}", scopes=[])
