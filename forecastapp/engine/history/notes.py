"""What the person who brings a sales file is told about how it is fitted."""

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.engine.core.timeline import Timeline
from forecastapp.engine.history.reversals import netted
from forecastapp.figures import counted

MOST_NAMED = 4


def of_returns(sales: Floats, season: int) -> list[str]:
    if not (returns := int((sales < 0).sum())):
        return []
    found = f"Returns exceed sales in {counted(returns, 'cell')}: kept as given, and fitted as zero demand."
    if reversals := int((netted(sales, season) > sales).sum()):
        found += f" But in {reversals:,} of them the credit matches an earlier excess, and is netted against that."
    return [found]


def of_empty_periods(timeline: Timeline, missing: Bools) -> list[str]:
    def named(columns: list[int]) -> str:
        titles = (timeline.calendar.title(timeline.first + column) for column in columns[:MOST_NAMED])
        return ", ".join(titles) + ("…" if len(columns) > MOST_NAMED else "")

    found = []
    if missing.any():
        found.append(
            f"No series has a row for {named(np.flatnonzero(missing).tolist())}. That is taken as missing data, not as "
            "zero sales; if nothing was sold, import a row with quantity 0."
        )
    if timeline.closed:
        found.append(
            f"Nothing was sold in {named(list(timeline.closed)[::-1])}. As that happens at the same time each year, it "
            "is taken as a closure, and no sales are forecast for it."
        )
    return found
