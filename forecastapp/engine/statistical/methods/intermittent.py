"""Methods for series that sell nothing in many periods. They forecast a rate."""

from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.history.seasonality import by_year
from forecastapp.engine.statistical.methods.base import Parameters, candidates, flat
from forecastapp.engine.statistical.methods.smoothing import with_drift

# Few sales cannot support a wide search.
ALPHAS = (0.05, 0.1, 0.2, 0.3)


def with_wait(demand: Demand) -> Demand:
    """Starting at a sale overstates a rate, so put the usual gap before it, as far as history has room."""
    sales = (demand.values > 0).sum(axis=1)
    usual_gap = np.floor(ratio(demand.length - sales, sales, 0.0) + 0.5)
    waiting = np.arange(demand.periods) >= (demand.start - usual_gap)[:, None]
    return replace(demand, values=np.where(waiting, zero_filled(demand.values), np.nan))


def croston(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Smooth the size of a sale and the interval between sales; the rate is their ratio."""
    return flat(croston_rate(with_wait(demand), fixed)[0], horizon)


def sba(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Croston, less the bias that Syntetos and Boylan found in it."""
    rate, alpha = croston_rate(with_wait(demand), fixed)
    return flat(rate * (1 - alpha / 2), horizon)


def croston_rate(demand: Demand, fixed: Parameters) -> tuple[Floats, Floats]:
    """Each series' rate, and the α that gave it."""
    alpha = np.array(candidates(fixed, "alpha", ALPHAS))[:, None]
    size, chance = _first_size_and_chance(demand, len(alpha))
    interval, squares, last_sale = ratio(1.0, chance, 1.0), np.zeros(size.shape), demand.start - 1
    for t, sale in enumerate(demand.values.T):
        squares += zero_filled(sale - size / interval) ** 2
        step = alpha * (sale > 0)
        size += step * (zero_filled(sale) - size)
        interval += step * (t - last_sale - interval)
        last_sale = np.where(sale > 0, t, last_sale)
    best = _least(squares, size)
    return (size / interval)[best], alpha[best[0], 0]


def tsb(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Teunter, Syntetos and Babai: the chance of a sale (β) is updated every period, so a dead series fades."""
    demand = with_wait(demand)
    pairs = np.meshgrid(candidates(fixed, "alpha", ALPHAS), candidates(fixed, "beta", ALPHAS))
    alpha, beta = (values.reshape(-1, 1) for values in pairs)
    size, chance = _first_size_and_chance(demand, len(alpha))
    squares = np.zeros(size.shape)
    for sale in demand.values.T:
        squares += zero_filled(sale - size * chance) ** 2
        size += alpha * (sale > 0) * (zero_filled(sale) - size)
        chance += beta * ~np.isnan(sale) * ((sale > 0) - chance)
    return flat((size * chance)[_least(squares, size)], horizon)


def aggregated(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Simple smoothing on blocks of periods, by default as long as the series' usual interval."""
    demand = with_wait(demand)
    usual = np.clip(np.ceil(ratio(demand.length, (demand.values > 0).sum(axis=1), 1.0)), 1, demand.season)
    lengths = np.full(len(demand), fixed["periods"]) if "periods" in fixed else usual
    forecast = np.empty((len(demand), horizon))
    for length in np.unique(lengths):
        rows = lengths == length
        blocks = Demand(by_year(demand.values[rows], int(length)).mean(axis=2), demand.season)
        forecast[rows] = with_drift(blocks, horizon, np.zeros(len(blocks)), fixed).forecast
    return forecast


def _first_size_and_chance(demand: Demand, sets: int) -> tuple[Floats, Floats]:
    """The whole history's means, as (sets, series)."""
    sold = demand.values > 0
    size = mean(np.where(sold, demand.values, np.nan), otherwise=0.0)
    return np.tile(size, (sets, 1)), np.tile(ratio(sold.sum(axis=1), demand.length, 0.0), (sets, 1))


def _least(squares: Floats, size: Floats) -> tuple[Ints, Ints]:
    """A tie goes to the slowest set, whatever the rounding errors."""
    return (squares + 1e-9 * size**2 * np.arange(len(size))[:, None]).argmin(axis=0), np.arange(squares.shape[1])
