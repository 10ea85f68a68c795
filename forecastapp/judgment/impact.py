"""What a draft would do, summed up for its author."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.arrays import ratio, zero_filled
from forecastapp.engine.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.judgment.drafts import Preview

MOST_CLASSES = 3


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
    survives: float  # the percentage of the change that reaches the combined forecast
    classes: list[ClassShare]  # the largest first


def impact_of(preview: Preview, in_value: bool) -> Impact:
    before, after = preview.before, preview.after
    covered = np.zeros(before["system"].shape, dtype=bool)
    for change in preview.changes:
        covered[change.cells] = True
    rows = np.flatnonzero(covered.any(axis=1))
    unit = covered[rows] * (zero_filled(before["price"][rows, None]) if in_value else 1.0)

    def shift(stage: str) -> Shift:
        return Shift(*(float((stages[stage][rows] * unit).sum()) for stages in (before, after)))

    def moved(stage: str) -> np.ndarray:
        return (np.abs(after[stage][rows] - before[stage][rows]) * unit).sum(axis=1)

    judged, combined = moved("judgment"), moved("combined")
    cell = before["life_cycle"][rows].astype(int) * len(VARIATIONS) + before["variation"][rows]
    asked, granted = np.bincount(cell, judged), np.bincount(cell, combined)
    classes = [
        ClassShare(
            LIFE_CYCLES[each // len(VARIATIONS)],
            VARIATIONS[each % len(VARIATIONS)],
            100 * asked[each] / asked.sum(),
            100 * granted[each] / asked[each],
        )
        for each in np.argsort(-asked)[:MOST_CLASSES]
        if asked[each] > 0
    ]
    return Impact(
        stages={stage: shift(stage) for stage in ("system", "judgment", "combined")},
        series_moved=int((judged > 1e-9).sum()),
        survives=float(100 * ratio(combined.sum(), judged.sum())),
        classes=classes,
    )
