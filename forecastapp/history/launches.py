"""Entering launches and successions, and handing them to the engine."""

import math
from collections.abc import Iterable, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Node, Plan, Role
from forecastapp.catalog.placement import ensure_series, place_leaves
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.known_ahead import launches as engine
from forecastapp.errors import UserError
from forecastapp.figures import percent
from forecastapp.history.models import Launch, Succession
from forecastapp.history.sales import required_sales
from forecastapp.tables.text import Leaf, code_key


def sku_for(actor: Actor, plan: Plan, code: str, name: str, beside: int) -> int:
    """The SKU with that code. A new one is put in the group `beside`, or in the group of that SKU."""
    require(actor, plan, Role.PLANNER, "add a product")
    with changing(plan):
        catalog = catalog_of(plan)
        groups = tuple(node.code for node in catalog.path(beside)[1:] if not node.is_leaf)
        known = catalog.leaf_ids("product").get(code_key(code))
        if known and catalog.nodes[known].state == Node.State.REMOVED:
            raise UserError(f"{catalog.nodes[known].label} was removed. Restore it under Products first.")
        if known and not catalog.nodes[known].state:
            return known
        return int(place_leaves(plan, "product", [Leaf(code.strip(), name.strip(), groups)]).ids[0])


def source_rows(catalog: Catalog, launch: Launch) -> Ints:
    """The series that a launch is planned from. Its own are not among them."""
    market = catalog.root("market") if launch.kind == Launch.Kind.MARKET else launch.market_id
    rows = catalog.rows_in_use(launch.source_id, market)
    return np.setdiff1d(rows, catalog.hierarchy.rows(*launch.scope)) if launch.product_id else rows


def check_launch(catalog: Catalog, launch: Launch) -> None:
    catalog.check_scope(launch.source_id, launch.market_id)
    source, market = catalog.nodes[launch.source_id], catalog.nodes[launch.market_id]
    is_new_market = launch.kind == Launch.Kind.MARKET
    has_sources = len(source_rows(catalog, launch)) > 0
    rules = {
        "Choose one existing SKU, and the one market that is new to it.": not is_new_market
        or (source.is_leaf and market.is_leaf),
        "Choose how new the product is.": launch.kind in Launch.Kind.values,
        f"{source.label} is a group. Choose the one SKU that the new pack size takes from.": launch.kind
        != Launch.Kind.PACK
        or source.is_leaf,
        "A new pack size can take at most 100% of the old one.": launch.kind != Launch.Kind.PACK or launch.amount <= 1,
        "Give an amount above zero.": all(math.isfinite(each) and each > 0 for each in (launch.amount, launch.units)),
        "The ramp must be from 1 to 104 periods, and the pipeline fill not negative.": 1 <= launch.ramp <= 104
        and launch.pipeline >= 0,
        f"{source.label} sells in no other market. Give a market estimate instead.": has_sources or not is_new_market,
        f"{source.label} sells nothing in that market. Choose another, or give a market estimate.": has_sources
        or launch.kind == Launch.Kind.ESTIMATE,
        "A product cannot be planned from itself. Choose another.": launch.product_id != source.id
        or launch.kind in (Launch.Kind.MARKET, Launch.Kind.ESTIMATE),
    }
    for message, holds in rules.items():
        if not holds:
            raise UserError(message)


def add_launch(actor: Actor, plan: Plan, launch: Launch) -> Launch:
    require(actor, plan, Role.PLANNER, "plan a launch")
    with changing(plan):
        catalog = catalog_of(plan)
        check_launch(catalog, launch)
        for other in Launch.objects.filter(plan=plan, product=launch.product_id).as_of():
            if catalog.hierarchy.overlaps(other.scope, launch.scope):
                raise UserError(f"{catalog.scope_label(*other.scope)} already has a launch plan. Edit or remove that.")
        if launch.kind != Launch.Kind.MARKET and len(source_rows(catalog, launch)):
            _open_series(plan, [(launch.product_id, launch.source_id, launch.market_id)])
        else:
            tree = catalog.hierarchy.markets
            markets = [
                node for node in set(catalog.leaf_ids("market").values()) if tree.contains(launch.market_id, node)
            ]
            ensure_series(plan, np.full(len(markets), launch.product_id), np.array(sorted(markets), dtype=int))
        return inputs.enter(
            actor, plan, launch, f"{catalog.scope_label(*launch.scope)}: launch in {plan.calendar.title(launch.start)}"
        )


def edit_launch(actor: Actor, plan: Plan, old: Launch, new: Launch) -> Launch:
    return inputs.replace_one(actor, plan, old, lambda: add_launch(actor, plan, new))


