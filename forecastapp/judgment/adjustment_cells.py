"""A saved adjustment's cells, just before it and just after it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.selection import Selection
from forecastapp.engine.core.arrays import Bools, Floats, Ints, total
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import UserError
from forecastapp.judgment.adjustments import held_by
from forecastapp.judgment.impact import Shift
from forecastapp.judgment.models import Adjustment
from forecastapp.judgment.replay import fenced_start, unadjusted, with_lines
from forecastapp.judgment.stages import Stages


class Cell(NamedTuple):
    selection: Selection
    period: int
    judgment: Shift
    final: Shift


class AdjustedCells(NamedTuple):
    cells: list[Cell]
    judgment: Shift  # over them all, each series counted once
    final: Shift
    has_final: bool  # a release keeps its final forecast, but not each adjustment's part in it
    later: int  # the adjustments that have since changed any of them


def cells_of(stages: Stages, adjustment: Adjustment, unit: Unit, among: Ints) -> AdjustedCells:
    """On the cycle's system forecast, with the adjustments entered before it. Only the series `among` those count."""
    cycle, held = stages.cycle, list(with_lines(held_by(stages.cycle)))
    if adjustment not in held:
        raise UserError("That adjustment is not in force in this cycle. Reload the page.")
    place = held.index(adjustment)
    before = fenced_start(cycle) if cycle.is_open else unadjusted(cycle, stages.hierarchy)
    before.add(held[:place])
    after = before.copy()
    after.add([adjustment])
    factors = stages.rates.factor(unit)
    states = {
        Stage.JUDGMENT: [each.sheet.judgment * factors for each in (before, after)],
        Stage.FINAL: [each.final * factors for each in (before, after)],
    }
    covered, cells = np.zeros(before.sheet.system.shape, dtype=bool), {}
    for line in adjustment.lines.all():
        if (change := before.change(line, adjustment.firm)) and len(rows := np.intersect1d(change.rows, among)):
            covered[rows, change.columns] = True
            for column in range(change.columns.start, change.columns.stop):
                shifts = (_shift(pair, (rows, column)) for pair in states.values())
                cells[line.selection, column] = Cell(line.selection, cycle.periods[column], *shifts)

    def touches(other: Adjustment) -> bool:
        changes = (before.change(line, other.firm) for line in other.lines.all())
        return any(covered[change.cells].any() for change in changes if change)

    judgment, final = (_shift(pair, covered) for pair in states.values())
    return AdjustedCells(list(cells.values()), judgment, final, cycle.is_open, sum(map(touches, held[place + 1 :])))


def _shift(states: Sequence[Floats], cells: Bools | tuple[Ints, int]) -> Shift:
    return Shift(*(float(total(each[cells][:, None])[0]) for each in states))
