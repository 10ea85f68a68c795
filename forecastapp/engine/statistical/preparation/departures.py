"""Bounding one-offs and taking out steps, the clearest first, until the model finds no more."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, median, ratio, window
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.statistical.preparation import model
from forecastapp.engine.statistical.preparation.findings import Found, Kind

MOST_PERIODS = {4: 40, 12: 96, 13: 104, 52: 208}
MOST_FINDINGS = 4
# Sales are lifted by this share of their middle size before the logarithm is taken, so that a zero has one.
LIFT = 0.05
SMALLEST_DEPARTURE = 0.1  # in logarithms, so about a tenth
# A one-off still counts for this much of its departure, and for no more than this in logarithms.
SHARE_COUNTED, MOST_COUNTED = 0.25, 0.15
MOST_ALIKE = 2  # with more such periods, they are just how the series sells
# Each further period at a new level leaves this much of the doubt that it will last.
DOUBT_LEFT = {4: 0.25, 12: 0.35, 13: 0.35, 52: 0.55}
LEAST_DOUBT = 0.05  # that an interval allows for
RESTART_TIMES, RESTART_PERIODS = 10.0, 3
SALES_BEFORE_A_STEP = {4: 4, 12: 6, 13: 6, 52: 8}
LONGEST_START = 3
MOST_ZEROS = 0.25
TIMES_ANY_OTHER_SALE = 4.0


class Tamed(NamedTuple):
    demand: Demand
    expected: Floats  # (series, horizon): the model's forecast, without `shape`; NaN where the model does not suit
    steps: Floats  # (series, periods): what puts each period back on the level of its time
    doubt: Floats  # (series, 2): the lowest and highest level that it may now be on, against the one that is believed
    found: list[Found]


def without_departures(demand: Demand, horizon: int, shape: Floats, is_searched: Bools) -> Tamed:
    """`shape` is a season that is known already."""
    periods, season = demand.periods, demand.season
    count = min(periods, MOST_PERIODS[season])
    # A step is taken out of the periods after it. `searched` has lost all that was found, overruled or not.
    searched = demand.values / shape
    fitted, scale, steps = searched.copy(), np.ones(len(demand)), shape.copy()
    doubt = np.ones((len(demand), 2))
    expected, found = np.full((len(demand), horizon), np.nan), []
    rows, overruled = np.flatnonzero((demand.length >= 2) & is_searched), np.zeros(len(demand), dtype=bool)
    for attempt in range(MOST_FINDINGS + 1):
        if not len(rows):
            break
        values = searched[rows]
        lift = LIFT * np.nan_to_num(median(np.where(values > 0, values, np.nan)), nan=1.0)[:, None]
        logs = np.log1p(values / lift)
        length = (~np.isnan(logs[:, -count:])).sum(axis=1)
        scan = model.scan(logs[:, : -count - 1 : -1], length, season, horizon)
        expected[rows] = np.expm1(np.minimum(scan.forecast, 50)) * lift
        departs = (scan.gain > 0) & (np.abs(scan.size) > SMALLEST_DEPARTURE) & (attempt < MOST_FINDINGS)
        run = _Run(values[departs], lift[departs], model.Scan._make(each[departs] for each in scan), season)
        holds, rows = run.holds(), rows[departs]
        applies = holds if demand.kept is None else holds & ~(demand.kept[rows] & run.edge).any(axis=1)
        overruled[rows[holds & ~applies]] = True
        then = ratio((steps[rows] * run.cells).sum(axis=1), run.cells.sum(axis=1))
        found.append(run.found(rows, then).take(applies))
        searched[rows[holds]] = run.removed[holds]
        change = np.where(run.cells, ratio(fitted[rows], run.values, 1.0), 1.0) * run.mended
        fitted[rows[applies]] = np.where(run.cells | np.isnan(run.mended), change, fitted[rows])[applies]
        scale[rows[applies]] *= run.believed[applies]
        doubt[rows[applies]] *= run.doubt()[applies]
        steps[rows[applies]] *= np.where(run.cells, run.step[:, None], 1.0)[applies]
        rows = rows[holds]
    _anchor(scale, demand.values / shape, fitted, found)
    fitted *= scale[:, None] * shape
    unsuited = overruled | ((fitted[:, -count:] == 0).sum(axis=1) > MOST_ZEROS * np.minimum(demand.length, count))
    expected = np.where(unsuited[:, None], np.nan, expected * scale[:, None])
    return Tamed(replace(demand, values=fitted), expected, ratio(steps, shape * scale[:, None], 0.0), doubt, found)


def _anchor(scale: Floats, sold: Floats, fitted: Floats, found: list[Found]) -> None:
    """With several steps, each was sized on periods that hold the others, so the level is taken from the latest."""
    if not found:
        return
    steps = Found._make(map(np.concatenate, zip(*found, strict=True)))
    steps = steps.take((steps.kind == Kind.STEP) | (steps.kind == Kind.RESTART))
    for row in np.flatnonzero(np.bincount(steps.rows) > 1).tolist():
        own = np.flatnonzero(steps.rows == row)
        latest = own[steps.start[own].argmax()]
        since = slice(steps.start[latest], None)
        level = median(ratio(sold[row, since], fitted[row, since])) * ratio(steps.counted[latest], steps.sold[latest])
        scale[row] = level if level > 0 else scale[row]


class _Run:
    """The run of periods that departs most, in each of some series. Arrays are (series,) or (series, periods)."""

    def __init__(self, values: Floats, lift: Floats, scan: model.Scan, season: int) -> None:
        periods = values.shape[1]
        columns, first = np.arange(periods), np.isnan(values).sum(axis=1)
        self.values, self.logs, self.season, self.alike = values, np.log1p(values / lift), season, scan.alike
        # All but the first few periods moving one way is those few moving the other.
        opening = periods - scan.oldest - first
        is_start = (scan.newest == 0) & (opening <= np.minimum(LONGEST_START, scan.oldest))
        self.start = np.where(is_start, first, periods - scan.oldest)
        self.stop = np.where(is_start, first + opening, periods - scan.newest)
        self.size = np.where(is_start, -scan.size, scan.size)
        self.cells = (columns >= self.start[:, None]) & (columns < self.stop[:, None])
        self.length = self.stop - self.start
        is_step = (self.stop == periods) & (self.length > 1)

        def moved(by: Floats) -> Floats:
            return np.where(self.cells, np.maximum(np.expm1(self.logs - by[:, None]), 0.0) * lift, values)

        self.removed = moved(self.size)
        # A one-off inside a step is found next, and must not bear on the step's size.
        largest = np.where(self.cells, values, -1.0).argmax(axis=1)[:, None]
        sized = self.cells & ~((columns == largest) & (is_step & (self.length > 3))[:, None])
        self.sold, self.usual = (mean(np.where(sized, each, np.nan)) for each in (values, self.removed))
        is_restart = is_step & (self.sold > RESTART_TIMES * self.usual)
        self.kind = np.select([is_start, is_restart, is_step], [Kind.ODD_START, Kind.RESTART, Kind.STEP], Kind.ONE_OFF)
        counted = np.clip(SHARE_COUNTED * self.size, -MOST_COUNTED, MOST_COUNTED) / np.sqrt(self.length)
        self.mended = moved(self.size - counted * (self.kind == Kind.ONE_OFF))
        self.mended[is_restart] = self.removed[is_restart] = np.where(self.cells, values, np.nan)[is_restart]
        self.step = np.where(self.kind == Kind.STEP, ratio(self.sold, self.usual, 1.0), 1.0)
        self.believed = self.step + (1 - self.step) * DOUBT_LEFT[season] ** (self.length - 1)
        self.edge = self.cells & ~(is_step[:, None] & (columns > self.start[:, None]))

    def found(self, rows: Ints, then: Floats) -> Found:
        """`then` undoes the steps that had already been taken out of these periods."""
        counted = np.where(self.kind == Kind.STEP, self.usual * self.believed, self._mean(self.mended))
        counted = np.where(self.kind == Kind.RESTART, self.sold, counted)
        return Found(rows, self.kind, self.start, self.stop, then * self.sold, then * self.usual, then * counted)

    def doubt(self) -> Floats:
        """A new step may hold in full, or be undone. An odd last period may be the start of one."""
        is_new = DOUBT_LEFT[self.season] ** (self.length - 1) > LEAST_DOUBT
        levels = ratio([self.step, np.where(is_new, 1.0, self.step)], self.believed, 1.0)
        is_latest = (self.kind == Kind.ONE_OFF) & self.cells[:, -1]
        levels[0, is_latest] = np.exp(self.size / 2)[is_latest]
        return np.column_stack([np.minimum(levels.min(axis=0), 1.0), np.maximum(levels.max(axis=0), 1.0)])

    def holds(self) -> Bools:
        """Whether a planner would see it so too."""
        others = np.where(self.cells, np.nan, self.values)
        is_sparse = (others == 0).sum(axis=1) > MOST_ZEROS * (~np.isnan(others)).sum(axis=1)
        # Among zeros every sale departs, so it must be far above the other sales.
        towers = (self.sold > TIMES_ANY_OTHER_SALE * np.fmax.reduce(others, axis=1)) & ((others > 0).sum(axis=1) >= 3)
        is_steady = ~(self.cells & (self.values == 0)).any(axis=1)
        is_settled = (others > 0).sum(axis=1) >= SALES_BEFORE_A_STEP[self.season]
        is_lone = (self.alike <= MOST_ALIKE * self.length) & ~self._recurs()
        return np.select(
            [self.kind == Kind.RESTART, self.kind == Kind.STEP],
            [(self.length >= RESTART_PERIODS + 2 * is_sparse) & is_steady, ~is_sparse & is_settled],
            is_lone & (towers | ~is_sparse) & (is_steady | is_settled),
        )

    def _recurs(self) -> Bools:
        """The same periods stood out likewise a year before or after, give or take a period."""
        slack = (-1, 0, 1) if self.season > 4 else (0,)
        own, rows = self._contrast(0), np.zeros(len(self.size), dtype=bool)
        for offset in (years * self.season + each for years in (-1, 1) for each in slack):
            rows |= (self._contrast(offset) * own > 0.5 * own**2) & (own * self.size > 0.5 * self.size**2)
        return rows

    def _contrast(self, offset: int) -> Floats:
        """How far the run, moved by so many periods, stands from the two periods on each side of it."""
        logs, columns = window(self.logs, offset, self.logs.shape[1]), np.arange(self.logs.shape[1])
        beside = (columns >= self.start[:, None] - 2) & (columns < self.stop[:, None] + 2) & ~self.cells
        return self._mean(logs) - median(np.where(beside, logs, np.nan))

    def _mean(self, values: Floats) -> Floats:
        return mean(np.where(self.cells, values, np.nan))
