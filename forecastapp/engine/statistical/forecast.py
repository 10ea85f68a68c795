"""The engine's way in: `learn` from a whole plan, then `forecast` any of its series, in chunks of any size."""

from dataclasses import dataclass, fields, replace

import numpy as np

from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, ratio
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.core.evening import evened, in_calendar
from forecastapp.engine.statistical import auto, intervals
from forecastapp.engine.statistical.assignment import AUTO, Assignment, Choice, run_named, seasonally_adjusted
from forecastapp.engine.statistical.auto.members import member_forecasts
from forecastapp.engine.statistical.auto.weights import learn_weights
from forecastapp.engine.statistical.backtesting import MOST_SERIES_TO_LEARN_FROM, Trials, learning_trials, typical_error
from forecastapp.engine.statistical.methods import METHODS
from forecastapp.engine.statistical.profile import Profile


@dataclass(frozen=True)
class Forecast:
    point: Floats  # (series, horizon), like the bounds
    lower: Floats
    upper: Floats
    method: np.ndarray  # (series,) what really ran
    fell_back: Bools  # (series,) the chosen method failed, so `auto` ran

    def put(self, rows: Ints | Bools | slice, other: "Forecast") -> None:
        for each in fields(self):
            getattr(self, each.name)[rows] = getattr(other, each.name)

    @classmethod
    def empty(cls, series: int, horizon: int) -> "Forecast":
        point, lower, upper = np.zeros((3, series, horizon))
        return cls(point, lower, upper, np.full(series, AUTO, dtype=object), np.zeros(series, dtype=bool))


def learn(demand: Demand, horizon: int, assignment: Assignment, known: Arrays | None = None) -> Arrays:
    """`auto`'s weights, and for each choice its error quantiles and any parameters that its series share.

    Given the lessons `known` from the whole plan, `auto`'s are taken from those.
    """
    demand = evened(demand)
    lessons = {name: known[name] for name in ("weights", "quantiles")} if known else _learn_auto(demand, horizon)
    for number, choice in enumerate(assignment.choices):
        if choice.method != AUTO and (rows := assignment.chosen == number).any():
            own = _learn_named(choice, demand.take(rows), horizon)
            lessons |= {f"{number} {name}": values for name, values in own.items()}
    return lessons


def forecast(demand: Demand, horizon: int, lessons: Arrays, assignment: Assignment) -> Forecast:
    result = _forecast_evened(evened(demand), horizon, lessons, assignment)
    return replace(result, **{name: in_calendar(demand, getattr(result, name)) for name in ("point", "lower", "upper")})


def _forecast_evened(demand: Demand, horizon: int, lessons: Arrays, assignment: Assignment) -> Forecast:
    result = Forecast.empty(len(demand), horizon)
    automatic = np.ones(len(demand), dtype=bool)
    for number, choice in enumerate(assignment.choices):
        if choice.method != AUTO and (rows := assignment.chosen == number).any():
            own = {key.partition(" ")[2]: values for key, values in lessons.items() if key.startswith(f"{number} ")}
            result.put(rows, _forecast_named(choice, demand.take(rows), horizon, lessons | own))
            automatic[rows] = result.fell_back[rows]
    if automatic.any():
        series = Profile.for_auto(demand.take(automatic), horizon)
        point = auto.combine(series, member_forecasts(series), lessons["weights"])
        methods = np.full(len(point), AUTO, dtype=object)
        result.put(automatic, Forecast(point, *_bounds(series, point, lessons), methods, result.fell_back[automatic]))
    return result


def _learn_auto(demand: Demand, horizon: int) -> Arrays:
    trials = learning_trials(demand, horizon)
    series = Profile.for_auto(trials.known, horizon)
    forecasts = member_forecasts(series)
    weights = learn_weights(ratio(forecasts - trials.future, typical_error(trials.known)[:, None]), series.kind)
    return {"weights": weights, "quantiles": _quantiles(trials, series, auto.combine(series, forecasts, weights))}


def _quantiles(trials: Trials, series: Profile, point: Floats) -> Floats:
    return intervals.learn_quantiles(ratio(trials.future - point, intervals.noise(series, point)), series.kind)


def _bounds(series: Profile, point: Floats, lessons: Arrays) -> tuple[Floats, Floats]:
    return intervals.bounds(point, intervals.noise(series, point), lessons["quantiles"][series.kind])


def _learn_named(choice: Choice, demand: Demand, horizon: int) -> Arrays:
    lessons: Arrays = {}
    method = METHODS.get(choice.method)
    if method and method.search:
        sample = demand.take(slice(None, None, -(-len(demand) // MOST_SERIES_TO_LEARN_FROM)))
        found = method.search(seasonally_adjusted(choice, Profile(sample, horizon)).demand, choice.parameters)
        lessons["parameters"] = np.array([found[name] for name in method.parameters])
    trials = learning_trials(demand, horizon)
    point, _ = run_named(_with_lessons(choice, lessons), trials.known, horizon)
    return lessons | {"quantiles": _quantiles(trials, Profile(trials.known, horizon), point)}


def _forecast_named(choice: Choice, demand: Demand, horizon: int, lessons: Arrays) -> Forecast:
    point, methods = run_named(_with_lessons(choice, lessons), demand, horizon)
    return Forecast(point, *_bounds(Profile(demand, horizon), point, lessons), methods, np.isnan(point.sum(axis=1)))


def _with_lessons(choice: Choice, lessons: Arrays) -> Choice:
    if "parameters" not in lessons:
        return choice
    return replace(choice, parameters=dict(zip(METHODS[choice.method].parameters, lessons["parameters"], strict=True)))
