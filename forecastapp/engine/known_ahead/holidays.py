"""Moving holidays. The effect shows only in how a period differs between years with and without the holiday."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.periods import days_within
from forecastapp.engine.history.cleaning import Cause, Cleaning
from forecastapp.engine.history.seasonality import by_year, moving_year

# An effect is believed only as far as it passes this many standard errors.
DOUBT = 2.0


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


def take_out(cleaning: Cleaning, rows: Ints, share: Floats) -> Effect:
    demand = Demand(cleaning.values[rows], cleaning.given.season)
    level, past = moving_year(demand), share[: demand.periods]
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
    size = common + (size - common) * ratio(between, between + variance, 0.0)
    cleaning.take_out(rows, zero_filled(size[:, None] * level * past), Cause.HOLIDAY)
    latest = slice(-5 * demand.season // 4, None)  # long enough to hold one, however it moves
    taken_out = zero_filled(demand.values - cleaning.values[rows])[:, latest].sum(axis=1)
    return Effect(rows, share, size, ratio(taken_out, past[latest].sum(), 0.0))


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
