"""What a sales file does to the invoiced values that are stored."""

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Bools, window
from forecastapp.errors import Caution
from forecastapp.figures import amount, counted
from forecastapp.history.sales import SAME_WITHIN, GivenCells, Sales


def values_replaced(plan: Plan, stored: Sales, given: GivenCells) -> list[str]:
    if stored.value is None:
        return []
    old, new = stored.cells("value", given.rows, given.first, given.quantity.shape[1]), given.extras.get("value")
    is_restated = ~np.isnan(given.quantity) & ~np.isnan(old)

    def named(cells: Bools) -> str:
        periods = given.first + np.flatnonzero(cells.any(axis=0))
        return f"{counted(int(cells.sum()), 'stored cell')} in {plan.calendar.span_title(periods[0], periods[-1])}"

    found = []
    if new is not None and (changed := is_restated & ~np.isnan(new) & ~np.isclose(old, new, SAME_WITHIN, 0)).any():
        then, now = float(old[changed].sum()), float(new[changed].sum())
        found.append(
            f"It changes the invoiced value of {named(changed)}: "
            f"{amount(then)} becomes {amount(now)} ({amount(now - then, signed=True)})."
        )
    # A file with no values leaves them alone where its quantities are those stored.
    if (dropped := is_restated & (given.differs if new is None else np.isnan(new))).any():
        found.append(
            f"It gives no value for {named(dropped)}, so their invoiced value of {amount(float(old[dropped].sum()))} "
            "is dropped, and they count as units × price. To keep invoiced values, import the file with them."
        )
    return list(map(Caution, found))


def value_cleared(stored: Sales, given: GivenCells, absent: Bools) -> str:
    """To follow the sentence about the cells that a full extract clears."""
    if stored.value is None:
        return ""
    worth = float(np.nansum(window(stored.value, given.first - stored.first, absent.shape[1])[absent]))
    return f" Their invoiced value of {amount(worth)} goes with them." if worth else ""
