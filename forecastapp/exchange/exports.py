"""A plan's numbers as tables."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.selection import reaches, where_texts
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import whole_units
from forecastapp.errors import UserError
from forecastapp.exchange.drivers.exporting import driver_frames
from forecastapp.exchange.export_layout import Selection, at_level, by_span, group_columns, laid_out
from forecastapp.exchange.money.budget_export import budget_frames
from forecastapp.exchange.money.prices import price_frames
from forecastapp.forecasting.attributes import Attributes
from forecastapp.forecasting.cycles import catalog_at, current_cycle
from forecastapp.history.sales import EXTRAS, required_sales
from forecastapp.judgment.adjustments import seen_by
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Line, Withdrawal
from forecastapp.judgment.scenarios.playing import find_scenario, play
from forecastapp.judgment.stages import stages_of
from forecastapp.review.queue import Filter, queue
from forecastapp.review.rules import describe

ADJUSTMENT_COLUMNS = (
    "adjustment", "made_at", "author", "product", "market", "from", "to", "operation", "amount",
    "each_period", "in_value", "firm", "lock", "reason", "note", "withdrawn", "unit",
)  # fmt: skip


MAIN_COLUMNS = {"forecast": Stage.FINAL, "sales": "quantity"}
FOR_OWN_MARKETS = ("forecast", "sales", "adjustments", "flags", "products", "budget")
NOT_BY_SERIES = ("drivers", "prices", "budget")


def export(actor: Actor, plan: Plan, what: str, selection: Selection | None = None) -> Iterator[pd.DataFrame]:
    """Anything wrong is raised here, before the first frame."""
    require(actor, plan, Role.VIEWER, "export")
    if what not in ("sales", "products", "drivers"):
        require_sight(actor, plan)
    if selection and selection.scenario and what != "forecast":
        raise UserError(f"A scenario changes only the forecast. Export that, or export {what} without the scenario.")
    if selection and selection.where:
        if what in NOT_BY_SERIES:
            raise UserError(f"The export of {what} cannot be filtered by an attribute. Leave the filter out.")
        selection = replace(selection, where=_attributes(plan, selection).checked(selection.where))
    if confined := confinement_of(actor, plan):
        return _for_own_markets(plan, what, replace(selection or Selection(), confined=confined), confined)
    return EXPORTS[what](plan, catalog_of(plan), selection or Selection())


def _for_own_markets(plan: Plan, what: str, selection: Selection, confined: Confinement) -> Iterator[pd.DataFrame]:
    """Unless one market is asked for, it is all of theirs."""
    if what not in FOR_OWN_MARKETS:
        confined.refuse(f"the {what}, which are kept for the whole plan", "export")
    catalog = confined.catalog
    markets = [selection.market] if selection.market else confined.markets[: 1 if what == "products" else None]
    for market in markets:
        confined.require_scope(selection.nodes(catalog)[0], market, selection.unit)
    parts = [EXPORTS[what](plan, catalog, replace(selection, market=market)) for market in markets]
    if len(parts) == 1:
        return parts[0]
    frames = [frame for part in parts for frame in part]
    return iter([pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)])


def _attributes(plan: Plan, selection: Selection) -> Attributes:
    return Attributes(catalog_of(plan), selection.cycle or current_cycle(plan))


def _forecast(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    cycle = selection.cycle or current_cycle(plan)
    if cycle is None or cycle.is_imported:
        raise UserError(f"{plan.name} has no forecast yet. Run it first.")
    scenario = find_scenario(plan, selection.scenario, selection.confined) if selection.scenario else None
    if scenario and not cycle.is_open:
        raise UserError("A scenario is no part of a released cycle. Run the forecast to open one, then export it.")
    stages, catalog = play(cycle, scenario).stages if scenario else stages_of(cycle), catalog_at(cycle)
    rows = stages.attributes.narrowed(stages.rows(*selection.nodes(catalog)), selection.where)
    factor = stages.rates.factor(selection.unit)[rows]
    if len(rows) and np.isnan(factor).all():
        what = "both a price and a cost" if selection.unit == Unit.MARGIN else Unit(selection.unit).needs
        raise UserError(f"Nothing here has {what}. Give that under Data › Products, or export units.")
    names = (
        Stage.BASELINE,
        Stage.SYSTEM,
        Stage.JUDGMENT,
        Stage.COMBINED,
        Stage.FINAL,
        *[Stage.CONSTRAINED] * stages.has(Stage.CONSTRAINED),
    )
    keys, columns = at_level(
        catalog, stages.hierarchy, rows, selection, {name: stages[name][rows] * factor for name in names}
    )
    labels, columns, days = by_span(plan, cycle.periods, columns, selection.by)
    if days and selection.is_by_series and np.isnan(factor).any():  # a sum of only some periods would read as whole
        is_partial = by_span(plan, cycle.periods, {"": np.where(np.isnan(factor), 1.0, 0.0)}, selection.by)[1][""] > 0
        columns = {name: np.where(is_partial, np.nan, cells) for name, cells in columns.items()}
    if selection.whole_units:
        columns = {name: whole_units(values) for name, values in columns.items()}
    last = {Stage.CONSTRAINED: columns.pop(Stage.CONSTRAINED)} if Stage.CONSTRAINED in columns else {}
    if selection.is_by_series:
        bounds = [stages[name][rows] * factor for name in ("lower", "upper")]
        lower, upper = np.minimum(*bounds), np.maximum(*bounds)  # at a loss, selling more is the lower bound
        if not days:  # the bounds of periods do not add up
            columns["lower"] = np.floor(lower) if selection.whole_units else lower
            columns["upper"] = np.ceil(upper) if selection.whole_units else upper
        columns |= {
            "life_cycle": np.array(LIFE_CYCLES)[stages["life_cycle"][rows]],
            "variation": np.array(VARIATIONS)[stages["variation"][rows]],
            "judgment_weight": 100 * stages["judgment_weight"][rows],
            "method": stages["method"][rows].astype(str),
        }
    if selection.unit != Unit.UNITS:
        keys["unit"] = np.full(len(next(iter(keys.values()))), str(selection.unit))
        if not selection.is_by_series and np.isnan(factor).any():
            keys["series_left_out"] = at_level(
                catalog, stages.hierarchy, rows, selection, {"": 1.0 * (np.isnan(factor).sum(axis=1) > 0)[:, None]}
            )[1][""][:, 0]
    if scenario:  # on every row, so that no part of the file passes for the plan's forecast
        keys = {"scenario": np.full(len(next(iter(keys.values()))), scenario.name, dtype=object)} | keys
    return laid_out(keys, labels, columns | last | days, selection)


def _sales(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    sales = required_sales(plan)
    rows = _attributes(plan, selection).narrowed(catalog.rows_in_use(*selection.nodes(catalog)), selection.where)
    rows = rows[rows < len(sales.quantity)]
    names = (
        "quantity",
        *(name for name in EXTRAS if (selection.is_by_series and not selection.by) or name != "fill_rate"),
    )
    keys, columns = at_level(
        catalog,
        catalog.hierarchy,
        rows,
        selection,
        {name: cells[rows] for name in names if (cells := sales.extra(name)) is not None},
    )
    labels, columns, days = by_span(plan, range(sales.first, sales.last + 1), columns, selection.by)
    columns |= days
    if selection.is_by_series:
        columns |= group_columns(catalog, "product", catalog.hierarchy.products.leaf_parents[rows])
        columns |= group_columns(catalog, "market", catalog.hierarchy.markets.leaf_parents[rows])
    if not catalog.has_markets:
        keys.pop("market", None)
    frames = laid_out(keys, labels, columns, selection)
    return frames if selection.wide else (frame.dropna(subset="quantity") for frame in frames)


def _products(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    attributes = _attributes(plan, selection)
    skus = [catalog.nodes[sku] for sku in attributes.skus(selection.nodes(catalog)[0], selection.where)]
    skus = [node for node in skus if not selection.confined or selection.confined.knows(node.id)]
    fields = catalog.skus.loc[[node.id for node in skus]].reset_index(drop=True).drop(columns="sold_in")
    fields = fields.join(pd.DataFrame(fields.pop("attributes").tolist(), columns=attributes.of_skus, dtype=object))
    if catalog.skus["units_per_case"].isna().all():
        del fields["units_per_case"]
    if selection.confined:
        del fields["cost"]
    named = {"sku": [node.code for node in skus], "name": [node.name for node in skus]}
    frame = pd.DataFrame(named | group_columns(catalog, "product", np.array([node.parent for node in skus], dtype=int)))
    return iter([frame.join(fields.assign(end=fields["end"].dt.strftime("%Y-%m-%d")))])


def _adjustments(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    withdrawn = set(Withdrawal.objects.filter(adjustment__plan=plan).values_list("adjustment", flat=True))
    product, market = selection.nodes(catalog)
    label, hierarchy = plan.calendar.label, catalog.hierarchy
    chosen = _attributes(plan, selection).narrowed(hierarchy.rows(product, market), selection.where)

    seen = seen_by(selection.confined, plan.adjustments.all())

    def is_here(line: Line) -> bool:
        scope = line.product_id, line.market_id
        is_near = hierarchy.overlaps((product, market), scope)
        return is_near and (not (line.subset or selection.where) or reaches(scope, line.subset, hierarchy, chosen))

    rows = [
        (
            line.adjustment_id, line.adjustment.made_at.isoformat(timespec="seconds"), line.adjustment.author_name,
            catalog.path_text(line.product_id), catalog.path_text(line.market_id),
            label(line.first_period), label(line.last_period), line.operation, line.amount,
            line.each_period, line.unit == Unit.VALUE, line.adjustment.firm, line.lock,
            line.adjustment.reason, line.adjustment.note, line.adjustment_id in withdrawn, line.unit,
            "; ".join(where_texts(line.subset)),
        )
        for line in Line.objects.filter(adjustment__in=seen).select_related("adjustment__author")
        if is_here(line)
    ]  # fmt: skip
    frame = pd.DataFrame(rows, columns=[*ADJUSTMENT_COLUMNS, "where"])
    return iter([frame if (frame["where"] != "").any() else frame.drop(columns="where")])


def _flags(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    def code(node: int) -> str:
        return catalog.nodes[node].code if catalog.nodes[node].is_leaf else catalog.path_text(node)

    rows = [
        (code(entry.product), code(entry.market), flag.kind, flag.at_stake, describe(plan, flag))
        for entry in queue(
            plan, Filter(*selection.nodes(catalog), where=selection.where, is_confined=bool(selection.confined))
        )
        for flag in entry.flags
    ]
    return iter([pd.DataFrame(rows, columns=["sku", "market", "flag", "at_stake", "detail"])])


EXPORTS: dict[str, Callable[[Plan, Catalog, Selection], Iterator[pd.DataFrame]]] = {
    "forecast": _forecast,
    "sales": _sales,
    "adjustments": _adjustments,
    "flags": _flags,
    "products": _products,
    "drivers": lambda plan, catalog, selection: driver_frames(plan, catalog, selection.nodes(catalog)),
    "prices": lambda plan, catalog, selection: price_frames(plan, catalog, selection.nodes(catalog)),
    "budget": lambda plan, catalog, selection: budget_frames(plan, catalog, selection.nodes(catalog)),
}
