"""The engine's way in: `learn` from a whole plan, then `forecast` any of its series, in chunks of any size."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, ratio
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import evened, in_calendar
from forecastapp.engine.statistical import auto, intervals
from forecastapp.engine.statistical.assignment import AUTO, Assignment, Choice, run_named, seasonally_adjusted
from forecastapp.engine.statistical.auto import working_days as working
from forecastapp.engine.statistical.auto.members import member_forecasts
from forecastapp.engine.statistical.auto.slow_movers import at_share, learn_share
from forecastapp.engine.statistical.auto.weights import learn_weights, prior_weights
from forecastapp.engine.statistical.backtesting import (
    MOST_SERIES_TO_LEARN_FROM,
    learning_sample,
    learning_trials,
    typical_error,
)
from forecastapp.engine.statistical.methods import METHODS
from forecastapp.engine.statistical.profile import KINDS, PreparedProfile, Profile

AUTOS_LESSONS = ("weights", "quantiles", "working_days", "slow_share")


@dataclass(frozen=True)
class Forecast:
    point: Floats  # (series, horizon), like the bounds
    lower: Floats
    upper: Floats
    method: np.ndarray  # (series,) what really ran
    fell_back: Bools  # (series,) the chosen method failed, so `auto` ran
    together: Floats  # (series, 2) for the interval of a total over periods: see `intervals.of_total`

    def put(self, rows: Ints | Bools | slice, other: "Forecast") -> None:
        for each in fields(self):
            getattr(self, each.name)[rows] = getattr(other, each.name)

    def mapped(self, change: Callable[[Floats], Floats]) -> "Forecast":
        return replace(self, point=change(self.point), lower=change(self.lower), upper=change(self.upper))

    @classmethod
    def empty(cls, series: int, horizon: int) -> "Forecast":
        point, lower, upper = np.zeros((3, series, horizon))
        methods = np.full(series, AUTO, dtype=object)
        return cls(point, lower, upper, methods, np.zeros(series, dtype=bool), np.zeros((series, 2)))


def learn(demand: Demand, horizon: int, assignment: Assignment, known: Arrays | None = None) -> Arrays:
    """`auto`'s weights, and for each choice its error quantiles and any parameters that its series share.

    Given the lessons `known` from the whole plan, `auto`'s are taken from those.
    """
    lessons = {name: known[name] for name in AUTOS_LESSONS} if known else _learn_auto(learning_sample(demand), horizon)
    for number, choice in enumerate(assignment.choices):
        if choice.method != AUTO and (rows := assignment.chosen == number).any():
            own = _learn_named(choice, evened(demand.take(rows)), horizon)
            lessons |= {f"{number} {name}": values for name, values in own.items()}
    return lessons


def forecast(demand: Demand, horizon: int, lessons: Arrays, assignment: Assignment) -> Forecast:
    result = Forecast.empty(len(demand), horizon)
    automatic = np.ones(len(demand), dtype=bool)
    for number, choice in enumerate(assignment.choices):
        if choice.method != AUTO and (rows := assignment.chosen == number).any():
            own = {key.partition(" ")[2]: values for key, values in lessons.items() if key.startswith(f"{number} ")}
            result.put(rows, _forecast_named(choice, demand.take(rows), horizon, lessons | own))
            automatic[rows] = result.fell_back[rows]
    if automatic.any():
        made = _forecast_auto(demand if automatic.all() else demand.take(automatic), horizon, lessons)
        result.put(automatic, replace(made, fell_back=result.fell_back[automatic]))
    return result


def brought_up_to_date(lessons: Arrays) -> Arrays:
    """Lessons that were stored before a kind, a member or a lesson was added."""
    weights, quantiles = prior_weights(), np.tile(intervals.PRIOR, (len(KINDS), 1))
    kinds, _, members = lessons["weights"].shape
    weights[:kinds] = np.pad(lessons["weights"], ((0, 0), (0, 0), (0, weights.shape[2] - members)))
    quantiles[:kinds, : lessons["quantiles"].shape[1]] = lessons["quantiles"]
    return (
        {"working_days": np.zeros(1), "slow_share": np.ones(1)} | lessons | {"weights": weights, "quantiles": quantiles}
    )


def as_auto_sees(demand: Demand, horizon: int, working_days: float) -> tuple[Demand, Callable[[Floats], Floats]]:
    """The demand with the calendar and the working days taken out, and what puts them back into a forecast."""
    if not working_days:
        return evened(demand), partial(in_calendar, demand)
    past, ahead = np.hsplit(working.factors(demand, horizon, working_days), [demand.periods])
    return evened(replace(demand, values=demand.values / past)), lambda cells: in_calendar(demand, cells) * ahead


def _learn_auto(sample: Demand, horizon: int) -> Arrays:
    working_days = working.learn_effect(sample)
    trials = learning_trials(as_auto_sees(sample, horizon, working_days)[0], horizon)
    series = PreparedProfile(trials.known, horizon)
    forecasts = member_forecasts(series)
    errors = ratio(forecasts * series.in_season - trials.future, typical_error(trials.known)[:, None])
    weights = learn_weights(errors, series.kind)
    point = auto.combine(series, forecasts, weights)
    share = learn_share(trials, series, point)
    quantiles = intervals.learn_quantiles(trials, series, at_share(series, point, share))
    return {
        "weights": weights,
        "quantiles": quantiles,
        "working_days": np.array([working_days]),
        "slow_share": np.array([share]),
    }


def _forecast_auto(demand: Demand, horizon: int, lessons: Arrays) -> Forecast:
    even, restore = as_auto_sees(demand, horizon, float(lessons["working_days"][0]))
    series = PreparedProfile(even, horizon)
    point = at_share(
        series, auto.combine(series, member_forecasts(series), lessons["weights"]), lessons["slow_share"][0]
    )
    made, doubt = _with_bounds(series, point, np.full(len(point), AUTO, dtype=object), lessons), series.prepared.doubt
    # Doubt about the level bears on every period alike.
    together = np.where(np.abs(doubt - 1) > 0.1, 1.0, made.together)
    upper = made.upper + point * (doubt[:, 1:] - 1)
    return replace(made, lower=made.lower * doubt[:, :1], upper=upper, together=together).mapped(restore)


def _with_bounds(series: Profile, point: Floats, methods: np.ndarray, lessons: Arrays) -> Forecast:
    quantiles, failed = lessons["quantiles"][series.kind], np.isnan(point.sum(axis=1))
    lower, upper = intervals.of_series(series, point, quantiles)
    return Forecast(point, lower, upper, methods, failed, quantiles[:, intervals.TOGETHER])


def _learn_named(choice: Choice, demand: Demand, horizon: int) -> Arrays:
    lessons: Arrays = {}
    method = METHODS.get(choice.method)
    if method and method.search:
        sample = demand.take(slice(None, None, -(-len(demand) // MOST_SERIES_TO_LEARN_FROM)))
        found = method.search(seasonally_adjusted(choice, Profile(sample, horizon)).demand, choice.parameters)
        lessons["parameters"] = np.array([found[name] for name in method.parameters])
    trials = learning_trials(learning_sample(demand), horizon)
    point, _ = run_named(_with_lessons(choice, lessons), trials.known, horizon)
    return lessons | {"quantiles": intervals.learn_quantiles(trials, Profile(trials.known, horizon), point)}


def _forecast_named(choice: Choice, demand: Demand, horizon: int, lessons: Arrays) -> Forecast:
    even = evened(demand)
    point, methods = run_named(_with_lessons(choice, lessons), even, horizon)
    return _with_bounds(Profile(even, horizon), point, methods, lessons).mapped(partial(in_calendar, demand))


def _with_lessons(choice: Choice, lessons: Arrays) -> Choice:
    if "parameters" not in lessons:
        return choice
    return replace(choice, parameters=dict(zip(METHODS[choice.method].parameters, lessons["parameters"], strict=True)))
