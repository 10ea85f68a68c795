"""The periods of the year in which a series never sells, where that is more than chance."""

from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import filled
from forecastapp.engine.history.seasonality import by_year, repeated
from forecastapp.engine.statistical.preparation.findings import Found, Kind

MOST_YEARS = 5
# In units of log likelihood: what the evidence must pass, more if it leaves out earlier years, less if the years agree.
DOUBT, FOR_LEAVING_OUT, FOR_AGREEING = 3.0, 4.0, 1.5
AGREEING_WITHIN, SAMPLE_SHARE = 1.3, 0.1


def without_off_season(demand: Demand) -> tuple[Demand, Bools, Found]:
    """The off season is filled in, so that methods see a steady series. Also gives (series, season): which it is."""
    season, periods = demand.season, demand.periods
    is_off = np.zeros((len(demand), season), dtype=bool)
    rows = np.flatnonzero((demand.length > season) & (demand.last(season) == 0).any(axis=1))
    is_off[rows] = np.roll(_off_season(demand.take(rows)), periods, axis=1)
    rows = np.flatnonzero(is_off.any(axis=1))
    if not len(rows):
        return demand, is_off, Found.of(rows, Kind.OFF_SEASON, 0, 0)
    values, closed = demand.values.copy(), repeated(is_off[rows], 0, periods)
    values[rows] = filled(values[rows], closed, season)
    # The off season before the first sale belongs to the first year, which makes that year a whole one.
    wait = _wait(closed, demand.start[rows])
    first_year = np.take_along_axis(
        values[rows], np.minimum(demand.start[rows] + season - 1, periods - 1)[:, None], axis=1
    )
    values[rows] = np.where(wait, first_year, values[rows])
    latest = periods - 1 - closed[:, ::-1].argmax(axis=1)
    # Where a planner says that it will sell then, the history stays filled in, and the forecast is not emptied.
    stands = np.ones(len(rows), dtype=bool) if demand.kept is None else ~(demand.kept[rows] & closed).any(axis=1)
    is_off[rows[~stands]] = False
    return replace(demand, values=values), is_off, Found.of(rows, Kind.OFF_SEASON, latest, latest + 1).take(stands)


def _wait(closed: Bools, start: Ints) -> Bools:
    """The unbroken run of closed columns just before each start."""
    before = np.arange(closed.shape[1]) < start[:, None]
    return before & np.minimum.accumulate((closed | ~before)[:, ::-1], axis=1)[:, ::-1]


def _off_season(demand: Demand) -> Bools:
    """(series, season), ending with the last period. Judged on the last two years, the last three and so on."""
    season = demand.season
    best, found = np.zeros(len(demand)), np.zeros((len(demand), season), dtype=bool)
    for years in range(2, min(-(-demand.periods // season), MOST_YEARS) + 1):
        values = demand.last(years * season)
        never: Bools = (by_year(values, season) > 0).sum(axis=1) == 0
        rows = np.flatnonzero(never.any(axis=1))
        start, room = np.isnan(values[rows]).sum(axis=1), np.arange(-years * season, 0) >= -demand.periods
        waited = np.where(_wait(np.tile(never[rows], years), start) & room, 0.0, values[rows])
        leaves_out = (demand.length[rows] > years * season) & (years < MOST_YEARS)
        evidence = _evidence(by_year(waited, season), never[rows]) - FOR_LEAVING_OUT * leaves_out
        better = rows[evidence > best[rows]]
        found[better], best[better] = never[better], evidence[evidence > best[rows]]
    return found


def _evidence(years: Floats, never: Bools) -> Floats:
    """How much likelier the sales and silences are if it sells only in season, less what chance could find."""
    season, seen, sold = (
        never.shape[1],
        (~np.isnan(years)).sum(axis=1),
        (years > 0).reshape(len(years), years.shape[1] * years.shape[2]),
    )
    sales = sold.sum(axis=1)
    gain = _likelihood(sales, (seen * ~never).sum(axis=1)) - _likelihood(sales, seen.sum(axis=1))
    stretches = (never & ~np.roll(never, 1, axis=1)).sum(axis=1)
    chance = stretches * np.log(season) + np.log(never.sum(axis=1)) + DOUBT
    last, before = zero_filled(years[:, -1]).sum(axis=1), zero_filled(years[:, -2]).sum(axis=1)
    agree = np.maximum(last, before) < AGREEING_WITHIN * np.minimum(last, before)
    # A single sample a year before a launch is no first season.
    again = zero_filled(years[:, -1] + 0 * years[:, -2]).sum(axis=1)
    is_sample = (before < SAMPLE_SHARE * again) & ~(years[:, :-2] > 0).any(axis=(1, 2))
    # It must have come back after an off season. One such pause is enough only if it is most of the year.
    came_back = sold.shape[1] - 1 - sold[:, ::-1].argmax(axis=1) - sold.argmax(axis=1) >= season - 1
    repeats = ((seen >= 2) | ~never).all(axis=1) | (2 * never.sum(axis=1) > season)
    return np.where(came_back & repeats & ~is_sample & (sales >= 2), gain - chance + FOR_AGREEING * agree, 0.0)


def _likelihood(sales: Ints, periods: Ints) -> Floats:
    share = np.clip(ratio(sales, periods, 0.0), 1e-12, 1 - 1e-12)
    return sales * np.log(share) + (periods - sales) * np.log(1 - share)
