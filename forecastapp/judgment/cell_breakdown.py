"""How a cell's judgment came about: each adjustment's part in it."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Ints, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.judgment.adjustments import held_by
from forecastapp.judgment.models import Adjustment
from forecastapp.judgment.replay import unadjusted
from forecastapp.judgment.stages import Stages


class Step(NamedTuple):
    adjustment: Adjustment
    change: float  # to the judgment
    locks: bool


def break_down(stages: Stages, rows: Ints, unit: Unit, first: int, last: int) -> list[Step]:
    """For those series and periods. Periods are independent, so only theirs are replayed."""
    cycle = stages.cycle
    replay = unadjusted(cycle, stages.hierarchy)
    columns = slice(first - cycle.origin - 1, last - cycle.origin)
    ours = np.bincount(rows, None, len(replay.sheet.system))
    weights = zero_filled(stages.rates.factor(unit)[:, columns]) * ours[:, None]
    steps = []
    adjustments = held_by(cycle).filter(last_period__gte=first).select_related("author", "decision__proposal__author")
    for adjustment in adjustments.prefetch_related("lines"):
        moved, touched, locks = 0.0, False, False
        for line in adjustment.lines.all():
            if line.first_period > last or line.last_period < first or not (change := replay.change(line, False)):
                continue
            before = replay.sheet.judgment[change.rows, columns]
            replay.sheet.apply(change, lambda up: np.zeros(1))
            moved += ((replay.sheet.judgment[change.rows, columns] - before) * weights[change.rows]).sum()
            if ours[change.rows].any():
                touched, locks = True, locks or line.lock
        if touched:
            steps.append(Step(adjustment, moved, locks))
    return steps
