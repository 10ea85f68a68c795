"""What the reader of an accuracy figure must know about how it was scored, and what it leaves out."""

import numpy as np

from forecastapp.figures import amount, counted, percent, quantity
from forecastapp.reports.lead_times import lead_times
from forecastapp.reports.record import Record


def remarks(record: Record) -> list[str]:
    if not record.in_scope.any():
        return []
    return [each for each in (_lead_times(record), _orders(record), record.unforecast) if each]


def _lead_times(record: Record) -> str:
    if not record.question.at_lead_time:
        return ""
    plan, scored = record.plan, record.in_scope.any(axis=0)
    lags = " to ".join(dict.fromkeys(str(each(record.past.lags[scored])) for each in (np.min, np.max)))
    found = [f"Each SKU is scored as far ahead as its lead time, rounded up: at lag {lags}."]
    if lacking := int((record.catalog.sku_field("lead_time").isna().to_numpy() & scored).sum()):
        found.append(
            f"The plan's lead time of {amount(plan.lead_time)} {plan.grain}{'s' * (plan.lead_time != 1)} stands in for "
            f"{counted(lacking, 'series', 'series')} with none."
        )
    if beyond := int(((lead_times(plan, record.catalog) > plan.horizon) & scored).sum()):
        found.append(
            f"The plan forecasts only {counted(plan.horizon, plan.grain)} ahead, so that is the lag of "
            f"{counted(beyond, 'series', 'series')} with a longer lead time."
        )
    return " ".join(found)


def _orders(record: Record) -> str:
    service, cells = record.service, int((~np.isnan(record.actual)).sum())
    found = (
        [f"The fill rate was {percent(service.fill_rate)}: that share of the units wanted was shipped."]
        if service
        else []
    )
    known = service.cells_with_orders if service else 0
    if record.question.against_orders and known < cells:
        found.append(
            f"Orders are known in {quantity(known)} of {counted(cells, 'cell')}. The rest are scored against sales."
        )
    return " ".join(found)
