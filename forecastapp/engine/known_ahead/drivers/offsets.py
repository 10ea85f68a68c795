"""A driver's values as departures from the regular, with every gap filled."""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, ratio, window
from forecastapp.engine.history.seasonality import by_year
from forecastapp.engine.known_ahead.drivers.given import Driver, Gaps, Kind
from forecastapp.engine.known_ahead.drivers.rivals import Rivals

# Beyond the range that history has seen, in widths of that range.
FAR, HELD = 0.5, 1.0
TRIMMED = 0.01  # of the departures at each end, so that a slip of the keyboard does not widen the range
MOST_TO_MEASURE = 2000
DRIFTS = 0.8  # the correlation with the period before, from which a level stays where it last was


@dataclass(frozen=True)
class Offsets:
    """Arrays have the driver's sources as rows. A price is in logarithms."""

    driver: Driver
    regular: Floats  # (sources,) the value at which the baseline is: the regular price, none, or the year's mean
    values: Floats  # (sources, periods): the value less the regular one
    is_known: Bools  # elsewhere `values` holds the usual mix
    surprises: Floats  # (sources, season): how the last year differed from its usual mix
    seen: tuple[float, float]  # the range of `values` in history
    rivals: Rivals | None = None  # of a price

    @classmethod
    def of(cls, driver: Driver, past: int, horizon: int, season: int) -> "Offsets":
        values = _with_gaps_read(driver)[:, : past + horizon]
        regular = _regular(values[:, :past], driver.kind, season)
        regular = np.where(np.isnan(regular), _regular(values, driver.kind, season), regular).astype(np.float32)
        values -= regular[:, None]
        seen = _range(values[:, :past])
        low, high = _widened(seen, HELD)
        values[:, :past][(values[:, :past] < low) | (values[:, :past] > high)] = np.nan
        np.clip(values, low, high, out=values)
        is_known, usual = ~np.isnan(values), _usual(values, driver.kind, past, season)
        surprises = window(values, past - season, season) - window(usual, past - season, season)
        surprises = np.nan_to_num(surprises - mean(surprises, otherwise=0.0)[:, None]).astype(np.float32)
        return cls(driver, regular, np.where(is_known, values, usual), is_known, surprises, seen)

    @property
    def nbytes(self) -> int:
        return self.driver.nbytes + self.values.nbytes + self.is_known.nbytes + self.surprises.nbytes

    def of_rows(self, rows: Ints | slice) -> Floats:
        return self.values[self.driver.source[rows]]

    def known(self, rows: Ints | slice) -> Bools:
        return self.is_known[self.driver.source[rows]]

    def is_far(self, rows: Ints | slice, first: int) -> Bools:
        """(rows, periods from `first`): the values that were given far outside what history has seen."""
        given = (
            _scaled(self.driver.values[self.driver.source[rows], first : self.values.shape[1]], self.driver.kind)
            - self.regular[self.driver.source[rows], None]
        )
        low, high = _widened(self.seen, FAR)
        return np.asarray((given < low) | (given > high))

    def as_given(self, rows: Ints | slice, offsets: Floats | float) -> Floats:
        """Offsets (rows, any) back in the driver's own unit."""
        values = offsets + self.regular[self.driver.source[rows], None]
        return np.exp(values) if self.driver.kind == Kind.PRICE else values


def _scaled(values: Floats, kind: Kind) -> Floats:
    return np.log(np.where(values > 0, values, np.nan)) if kind == Kind.PRICE else values.copy()


def _with_gaps_read(driver: Driver) -> Floats:
    values = _scaled(driver.values, driver.kind)
    if driver.gaps != Gaps.USUAL:
        last = np.flatnonzero((~np.isnan(values[:, : driver.listed])).any(axis=0)).max(initial=-1)
        listed = values[:, : last + 1]
        listed[:] = np.nan_to_num(listed) if driver.gaps == Gaps.NONE else _carried(listed)
    return values


def _carried(values: Floats) -> Floats:
    """Each gap takes the value before it."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(values.shape[1], dtype=np.int16)), axis=1)
    return np.take_along_axis(values, latest, axis=1)


def _latest(values: Floats, count: int) -> Floats:
    """Each row's `count` periods up to the last that has a value."""
    columns = values.shape[1] - (~np.isnan(values[:, ::-1])).argmax(axis=1)[:, None] + np.arange(-count, 0)
    return np.where(columns >= 0, np.take_along_axis(values, np.maximum(columns, 0), axis=1), np.nan)


