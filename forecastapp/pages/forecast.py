"""The Forecast page."""

from typing import Any

import numpy as np
from django.http import Http404, HttpResponse

from forecastapp.engine.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.errors import UserError
from forecastapp.forecasting import cycles
from forecastapp.history.sales import current_sales
from forecastapp.judgment.adjustments import describe, held_by
from forecastapp.judgment.stages import Stages, stages_of
from forecastapp.pages import charts, tree
from forecastapp.pages.grid import Grid
from forecastapp.pages.panel import AdjustForm
from forecastapp.pages.scope import Scope
from forecastapp.pages.status import status_of
from forecastapp.pages.visit import Visit, plan_view

MOST_ADJUSTMENTS = 50


@plan_view()
def forecast(visit: Visit) -> HttpResponse:
    scope = scope_of(visit)
    if scope is None:
        return visit.page("forecast/empty.html", status=status_of(visit.plan))
    return visit.page(
        "forecast/page.html",
        classes=_classes(scope),
        form=AdjustForm(scope) if may_adjust(visit, scope) else None,
        **frame(visit, scope),
        **_adjustments(visit, scope),
        **numbers(visit, scope),
    )


def frame(visit: Visit, scope: Scope) -> dict[str, Any]:
    """What every tab of the Forecast page shows."""
    catalog, stages = visit.catalog, scope.stages
    return {
        "scope": scope,
        "status": status_of(visit.plan),
        "cycle": stages.cycle,
        "product_path": catalog.path(scope.product),
        "title": catalog.scope_label(scope.product, scope.market),
        "trees": tree.branches(catalog, stages.hierarchy, stages.rows, scope.product, scope.market),
        "has_prices": not np.isnan(stages["price"]).all(),
    }


def required_scope(visit: Visit) -> Scope:
    scope = scope_of(visit)
    if scope is None:
        raise UserError("There is no forecast yet. Run it first.")
    return scope


def scope_of(visit: Visit) -> Scope | None:
    plan, wanted = visit.plan, visit.number("cycle", 0)
    cycle = (
        cycles.all_cycles(plan).filter(id=wanted).exclude(run=None).first() if wanted else cycles.current_cycle(plan)
    )
    if wanted and cycle is None:
        raise Http404
    sales = current_sales(plan)
    if cycle is None or sales is None:
        return None
    return Scope(visit.catalog, sales, stages_of(cycle), visit.node("product"), visit.node("market"), visit.in_value)


def may_adjust(visit: Visit, scope: Scope) -> bool:
    needed = "planner" if scope.at_sku else "director"
    return visit.can[needed] and scope.stages.cycle.is_open and len(scope.rows) > 0


def numbers(visit: Visit, scope: Scope, before: Stages | None = None) -> dict[str, Any]:
    """The grid and the chart, which a preview draws again."""
    by = visit.choice("by", *(("market",) if scope.at_sku else ("product", "market")))
    grid = Grid(scope, by, visit.request.GET.get("q", ""), visit.number("page", 1), before)
    return {"grid": grid, "figure": _chart(scope)}


def _chart(scope: Scope) -> charts.Figure:
    lines = {stage: scope.total(stage) for stage in ("system", "judgment", "final")}
    if np.allclose(lines["judgment"], lines["system"], equal_nan=True):
        del lines["judgment"]
    return scope.chart(lines, scope.band())


def _classes(scope: Scope) -> dict[str, Any] | None:
    if not scope.is_series:
        return None
    stages, row = scope.stages, scope.rows[0]
    return {
        "life_cycle": LIFE_CYCLES[stages["life_cycle"][row]],
        "variation": VARIATIONS[stages["variation"][row]],
        "weight": 100 * stages["judgment_weight"][row],
    }


def _adjustments(visit: Visit, scope: Scope) -> dict[str, Any]:
    products, markets = scope.stages.hierarchy.products, scope.stages.hierarchy.markets
    held = held_by(scope.stages.cycle)
    scopes = held.values_list("id", "lines__product", "lines__market")
    here = {
        adjustment
        for adjustment, product, market in scopes
        if products.overlaps(scope.product, product) and markets.overlaps(scope.market, market)
    }
    latest = visit.plan.adjustments.filter(id__in=sorted(here)[-MOST_ADJUSTMENTS:]).order_by("-id")
    listed = [
        (adjustment, describe(visit.plan, visit.catalog, list(adjustment.lines.all())))
        for adjustment in latest.select_related("author").prefetch_related("lines")
    ]
    return {"adjustments": listed, "earlier_adjustments": len(here) - len(listed)}
