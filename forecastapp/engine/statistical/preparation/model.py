"""One model of the logarithm of sales: a wandering level, a slow trend, a drifting season and noise.

It is a Gaussian process, tried with a grid of sizes for its parts, so a season counts as far as the history bears it
out. Its likelihood also says how much better the history is explained if one run of periods is moved up or down.
Here periods count backward: 0 is the latest.
"""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.engine.statistical.kernels import compiled

# Variances, against the noise: of a month's move in the level, and of the season.
LEVEL_MOVES = (0.003, 0.05, 0.5, 5.0)
SEASON_SIZES = (0.0, 0.5, 5.0, 50.0)
SETS = len(LEVEL_MOVES) * len(SEASON_SIZES)
TREND_YEARS = 6.0  # how long a slope lasts
SEASON_KEPT_A_YEAR = 0.93
SMOOTH_SHARE_OF_SEASON = 0.6
# A few periods say little about noise, so it is as if this many more had shown this much.
PRIOR_PERIODS, PRIOR_NOISE = 3.0, 0.05
# The log likelihood that each kind of run must gain. A start is often odd, and can be so in only one place.
SINGLE_COST, RUN_COST, STEP_COST, START_COST = 10.0, 13.0, 9.0, 3.5
LONGEST_RUN = {4: 2, 12: 6, 13: 6, 52: 22}


class Scan(NamedTuple):
    """The run of periods, from `newest` to before `oldest`, that departs most. A step has `newest` 0."""

    gain: Floats  # (series,) in log likelihood, less the run's cost
    newest: Ints
    oldest: Ints
    size: Floats
    alike: Ints  # how many other periods depart nearly as far the same way
    forecast: Floats  # (series, horizon)


def scan(logs: Floats, length: Ints, season: int, horizon: int) -> Scan:
    """`logs` is (series, periods), the latest first; each series has `length` of them."""
    count, periods = logs.shape
    whitening, ahead, scales = _matrices(season, periods, horizon)
    runs = [(0, oldest) for oldest in range(1, periods)]
    runs += [
        (oldest - size, oldest)
        for oldest in range(2, periods)
        for size in range(1, min(LONGEST_RUN[season], oldest - 1) + 1)
    ]
    newest, oldest = np.array(sorted(runs, key=lambda run: run[::-1]), dtype=np.int64).reshape(-1, 2).T.copy()
    places = np.zeros((3, count), dtype=np.int64)
    result = Scan(np.zeros(count), places[0], places[1], np.zeros(count), places[2], np.full((count, horizon), np.nan))
    order = np.argsort(length, kind="stable")
    _scan(np.ascontiguousarray(logs), length, order, whitening, ahead, scales, newest, oldest, *result)
    return result


@lru_cache(maxsize=8)
def _matrices(season: int, periods: int, horizon: int) -> tuple[Floats, Floats, Floats]:
    """For each set, on the last axis: what turns a history into independent errors, and those into a forecast.

    A shorter history uses the leading rows. The third makes the sets' sums of squares comparable, at each length.
    """
    time = np.arange(-horizon, periods)
    apart = np.abs(time[:, None] - time)
    years = apart / season
    trend = -(TREND_YEARS**2) * (years / TREND_YEARS - 1 + np.exp(-years / TREND_YEARS))
    smooth = np.exp(-4 * np.sin(np.pi * years) ** 2)
    yearly = SEASON_KEPT_A_YEAR**years * (
        SMOOTH_SHARE_OF_SEASON * smooth + (1 - SMOOTH_SHARE_OF_SEASON) * (apart % season == 0)
    )
    parts = []
    for move, size in product(LEVEL_MOVES, SEASON_SIZES):
        # The large constant leaves the level itself free.
        covariance = 1e5 - 6 * move * years + (0.1 + 4 * move) * trend + size * yearly + (apart == 0)
        root = np.linalg.cholesky(covariance[horizon:, horizon:])
        whitening, spreads = np.linalg.inv(root), np.log(root.diagonal())
        scales = np.exp(2 * (np.cumsum(spreads) - spreads[0]) / np.maximum(np.arange(periods), 1))
        parts.append((whitening, (covariance[:horizon, horizon:] @ whitening.T)[::-1], scales))
    whitening, ahead, scales = (np.ascontiguousarray(np.stack(each, axis=-1)) for each in zip(*parts, strict=True))
    return whitening, ahead, scales


