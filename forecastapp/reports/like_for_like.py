"""Whether a cycle's forecast can be compared with the sales of a year before, in a unit that leaves some series out."""

import numpy as np

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.left_out import Cells, Unevenness
from forecastapp.finance.sold import sold_in
from forecastapp.history.sales import Sales
from forecastapp.judgment.stages import Stages


def is_unlike_last_year(stages: Stages, sales: Sales, unit: Unit, rows: Ints, groups: Ints, count: int) -> Bools:
    """For each of `count` groups of the rows, over the year ahead."""
    cycle, season = stages.cycle, stages.cycle.plan.calendar.season
    if unit == Unit.UNITS:
        return np.zeros(count, dtype=bool)
    before = rows, cycle.periods.start - season, len(cycle.periods[:season])
    was_left_out = sold_in(cycle.plan, sales, unit, cycle).left_out_in(*before)
    is_left_out = np.isnan(stages.rates.factor(unit)[rows, :season])
    if not was_left_out.any() and not is_left_out.any():
        return np.zeros(count, dtype=bool)
    sold = Cells(sold_in(cycle.plan, sales, Unit.UNITS).cells(*before), was_left_out)
    return Unevenness.between(sold, Cells(stages[Stage.FINAL][rows, :season], is_left_out)).spoils(groups, count)