def _regular(values: Floats, kind: Kind, season: int) -> Floats:
    if kind == Kind.LEVEL:
        return mean(_latest(values, season))
    if kind != Kind.PRICE:
        return np.zeros(len(values))
    # The upper quartile of half a year, as prices are mostly cut from the regular one.
    recent = np.sort(_latest(values, max(season // 2, 6)))
    return recent[np.arange(len(recent)), (~np.isnan(recent)).sum(axis=1) * 3 // 4]


def _range(values: Floats) -> tuple[float, float]:
    departures = values[np.abs(values) > 0]
    departures = np.sort(departures[:: len(departures) // (100 * MOST_TO_MEASURE) + 1])
    trim = int(np.ceil(TRIMMED * len(departures))) if len(departures) >= 10 else 0
    kept = departures[trim : len(departures) - trim]
    return float(kept.min(initial=0.0)), float(kept.max(initial=0.0))


def _widened(seen: tuple[float, float], widths: float) -> tuple[float, float]:
    margin = widths * (seen[1] - seen[0]) + 1e-6
    return seen[0] - margin, seen[1] + margin


def _usual(values: Floats, kind: Kind, past: int, season: int) -> Floats:
    """What to expect where nothing is given: the last year's mean, and its season as far as the years agree.

    A price is its latest regular one less the usual cut. A level that drifts, such as an index, stays where it was.
    """
    top = _top_prices(values, max(season // 4, 4)) if kind == Kind.PRICE else np.float32(0)
    values = values - top
    year = _latest(values[:, :past], season)
    level = mean(year, otherwise=0.0).astype(np.float32)[:, None]
    sample = values[:: len(values) // MOST_TO_MEASURE + 1, :past]
    usual = np.broadcast_to(level, values.shape)
    if repeats := _yearly_correlation(sample, season):
        usual = level + repeats * _season(values[:, :past], season)[:, np.arange(values.shape[1]) % season]
    if kind == Kind.LEVEL:
        anomalies = values - usual
        if _correlation(anomalies[:: len(values) // MOST_TO_MEASURE + 1, :past], 1) > DRIFTS:
            before = _carried(np.column_stack([np.full(len(values), np.nan, np.float32), anomalies[:, :-1]]))
            first = _latest(anomalies[:, ::-1], 1)
            usual = usual + np.nan_to_num(np.where(np.isnan(before), first, before))
    return (usual + top).astype(np.float32)


def _top_prices(values: Floats, count: int) -> Floats:
    """The highest of the last `count` periods. It holds through a gap, and before the first price."""
    top = values.copy()
    for back in range(1, count):
        np.fmax(top[:, back:], values[:, :-back], out=top[:, back:])
    if (is_gap := np.isnan(values)).any():
        top[is_gap] = np.nan
        top = np.nan_to_num(_carried(_carried(top)[:, ::-1])[:, ::-1])
    return top


def _from_their_year(values: Floats, season: int) -> Floats:
    """(rows, years, season), less each year's mean. The last year ends with the last period."""
    cells = by_year(values, season)
    means = mean(cells)
    # Part of a year has no mean of its own, so it is set level with the same part of the next.
    if cells.shape[1] > 1:
        means[:, 0] = means[:, 1] + mean(cells[:, 0] - cells[:, 1])
    return cells - means[..., None]


def _season(values: Floats, season: int) -> Floats:
    return np.roll(mean(_from_their_year(values, season), axis=1, otherwise=0.0), values.shape[1], axis=1).astype("f4")


def _yearly_correlation(values: Floats, season: int) -> float:
    """How far the mean of the years so far can be expected to come again. 0 where chance could explain it."""
    years = _from_their_year(values, season)
    alike = _correlation(years.reshape(len(values), -1), season)
    if alike < 2 / np.sqrt(max(values.shape[1] - season, 1)):
        return 0.0
    count = values.shape[1] / season
    return float(count * alike / (1 + (count - 1) * alike))


def _correlation(values: Floats, lag: int) -> float:
    values = values - mean(values, otherwise=0.0)[:, None]
    now, before = values[:, lag:], values[:, :-lag]
    both = ~np.isnan(now + before)
    return float(ratio(now[both] @ before[both], np.linalg.norm(now[both]) * np.linalg.norm(before[both]), 0.0))