@compiled
def _scan(
    logs: Floats, length: Ints, order: Ints, whitening: Floats, ahead: Floats, scales: Floats, newest: Ints, oldest: Ints,
    gain: Floats, best_newest: Ints, best_oldest: Ints, size: Floats, alike: Ints, forecast: Floats,
) -> None:  # fmt: skip
    """Series are taken from the shortest to the longest, so that what depends on the length is only added to."""
    periods, prior = logs.shape[1], PRIOR_PERIODS * PRIOR_NOISE**2
    errors, pulls = np.empty((periods, SETS)), np.empty((periods + 1, SETS))
    precision, variance = np.zeros((len(newest), SETS)), np.zeros((len(newest), SETS))
    squares, sums, weights, handicap = np.empty(SETS), np.empty(SETS), np.empty(SETS), np.empty(len(newest))
    known, runs = 0, 0
    for row in order:
        count = length[row]
        if count < 2:
            continue
        power = (count - 1 + PRIOR_PERIODS) / 2
        if count > known:
            _add_precision(whitening[known:count], newest, oldest, precision)
            known, runs = count, np.searchsorted(oldest, count)
            for run in range(runs):
                handicap[run] = np.exp(_cost(newest[run], oldest[run], count) / power)
                for g in range(SETS):
                    variance[run, g] = scales[count - 1, g] / precision[run, g]

        _whiten(logs[row, :count], whitening, errors, squares, pulls)
        for g in range(SETS):
            squares[g] = squares[g] * scales[count - 1, g] + prior
        least, left, best, likeliest = squares.min(), np.inf, 0, 0
        for run in range(runs):
            is_better, bar = False, left / handicap[run]
            for g in range(SETS):
                pull = pulls[oldest[run], g] - pulls[newest[run], g]
                sums[g] = squares[g] - pull * pull * variance[run, g]
                is_better |= sums[g] < bar
            if is_better:
                best, likeliest = run, sums.argmin()
                left = sums[likeliest] * handicap[run]
        gain[row], best_newest[row], best_oldest[row] = power * np.log(least / left), newest[best], oldest[best]
        size[row] = (pulls[oldest[best], likeliest] - pulls[newest[best], likeliest]) / precision[best, likeliest]
        if gain[row] > 0:
            for run in range(runs):
                if oldest[run] - newest[run] == 1 and not newest[best] <= newest[run] < oldest[best]:
                    departure = (pulls[oldest[run], likeliest] - pulls[newest[run], likeliest]) / precision[
                        run, likeliest
                    ]
                    alike[row] += departure / size[row] > 0.6

        for g in range(SETS):
            weights[g] = (least / squares[g]) ** power
        for lag in range(forecast.shape[1]):
            sums[:] = 0.0
            for t in range(count):
                for g in range(SETS):
                    sums[g] += ahead[lag, t, g] * errors[t, g]
            total = 0.0
            for g in range(SETS):
                total += weights[g] * sums[g]
            forecast[row, lag] = total / weights.sum()


@compiled
def _whiten(logs: Floats, whitening: Floats, errors: Floats, squares: Floats, pulls: Floats) -> None:
    """Fills in the errors, their sum of squares, and running sums of how hard each period pulls at the model."""
    squares[:] = 0.0
    pulls[: len(logs) + 1] = 0.0
    error = np.empty(SETS)
    for t in range(len(logs)):
        error[:] = 0.0
        for earlier in range(t + 1):
            for g in range(SETS):
                error[g] += whitening[t, earlier, g] * logs[earlier]
        for earlier in range(t + 1):
            for g in range(SETS):
                pulls[earlier + 1, g] += whitening[t, earlier, g] * error[g]
        for g in range(SETS):
            errors[t, g] = error[g]
            squares[g] += error[g] * error[g]
    for t in range(len(logs)):
        for g in range(SETS):
            pulls[t + 1, g] += pulls[t, g]


@compiled
def _add_precision(whitening: Floats, newest: Ints, oldest: Ints, precision: Floats) -> None:
    """How sharply each run's size can be measured grows with each period of history."""
    running = np.zeros((whitening.shape[1] + 1, SETS))
    for t in range(len(whitening)):
        for column in range(whitening.shape[1]):
            for g in range(SETS):
                running[column + 1, g] = running[column, g] + whitening[t, column, g]
        for run in range(len(newest)):
            for g in range(SETS):
                precision[run, g] += (running[oldest[run], g] - running[newest[run], g]) ** 2


@compiled
def _cost(newest: int, oldest: int, count: int) -> float:
    if newest == 0 and oldest == count - 1:
        return START_COST
    if oldest - newest == 1:
        return SINGLE_COST
    return STEP_COST if newest == 0 else RUN_COST
