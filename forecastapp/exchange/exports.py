"""A plan's numbers as tables, one row for each series and period."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.arrays import Ints
from forecastapp.engine.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.spreading import whole_units
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import EXTRAS, required_sales
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Line, Withdrawal
from forecastapp.judgment.stages import stages_of
from forecastapp.review.queue import Filter, queue
from forecastapp.review.rules import describe
from forecastapp.tables.long import long_frames

ADJUSTMENT_COLUMNS = (
    "adjustment", "made_at", "author", "product", "market", "from", "to", "operation", "amount",
    "each_period", "in_value", "firm", "lock", "reason", "note", "withdrawn",
)  # fmt: skip


@dataclass(frozen=True)
class Selection:
    """What to export. The default is the whole plan, in its current cycle."""

    product: int | None = None
    market: int | None = None
    cycle: Cycle | None = None
    whole_units: bool = False

    def nodes(self, catalog: Catalog) -> tuple[int, int]:
        return self.product or catalog.root("product"), self.market or catalog.root("market")


def export(actor: Actor, plan: Plan, what: str, selection: Selection | None = None) -> Iterator[pd.DataFrame]:
    """Anything wrong is raised here, before the first frame."""
    require(actor, plan, Role.VIEWER, "export")
    if what != "sales":
        require_sight(actor, plan)
    return EXPORTS[what](plan, catalog_of(plan), selection or Selection())


def _forecast(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    cycle = selection.cycle or current_cycle(plan)
    if cycle is None or cycle.is_imported:
        raise UserError(f"{plan.name} has no forecast yet. Run it first.")
    stages = stages_of(cycle)
    rows = stages.rows(*selection.nodes(catalog))
    columns = {name: stages[name][rows] for name in ("baseline", "system", "judgment", "combined", "final")}
    if selection.whole_units:
        columns = {name: whole_units(values) for name, values in columns.items()}
    lower, upper = stages["lower"][rows], stages["upper"][rows]
    columns |= {
        "lower": np.floor(lower) if selection.whole_units else lower,
        "upper": np.ceil(upper) if selection.whole_units else upper,
        "life_cycle": np.array(LIFE_CYCLES)[stages["life_cycle"][rows]],
        "variation": np.array(VARIATIONS)[stages["variation"][rows]],
        "judgment_weight": 100 * stages["judgment_weight"][rows],
        "method": stages["method"][rows].astype(str),
    }
    if stages.has("constrained"):
        constrained = stages["constrained"][rows]
        columns["constrained"] = whole_units(constrained) if selection.whole_units else constrained
    return long_frames(_keys(catalog, rows), [plan.calendar.label(period) for period in cycle.periods], columns)


def _sales(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    sales = required_sales(plan)
    rows = catalog.hierarchy.rows(*selection.nodes(catalog))
    rows = rows[rows < len(sales.quantity)]
    columns = {"quantity": sales.quantity[rows]}
    columns |= {name: cells[rows] for name in EXTRAS if (cells := sales.extra(name)) is not None}
    columns |= _groups(catalog, "product", rows) | _groups(catalog, "market", rows)
    keys = _keys(catalog, rows)
    if not catalog.has_markets:
        del keys["market"]
    labels = [plan.calendar.label(period) for period in range(sales.first, sales.last + 1)]
    return (frame.dropna(subset="quantity") for frame in long_frames(keys, labels, columns))


def _adjustments(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    withdrawn = set(Withdrawal.objects.filter(adjustment__plan=plan).values_list("adjustment", flat=True))
    product, market = selection.nodes(catalog)
    label, hierarchy = plan.calendar.label, catalog.hierarchy
    rows = [
        (
            line.adjustment_id, line.adjustment.made_at.isoformat(timespec="seconds"), line.adjustment.author_name,
            catalog.path_text(line.product_id), catalog.path_text(line.market_id),
            label(line.first_period), label(line.last_period), line.operation, line.amount,
            line.each_period, line.in_value, line.adjustment.firm, line.lock,
            line.adjustment.reason, line.adjustment.note, line.adjustment_id in withdrawn,
        )
        for line in Line.objects.filter(adjustment__plan=plan).select_related("adjustment__author")
        if hierarchy.overlaps((product, market), (line.product_id, line.market_id))
    ]  # fmt: skip
    return iter([pd.DataFrame(rows, columns=ADJUSTMENT_COLUMNS)])


def _flags(plan: Plan, catalog: Catalog, selection: Selection) -> Iterator[pd.DataFrame]:
    def code(node: int) -> str:
        return catalog.nodes[node].code if catalog.nodes[node].is_leaf else catalog.path_text(node)

    rows = [
        (code(entry.product), code(entry.market), flag.kind, flag.at_stake, describe(plan, flag))
        for entry in queue(plan, Filter(*selection.nodes(catalog)))
        for flag in entry.flags
    ]
    return iter([pd.DataFrame(rows, columns=["sku", "market", "flag", "at_stake", "detail"])])


def _keys(catalog: Catalog, rows: Ints) -> dict[str, np.ndarray]:
    return {"sku": catalog.codes("product")[rows], "market": catalog.codes("market")[rows]}


def _groups(catalog: Catalog, dimension: str, rows: Ints) -> dict[str, np.ndarray]:
    parents, place = np.unique(catalog.hierarchy.tree(dimension).leaf_parents[rows], return_inverse=True)
    paths = pd.DataFrame([[node.code for node in catalog.path(parent)[1:]] for parent in parents.tolist()])
    return {f"{dimension}_{level + 1}": paths[level].to_numpy(object)[place] for level in range(paths.shape[1])}


EXPORTS: dict[str, Callable[[Plan, Catalog, Selection], Iterator[pd.DataFrame]]] = {
    "forecast": _forecast,
    "sales": _sales,
    "adjustments": _adjustments,
    "flags": _flags,
}
