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
from forecastapp.engine.statistical.kernels import compiled, compiled_in_any_order

# Variances, against the noise: of a month's move in the level, and of the season.
LEVEL_MOVES = (0.003, 0.05, 0.5, 5.0)
SEASON_SIZES = (0.0, 0.5, 5.0, 50.0)
TREND_YEARS = 6.0  # how long a slope lasts
SEASON_KEPT_A_YEAR = 0.93
SMOOTH_SHARE_OF_SEASON = 0.6
# A few periods say little about noise, so it is as if this many more had shown this much.
PRIOR_PERIODS, PRIOR_NOISE = 3.0, 0.05
# The log likelihood that each class of run must gain. A start is often odd, and can be so in only one place.
SINGLE, SEVERAL, STEP, START = range(4)
COSTS = (10.0, 13.0, 9.0, 3.5)
ALIKE = 0.6  # of a departure
LONGEST_RUN = {4: 2, 12: 6, 13: 6, 52: 22}


class Scan(NamedTuple):
    """The run of periods, from `newest` to before `oldest`, that departs most. A step has `newest` 0."""

    gain: Floats  # (series,) in log likelihood, less the run's cost; 0 if no run is worth that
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
    # From the latest period, so that a constant is forecast exactly.
    _scan(np.ascontiguousarray(logs - logs[:, :1]), length, order, whitening, ahead, scales, newest, oldest, *result)
    return result._replace(forecast=result.forecast + logs[:, :1])


