"""Taking the calendar out of demand, and putting it back into a forecast."""

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.core.demand import Demand


def evened(demand: Demand) -> Demand:
    """As if all periods were equally long, the business never closed, and no year had a week 53."""
    timeline, periods = demand.timeline, demand.periods
    if timeline is None:
        return demand
    lengths, is_extra = timeline.lengths(periods), timeline.is_extra(periods)
    closed = np.isin(np.arange(periods), timeline.closed)

    def even(cells: Floats) -> Floats:
        cells = filled(cells / lengths, closed[None], demand.season) if closed.any() else cells / lengths
        for column in np.flatnonzero(is_extra[1:]).tolist():
            # A series that first sold in week 53 must not lose that sale.
            cells[:, column] = np.where(np.isnan(cells[:, column]), cells[:, column + 1], cells[:, column])
        return cells[:, counted] if is_extra.any() else cells

    counted = even_columns(demand)
    peers = None if demand.peers is None else even(demand.peers)
    return Demand(even(demand.values), demand.season, peers, None if demand.kept is None else demand.kept[:, counted])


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
    return forecast[:, places - places[0]] * (timeline.lengths(count) * timeline.open_share(count))[ahead]


def filled(values: Floats, closed: Bools, season: int) -> Floats:
    """Each closed period takes the mean of the last few open ones: as many as are closed in a year, and at least two."""
    closed = closed & ~np.isnan(values)
    is_open = ~closed & ~np.isnan(values)
    a_year = closed[:, -season:].sum(axis=1, keepdims=True)
    span = np.maximum(np.minimum(np.maximum(a_year, 2), season - a_year), 1)
    packed = np.take_along_axis(np.where(is_open, values, 0.0), np.argsort(~is_open, axis=1, kind="stable"), axis=1)
    running, so_far = np.pad(np.cumsum(packed, axis=1), ((0, 0), (1, 0))), np.cumsum(is_open, axis=1)
    since = np.maximum(so_far - span, 0)
    sums = np.take_along_axis(running, so_far, axis=1) - np.take_along_axis(running, since, axis=1)
    return np.where(closed & (so_far > 0), np.maximum(sums, 0.0) / np.maximum(so_far - since, 1), values)
