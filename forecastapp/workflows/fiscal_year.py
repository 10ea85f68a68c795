"""Correcting a plan's fiscal calendar, which its first file may have left open."""

from forecastapp.catalog.models import Plan
from forecastapp.engine.core.calendars import day_title
from forecastapp.engine.core.fiscal_periods import FiscalPeriods
from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import Caution, UserError
from forecastapp.history.sales import current_sales


def check_correction(plan: Plan, fiscal: FiscalPeriods) -> list[str]:
    """Refuse one that would put stored sales on other dates. Otherwise say what it does."""
    old, new, sales = plan.calendar, Calendar.of(fiscal), current_sales(plan)
    if new == old or sales is None:
        return []
    for period in range(sales.first, sales.last + 1):
        if (day := old.first_day(period)) != new.first_day(period):
            raise UserError(
                f"The stored sales of {old.title(period)} start on {day_title(day)}, and this would move them to "
                f"{day_title(new.first_day(period))}. Check the date, or import the sales into a new plan."
            )
    said = [f"{fiscal.describe_year(new.first_day(sales.last))}."]
    if (end := new.last_day(sales.last)) != old.last_day(sales.last):
        said.append(
            Caution(
                f"{new.title(sales.last)} now ends on {day_title(end)}. If its sales came by day or week, import "
                "them again."
            )
        )
    return said
