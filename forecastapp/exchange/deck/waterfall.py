"""A bridge as stacked columns: each bar stands on one that is not drawn."""

import math
from itertools import accumulate, pairwise
from typing import NamedTuple

from forecastapp.reports.pack.content import BridgeChart

CUT_BELOW = 0.3  # the share of the totals that the steps span, below which they would be too thin to see


class Stack(NamedTuple):
    """PowerPoint stacks up from zero and down from zero apart, so a bar that crosses zero is in two parts."""

    base: float
    above: float
    below: float


class Axis(NamedTuple):
    lowest: float
    highest: float
    step: float

    @property
    def cut_at(self) -> float:
        """Zero if it is not cut."""
        return self.lowest if self.lowest > 0 else min(self.highest, 0)


def levels_of(bridge: BridgeChart) -> list[float]:
    return list(accumulate(each["amount"] for each in (bridge["start"], *bridge["bars"])))


def stacks_of(bridge: BridgeChart) -> list[Stack]:
    spans = [(0.0, bridge["start"]["amount"]), *pairwise(levels_of(bridge)), (0.0, bridge["end"]["amount"])]
    stacks = []
    for low, high in map(sorted, spans):
        base = low if low > 0 else min(high, 0.0)
        stacks.append(Stack(base, max(high, 0.0) - max(low, 0.0), min(low, 0.0) - min(high, 0.0)))
    return stacks


def axis_of(bridge: BridgeChart) -> Axis:
    """With room for the labels, which lie beyond each bar as seen from zero."""
    levels = levels_of(bridge)
    low, high = min(levels), max(levels)
    spread, size = high - low, max(abs(low), abs(high))
    if 1e-7 * size < spread < CUT_BELOW * size:
        low, high = (low - 0.7 * spread, high) if low > 0 else (low, high + 0.7 * spread)
    else:
        low, high = min(low, 0.0), max(high, 0.0)
    room = 0.12 * (high - low) or 1.0
    low, high = low - room * (low < 0), high + room * (high > 0 or low >= 0)
    power = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(each * power for each in (1, 2, 5, 10) if each * power >= (high - low) / 6)
    return Axis(math.floor(low / step) * step, math.ceil(high / step) * step, step)
