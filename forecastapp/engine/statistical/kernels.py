"""The compiled smoothing loops. Each advances a whole grid of parameter sets together.

There is no optimiser: the grid's forecasts are averaged by likelihood, with weight ∝ SSE^(−n/2).
"""

import os

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.home import data_directory

# The installed package may be read-only. Numba reads this when it is first imported.
os.environ.setdefault("NUMBA_CACHE_DIR", str(data_directory() / "compiled"))

from numba import njit

NONE, ADDITIVE, MULTIPLICATIVE = range(3)
FITTED, LEVEL, TREND = range(3)
NEGLIGIBLE_WEIGHT = 1e-3  # beside the likeliest set's

compiled = njit(cache=True, nogil=True, error_model="numpy")
# For long sums, which vector code adds up in another order.
compiled_in_any_order = njit(cache=True, nogil=True, error_model="numpy", fastmath={"reassoc"})


@compiled
def smooth(
    values: Floats,
    start: Ints,
    first_level: Floats,
    first_trend: Floats,
    first_season: Floats,
    grid: Floats,
    trend_kind: int,
    season_kind: int,
    forecast: Floats,
    best: Ints,
    trace: Floats,
) -> None:
    """Exponential smoothing, in Holt's and Winters' form.

    values (series, periods) from column start (series,); first_level and first_trend (series,) and
    first_season (series, season) are the state just before that column; grid (4, sets) holds α, β, γ and φ.
    Writes forecast (series, horizon), best (series,) the likeliest set, and, unless it is empty,
    trace (series, 3, periods): the first set's one-step forecast, level and trend.
    """
    periods, positions, sets = values.shape[1], first_season.shape[1], grid.shape[1]
    alpha, beta, gamma, phi = grid[0], grid[1], grid[2], grid[3]
    level, trend, squares = np.empty(sets), np.empty(sets), np.empty(sets)
    weight, seasons = np.empty(sets), np.empty((positions, sets))
    grows, multiplies = trend_kind == MULTIPLICATIVE, season_kind == MULTIPLICATIVE
    steps = np.empty((sets, forecast.shape[1]))  # how many periods' trend each lag gets
    for g in range(sets):
        steps[g] = np.cumsum(phi[g] ** np.arange(1.0, forecast.shape[1] + 1))

    for row in range(len(values)):
        for g in range(sets):
            level[g], trend[g], squares[g] = first_level[row], first_trend[row], 0.0
        for position in range(positions):
            for g in range(sets):
                seasons[position, g] = first_season[row, position]

        for t in range(start[row], periods):
            sale, position = values[row, t], t % positions
            if len(trace):
                expected, index = _ahead(level[0], _damped(trend[0], phi[0], grows), grows), seasons[position, 0]
                trace[row, FITTED, t] = expected * index if multiplies else expected + index

            # The usual cases have loops with no branch inside, which the compiler turns into vector code.
            if not grows and season_kind == NONE:
                for g in range(sets):
                    step = phi[g] * trend[g]
                    error = sale - level[g] - step
                    squares[g] += error * error
                    level[g] += step + alpha[g] * error
                    trend[g] = step + beta[g] * alpha[g] * error
            elif not grows:
                for g in range(sets):
                    level[g], trend[g], seasons[position, g], error = _update(
                        sale,
                        level[g],
                        trend[g],
                        seasons[position, g],
                        alpha[g],
                        beta[g],
                        gamma[g],
                        phi[g],
                        False,
                        multiplies,
                    )
                    squares[g] += error * error
            else:
                for g in range(sets):
                    level[g], trend[g], seasons[position, g], error = _update(
                        sale,
                        level[g],
                        trend[g],
                        seasons[position, g],
                        alpha[g],
                        beta[g],
                        gamma[g],
                        phi[g],
                        True,
                        multiplies,
                    )
                    squares[g] += error * error
            if len(trace):
                trace[row, LEVEL, t], trace[row, TREND, t] = level[0], trend[0]

        best[row] = _weigh(squares, periods - start[row], weight)
        for lag in range(forecast.shape[1]):
            forecast[row, lag] = 0.0 if weight[best[row]] > 0 else np.nan
        for g in range(sets):
            if weight[g] > 0 and not grows and season_kind == NONE:
                for lag in range(forecast.shape[1]):
                    forecast[row, lag] += weight[g] * (level[g] + trend[g] * steps[g, lag])
            elif weight[g] > 0:
                ahead, step, position = level[g], trend[g], periods % positions
                for lag in range(forecast.shape[1]):
                    step = _damped(step, phi[g], grows)
                    ahead, index = _ahead(ahead, step, grows), seasons[position, g]
                    forecast[row, lag] += weight[g] * (ahead * index if multiplies else ahead + index)
                    position = position + 1 if position + 1 < positions else 0


@compiled
def _update(
    sale: float, level: float, trend: float, index: float, alpha: float, beta: float, gamma: float, phi: float,
    grows: bool, multiplies: bool,
) -> tuple[float, float, float, float]:  # fmt: skip
    """The new level, trend and seasonal index, and the one-step error. The season learns from the new level."""
    step = _damped(trend, phi, grows)
    expected = _ahead(level, step, grows)
    new_level = expected + alpha * ((sale / index if multiplies else sale - index) - expected)
    new_trend = step + beta * ((new_level / level if grows else new_level - level) - step)
    new_index = index + gamma * ((sale / new_level if multiplies else sale - new_level) - index)
    return new_level, new_trend, new_index, sale - (expected * index if multiplies else expected + index)


@compiled
def _damped(trend: float, phi: float, grows: bool) -> float:
    return trend**phi if grows else trend * phi


@compiled
def _ahead(level: float, step: float, grows: bool) -> float:
    return level * step if grows else level + step


@compiled
def _weigh(squares: Floats, observations: int, weight: Floats) -> int:
    """Fill in weights that sum to 1, or all 0 if no set gave a finite error. Returns the likeliest set."""
    least, best, total = np.inf, 0, 0.0
    for g in range(len(squares)):
        if squares[g] < least:
            least, best = squares[g], g
    negligible = least * NEGLIGIBLE_WEIGHT ** (-2 / max(observations, 1))
    for g in range(len(squares)):
        if squares[g] < negligible:
            weight[g] = (least / squares[g]) ** (observations / 2)
        else:
            weight[g] = 1.0 if squares[g] == 0 else 0.0
        total += weight[g]
    for g in range(len(squares)):
        weight[g] = weight[g] / total if total > 0 else 0.0
    return best
