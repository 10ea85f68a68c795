"""What was found of each driver, for pages and notes to put into words."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from forecastapp.engine.known_ahead.drivers.given import Kind
from forecastapp.engine.scoring.confidence import Estimate

CONFIDENCE = 0.9  # of every interval here


class Verdict(StrEnum):
    USED = "used"
    OFF = "off"  # a planner switched it off
    CONSTANT = "constant"  # it never changed while anything was sold
    DUPLICATE = "duplicate"
    UNTESTED = "untested"  # it has not changed both before a backtest's origin and after it
    WRONG_SIGN = "wrong sign"  # more was sold at higher prices
    NO_GAIN = "no gain"


class Backtest(NamedTuple):
    """WAPEs in percent, over the series in which the driver varies. The other drivers in use are in both."""

    without: float
    with_it: float
    periods: int
    series: int


@dataclass(frozen=True)
class Finding:
    """A slope is in logarithms: one unit more multiplies sales by exp(slope). For a price it is the elasticity."""

    name: str
    kind: Kind
    verdict: Verdict
    same_as: str = ""  # of a duplicate
    lead: int = 0  # the periods by which it comes before its effect
    step: float = 1.0  # a round change of the size that history has seen, to give its effect by
    own: Estimate = field(default=Estimate(np.nan))
    after: Estimate = field(default=Estimate(np.nan))  # on the next period
    # Of the rest of the group in the same market, to this one product's price. NaN without rivals.
    others: Estimate = field(default=Estimate(np.nan))
    backtest: Backtest | None = None
    left_out: tuple[int, ...] = ()  # of a driver in use: the groups in which it is not

    @property
    def is_used(self) -> bool:
        return self.verdict == Verdict.USED
