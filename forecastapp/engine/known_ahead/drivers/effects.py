"""The effects that were learned, as factors on the underlying demand."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.known_ahead.drivers.findings import Finding
from forecastapp.engine.known_ahead.drivers.given import Kind
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.engine.known_ahead.drivers.regression import LARGEST_EFFECT
from forecastapp.engine.known_ahead.drivers.terms import Role, Terms

# A planned effect turns out within this share of itself nine times in ten, beyond the usual noise.
EFFECT_MARGIN = 0.3


@dataclass(frozen=True)
class Effects:
    offsets: Sequence[Offsets]  # of every driver, like `findings`
    findings: Sequence[Finding]
    terms: Terms  # of those in use
    slopes: Floats  # (series, terms)

    @property
    def nbytes(self) -> int:
        return sum(each.nbytes for each in self.offsets) + self.terms.panel.demand.nbytes

    @property
    def past(self) -> int:
        return self.terms.panel.demand.periods

    @property
    def names(self) -> list[str]:
        """Of the drivers in use."""
        return [each.driver.name for each in self.terms.drivers]

    @cached_property
    def factors(self) -> Floats:
        """(series, periods of history and ahead): sales over the underlying demand."""
        return self._factors(slice(None))

    @cached_property
    def promotional(self) -> Floats:
        """The factors of what an event could stand for too: prices and flags, but not the weather."""
        numbers = [number for number, each in enumerate(self.terms.drivers) if each.driver.kind != Kind.LEVEL]
        return self.factors if len(numbers) == len(self.names) else self._factors(numbers)

    def _factors(self, numbers: list[int] | slice) -> Floats:
        found = np.ones((len(self.slopes), self.offsets[0].values.shape[1]), dtype=np.float32)
        for rows in batches(np.flatnonzero(self.slopes.any(axis=1))):
            found[rows] = np.exp(np.clip(self.logs(rows)[numbers].sum(axis=0), -LARGEST_EFFECT, LARGEST_EFFECT))
        return found

    def logs(self, rows: Ints) -> Floats:
        """(drivers in use, rows, periods): the logarithm of each one's factor."""
        logs = np.zeros((len(self.names), len(rows), self.offsets[0].values.shape[1]), dtype=np.float32)
        if not self.names:
            return logs
        terms, slopes = self.terms.of(rows), self.slopes[rows].astype(np.float32)
        for place, number in enumerate(self.terms.owners):
            logs[number] += slopes[:, place, None] * terms[:, place]
        # A mix of cuts and regular prices sells more than their mean would.
        surprises = self._surprises(rows)
        extra = np.log(np.exp(surprises.sum(axis=0)).mean(axis=1))
        for number, share in enumerate(_shares(surprises)):
            logs[number] += ~self.terms.known(number, rows) * (share * extra)[:, None]
        return logs

    def shared_out(self, rows: Ints, baseline: Floats) -> dict[str, Floats]:
        """What each driver adds to (rows, horizon). Together they add the baseline times the factor less 1."""
        logs = self.logs(rows)[:, :, self.past :].astype(float)
        whole = logs.sum(axis=0)
        added = np.expm1(np.clip(whole, -LARGEST_EFFECT, LARGEST_EFFECT))
        each_log = np.where(np.abs(whole) > 1e-9, added / np.where(whole == 0, 1, whole), 1.0)
        return dict(zip(self.names, baseline * logs * each_log, strict=True))

    def margins(self, point: Floats, below: Floats, above: Floats, first: int = 0) -> tuple[Floats, Floats]:
        """How far an interval reaches below and above once the drivers are in. All are (series from `first`, horizon).

        It grows with the forecast, with the doubt about a planned effect, and with the mix where nothing is planned.
        """
        factors = self.factors[first : first + len(point), self.past :].astype(float)
        below, above = factors * below, factors * above
        for rows in batches(np.flatnonzero(self.slopes[first : first + len(point)].any(axis=1))):
            made, surprises = point[rows] * factors[rows], self._surprises(rows + first)
            unknown = [~self.terms.known(number, rows + first)[:, self.past :] for number in range(len(self.names))]
            unplanned = np.clip(np.einsum("dr,drt->rt", _shares(surprises), np.array(unknown)), 0, 1)
            mix = np.exp(surprises.sum(axis=0))
            low, high = np.quantile(mix / mix.mean(axis=1, keepdims=True), (0.05, 0.95), axis=1)[..., None]
            doubt = EFFECT_MARGIN * (made - point[rows]) * (1 - unplanned)
            below[rows] = np.sqrt(below[rows] ** 2 + doubt**2 + unplanned * (made * (1 - low)) ** 2)
            above[rows] = np.sqrt(above[rows] ** 2 + doubt**2 + unplanned * (made * (high - 1)) ** 2)
        return below, above

    def unplanned(self, number: int) -> Bools:
        """(series, horizon), for a driver in use: where it acts, but has no value, so that its usual mix is assumed."""
        return ~self.terms.known(number, slice(None))[:, self.past :] & self._acts(number)[:, None]

    def far(self, number: int) -> Bools:
        """(series, horizon), for a driver in use: the planned values that are far outside what history has seen."""
        return self.terms.drivers[number].is_far(slice(None), self.past) & self._acts(number)[:, None]

    def _acts(self, number: int) -> Bools:
        has_slope = self.slopes[:, self.terms.roles.index((number, Role.OWN))] != 0
        return has_slope & self.terms.drivers[number].driver.reaches

    def _surprises(self, rows: Ints) -> Floats:
        """(drivers in use, rows, season): in logarithms, what each did last year beyond its usual mix."""
        return np.array(
            [
                self.slopes[rows, self.terms.roles.index((number, Role.OWN)), None].astype(np.float32)
                * each.surprises[each.driver.source[rows]]
                for number, each in enumerate(self.terms.drivers)
            ]
        )


def _shares(surprises: Floats) -> Floats:
    """(drivers, rows): each one's part in the variance of their sum."""
    whole = surprises.sum(axis=0)
    return ratio((surprises * whole).sum(axis=2), (whole**2).sum(axis=1), 0.0)
