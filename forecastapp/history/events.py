"""Entering promotions, other events and moving holidays, and handing them to the engine."""

from collections.abc import Sequence
from datetime import date

import holidays
import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.known_ahead.promotions import Promotion
from forecastapp.errors import UserError
from forecastapp.history.models import Event, Holiday

WITHOUT_A_DIP = ("other", "event")
LONGEST_DAYS = 366
# Each by a country that keeps it, and its name there.
CALENDARS = {
    "Easter": ("NO", "Easter Sunday"),
    "Chinese New Year": ("SG", "Chinese New Year"),
    "Eid al-Fitr": ("SG", "Eid al-Fitr"),
    "Diwali": ("SG", "Diwali"),
    "Thanksgiving": ("US", "Thanksgiving"),
}
CALENDAR_YEARS = range(1990, 2061)


def add_event(actor: Actor, plan: Plan, event: Event) -> Event:
    catalog = catalog_of(plan)
    catalog.check_scope(*event.scope)
    if not 0 <= (event.end - event.start).days < LONGEST_DAYS:
        raise UserError("An event must end on or after its start, and within a year.")
    if event.uplift is not None and event.uplift_percent is not None:
        raise UserError("Give the uplift in units or in percent, not both.")
    if (event.uplift_percent or 0) < -100:
        raise UserError("Demand cannot fall by more than 100%.")
    if not 0 <= (event.depth or 0) <= 100:
        raise UserError("Give the price cut as the percent off, from 0 to 100.")
    if (event.donor_id is None) != (event.donor_percent is None) or not 0 <= (event.donor_percent or 0) <= 100:
        raise UserError("Name the product that gives up sales, and its share of the uplift from 0 to 100%.")
    return inputs.enter(
        actor, plan, event, f"{catalog.scope_label(*event.scope)}: {event.title}, {event.start} to {event.end}"
    )


def edit_event(actor: Actor, plan: Plan, old: Event, new: Event) -> Event:
    """It stays the same event to the calendar that it came from."""
    new.reference, new.is_imported = old.reference, old.is_imported
    return inputs.replace_one(actor, plan, old, lambda: add_event(actor, plan, new))


def as_promotion(catalog: Catalog, event: Event, series: int) -> Promotion:
    rows = catalog.hierarchy.rows(*event.scope)
    donors = np.setdiff1d(catalog.hierarchy.rows(event.donor_id, event.market_id), rows) if event.donor_id else rows[:0]
    return Promotion(
        event.id,
        event.title.casefold(),
        rows[rows < series],
        event.start.toordinal(),
        event.end.toordinal(),
        event.uplift,
        event.uplift_percent,
        event.lead_days if event.kind.casefold() not in WITHOUT_A_DIP else event.lead_days or 0,
        event.kind.casefold() not in WITHOUT_A_DIP,
        donors[donors < series],
        (event.donor_percent or 0) / 100,
        event.kind.casefold(),
        event.depth,
    )


def calendar_dates(name: str) -> list[date]:
    """The first day of each time that it is kept."""
    country, title = CALENDARS[name]
    days = sorted(
        holidays.country_holidays(country, years=CALENDAR_YEARS, language="en_US", observed=False).get_named(title)
    )
    return [day for day, before in zip(days, [date.min, *days], strict=False) if (day - before).days > 7]


def add_holiday(actor: Actor, plan: Plan, holiday: Holiday, dates: Sequence[date] = ()) -> Holiday:
    """Without `dates`, its name is one of CALENDARS."""
    catalog = catalog_of(plan)
    catalog.check_scope(*holiday.scope)
    if not dates and holiday.name not in CALENDARS:
        raise UserError(f"Give the dates of “{holiday.name}”, past and future, or choose from {', '.join(CALENDARS)}.")
    if max(holiday.days_before, holiday.days_after) > 60:
        raise UserError("A holiday's effect can reach at most 60 days either way.")
    holiday.dates = sorted({day.isoformat() for day in dates or calendar_dates(holiday.name)})
    return inputs.enter(actor, plan, holiday, f"{catalog.scope_label(*holiday.scope)}: moves with {holiday.name}")
