"""The compiled smoothing loops. Each advances a whole grid of parameter sets together.

There is no optimiser: the grid's forecasts are averaged by likelihood, with weight ∝ SSE^(−n/2).
"""

import os

import numpy as np

from forecastapp.engine.arrays import Floats, Ints
from forecastapp.home import data_directory

# The installed package may be read-only. Numba reads this when it is first imported.
os.environ.setdefault("NUMBA_CACHE_DIR", str(data_directory() / "compiled"))

from numba import njit

NONE, ADDITIVE, MULTIPLICATIVE = range(3)
FITTED, LEVEL, TREND, SEASON = range(4)


@njit(cache=True, nogil=True, error_model="numpy")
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
    trace (series, 4, periods): the first set's one-step forecast, level, trend and season.
    """
    periods, positions, sets = values.shape[1], first_season.shape[1], grid.shape[1]
    alpha, beta, gamma, phi = grid[0], grid[1], grid[2], grid[3]
    level, trend, squares = np.empty(sets), np.empty(sets), np.empty(sets)
    expected, adjusted, weight = np.empty(sets), np.empty(sets), np.empty(sets)
    seasons = np.empty((positions, sets))

    for row in range(len(values)):
        for g in range(sets):
            level[g], trend[g], squares[g] = first_level[row], first_trend[row], 0.0
        for position in range(positions):
            for g in range(sets):
                seasons[position, g] = first_season[row, position]

        for t in range(start[row], periods):
            sale, season = values[row, t], seasons[t % positions]
            if trend_kind == MULTIPLICATIVE:
                for g in range(sets):
                    trend[g] = trend[g] ** phi[g]
                    expected[g] = level[g] * trend[g]
            else:
                for g in range(sets):
                    trend[g] *= phi[g]
                    expected[g] = level[g] + trend[g]
            if len(trace):
                multiplied = season_kind == MULTIPLICATIVE
                trace[row, FITTED, t] = expected[0] * season[0] if multiplied else expected[0] + season[0]
                trace[row, SEASON, t] = season[0]

            if season_kind == MULTIPLICATIVE:
                for g in range(sets):
                    squares[g] += (sale - expected[g] * season[g]) ** 2
                    adjusted[g] = expected[g] + alpha[g] * (sale / season[g] - expected[g])
                    season[g] += gamma[g] * (sale / adjusted[g] - season[g])
            else:
                for g in range(sets):
                    error = sale - expected[g] - season[g]
                    squares[g] += error * error
                    adjusted[g] = expected[g] + alpha[g] * error
                    season[g] += gamma[g] * (1 - alpha[g]) * error

            if trend_kind == MULTIPLICATIVE:
                for g in range(sets):
                    trend[g] += beta[g] * (adjusted[g] / level[g] - trend[g])
                    level[g] = adjusted[g]
            else:
                for g in range(sets):
                    trend[g] += beta[g] * (adjusted[g] - expected[g])
                    level[g] = adjusted[g]
            if len(trace):
                trace[row, LEVEL, t], trace[row, TREND, t] = level[0], trend[0]

        least, total = np.inf, 0.0
        for g in range(sets):
            if squares[g] < least:
                least, best[row] = squares[g], g
        for g in range(sets):
            if squares[g] == least:
                weight[g] = 1.0
            elif squares[g] < np.inf:
                weight[g] = (least / squares[g]) ** ((periods - start[row]) / 2)
            else:
                weight[g] = 0.0
            total += weight[g]

        for lag in range(forecast.shape[1]):
            forecast[row, lag] = 0.0 if total > 0 else np.nan
        for g in range(sets):
            if weight[g] == 0:
                continue
            ahead, step = level[g], trend[g]
            for lag in range(forecast.shape[1]):
                if trend_kind == MULTIPLICATIVE:
                    step = step ** phi[g]
                    ahead *= step
                else:
                    step *= phi[g]
                    ahead += step
                index = seasons[(periods + lag) % positions, g]
                seasonal = ahead * index if season_kind == MULTIPLICATIVE else ahead + index
                forecast[row, lag] += seasonal * weight[g] / total
