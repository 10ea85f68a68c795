"""Telling a period's total that is out of all proportion, as when a file is in the wrong unit or holds rows twice."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, median, window

RECENT = 3
DEVIATIONS = 4
MAD_IN_DEVIATIONS = 0.6745
FEWEST_FOR_A_SCATTER = 6


class Expected(NamedTuple):
    """Each is (rows,), and NaN where the history does not say."""

    last_year: Floats
    recent: Floats  # the median of the last few periods
    times: Floats  # how many times too large (or, under 1, too small) it is by the kinder of the two; 1 if it is usual


def against_history(totals: Floats, column: int, season: int, least: float) -> Expected:
    """Judge one column of (rows, periods) by those before it.

    It is unusual only if it is far both from the recent periods and from last year, grown as they have. Far means
    `least` times at the least, and beyond what the row's own past scatter explains.
    """
    logs = np.log(np.where(totals[:, : column + 1] > 0, totals[:, : column + 1], np.nan))
    span = 2 * max(season, 12)

    def departures(values: Floats) -> Floats:
        """Of the last `span` periods and this one, each from the median of the few before it."""
        latest = window(values, column - span - RECENT, span + RECENT + 1)
        before = np.lib.stride_tricks.sliding_window_view(latest[:, :-1], RECENT, axis=1)
        return latest[:, RECENT:] - median(before)

    from_recent = departures(logs)
    from_last_year = departures(logs - window(logs, -season, column + 1))
    # With a year of history but no growth to go by, last year as it was will do.
    plain = logs[:, column] - window(logs, column - season, 1)[:, 0]
    from_last_year[:, -1] = np.where(np.isnan(from_last_year[:, -1]), plain, from_last_year[:, -1])
    own, is_far = [], np.ones(len(totals), dtype=bool)
    for found in (from_recent, from_last_year):
        past, now = found[:, :-1], found[:, -1]
        is_known = (~np.isnan(past)).sum(axis=1) >= FEWEST_FOR_A_SCATTER
        scatter = np.where(is_known, median(np.abs(past)) / MAD_IN_DEVIATIONS, 0.0)
        # A seasonal business scatters widely around its recent periods, so last year decides where there is one.
        if found is from_recent:
            scatter = np.where(np.isnan(from_last_year[:, -1]), np.where(is_known, scatter, np.log(least) / 2), 0.0)
        is_far &= ~(np.abs(now) <= np.maximum(np.log(least), DEVIATIONS * scatter))
        own.append(now)
    kinder = np.where(np.abs(own[1]) < np.abs(own[0]), own[1], own[0])
    is_far &= ~np.isnan(kinder) & ~(own[0] * own[1] < 0)
    recent = median(window(totals, column - RECENT, RECENT))
    return Expected(window(totals, column - season, 1)[:, 0], recent, np.where(is_far, np.exp(kinder), 1.0))
