"""How a cell's judgment came about: each adjustment's part in it."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.judgment.adjustments import held_by
from forecastapp.judgment.models import Adjustment
from forecastapp.judgment.replay import unadjusted
from forecastapp.judgment.stages import Stages


class Step(NamedTuple):
    adjustment: Adjustment
    change: float  # to the judgment
    locks: bool


def break_down(stages: Stages, rows: Ints, unit: Floats, first: int, last: int) -> list[Step]:
    """For those series and periods. `unit` weighs each row. Periods are independent, so only theirs are replayed."""
    cycle = stages.cycle
    replay = unadjusted(cycle, stages.hierarchy)
    columns = slice(first - cycle.origin - 1, last - cycle.origin)
    weights, ours = np.bincount(rows, unit, len(replay.sheet.system)), np.bincount(rows, None, len(replay.sheet.system))
    steps = []
    adjustments = held_by(cycle).filter(last_period__gte=first).select_related("author", "decision__proposal__author")
    for adjustment in adjustments.prefetch_related("lines"):
        moved, touched, locks = 0.0, False, False
        for line in adjustment.lines.all():
            if line.first_period > last or line.last_period < first or not (change := replay.change(line, False)):
                continue
            before = replay.sheet.judgment[change.rows, columns].sum(axis=1)
            replay.sheet.apply(change, lambda up: np.zeros(1))
            moved += (replay.sheet.judgment[change.rows, columns].sum(axis=1) - before) @ weights[change.rows]
            if ours[change.rows].any():
                touched, locks = True, locks or line.lock
        if touched:
            steps.append(Step(adjustment, moved, locks))
    return steps
