"""The shape of an export: what is chosen, summed to a level and a span, and laid out long or wide."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Where
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Arrays, Ints, group_totals, zero_filled
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.core.spans import By, coarser_than, shares_in, spans_over
from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError
from forecastapp.forecasting.models import Cycle
from forecastapp.tables.writers.frames import long_frames


@dataclass(frozen=True)
class Selection:
    """What to export. The default is the whole plan, in its current cycle."""

    product: int | None = None
    market: int | None = None
    cycle: Cycle | None = None
    whole_units: bool = False
    level: int | None = None  # of product groups, with 0 for all products; None for SKUs
    sum_markets: bool = False
    wide: str = ""  # the column to lay out with periods across
    unit: str = Unit.UNITS  # of the forecast
    by: str = ""  # month, quarter or year, where that is not the plan's own period
    scenario: str = ""  # the name of an open one, to export the forecast as it would be with it
    where: Where = ()
    confined: Confinement | None = None  # `export` sets it

    @property
    def is_by_series(self) -> bool:
        return self.level is None and not self.sum_markets

    def nodes(self, catalog: Catalog) -> tuple[int, int]:
        return self.product or catalog.root("product"), self.market or catalog.root("market")


def at_level(
    catalog: Catalog, hierarchy: Hierarchy, rows: Ints, selection: Selection, columns: Arrays
) -> tuple[Arrays, Arrays]:
    """The keys of the rows to export, and the columns summed to them."""
    products = (
        hierarchy.products.leaves if selection.level is None else hierarchy.products.ancestors(selection.level)
    )[rows]
    markets = (
        np.full(len(rows), selection.nodes(catalog)[1]) if selection.sum_markets else hierarchy.markets.leaves[rows]
    )
    if not selection.is_by_series:
        scopes, places = np.unique(np.column_stack([products, markets]), axis=0, return_inverse=True)
        products, markets = scopes.T
        columns = {
            name: np.where(
                group_totals(0 * cells + 1, places, len(scopes)) > 0, group_totals(cells, places, len(scopes)), np.nan
            )
            for name, cells in columns.items()
        }
    named = {"sku" if selection.level is None else "product": products, "market": markets}
    keys = {name: np.array(list(map(catalog.reference, nodes.tolist())), dtype=object) for name, nodes in named.items()}
    if selection.where and not selection.is_by_series:  # so that no row passes for its whole group
        keys["where"] = np.full(len(products), "; ".join(map(str, selection.where)), dtype=object)
    return keys, columns


def by_span(plan: Plan, periods: range, columns: Arrays, by: str) -> tuple[list[str], Arrays, Arrays]:
    """The labels and the columns, summed as asked, and columns that show where a span is not whole."""
    calendar = plan.calendar
    # The twelve periods of a 4-4-5 year are its months.
    if by in ("", plan.grain) or (by == By.MONTH and calendar.season == 12):
        return [calendar.label(period) for period in periods], columns, {}
    if by not in coarser_than(calendar):
        raise UserError(f"A plan in {plan.grain}s cannot be given by {by}. Choose a longer span.")
    spans = spans_over(calendar, periods, By(by))
    shares = np.array([shares_in(calendar, periods, span.start, span.end) for span in spans]).T
    summed = {
        name: np.where(~np.isnan(cells) @ shares > 0, zero_filled(cells) @ shares, np.nan)
        for name, cells in columns.items()
    }
    covered = np.diff(calendar.edges(periods.start, len(periods))) @ shares
    days = {
        "days": np.array([span.end - span.start + 1 for span in spans]),
        "days_covered": np.rint(covered).astype(int),
    }
    shape = next(iter(summed.values())).shape
    return [span.label for span in spans], summed, {name: np.broadcast_to(each, shape) for name, each in days.items()}


def laid_out(keys: Arrays, periods: list[str], columns: Arrays, selection: Selection) -> Iterator[pd.DataFrame]:
    if not selection.wide:
        return long_frames(keys, periods, columns)
    amounts = [name for name, cells in columns.items() if cells.ndim == 2]
    if selection.wide not in amounts:
        raise UserError(f"“{selection.wide}” is not in this export. Choose from {', '.join(amounts)}.")
    groups = {name: cells for name, cells in columns.items() if name.startswith(("product_", "market_"))}
    # A stage says which it is, so that final is not taken for judgment when the file comes back.
    keys = (
        keys
        if selection.wide == "quantity"
        else keys | {"stage": np.full(len(columns[selection.wide]), selection.wide)}
    )
    return iter([pd.DataFrame(groups | keys).join(pd.DataFrame(columns[selection.wide], columns=periods))])


def group_columns(catalog: Catalog, dimension: str, above: Ints) -> dict[str, np.ndarray]:
    parents, place = np.unique(above, return_inverse=True)
    paths = pd.DataFrame(
        [dict(enumerate(node.code for node in catalog.path(parent)[1:])) for parent in parents.tolist()]
    )
    return {f"{dimension}_{level + 1}": paths[level].to_numpy(object)[place] for level in range(paths.shape[1])}