def add_successions(actor: Actor, plan: Plan, given: Sequence[Succession], summary: str) -> int:
    """Each replaces what was said of the same two SKUs in the same market. Says how many are new."""
    require(actor, plan, Role.PLANNER, "plan a succession")
    with changing(plan):
        pairs = {(each.old_id, *each.scope) for each in given}
        stored = list(Succession.objects.filter(plan=plan).as_of())
        replaced = [each for each in stored if (each.old_id, *each.scope) in pairs]
        standing = [*(each for each in stored if (each.old_id, *each.scope) not in pairs), *given]
        _check_successions(catalog_of(plan), standing)
        _open_series(plan, [(each.product_id, each.old_id, each.market_id) for each in given])
        return inputs.replace_all(actor, plan, replaced, given, summary)


def merge_skus(actor: Actor, plan: Plan, old: int, new: int) -> None:
    """A succession that is long over. Sales stay under their own codes, so past cycles score as before."""
    catalog, first = catalog_of(plan), required_sales(plan).first
    catalog.check_scope(old, everywhere := catalog.root("market"))
    merged = Succession(product_id=new, market_id=everywhere, old_id=old, share=1, phase_in=first, phase_out=first - 1)
    add_successions(actor, plan, [merged], f"Merged {catalog.nodes[old].label} into {catalog.nodes[new].label}")


def _check_successions(catalog: Catalog, successions: Sequence[Succession]) -> None:
    order: TopologicalSorter[int] = TopologicalSorter()
    passed = np.zeros(len(catalog))
    for each in successions:
        catalog.check_scope(each.old_id, each.market_id)
        old = catalog.nodes[each.old_id]
        if not (old.is_leaf and catalog.nodes[each.product_id].is_leaf):
            raise UserError("Succession goes from SKU to SKU. Choose SKUs, not groups.")
        if not 0 < each.share <= 1 or each.phase_out < each.phase_in - 1:
            raise UserError(
                f"{old.label}: give a share up to 100%, and leave no gap between its end and the new one's start."
            )
        passed[rows := catalog.hierarchy.rows(old.id, each.market_id)] += each.share
        if (most := passed[rows].max(initial=0)) > 1 + 1e-9:
            raise UserError(f"{old.label} would pass on {percent(100 * most, 0)} of its demand. Lower the shares.")
        order.add(each.product_id, old.id)
    try:
        order.prepare()
    except CycleError as error:
        raise UserError(
            f"{catalog.nodes[error.args[1][0]].label} would come to replace itself. Check which is the old one."
        ) from None


def _open_series(plan: Plan, wanted: Sequence[tuple[int, int, int]]) -> None:
    """Each new SKU gets a series wherever its source has one in that market, down any chain of them."""
    while True:
        catalog = catalog_of(plan)
        leaves = catalog.hierarchy.markets.leaves
        pairs = {
            (sku, leaf)
            for sku, source, market in wanted
            for leaf in leaves[catalog.hierarchy.rows(source, market)].tolist()
        }
        if not pairs or ensure_series(plan, *np.array(sorted(pairs)).T).max() < len(catalog):
            return


def _paired(catalog: Catalog, source: int, scope: tuple[int, int], series: int) -> tuple[Ints, Ints]:
    """The source's series, and the new SKU's series in the same market as each."""
    sources, own = catalog.rows_in_use(source, scope[1]), catalog.hierarchy.rows(*scope)
    leaves = catalog.hierarchy.markets.leaves
    by_market = dict(zip(leaves[own].tolist(), own.tolist(), strict=True))
    rows = np.array([by_market.get(leaf, series) for leaf in leaves[sources].tolist()], dtype=int)
    kept = (rows < series) & (sources < series) & (rows != sources)
    return sources[kept], rows[kept]


def as_launch(catalog: Catalog, calendar: Calendar, launch: Launch, first: int, series: int) -> engine.Launch:
    """Series that end before it starts get no share."""
    own = catalog.rows_in_use(*launch.scope)
    own = own[(own < series) & ~(catalog.ends[own] < np.datetime64(calendar.first_day(launch.start)))]
    if launch.kind == Launch.Kind.MARKET:
        sources = source_rows(catalog, launch)
        sources = sources[(sources < series) & (len(own) > 0)]
        rows = own[:1].repeat(len(sources))
    else:
        sources, rows = _paired(catalog, launch.source_id, launch.scope, series)
        sources, rows = sources[np.isin(rows, own)], rows[np.isin(rows, own)]
    rows, places = np.unique(rows, return_inverse=True)
    if launch.kind == Launch.Kind.ESTIMATE and not len(rows):
        rows = own  # with nothing to go by, they share it equally
    return engine.Launch(
        launch.kind,
        rows,
        sources,
        places,
        launch.amount,
        launch.start - first,
        launch.ramp,
        launch.pipeline,
        launch.units,
    )


def as_links(catalog: Catalog, successions: Iterable[Succession], first: int, series: int) -> engine.Links:
    links = [
        (old, new, each.share, each.phase_in - first, each.phase_out - first)
        for each in successions
        for old, new in zip(*_paired(catalog, each.old_id, each.scope, series), strict=True)
    ]
    old, new, share, phase_in, phase_out = np.array(links).reshape(-1, 5).T
    return engine.Links(old.astype(int), new.astype(int), share, phase_in.astype(int), phase_out.astype(int))
