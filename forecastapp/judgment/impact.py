"""What a draft would do, summed up for its author."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, ratio, zero_filled
from forecastapp.engine.history.classes import MATRIX_CELLS, matrix_cell
from forecastapp.engine.judgment.combining import Stage
from forecastapp.judgment.drafts import Preview
from forecastapp.judgment.stages import Stages

MOST_CLASSES = 3
MOST_MOVERS = 2


class Shift(NamedTuple):
    before: float
    after: float

    @property
    def change(self) -> float:
        return self.after - self.before

    @property
    def percent(self) -> float:
        return float(100 * ratio(self.change, self.before))


class ClassShare(NamedTuple):
    life_cycle: str
    variation: str
    share: float  # of the change, in percent
    weight: float  # in percent


@dataclass(frozen=True)
class Impact:
    stages: dict[str, Shift]  # over the cells that the draft covers
    series_moved: int
    survives: float  # how far combined moves, in percent of how far judgment does. It can pass 100: show amounts.
    classes: list[ClassShare]  # the largest first
    movers: list[tuple[int, float]]  # the rows whose judgment moves most, and their net change


def covered_cells(preview: Preview) -> Bools:
    covered = np.zeros(preview.before[Stage.SYSTEM].shape, dtype=bool)
    for change in (*preview.changes, *preview.replaced):
        covered[change.cells] = True
    return covered


def covered_total(preview: Preview, stages: Stages, unit: str) -> float:
    """The judgment in the cells that the draft covers."""
    return float(np.nansum(stages[Stage.JUDGMENT] * covered_cells(preview) * stages.rates.factor(unit)))


def final_shift(preview: Preview, unit: str) -> Shift:
    """Over the cells that the draft covers."""
    return shift_between(preview.before, preview.after, covered_cells(preview), unit)


def shift_between(before: Stages, after: Stages, cells: Bools, unit: str) -> Shift:
    """Of the final forecast. `after` may have newer series, which had no forecast before."""
    totals = (each[Stage.FINAL] * each.rates.factor(unit) for each in (before, after))
    return Shift(*(float(np.nansum(each[cells[: len(each)]])) for each in totals))


def impact_of(preview: Preview, unit: str) -> Impact:
    before, after = preview.before, preview.after
    covered = covered_cells(preview)
    rows = np.flatnonzero(covered.any(axis=1))
    factors = covered[rows] * zero_filled(before.rates.factor(unit)[rows])

    def shift(stage: str) -> Shift:
        return Shift(*(float((stages[stage][rows] * factors).sum()) for stages in (before, after)))

    def moved(stage: str) -> np.ndarray:
        return np.abs((after[stage][rows] - before[stage][rows]) * factors).sum(axis=1)

    judged, combined = moved(Stage.JUDGMENT), moved(Stage.COMBINED)
    cell = matrix_cell(before["life_cycle"][rows], before["variation"][rows])
    asked, granted = np.bincount(cell, judged), np.bincount(cell, combined)
    classes = [
        ClassShare(*MATRIX_CELLS[int(each)], 100 * asked[each] / asked.sum(), 100 * granted[each] / asked[each])
        for each in np.argsort(-asked)[:MOST_CLASSES]
        if asked[each] > 0
    ]
    net = ((after[Stage.JUDGMENT][rows] - before[Stage.JUDGMENT][rows]) * factors).sum(axis=1)
    shifts: dict[str, Shift] = {
        stage: shift(stage) for stage in (Stage.SYSTEM, Stage.JUDGMENT, Stage.COMBINED, Stage.FINAL)
    }
    if shifts[Stage.FINAL] == shifts[Stage.COMBINED]:
        del shifts[Stage.FINAL]
    return Impact(
        stages=shifts,
        movers=[(rows[each], net[each]) for each in np.argsort(-judged)[:MOST_MOVERS] if judged[each] > 1e-9],
        series_moved=int((judged > 1e-9).sum()),
        survives=float(100 * ratio(combined.sum(), judged.sum())),
        classes=classes,
    )