@lru_cache(maxsize=8)
def _matrices(season: int, periods: int, horizon: int) -> tuple[Floats, Floats, Floats]:
    """With the sets side by side: what turns a history into independent errors, and those into a forecast.

    The first is a triangle, stored by its diagonals so that the kernels' loops are long. A shorter history uses the
    start of each row. The third makes the sets' sums of squares comparable, at each length.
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
    diagonals = np.zeros(whitening.shape)
    for back in range(periods):
        diagonals[back, : periods - back] = whitening.diagonal(-back).T
    return diagonals.reshape(periods, -1), ahead.reshape(horizon, -1), scales


@compiled
def _scan(
    logs: Floats, length: Ints, order: Ints, whitening: Floats, ahead: Floats, scales: Floats, newest: Ints,
    oldest: Ints, gain: Floats, best_newest: Ints, best_oldest: Ints, size: Floats, alike: Ints, forecast: Floats,
) -> None:  # fmt: skip
    """Series are taken from the shortest to the longest, so that what depends on the length is only added to."""
    sets, periods, prior = scales.shape[1], logs.shape[1], PRIOR_PERIODS * PRIOR_NOISE**2
    errors, pulls, repeats = np.empty((periods, sets)), np.empty((periods + 1, sets)), np.empty((periods, sets))
    precision, variance = np.zeros((len(newest), sets)), np.zeros((len(newest), sets))
    squares, weights, explained = np.empty(sets), np.empty(sets), np.empty((len(COSTS), sets))
    classes, known, runs = np.zeros(len(newest), dtype=np.uint64), 0, 0
    for row in order:
        count = length[row]
        if count < 2:
            continue
        power = (count - 1 + PRIOR_PERIODS) / 2
        if count > known:
            _add_precision(whitening, known, count, newest, oldest, precision)
            known, runs = count, np.searchsorted(oldest, count)
            for run in range(runs):
                classes[run] = _class_of(newest[run], oldest[run], count)
                for g in range(sets):
                    variance[run, g] = scales[count - 1, g] / precision[run, g]

        for t in range(count):
            for g in range(sets):
                repeats[t, g] = logs[row, t]
        _whiten(repeats[:count].ravel(), whitening, errors[:count].ravel(), pulls[: count + 1].ravel(), squares)
        for g in range(sets):
            squares[g] = squares[g] * scales[count - 1, g] + prior
        least = squares.min()

        # For each class of run and each set, the most that one run takes off the sum of squares.
        explained[:] = 0.0
        for run in range(runs):
            first, last, kind = np.uint64(newest[run]), np.uint64(oldest[run]), classes[run]
            for g in range(sets):
                part = (pulls[last, g] - pulls[first, g]) ** 2 * variance[run, g]
                explained[kind, g] = part if part > explained[kind, g] else explained[kind, g]
        best, likeliest = 0, 0
        for each in range(len(COSTS)):
            left, which = np.inf, 0
            for g in range(sets):
                if squares[g] - explained[each, g] < left:
                    left, which = squares[g] - explained[each, g], g
            gained = power * np.log(least / left) - COSTS[each]
            if gained > gain[row]:
                gain[row], best, likeliest = gained, each, which
        if gain[row] > 0:
            found = _run_of(best, classes[:runs], newest, oldest, pulls[:, likeliest], precision[:, likeliest])
            best_newest[row], best_oldest[row], size[row], alike[row] = found

        for g in range(sets):
            weights[g] = (least / squares[g]) ** power
        weights /= weights.sum()
        for t in range(count):
            for g in range(sets):
                errors[t, g] *= weights[g]
        for lag in range(forecast.shape[1]):
            forecast[row, lag] = _dot(ahead[lag], errors[:count].ravel())


@compiled
def _run_of(
    wanted: int, classes: Ints, newest: Ints, oldest: Ints, pulls: Floats, precision: Floats
) -> tuple[int, int, float, int]:
    """The ends and size of the run of that class which explains most, and how many other periods are like it."""
    most, best, alike = 0.0, 0, 0
    for run in range(len(classes)):
        part = (pulls[oldest[run]] - pulls[newest[run]]) ** 2 / precision[run]
        if classes[run] == wanted and part > most:
            most, best = part, run
    size = (pulls[oldest[best]] - pulls[newest[best]]) / precision[best]
    for run in range(len(classes)):
        if oldest[run] - newest[run] == 1 and not newest[best] <= newest[run] < oldest[best]:
            alike += (pulls[oldest[run]] - pulls[newest[run]]) / precision[run] / size > ALIKE
    return newest[best], oldest[best], size, alike


@compiled
def _whiten(logs: Floats, whitening: Floats, errors: Floats, pulls: Floats, squares: Floats) -> None:
    """Fills in the errors, running sums of how hard each period pulls at the model, and the sum of squared errors.

    The first four hold each period's sets side by side.
    """
    sets = len(squares)
    errors[:], pulls[:], squares[:] = 0.0, 0.0, 0.0
    for back in range(len(logs) // sets):
        _add_products(errors[back * sets :], whitening[back], logs)
    for back in range(len(logs) // sets):
        _add_products(pulls[sets : len(pulls) - back * sets], whitening[back], errors[back * sets :])
    for place in range(len(errors)):
        pulls[place + sets] += pulls[place]
    for start in range(0, len(errors), sets):
        _add_products(squares, errors[start:], errors[start:])


@compiled
def _add_products(sums: Floats, first: Floats, second: Floats) -> None:
    for place in range(len(sums)):
        sums[place] += first[place] * second[place]


@compiled_in_any_order
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for place in range(len(second)):
        total += first[place] * second[place]
    return total


@compiled
def _add_precision(whitening: Floats, known: int, count: int, newest: Ints, oldest: Ints, precision: Floats) -> None:
    """How sharply each run's size can be measured grows with each period of history."""
    sets = precision.shape[1]
    running = np.zeros((len(whitening) + 1, sets))
    for t in range(known, count):
        for column in range(len(whitening)):
            for g in range(sets):
                entry = whitening[t - column, column * sets + g] if column <= t else 0.0
                running[column + 1, g] = running[column, g] + entry
        for run in range(len(newest)):
            for g in range(sets):
                precision[run, g] += (running[oldest[run], g] - running[newest[run], g]) ** 2


@compiled
def _class_of(newest: int, oldest: int, count: int) -> int:
    if newest == 0 and oldest == count - 1:
        return START
    if oldest - newest == 1:
        return SINGLE
    return STEP if newest == 0 else SEVERAL
