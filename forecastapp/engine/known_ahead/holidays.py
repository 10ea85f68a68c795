"""Moving holidays. The effect shows only in how a period differs between years with and without the holiday."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.periods import days_within
from forecastapp.engine.history.cleaning import Cause, Cleaning
from forecastapp.engine.history.seasonality import by_year, mean_by_position, moving_year, repeated

# An effect is believed only as far as it passes this many standard errors.
DOUBT, BEYOND_DOUBT = 2.0, 4.0


class Effect(NamedTuple):
    rows: Ints
    share: Floats  # of the holiday's days, in each period of history and ahead
    size: Floats  # for each row: what it adds, as a share of an average period
    taken_out: Floats  # for each row: what came out of history for each of the latest holidays

    def ahead(self, forecast: Floats, season: int) -> Floats:
        """An average period includes the holiday's own sales, which `forecast` lacks. They may be all there is."""
        level = forecast[self.rows, :season].mean(axis=1) + self.taken_out / season
        return (self.size * level)[:, None] * self.share[-forecast.shape[1] :]


def shares(edges: Ints, days: Sequence[int], before: int, after: int) -> Floats:
    return days_within(edges, np.array(days) - before, np.array(days) + after).sum(axis=0) / (before + after + 1)


def take_out(cleaning: Cleaning, rows: Ints, share: Floats, as_first_edition: bool = False) -> Effect:
    demand = Demand(cleaning.values[rows], cleaning.given.season)
    level, past = moving_year(demand), share[: demand.periods]
    for _ in range(0 if as_first_edition else 3):
        level = _level_aside(demand, level, past)
    relative = ratio(demand.values, level)
    size, variance = _estimate(relative, past, demand.season)
    total = ratio(np.nansum(relative * level, axis=0), np.nansum(level + 0 * relative, axis=0))
    pooled, pooled_variance = (each[0] for each in _estimate(total[None], past, demand.season))
    common = pooled * max(1 - DOUBT**2 * float(ratio(pooled_variance, pooled**2, np.inf)), 0.0)
    # A series keeps its own figure as far as the series differ by more than their noise.
    known = np.isfinite(variance)
    between = 0.0
    if known.sum() > 1:
        noise = variance[known].mean() * np.exp(DOUBT * np.sqrt(2 / (known.sum() - 1)))
        between = max(float(((size[known] - pooled) ** 2).mean() - noise), 0.0)
    if as_first_edition:
        size = common + (size - common) * ratio(between, between + variance, 0.0)
        amounts = size[:, None] * level * past
    else:
        # So does one that differs beyond doubt by itself, as lamb does among Easter eggs.
        apart = np.maximum(between, (size - common) ** 2 - BEYOND_DOUBT**2 * variance)
        size = common + (size - common) * ratio(apart, apart + variance, 0.0)
        amounts = _holidays_part(demand, relative, size[:, None] * past, level)
    cleaning.take_out(rows, zero_filled(amounts), Cause.HOLIDAY)
    latest = slice(-5 * demand.season // 4, None)  # long enough to hold one, however it moves
    taken_out = zero_filled(demand.values - cleaning.values[rows])[:, latest].sum(axis=1)
    return Effect(rows, share, size, ratio(taken_out, past[latest].sum(), 0.0))


def _level_aside(demand: Demand, level: Floats, share: Floats) -> Floats:
    """A better level: twelve months can hold two Easters or none, which is no change in the level."""
    relative = ratio(demand.values, level)
    effect = _estimate(relative, share, demand.season)[0][:, None] * share
    shape = np.maximum(_rest(relative, effect, demand.season) + effect, 0.0) + 0 * demand.values
    return ratio(moving_year(demand), moving_year(demand.like(shape)))


def _rest(relative: Floats, effect: Floats, season: int) -> Floats:
    """What each period of the year sells without the holiday."""
    return np.maximum(repeated(mean_by_position(relative - effect, season, otherwise=0.0), 0, relative.shape[1]), 0.0)


def _holidays_part(demand: Demand, relative: Floats, effect: Floats, level: Floats) -> Floats:
    """A good or bad period is shared between the holiday and the rest, so the holiday's noise leaves with it."""
    rest = _rest(relative, effect, demand.season)
    return np.where(effect > 0, demand.values * ratio(effect, effect + rest), effect * level)


def _estimate(relative: Floats, share: Floats, season: int) -> tuple[Floats, Floats]:
    """For each row, the least-squares effect with a mean for each period of the year, and its variance."""
    sales = by_year(relative, season)
    holiday: Floats = by_year(share[None], season) + 0 * sales
    count = (~np.isnan(sales)).sum(axis=1)
    sales, holiday = (zero_filled(each - mean(each, axis=1)[:, None]) for each in (sales, holiday))
    spreads = (holiday**2).sum(axis=1)
    spread = spreads.sum(axis=1).round(9)
    size = ratio((sales * holiday).sum(axis=(1, 2)), spread, 0.0)
    # Only the noise of the periods that the holiday moves between bears on it, and a high season is noisier.
    freedom = count - 1 - ratio(spreads, spread[:, None], 0.0)
    noise = ratio(((sales - size[:, None, None] * holiday) ** 2).sum(axis=1), freedom.round(9))
    variance = ratio(np.where(spreads > 1e-9, spreads * noise, 0.0).sum(axis=1), spread**2, np.inf)
    return size, np.where(np.isnan(variance), np.inf, variance)
