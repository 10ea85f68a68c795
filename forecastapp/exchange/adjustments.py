"""Importing judgment. The cells that differ become adjustments that set them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import Ambiguous, UserError
from forecastapp.exchange.matching import scopes
from forecastapp.exchange.scope_totals import scope_totals
from forecastapp.exchange.workbook import AS_EXPORTED, EDITED
from forecastapp.figures import counted, quantity
from forecastapp.forecasting.cycles import current_cycle, open_cycle
from forecastapp.forecasting.new_series import open_series
from forecastapp.judgment.adjustments import adjust
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.stages import stages_of
from forecastapp.tables.account import Reading
from forecastapp.tables.layout.reading import table_of
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.fiscal_dates import check_calendar
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.sources.book import Book
from forecastapp.tables.table import Choices, Layout, Table
from forecastapp.tables.text import LONGEST_NOTE

ADJUSTMENTS = Layout(
    "adjustments",
    ("period", "judgment"),
    ("sku", "product", "market", "reason", "note", "unit", "stage", "where"),
    ("judgment",),
)
CELL = ["product", "market", "period"]
CELLS_LISTED = 12
CONFLICTS = {"keep": "keep the newer numbers in those cells", "overwrite": "use the workbook's"}


def read(book: Book, choices: Choices, reading: Reading) -> Table:
    """A workbook from here keeps a hidden copy of its numbers, which tells what was edited."""
    if AS_EXPORTED not in book.sheets:
        return table_of(book, ADJUSTMENTS, choices, reading)
    table = table_of(
        book, ADJUSTMENTS, replace(choices, sheet=choices.sheet or (EDITED if EDITED in book.sheets else "")), reading
    )
    return replace(table, original=table_of(book, ADJUSTMENTS, Choices(sheet=AS_EXPORTED), Reading()))


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    require_sight(actor, plan)
    catalog, cells = catalog_of(plan), _cells(plan, table)
    table.check("period", cells.duplicated(CELL).to_numpy(), "an earlier row gives this cell for {}. Keep one.")
    table.check("judgment", (cells["judgment"] < 0).to_numpy(), "{} is negative. A forecast is zero or more.")
    if cycle := open_cycle(plan):
        planned = cells[(cells["judgment"] > 0) & cells["period"].isin(cycle.periods)]
        open_series(actor, plan, zip(planned["product"].tolist(), planned["market"].tolist(), strict=True))
    cells["now"] = _standing(plan, cells)
    is_rounded = ((cells["judgment"] % 1 == 0) & ((cells["judgment"] - cells["now"]).abs() < 1)).to_numpy()
    changed = cells["judgment"].notna().to_numpy() & ~_same(cells["judgment"], cells["now"])
    if table.original is not None:
        cells["then"] = cells[CELL].merge(_cells(plan, table.original), "left", CELL)["judgment"]
        changed &= ~_same(cells["judgment"], cells["then"])
        clashing = (
            changed
            & cells["then"].notna().to_numpy()
            & cells["now"].notna().to_numpy()
            & ~_same(cells["then"], cells["now"])
        )
        changed &= ~_given_up(plan, catalog, table, cells, clashing)
    elif 2 * (changed & is_rounded).sum() > changed.sum() > 1:
        changed &= ~is_rounded  # an export in whole units
    table.check(
        "period",
        changed & cells["now"].isna().to_numpy(),
        "{} has no forecast in the open cycle for that row. Undo the change, or export the forecast again.",
    )
    cells = cells[changed].assign(depth=catalog.hierarchy.products.depths(cells["product"][changed].to_numpy()))
    for (reason, note), own in cells.groupby(["reason", "note"], sort=False):
        adjust(actor, plan, Draft(_lines(own), str(reason), str(note)))
    listed = [
        f"{_place(plan, catalog, cell)}: {quantity(cell['now'])} → {quantity(cell['judgment'])}"
        for _, cell in cells[:CELLS_LISTED].iterrows()
    ]
    return [f"{counted(len(cells), 'changed cell')}.", *listed, *["…"] * (len(cells) > CELLS_LISTED)]


def _cells(plan: Plan, table: Table) -> pd.DataFrame:
    def texts(role: str, otherwise: str) -> np.ndarray:
        places, known = values.texts(table, role, longest=LONGEST_NOTE)
        return np.array([text or otherwise for text in known], dtype=object)[places]

    check_calendar(dates(table, "period"), plan.calendar)
    products, markets = scopes(catalog_of(plan), table)
    units, reasons = texts("unit", "units"), {reason.casefold(): reason for reason in plan.reasons}
    table.check("unit", ~np.isin(units, list(Unit)), f"{{}} cannot be adjusted. Write one of {', '.join(Unit)}.")
    table.check(
        "stage",
        texts("stage", "judgment") != "judgment",
        "only judgment can be edited, and this is {}. Export the workbook from the Forecast page.",
    )
    table.check(
        "where",
        texts("where", "") != "",
        "this row sums only the part of its group that has {}. Export a row for each series, and edit those.",
    )
    given = texts("reason", table.choices.reason or reasons.get("other", plan.reasons[-1]))
    return pd.DataFrame(
        {
            "product": products,
            "market": markets,
            "period": dates(table, "period").periods(plan.calendar),
            "judgment": numbers(table, "judgment"),
            "unit": units,
            "reason": pd.Series(given).map(lambda text: reasons.get(text.casefold(), text)),
            "note": texts("note", table.choices.note or f"From {table.source}"),
        }
    )


def _standing(plan: Plan, cells: pd.DataFrame) -> Floats:
    """The judgment as it stands in each cell. NaN where there is none."""
    cycle = current_cycle(plan)
    if cycle is None:
        raise UserError(f"{plan.name} has no forecast to adjust yet. Run it first.")
    stages, result = stages_of(cycle), np.full(len(cells), np.nan)
    rows = np.flatnonzero(stages["active"])
    for unit, own in cells[cells["period"].isin(cycle.periods)].groupby("unit"):
        pairs, places = np.unique(own[["product", "market"]].to_numpy(), axis=0, return_inverse=True)
        totals = scope_totals(stages.hierarchy, stages.cells("judgment", rows, str(unit)), rows, *pairs.T)
        result[own.index] = totals[places, own["period"] - cycle.periods.start]
    return result


def _same(first: pd.Series, second: pd.Series | Floats) -> Bools:
    return np.isclose(first, second, 1e-9, 1e-9)


def _given_up(plan: Plan, catalog: Catalog, table: Table, cells: pd.DataFrame, clashing: Bools) -> Bools:
    if clashing.any() and not table.choices.conflicts:
        listed = "; ".join(
            "{} was {}, is now {}, and you have {}".format(
                _place(plan, catalog, cell), *map(quantity, cell[["then", "now", "judgment"]])
            )
            for _, cell in cells[clashing][:CELLS_LISTED].iterrows()
        )
        count = counted(int(clashing.sum()), "cell")
        cause = f"The forecast has moved since {table.source} was made, in {count} that you changed: {listed}."
        raise Ambiguous(cause, "conflicts", CONFLICTS)
    return clashing & (table.choices.conflicts == "keep")


def _place(plan: Plan, catalog: Catalog, cell: pd.Series) -> str:
    return f"{catalog.scope_label(cell['product'], cell['market'])}, {plan.calendar.title(cell['period'])}"


def _lines(cells: pd.DataFrame) -> list[DraftLine]:
    """One for each run of periods; groups first, so that a SKU's own number holds."""
    cells = cells.sort_values(["depth", *CELL])
    rows = cells[["product", "market", "unit"]]
    starts = (rows != rows.shift()).any(axis=1) | (cells["period"].diff() != 1)
    lines = []
    for _, run in cells.groupby(starts.cumsum()):
        first, amounts = run.iloc[0], run["judgment"].tolist()
        scope = int(first["product"]), int(first["market"]), int(first["period"]), int(run["period"].iloc[-1])
        lines.append(DraftLine(*scope, Operation.SET, sum(amounts), first["unit"], amounts=amounts))
    return lines
