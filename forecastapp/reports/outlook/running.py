"""The year's running totals, period by period."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats, padded, zero_filled
from forecastapp.reports.outlook.against_budget import AgainstBudget
from forecastapp.reports.outlook.doubt import running_bounds
from forecastapp.reports.outlook.year import Outlook


class Running(NamedTuple):
    periods: list[str]
    lines: dict[str, Floats]  # NaN where a line is not drawn
    band: tuple[Floats, Floats] | None

    def less_the_budget(self) -> "Running":
        """Beside a year's sales, a gap of a few percent is too thin to see."""
        budget = self.lines["Budget"]
        lines = {name: values - budget for name, values in self.lines.items() if name != "Last year"}
        return Running(self.periods, lines, self.band and (self.band[0] - budget, self.band[1] - budget))


def running_totals(outlook: Outlook, against: AgainstBudget | None) -> Running:
    """A budget for only part of the selection is not drawn, as it would seem far exceeded."""
    totals = np.where(outlook.is_covered, np.cumsum(zero_filled(outlook.by_period)), np.nan)
    # The forecast's lines start at the last period sold, so that they join it.
    is_join = outlook.is_sold & np.append(outlook.is_forecast[1:], False)
    lines = {
        "Sold": np.where(outlook.is_sold, totals, np.nan),
        "Outlook": np.where(outlook.is_forecast | is_join, totals, np.nan),
    }
    if outlook.last_year:
        before = np.cumsum(zero_filled(outlook.before.by_period) * outlook.matching)
        before = np.append(padded(before, len(totals), before[-1])[:-1], before[-1])
        lines["Last year"] = np.where(outlook.is_covered, before, np.nan)
    if against and against.is_whole:
        lines["Budget"] = np.where(outlook.is_covered, np.cumsum(against.by_period * outlook.is_covered), np.nan)
    if band := running_bounds(outlook):
        band = np.where(is_join, totals, band[0]), np.where(is_join, totals, band[1])
    return Running([outlook.plan.calendar.season_title(period) for period in outlook.year.periods], lines, band)
