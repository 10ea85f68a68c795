"""How each adjustment turned out: one observation, however many cells it touched."""

from collections.abc import Iterator
from typing import Any
from uuid import UUID

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from forecastapp.catalog import bundles, cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import where_texts, within
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Floats, Ints, padded, ratio, window
from forecastapp.engine.history.classes import matrix_cell
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales, current_sales
from forecastapp.judgment.models import Effect

# One row for each line and closed period, netted over the line's scope. `adjustment` is negative when imported.
# `where` has the line's filters, one to a line of text.
CELL_COLUMNS: dict[str, Any] = {
    "adjustment": int, "origin": int, "period": int, "product": int, "market": int, "author": "category",
    "reason": "category", "firm": bool, "cell": int, "before": float, "after": float, "actual": float,
    "where": "category",
}  # fmt: skip
SIZES = ("under 10%", "10% to 50%", "50% or more")
SIZE_LIMITS = (0.1, 0.5)
IMPORTED_ARRAYS = (
    Stage.SYSTEM,
    Stage.JUDGMENT,
    "author",
    "author_labels",
    "reason",
    "reason_labels",
    "life_cycle",
    "variation",
)
VERDICTS = ("helped", "wrong way", "overshot")


def scored_cells(plan: Plan) -> pd.DataFrame:
    """Shared, so not to be changed."""

    def gather() -> pd.DataFrame:
        sales = current_sales(plan)
        frames = [*_made_here(plan, sales), *_imported(plan, sales)] if sales else []
        cells = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=list(CELL_COLUMNS))
        return cells.astype(CELL_COLUMNS).dropna(subset="actual")

    return cache.remember(("scored cells", cycles.record_key(plan)), gather)


def outcomes_of(plan: Plan) -> pd.DataFrame:
    """One row for each adjustment that changed a closed period, the latest first. Shared, so not to be changed."""
    return cache.remember(("outcomes", cycles.record_key(plan)), lambda: outcomes(scored_cells(plan)))


def size_class(change: ArrayLike, before: ArrayLike) -> Ints:
    """The place in `SIZES`."""
    return np.searchsorted(SIZE_LIMITS, ratio(np.abs(change), before, np.inf) + 1e-9)


def outcomes(cells: pd.DataFrame) -> pd.DataFrame:
    cells = cells.assign(
        error_before=(cells["before"] - cells["actual"]).abs(),
        error_after=(cells["after"] - cells["actual"]).abs(),
        moved=(cells["after"] - cells["before"]).abs(),
        first=cells["period"],
        last=cells["period"],
    )
    sums = ("before", "after", "actual", "error_before", "error_after", "moved")
    labels = ("origin", "product", "market", "author", "reason", "firm", "cell", *["where"] * ("where" in cells))
    result = (
        cells.sort_values("moved", ascending=False, kind="stable")
        .groupby("adjustment")
        .agg(dict.fromkeys(sums, "sum") | dict.fromkeys(labels, "first") | {"first": "min", "last": "max"})
    )
    result = result[result["moved"] > 0]
    change, needed = result["after"] - result["before"], result["actual"] - result["before"]
    helped = result["error_after"] < result["error_before"] * (1 - 1e-12)
    wrong_way = ~helped & (change * needed < 0)
    return result.assign(
        change=change,
        needed=needed,
        direction=pd.Categorical.from_codes((change < 0).astype(int), pd.Index(["up", "down"])),
        size=pd.Categorical.from_codes(size_class(result["moved"], result["before"]), pd.Index(SIZES)),
        helped=helped,
        wrong_way=wrong_way,
        verdict=pd.Categorical.from_codes(np.select([helped, wrong_way], [0, 1], 2), pd.Index(VERDICTS)),
    ).sort_values(["origin", "moved"], ascending=False, kind="stable")


def _made_here(plan: Plan, sales: Sales) -> Iterator[pd.DataFrame]:
    effects = Effect.objects.filter(
        cycle__plan=plan, cycle__taken_back_at=None, first_release=True, first_period__lte=sales.through
    )
    releases = {cycle.id: cycle for cycle in cycles.standing_releases(plan).exclude(run=None)}
    series, rows = len(catalog_of(plan)), []
    for effect in effects.select_related("line__adjustment__author"):
        line, adjustment, cycle = effect.line, effect.line.adjustment, releases[effect.cycle_id]
        hierarchy = cycles.hierarchy_of(cycle)
        scope = within(line.subset, hierarchy, cycles.active_rows(cycle, hierarchy, line.product_id, line.market_id))
        closed = range(effect.first_period, min(effect.first_period + len(effect.before), sales.through + 1))
        actual = [sales.actuals(period, 1, series)[scope].sum() for period in closed]
        cell = int(matrix_cell(effect.life_cycle, effect.variation))
        rows += [
            (
                adjustment.id, cycle.origin, effect.first_period + place, line.product_id, line.market_id,
                adjustment.author_name, adjustment.reason, adjustment.firm, cell, *amounts,
                "\n".join(where_texts(line.subset)),
            )
            for place, amounts in enumerate(zip(effect.before, effect.after, actual, strict=False))
        ]  # fmt: skip
    if rows:
        yield pd.DataFrame(rows, columns=list(CELL_COLUMNS))


def _imported(plan: Plan, sales: Sales) -> Iterator[pd.DataFrame]:
    """Each imported cell whose judgment differs from its system forecast is one adjustment."""
    backtests = dict(plan.runs.filter(reconstructed=True).values_list("origin", "bundle"))
    hierarchy, numbered = catalog_of(plan).hierarchy, 0
    for origin, cycle in cycles.scored_releases(plan).items():
        if not cycle.is_imported or cycle.frozen_id is None or origin >= sales.through:
            continue
        stages = {name: bundles.read(cycle.frozen_id, name) for name in IMPORTED_ARRAYS}
        after = stages[Stage.JUDGMENT]
        before = _system(cycle, stages[Stage.SYSTEM], backtests.get(origin))
        rows, columns = at = np.nonzero(np.abs(after - before) > 0)
        yield pd.DataFrame(
            {
                "adjustment": -1 - numbered - np.arange(len(rows)),
                "origin": origin,
                "period": origin + 1 + columns,
                "product": hierarchy.products.leaves[rows],
                "market": hierarchy.markets.leaves[rows],
                "author": stages["author_labels"][stages["author"][at]],
                "reason": stages["reason_labels"][stages["reason"][at]],
                "firm": False,
                "cell": matrix_cell(stages["life_cycle"][rows], stages["variation"][rows]),
                "before": before[at],
                "after": after[at],
                "actual": sales.actuals(origin + 1, cycle.horizon, len(hierarchy.products.leaves))[at],
                "where": "",
            }
        )
        numbered += len(rows)


def _system(cycle: Cycle, own: Floats, backtest: UUID | None) -> Floats:
    if backtest is None:
        return own
    reconstructed = window(padded(bundles.read(backtest, Stage.SYSTEM), len(own)), 0, cycle.horizon)
    return np.where(np.isnan(own), reconstructed, own)
