"""What a change to the catalogue does to the forecast in money, litres or kilos, though no unit of it moves."""

import numpy as np

from forecastapp.catalog.snapshot import catalog_of
from forecastapp.figures import quantity
from forecastapp.finance.price_list import price_list_of
from forecastapp.finance.rates import unfrozen_rates
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.replay import Replay


def revalued(cycle: Cycle, before: Replay) -> list[str]:
    """After a new list price, cost or size, or a move to a group with other price lines."""
    if cycle.run is None:
        return []
    plan, final = cycle.plan, before.final * before.read("active")[:, None]
    rates = unfrozen_rates(cycle, catalog_of(plan), price_list_of(plan), cycle.periods)
    found = []
    for unit in before.rates.units_offered:
        then, now = (float(np.nansum(final * each.factor(unit)[: len(final)])) for each in (before.rates, rates))
        if quantity(then) != quantity(now):
            found.append(
                f"At these {'prices and costs' if unit.is_money else 'sizes'}, the final forecast for "
                f"{plan.calendar.span_title(cycle.periods[0], cycle.periods[-1])} goes from {quantity(then)} to "
                f"{quantity(now)} {unit.suffix(plan.currency)} ({quantity(now - then, signed=True)})."
            )
    return found + ["That is from the next run, as the released cycle keeps its own."] * bool(
        found and not cycle.is_open
    )
