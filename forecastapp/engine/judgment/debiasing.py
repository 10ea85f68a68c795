"""The policy `debiased`: adjusted cells as entered, times a multiplier that undoes the bias of past ones."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.scoring.confidence import FEWEST_CLUSTERS, ratio_of_sums

# A cell gets the whole multiplier once estimates have moved it by this share, and a part of it before that.
# Otherwise +0.1% on everything would bring the multiplier down on the whole plan.
FULL_FROM = 0.05
FEWEST_ADJUSTMENTS = 10
SMALLEST_BIAS = 0.02
LIMITS = (0.5, 2.0)
WILDEST_SALE = 4  # times the forecast, or the usual sale if that is more


class Adjusted(NamedTuple):
    """Past estimates, with one value for each scope and closed period."""

    before: Floats
    after: Floats
    actual: Floats
    adjustment: Ints
    origin: Ints
    period: Ints
    scope: Ints

    def where(self, wanted: Bools) -> "Adjusted":
        return Adjusted._make(values[wanted] for values in self)


def learn_multiplier(past: Adjusted) -> float:
    """What sold over what was entered, to two decimals. It is 1 unless that differs from 1 beyond chance."""
    if len(np.unique(past.adjustment)) < FEWEST_ADJUSTMENTS:
        return 1.0
    size, sales = np.maximum(past.before, past.after), past.actual[past.actual > 0]
    # Nothing counts for more than a forecast of middling size, so one huge series or freak sale cannot decide it.
    weight = np.minimum(ratio(_middle(size), size, 0.0), 1.0) * _share_applied(past.before, past.after)
    actual = np.clip(past.actual, 0, WILDEST_SALE * np.maximum(size, _middle(sales)))
    # A cycle's adjustments share their assumptions, a period's their luck, and a product's its quirks. So the bias must
    # show across cycles, across periods and, where there are enough to compare, across products and markets.
    clusters = [past.origin, past.period, *[past.scope] * (len(np.unique(past.scope)) >= FEWEST_CLUSTERS)]
    biases = [ratio_of_sums(weight * (actual - past.after), weight * past.after, each) for each in clusters]
    if not all(bias.sign for bias in biases) or abs(biases[0].value) < SMALLEST_BIAS:
        return 1.0
    return round(float(np.clip(1 + biases[0].value, *LIMITS)), 2)


def correction(multiplier: float, start: Floats, estimate: Floats, judgment: Floats) -> Floats:
    """What the multiplier adds to cells that estimates took from `start` to `estimate`.

    The judgment differs from `estimate` by known facts, whose units are never multiplied.
    """
    return (multiplier - 1) * _share_applied(start, estimate) * np.clip(estimate, 0, judgment)


@dataclass
class Debiasing:
    """Follows a worksheet, to tell its estimates from its known facts. Arrays are (series, periods ahead)."""

    multiplier: float
    start: Floats
    estimate: Floats

    @classmethod
    def of(cls, multiplier: float, system: Floats) -> "Debiasing | None":
        return None if multiplier == 1 else cls(multiplier, system.copy(), system.copy())

    def copy(self) -> "Debiasing":
        return replace(self, start=self.start.copy(), estimate=self.estimate.copy())

    def add_estimate(self, cells: tuple[Ints, slice], before: Floats, after: Floats) -> Floats:
        """Returns by how much the correction changes, so a cell is multiplied once however often it is adjusted."""
        start, then = self.start[cells], self.estimate[cells]
        self.estimate[cells] = now = then + after - before
        return correction(self.multiplier, start, now, after) - correction(self.multiplier, start, then, before)

    def scale(self, cells: tuple[Ints, slice], factor: Floats) -> None:
        """For a firm percent. A firm target scales by 0, as it leaves nothing that is estimated."""
        self.start[cells] *= factor
        self.estimate[cells] *= factor


def _share_applied(start: Floats, estimate: Floats) -> Floats:
    return np.minimum(ratio(np.abs(estimate - start), FULL_FROM * start, 1.0), 1.0)


def _middle(values: Floats) -> float:
    return float(np.quantile(values, 0.5, method="lower")) if len(values) else 0.0
