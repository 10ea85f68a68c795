"""Taking the calendar out of demand, and putting it back into a forecast."""

from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.demand import Demand


def evened(demand: Demand) -> Demand:
    """As if all periods were equally long, the business never closed, and no year had a week 53."""
    if demand.timeline is None:
        return demand
    lengths, counted = demand.timeline.lengths(demand.periods), even_columns(demand)
    extra = np.setdiff1d(np.arange(1, demand.periods), counted)

    def even(cells: Floats) -> Floats:
        cells = _without_closures(demand, cells / lengths)
        # A series that first sold in week 53 must not lose that sale.
        cells[:, extra - 1] = np.where(np.isnan(cells[:, extra - 1]), cells[:, extra], cells[:, extra - 1])
        return cells if len(counted) == demand.periods else cells[:, counted]

    peers = None if demand.peers is None else even(demand.peers)
    return Demand(even(demand.values), demand.season, peers, None if demand.kept is None else demand.kept[:, counted])


def opened(demand: Demand) -> Demand:
    """As if the business never closed, but otherwise in its own calendar."""
    return replace(demand, values=_without_closures(demand, demand.values))


def stays_open(demand: Demand) -> Bools:
    """(series,): a planner has overruled the closures of the last year."""
    if demand.kept is None or demand.timeline is None:
        return np.zeros(len(demand), dtype=bool)
    latest = np.arange(demand.periods) >= demand.periods - demand.season
    return np.asarray((demand.kept & demand.timeline.is_closed(demand.periods) & latest).any(axis=1))


def _without_closures(demand: Demand, cells: Floats) -> Floats:
    if demand.timeline is None or not demand.timeline.closed:
        return cells
    return filled(cells, demand.timeline.is_closed(demand.periods)[None], demand.season)


def even_columns(demand: Demand) -> Ints:
    """For each column of `evened(demand)`, the column of `demand` that it comes from."""
    if demand.timeline is None or demand.periods == 1:
        return np.arange(demand.periods)
    return np.flatnonzero(~demand.timeline.is_extra(demand.periods))


def in_calendar(demand: Demand, forecast: Floats) -> Floats:
    """`forecast` is (series, horizon), and was made from `evened(demand)`."""
    timeline, ahead = demand.timeline, slice(demand.periods, None)
    if timeline is None:
        return forecast
    count = demand.periods + forecast.shape[1]
    places = timeline.places(count)[ahead]
    is_open = np.where(stays_open(demand)[:, None], 1.0, timeline.open_share(count)[ahead])
    lags, is_extra = places - places[0], timeline.is_extra(count)[ahead]
    made = forecast[:, lags]
    # Week 53 is a quiet week at the turn of the year. It must not repeat a peak in week 1.
    made[:, is_extra] = np.minimum(made[:, is_extra], forecast[:, np.minimum(lags[is_extra] + 1, len(lags) - 1)])
    return made * timeline.lengths(count)[ahead] * is_open


def filled(values: Floats, closed: Bools, season: int) -> Floats:
    """Each closed period takes the mean of the last few open ones: as many as a year has closed, and at least two."""
    closed = closed & ~np.isnan(values)
    is_open = ~closed & ~np.isnan(values)
    a_year = closed[:, -season:].sum(axis=1, keepdims=True)
    span = np.maximum(np.minimum(np.maximum(a_year, 2), season - a_year), 1)
    packed = np.take_along_axis(np.where(is_open, values, 0.0), np.argsort(~is_open, axis=1, kind="stable"), axis=1)
    running, so_far = np.pad(np.cumsum(packed, axis=1), ((0, 0), (1, 0))), np.cumsum(is_open, axis=1, dtype=np.int64)
    since = np.maximum(so_far - span, 0)
    sums = np.take_along_axis(running, so_far, axis=1) - np.take_along_axis(running, since, axis=1)
    return np.where(closed & (so_far > 0), np.maximum(sums, 0.0) / np.maximum(so_far - since, 1), values)
