"""“Why this forecast”, in plain words made from the series' own figures."""

from collections import Counter

import numpy as np

from forecastapp.engine.core.arrays import Arrays, ratio, window
from forecastapp.engine.core.timeline import WORKING_DAYS_A_YEAR
from forecastapp.engine.history.cleaning import Cause
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical.assignment import AUTO, MADE_TO_ORDER, METHOD_LABELS
from forecastapp.engine.statistical.auto import still_selling
from forecastapp.engine.statistical.auto.members import MEMBERS
from forecastapp.engine.statistical.explaining import Parts
from forecastapp.engine.statistical.profile import KINDS
from forecastapp.engine.statistical.top_down import FROM_ABOVE
from forecastapp.figures import counted, percent, quantity
from forecastapp.forecasting.bands import band_of_total
from forecastapp.pages.common.scope import Scope
from forecastapp.pages.forecast.driver_parts import taken_out

KIND_WORDS = {
    "sparse": "series that often sell nothing",
    "short": "series with under two years of history",
    "noisy": "series that scatter around their level",
    "smooth": "series that move smoothly",
    "trending": "series that rise or fall year after year",
}
NOTICEABLE_PERCENT = 3


def sentences(scope: Scope, parts: Parts | None, working_days: float) -> list[str]:
    if parts is None:
        sold = scope.demand.length[0] > 0
        return [
            "It has only just begun to sell, so the forecast stays near its first sales."
            if sold
            else "It has no sales yet, so there is nothing to forecast from.",
            *filter(None, [_year_ahead(scope)]),
        ]
    found = [taken_out(scope), _level_and_trend(scope, parts), _season(scope, parts), _calendar(scope, working_days)]
    found += [_method(scope, parts), _left_over(scope, parts), _year_ahead(scope)]
    return [sentence for sentence in found + _cautions(scope) if sentence]


def members(scope: Scope, parts: Parts, lessons: Arrays) -> list[tuple[str, float]]:
    """What `auto` combined for this series, the heaviest first."""
    if not scope.is_series or _methods(scope) != {AUTO: 1}:
        return []
    weights = 100 * lessons["weights"][KINDS.index(parts.kind), 1]
    labelled = [(member.label, weight) for member, weight in zip(MEMBERS.values(), weights, strict=True)]
    return sorted((pair for pair in labelled if pair[1] >= 0.5), key=lambda pair: -pair[1])


def _methods(scope: Scope) -> Counter[str]:
    return Counter(scope.stages["method"][scope.rows].astype(str).tolist())


def _level_and_trend(scope: Scope, parts: Parts) -> str:
    calendar, level = scope.calendar, max(float(parts.level[-1]), 0.0)
    start = f"Season aside, it now sells about {quantity(level)} a {calendar.grain}"
    year_ago = window(parts.level[None], len(parts.level) - 1 - calendar.season, 1)[0, 0]
    change = 100 * float(ratio(level - year_ago, year_ago))
    if np.isnan(change):
        return f"{start}."
    if abs(change) < NOTICEABLE_PERCENT:
        return f"{start}, much as a year ago."
    return f"{start}, {percent(abs(change), 0)} {'more' if change > 0 else 'less'} than a year ago."


def _season(scope: Scope, parts: Parts) -> str:
    swing = 100 * (parts.season - 1)
    if np.abs(swing).max() < NOTICEABLE_PERCENT:
        return "It has too little history to show a season." if parts.season_is_pooled else "It shows no season."
    high, low = (
        f"{scope.calendar.season_title(scope.periods.start + place)} ({percent(swing[place], 0, signed=True)})"
        for place in (int(swing.argmax()), int(swing.argmin()))
    )
    whose = "It has too little history for a season of its own. Its group's" if parts.season_is_pooled else "Its season"
    return f"{whose} peaks in {high} and is lowest in {low}."


def _calendar(scope: Scope, working_days: float) -> str:
    demand, grain = scope.demand, scope.calendar.grain
    if demand.timeline is None:
        return "An earlier version of this program made this forecast. The parts below are as today's sees them."
    if scope.calendar.fiscal:
        return "Sales are compared by the week, so a longer period gets a larger forecast."
    if demand.timeline.is_extra(demand.periods + len(scope.periods)).any():
        return "Years are compared by week number. Week 53 is left out, and forecast like the lower of weeks 1 and 2."
    if working_days and AUTO in _methods(scope):
        more = percent(100 * working_days / (WORKING_DAYS_A_YEAR / demand.season), 1)
        return (
            f"In this plan, a {grain} with one more working day sells about {more} more. The forecast allows for that."
        )
    return ""


def _year_ahead(scope: Scope) -> str:
    year = slice(min(scope.calendar.season, len(scope.periods)))
    if scope.stages.blind or year.stop < 2 or not (total := float(np.nansum(scope.total(Stage.SYSTEM)[year]))):
        return ""
    least, most = band_of_total(scope.run, scope.rows, year, scope.factors_for_bands)
    words = f"The system forecast for the next {counted(year.stop, scope.calendar.grain)} comes to {quantity(total)}."
    return (
        f"{words} Nine times in ten, sales will total {quantity(least)} to {quantity(most)}." if least < most else words
    )


def _method(scope: Scope, parts: Parts) -> str:
    def label(name: str) -> str:
        if name == MADE_TO_ORDER:
            return "“Made to order”, so no statistical forecast"
        shared_out = ", on a total that is shared out" if name.endswith(FROM_ABOVE) else ""
        return f"“{METHOD_LABELS[name.removesuffix(FROM_ABOVE)]}”{shared_out}"

    methods = _methods(scope)
    if not scope.is_series:
        used = "; ".join(f"{label(name)} for {count:,}" for name, count in methods.most_common(4))
        return f"Its forecast is the sum of {counted(len(scope.rows), 'series', 'series')}: {used}."
    if AUTO in methods:
        return (
            f"The forecast combines several methods, weighted by how they did on this plan's {KIND_WORDS[parts.kind]}."
        )
    return f"The forecast comes from {label(next(iter(methods)))}."


def _left_over(scope: Scope, parts: Parts) -> str:
    if not len(parts.autocorrelation) or np.isnan(parts.autocorrelation).all():
        return ""
    strongest = int(np.abs(parts.autocorrelation).argmax())
    # Among a year of lags, one will often pass the usual limit by chance.
    if abs(parts.autocorrelation[strongest]) <= 1.5 * parts.chance_limit:
        return "What is left after level, trend and season looks like noise, which no method can forecast."
    return f"What is left still shows a pattern {counted(strongest + 1, scope.calendar.grain)} apart."


def _cautions(scope: Scope) -> list[str]:
    found = []
    if fell_back := int(scope.stages["fell_back"][scope.rows].sum()):
        found.append(
            f"The chosen method failed on {counted(fell_back, 'series', 'series')}, so the automatic combination ran."
        )
    if scope.is_series and AUTO in _methods(scope) and still_selling(scope.demand)[0] < 0.9:
        found.append("It has been silent for unusually long, so the forecast fades toward zero.")
    if scope.is_series and (returns := int((scope.sold_cells(scope.sales.first, scope.demand.periods) < 0).sum())):
        is_netted = (scope.inputs.cleaning.cause[scope.rows] == Cause.REVERSAL).any()
        treated = (
            ". A credit that matches an earlier excess is netted against it; History lists the pair."
            if is_netted
            else ", fitted as zero demand."
        )
        found.append(f"Returns exceeded sales in {counted(returns, scope.calendar.grain)}{treated}")
    return found
