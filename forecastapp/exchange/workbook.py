"""A grid as a workbook that can be edited offline and uploaded again."""

from typing import IO, Any

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Role
from forecastapp.catalog.selection import Selection, Where
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.exchange.scope_totals import scope_totals
from forecastapp.forecasting.cycles import catalog_at
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.stages import Stages, stages_of
from forecastapp.tables.sources.delimited import letters
from forecastapp.tables.writers.xlsx import Spreadsheet, spreadsheet

EDITED, AS_EXPORTED = "Forecast", "As exported"
HEADER_ROW = 3
KEYS = ("product", "name", "market", "unit")


def write_workbook(
    actor: Actor, cycle: Cycle, scope: tuple[int, int], by: str, unit: Unit, file: IO[bytes], where: Where = ()
) -> None:
    """A row for each of the scope's children `by` product or market, or for each series.

    With filters it is always the series, as a group's row would be read back as all of the group.
    """
    require(actor, cycle.plan, Role.VIEWER, "export")
    require_sight(actor, cycle.plan)
    confinement_of(actor, cycle.plan).require_scope(*scope, unit)
    plan, catalog, stages = cycle.plan, catalog_at(cycle), stages_of(cycle)
    selection = Selection(*scope, where)
    rows = stages.selected(selection)
    products, markets = _rows_of_grid(stages, scope, "series" if where else by, rows)
    judgment = scope_totals(stages.hierarchy, stages.cells(Stage.JUDGMENT, rows, unit), rows, products, markets)
    keys = [
        (catalog.reference(product), catalog.nodes[product].name, catalog.reference(market), str(unit))
        for product, market in zip(products.tolist(), markets.tolist(), strict=True)
    ]
    periods = [plan.calendar.label(period) for period in cycle.periods]
    with spreadsheet(file) as out:
        sheet = _sheet(
            out,
            EDITED,
            f"{selection.label(catalog)}: judgment in {unit}, {cycle.title} cycle",
            "Change the yellow cells, then upload this file under Data. Only what you change counts.",
            KEYS,
            periods,
        )
        _write_rows(out, sheet, keys, judgment)
        sheet.set_column(1, 1, 30 if any(key[1] for key in keys) else 6)
        out.write(sheet, last := HEADER_ROW + len(keys) + 1, ["Total"], "total")
        for column, total in enumerate(np.nansum(judgment, axis=0).tolist(), len(KEYS)):
            sheet.write_formula(
                last,
                column,
                f"=SUM({letters(column)}{HEADER_ROW + 2}:{letters(column)}{last})",
                out.styles["total"],
                total,
            )
        sheet = _sheet(
            out, "Stages", selection.label(catalog), f"Each stage in {unit}, for reference.", ("stage",), periods
        )
        for row, stage in enumerate(
            (Stage.BASELINE, Stage.SYSTEM, Stage.JUDGMENT, Stage.COMBINED, Stage.FINAL), HEADER_ROW + 1
        ):
            out.write(sheet, row, [stage.capitalize(), *stages.total(stage, rows, unit).tolist()], number="number")
        sheet = _sheet(out, AS_EXPORTED, "The numbers as they were exported", "", KEYS, periods)
        _write_rows(out, sheet, keys, judgment)
        sheet.hide()


def _rows_of_grid(stages: Stages, scope: tuple[int, int], by: str, rows: Ints) -> tuple[Ints, Ints]:
    hierarchy = stages.hierarchy
    if by == "series":
        return hierarchy.products.leaves[rows], hierarchy.markets.leaves[rows]
    own = scope[by == "market"]
    children = np.array(hierarchy.tree(by).split(own, rows)[0] or [own])
    other = np.full(len(children), scope[by != "market"])
    return (other, children) if by == "market" else (children, other)


def _sheet(out: Spreadsheet, name: str, title: str, aside: str, keys: tuple[str, ...], periods: list[str]) -> Any:
    sheet = out.book.add_worksheet(name)
    sheet.set_column(0, 0, 22)
    sheet.set_column(1, len(keys) + len(periods), 11)
    sheet.freeze_panes(HEADER_ROW + 1, 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:C1048576"})
    out.write(sheet, 0, [title], "title")
    out.write(sheet, 1, [aside], "aside")
    out.write(sheet, HEADER_ROW, keys, "header")
    out.write(sheet, HEADER_ROW, periods, "period", start=len(keys))
    return sheet


def _write_rows(out: Spreadsheet, sheet: Any, keys: list[tuple[str, str, str, str]], judgment: np.ndarray) -> None:
    for row, (key, cells) in enumerate(zip(keys, judgment, strict=True), HEADER_ROW + 1):
        out.write(sheet, row, [*key, *cells.tolist()], number="editable")
