"""Taking one series apart, and trying other methods and levels on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Floats, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import even_columns, evened, stays_open
from forecastapp.engine.history.seasonality import repeated
from forecastapp.engine.scoring import measures
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.engine.statistical.auto.members import DAMPED, DAMPED_GRID
from forecastapp.engine.statistical.backtesting import rolling_trials
from forecastapp.engine.statistical.forecast import AUTOS_LESSONS, as_auto_sees, forecast, learn
from forecastapp.engine.statistical.kernels import FITTED, LEVEL, TREND
from forecastapp.engine.statistical.preparation.findings import Kind
from forecastapp.engine.statistical.profile import KINDS, PreparedProfile
from forecastapp.engine.statistical.top_down import from_above

LEVEL_ORIGINS = 4


@dataclass(frozen=True)
class Parts:
    """One series as a damped trend on its seasonally adjusted demand. Arrays run over its periods."""

    kind: str
    level: Floats
    trend: Floats  # a year
    season: Floats  # the coming year's indices
    season_is_pooled: bool
    autocorrelation: Floats  # of the one-step errors, from lag 1
    chance_limit: float  # what noise alone stays within, 19 times in 20


def decompose(demand: Demand, working_days: float = 0.0) -> Parts:
    series = PreparedProfile(as_auto_sees(demand, 1, working_days)[0], 1)
    even, is_off = series.demand, series.prepared.is_off
    is_pooled = bool(np.isinf(series.measured.noise[0])) and not is_off.any()
    adjusted = series.pooled if is_pooled else series.own
    state = DAMPED.first_state(adjusted.demand)
    best = DAMPED.run(adjusted.demand, 1, DAMPED_GRID, state).best[0]
    trace = DAMPED.run(adjusted.demand, 1, DAMPED_GRID[:, [best]].copy(), state, traced=True).trace[0]
    left = (adjusted.demand.values[0] - trace[FITTED])[series.given.start[0] :]
    season = repeated(adjusted.indices * ~is_off, even.periods, even.season)[0]
    if demand.timeline and not stays_open(demand)[0]:
        season *= demand.timeline.open_share(demand.periods + demand.season)[demand.periods :]
    # Back on each period's own level, and with the off season counted into the year's mean.
    columns = np.maximum(np.searchsorted(even_columns(demand), np.arange(demand.periods), "right") - 1, 0)
    level, trend = (trace[[LEVEL, TREND]] * series.prepared.steps * season.mean())[:, columns]
    return Parts(
        kind=KINDS[series.kind[0]],
        level=np.where(np.isnan(demand.values[0]), np.nan, level),
        trend=np.where(np.isnan(demand.values[0]), np.nan, trend * demand.season),
        season=ratio(season, season.mean(), 1.0),
        season_is_pooled=is_pooled,
        autocorrelation=autocorrelation(left, min(max(demand.season, 8), len(left) // 2)),
        chance_limit=1.96 / np.sqrt(max(len(left), 1)),
    )


class Noticed(NamedTuple):
    """One finding, in the columns and units of the demand as it was given."""

    row: int
    kind: Kind
    columns: range
    sold: float  # a period
    usual: float
    counted: float
    off_season: list[int]  # as lags from 0, in the coming year


def noticed(demand: Demand, working_days: float) -> list[Noticed]:
    """What `auto` finds in these series."""
    even = as_auto_sees(demand, 1, working_days)[0]
    prepared, columns, listed = PreparedProfile(even, 1).prepared, even_columns(demand), []
    is_off = repeated(prepared.is_off, even.periods, even.season)
    for found in prepared.found:
        for row, kind, start, stop, *amounts in zip(*(each.tolist() for each in found), strict=True):
            span = range(columns[start], columns[stop - 1] + 1)
            sold, usual, counted = np.array(amounts) * ratio(
                mean(demand.values[row, span]), mean(even.values[row, start:stop]), 1.0
            )
            if kind in (Kind.ONE_OFF, Kind.ODD_START):
                sold = mean(demand.values[row, span])
            elif kind == Kind.STEP and sold > 0:
                # It may have been sized with other steps taken out. As there, the largest period is left aside.
                real = mean(np.sort(demand.values[row, span])[: -1 if len(span) > 3 else None])
                sold, usual, counted = real, usual * real / sold, counted * real / sold
            elif kind == Kind.CATCH_UP:
                sold = demand.values[row, span[-1]]
            listed.append(Noticed(row, Kind(kind), span, sold, usual, counted, np.flatnonzero(is_off[row]).tolist()))
    return listed


def autocorrelation(values: Floats, lags: int) -> Floats:
    centred = values - mean(values)
    return ratio([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)], centred @ centred)


def compare_methods(
    demand: Demand, choices: Mapping[str, Choice], lag: int, lessons: Arrays
) -> dict[str, tuple[float, float]]:
    """Each choice's WAPE and bias at the lag over the last year's origins; NaN where it cannot always run."""
    trials = rolling_trials(evened(demand), lag, most=12)
    known, actual = trials.known.take(trials.usable), trials.future[trials.usable, -1]
    shared = {name: lessons[name] for name in AUTOS_LESSONS}
    scores = {}
    for name, choice in choices.items():
        result = forecast(known, lag, shared, Assignment.of(choice, len(known)))
        point = np.where(result.fell_back, np.nan, result.point[:, -1])
        scores[name] = measures.wape(point, actual), measures.bias(point, actual)
    return scores


def compare_levels(
    demand: Demand, options: Mapping[int | None, Assignment], lag: int
) -> dict[int | None, tuple[float, float]]:
    """For assignments that differ only in their pools: the WAPE of the series, and of their total."""
    step = max(demand.season // LEVEL_ORIGINS, 1)
    backs = [back for back in range(lag, lag + step * LEVEL_ORIGINS, step) if back < demand.periods - 1]
    if not backs:
        return {}
    actual = zero_filled(np.array([demand.values[:, demand.periods - back + lag - 1] for back in backs]))
    any_option = next(iter(options.values()))
    lessons = learn(demand.before(backs[-1]), lag, any_option)
    own = [forecast(demand.before(back), lag, lessons, any_option) for back in backs]
    scores = {}
    for level, assignment in options.items():
        points = np.array(
            [
                from_above(demand.before(back), each, assignment).point[:, -1]
                for back, each in zip(backs, own, strict=True)
            ]
        )
        scores[level] = measures.wape(points, actual), measures.wape(points.sum(axis=1), actual.sum(axis=1))
    return scores
