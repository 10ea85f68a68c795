"""What the automatic forecast discounted or detected, in plain words, each with a way to overrule it."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.evening import stays_open
from forecastapp.engine.statistical.assignment import AUTO
from forecastapp.engine.statistical.explaining import Noticed, noticed
from forecastapp.engine.statistical.preparation.findings import Kind
from forecastapp.figures import quantity
from forecastapp.history.cleaned import EDITION
from forecastapp.history.models import Correction
from forecastapp.pages.common.scope import Scope

MOST_SERIES = 500  # of a group, the largest
MOST_LISTED = 6
ALL_BUT = 0.05  # of the usual: as good as nothing
WILL_SELL = "It will sell then"
BUTTONS = {
    Kind.CATCH_UP: "Count it as sold",
    Kind.ONE_OFF: "Count it in full",
    Kind.ODD_START: "Count it in full",
    Kind.STEP: "Not a step",
    Kind.RESTART: "Use all history",
    Kind.OFF_SEASON: WILL_SELL,
    Kind.NEW_SEASON: "Use all history",
}


class Line(NamedTuple):
    """A correction of that kind, from `first` to `last`, overrules it."""

    scope: tuple[int, int]
    label: str  # of the series, on a group's page
    words: str
    button: str
    first: int
    last: int
    correction: str = Correction.Kind.KEEP


def lines(scope: Scope, working_days: float) -> tuple[list[Line], int]:
    """The largest and latest, and how many more there are."""
    if scope.inputs.basis.edition != EDITION:
        return [], 0
    rows = scope.rows[scope.stages["method"][scope.rows] == AUTO.encode()]
    rows = rows[np.argsort(-scope.stages["last_year"][rows], kind="stable")[:MOST_SERIES]]
    demand = scope.inputs.demand.take(rows)

    def weight(each: Noticed) -> float:
        size = np.nanmean(demand.values[each.row]) if np.isnan(each.usual) else abs(each.sold - each.usual)
        return size * 0.5 ** ((demand.periods - each.columns.start) / demand.season)

    found = sorted(noticed(demand, working_days), key=weight, reverse=True) if len(rows) else []
    listed = [_line(scope, rows[each.row], each) for each in found[:MOST_LISTED]]
    return _closure(scope) + listed, len(found) - len(listed)


def _line(scope: Scope, row: int, found: Noticed) -> Line:
    first, last = (scope.inputs.sales.first + found.columns[end] for end in (0, -1))
    about = (
        scope.catalog.series_nodes(row),
        "" if scope.is_series else scope.catalog.series_label(row),
        _words(scope, found),
    )
    if _is_stop(found) and len(found.columns) < scope.calendar.season:
        return Line(*about, "It was out of stock", first, last, Correction.Kind.SHORTAGE)
    return Line(*about, BUTTONS[found.kind], first, last if found.kind in (Kind.ONE_OFF, Kind.CATCH_UP) else first)


def _is_stop(found: Noticed) -> bool:
    return found.kind == Kind.STEP and found.sold < ALL_BUT * found.usual


def _closure(scope: Scope) -> list[Line]:
    demand = scope.inputs.demand
    if not demand.timeline or not demand.timeline.closed or stays_open(demand.take(scope.rows)).all():
        return []
    ahead = demand.timeline.open_share(demand.periods + demand.season)[demand.periods :]
    words = f"The whole business sells nothing in {_times(scope, np.flatnonzero(ahead < 1).tolist())} each year."
    latest = demand.timeline.first + demand.timeline.closed[-1]
    words += " That is taken as a closure, and is forecast as one."
    return [Line((scope.product, scope.market), "", words, WILL_SELL, latest, latest)]


def _words(scope: Scope, found: Noticed) -> str:
    calendar, first = scope.calendar, scope.inputs.sales.first
    start, span = (
        calendar.title(first + found.columns[0]),
        calendar.span_title(*(first + found.columns[end] for end in (0, -1))),
    )
    sold, usual, counted = (quantity(each) for each in (found.sold, found.usual, found.counted))
    rate = f" a {calendar.grain}" if len(found.columns) > 1 else ""
    if found.kind == Kind.OFF_SEASON:
        return f"It sells nothing in {_times(scope, found.off_season)} each year, so nothing is forecast for then."
    if found.kind == Kind.NEW_SEASON:
        return f"Its latest years share a pattern that the earlier ones lack, so only sales since {start} are used."
    if found.kind == Kind.CATCH_UP:
        words = f"In {span} it first sold next to nothing, and then {sold} at once."
        return f"{words} That looks like a late delivery, so the whole stretch counts as {counted}{rate}."
    if found.kind == Kind.RESTART:
        return f"It has sold about {sold}{rate} since {start}, and next to nothing before. It is forecast as new."
    if found.kind == Kind.ODD_START:
        cause = "a part period" if found.sold < found.usual else "filling the shelves"
        words = f"It began with {sold}{rate} in {span}, where about {usual} followed."
        return f"{words} That looks like {cause}, so it counts as {counted}."
    if found.kind == Kind.ONE_OFF:
        words = f"It sold {sold}{rate} in {span}, where about {usual} is usual."
        words += f" That looks like a one-off, so it counts as {counted}."
        is_latest = first + found.columns[-1] == scope.inputs.origin
        return words + (f" If the next {calendar.grain} is like it, the forecast will follow." if is_latest else "")
    doubt = (
        f" It is too soon to be sure, so it counts as {counted}."
        if abs(found.counted - found.sold) > ALL_BUT * found.usual
        else ""
    )
    if _is_stop(found):
        return f"It has all but stopped selling since {start}, where about {usual}{rate} was to be expected.{doubt}"
    return (
        f"Since {start} it has sold about {sold}{rate}, where {usual} was to be expected. That is taken as a step to a "
        f"new level, not as a trend or a season.{doubt}"
    )


def _times(scope: Scope, lags: list[int]) -> str:
    """Places in the year, as “Jan to Mar and Aug”. `lags` count from 0, within the coming year."""
    season, chosen, runs = scope.calendar.season, set(lags), []
    for start in (lag for lag in lags if (lag - 1) % season not in chosen):
        length = next(count for count in range(1, season + 1) if (start + count) % season not in chosen)
        ends = (scope.calendar.season_title(scope.periods.start + lag) for lag in (start, start + length - 1))
        runs.append(" to ".join(dict.fromkeys(ends)))
    return " and ".join(filter(None, [", ".join(runs[:-1]), *runs[-1:]]))
