"""How far the rest of the year could be from its forecast."""

import numpy as np

from forecastapp.catalog import cache
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, window, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical.total_chance import Doubt, doubt_about
from forecastapp.finance.sold import sold_in
from forecastapp.forecasting.cycles import stored_array
from forecastapp.history.models import Succession
from forecastapp.reports.outlook.year import Outlook


def doubt_of(outlook: Outlook, only: Bools | None = None) -> Doubt | None:
    """About the cells still to be sold, or `only` some of them. None if there are none, or too little history."""
    stages, sales, year, calendar = outlook.stages, outlook.sales, outlook.year, outlook.plan.calendar
    counts = outlook.is_forecast & (True if only is None else only.any(axis=0))
    if not counts.any() or not outlook.is_counted:
        return None
    rows = outlook.rows if only is None else outlook.rows[only.any(axis=1)]
    origin, forecast_rows = outlook.cycle.origin, rows[rows < len(stages["active"])]
    first, count = origin + 1 - year.periods.start, year.periods[int(np.flatnonzero(counts)[-1])] - origin
    weights = zero_filled(window((year.shares * counts)[None], first, count)[0])

    def total(stage: str) -> Floats:
        """From the origin on, since a later period is the harder to forecast."""
        totals = stages.cells(stage, forecast_rows[stages["active"][forecast_rows]], outlook.unit).sum(axis=0)[:count]
        if only is None:
            return totals
        own = (outlook.ahead(stages, stage) * outlook.factors).sum(axis=0, where=only) / year.shares
        return np.where(weights > 0, window(own[None], first, count)[0], totals)

    going_on = rows[~_has_ended(outlook)[rows]]
    if not len(going_on) and not total(Stage.FINAL).any():
        weights = 0 * weights  # nothing more will be sold
    history = history_of(outlook, going_on)[: max(min(origin, sales.through) + 1 - sales.first, 0)]
    if sales.version.starts_late:
        history[:1] = np.nan
    given = history, total(Stage.SYSTEM), total(Stage.FINAL), weights
    key = "doubt", calendar, sales.first, *(each.tobytes() for each in given)
    return cache.remember(key, lambda: doubt_about(calendar, sales.first, *given))


def history_of(outlook: Outlook, rows: Ints) -> Floats:
    """Sales from before a series had its price or cost are counted at today's, so that they do not read as a leap."""
    sold, factors = outlook.sold, outlook.stages.rates.factor(outlook.unit)
    totals, lacking = sold.totals(rows), rows[np.asarray(sold.left_out.any(axis=1))[rows] & (rows < len(factors))]
    if not len(lacking):
        return totals
    units = sold_in(outlook.plan, outlook.sales, Unit.UNITS).amounts[lacking] * sold.left_out[lacking]
    return np.where(outlook.sales.missing, np.nan, zero_filled(totals) + zero_filled(factors[lacking, -1]) @ units)


def _has_ended(outlook: Outlook) -> Bools:
    """For each series. Its history says nothing of what is still to be sold, unless a successor carries it on."""
    ended, catalog = stored_array(outlook.cycle, "ended"), outlook.catalog
    if ended is None or not ended[:, 0].any():
        return np.zeros(len(catalog), dtype=bool)
    replaced = list(Succession.objects.filter(plan=outlook.plan).as_of().values_list("old", flat=True))
    return padded(ended[:, 0], len(catalog), False) & ~np.isin(catalog.hierarchy.products.leaves, replaced)


def running_bounds(outlook: Outlook) -> tuple[Floats, Floats] | None:
    """The 90% interval of the year's running total, with NaN in the periods that are not forecast."""
    if (doubt := doubt_of(outlook)) is None:
        return None
    first, count = outlook.year.periods.start - outlook.cycle.periods.start, len(outlook.year.periods)
    lower, upper = np.where(outlook.is_forecast, window(np.array(doubt.bounds()), first, count), np.nan)
    return np.nan_to_num(outlook.actual) + lower, np.nan_to_num(outlook.actual) + upper
