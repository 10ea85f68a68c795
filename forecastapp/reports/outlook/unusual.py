"""How unusual it would be for the rest of the year to close the gap to the budget."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from forecastapp.engine.core.arrays import Floats, ratio, window
from forecastapp.figures import compact, counted, percent
from forecastapp.reports.outlook import wording
from forecastapp.reports.outlook.against_budget import AgainstBudget
from forecastapp.reports.outlook.doubt import history_of


class Unusual(NamedTuple):
    """Of what has a budget and is still to be sold. Growth is in percent, and what is not known is NaN."""

    against: AgainstBudget
    periods: str
    length: int  # how many periods those are
    forecast: float
    needed: float
    last_year: float
    past_growth: Floats  # of each past stretch of that length, on the same stretch a year before

    @property
    def extra(self) -> float:
        return self.needed - self.forecast

    @property
    def rise(self) -> float:
        return _growth(self.needed, self.forecast)

    @property
    def growth_needed(self) -> float:
        return _growth(self.needed, self.last_year)

    @property
    def growth_forecast(self) -> float:
        return _growth(self.forecast, self.last_year)

    @property
    def times_seen(self) -> int:
        return int((self.past_growth >= self.growth_needed - 1e-9).sum())

    @property
    def is_precedent_known(self) -> bool:
        return bool(len(self.past_growth)) and not np.isnan(self.growth_needed)

    def sentences(self) -> list[str]:
        outlook = self.against.outlook
        more = "" if np.isnan(self.rise) else f"{percent(self.rise)} "
        needed = f"{compact(self.needed)} {outlook.unit.suffix(outlook.plan.currency)}"
        found = [f"{self.periods} must bring {needed}: {more}more than the {compact(self.forecast)} now forecast."]
        if np.isnan(self.growth_needed):
            found.append("There is no figure for the same periods a year before to hold that against.")
        else:
            before = "the outlook for " * bool(outlook.before.is_forecast.any())
            found.append(
                f"That is {_up_or_down(self.growth_needed)} on {before}the same periods a year before. "
                f"The forecast is {_up_or_down(self.growth_forecast)}."
            )
            found.append(self._precedent())
        if np.isnan(self.against.chance):
            return [*found, *filter(None, [wording.why_no_chance(self.against)])]
        return [
            *found,
            f"As the plan stands, there is {wording.chance_words(self.against.chance)} chance of making it.",
        ]

    def _precedent(self) -> str:
        if not len(self.past_growth):
            return "The history is too short to say how often sales have done so well."
        length = counted(self.length, self.against.outlook.plan.grain)
        stretches = f"{counted(len(self.past_growth), 'past stretch', 'past stretches')} of {length}"
        overlap = " (they overlap)" if min(self.length, len(self.past_growth)) > 1 else ""
        return (
            f"Sales here did that well, against a year before, in {self.times_seen or 'none'} of {stretches}{overlap}. "
            f"The best was {_up_or_down(self.past_growth.max())}."
        )


def how_unusual(against: AgainstBudget) -> Unusual:
    outlook = against.outlook
    is_ahead, before = against.is_compared & outlook.is_forecast, outlook.before
    periods, forecast = is_ahead.sum(axis=0) > 0, float(outlook.cells.sum(where=is_ahead))
    count = len(before.year.periods)
    # Last year may have a week more or fewer. Its last weeks go with this year's last.
    was_ahead = is_ahead[:, np.minimum(np.arange(count), len(periods) - 1)]
    is_known = not outlook.is_unlike_last_year and before.is_counted and before.is_covered[was_ahead.any(axis=0)].all()
    sales = outlook.sales
    history = window(history_of(outlook, outlook.rows[is_ahead.any(axis=1)])[None], 0, sales.through + 1 - sales.first)
    return Unusual(
        against,
        wording.periods_title(outlook, periods),
        int(periods.sum()),
        forecast,
        forecast - against.gap,
        float(before.cells.sum(where=was_ahead)) if is_known else np.nan,
        past_growth(history[0, int(sales.version.starts_late) :], int(periods.sum()), outlook.plan.calendar.season),
    )


def past_growth(history: Floats, length: int, season: int) -> Floats:
    """From the first sale on, since growth on a time without sales says nothing."""
    sold = np.flatnonzero(np.nan_to_num(history))
    if not len(sold) or len(history) - sold[0] < length + season:
        return np.zeros(0)
    totals = sliding_window_view(history[sold[0] :], length).sum(axis=1)
    now, before = totals[season:], totals[:-season]
    is_known = (before > 0) & np.isfinite(now)
    return 100 * (now[is_known] / before[is_known] - 1)


def _growth(amount: float, base: float) -> float:
    return float(100 * ratio(amount - base, base)) if base > 0 else np.nan


def _up_or_down(growth: float) -> str:
    return "level" if abs(growth) < wording.LEVEL_WITHIN else f"{'up' if growth > 0 else 'down'} {percent(abs(growth))}"
