"""The other assumptions: planned changes of price, and large events."""

from functools import cache

import numpy as np

from forecastapp.catalog.actions import Action
from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.units import Unit
from forecastapp.figures import counted, quantity, significant
from forecastapp.finance.models import PriceLine
from forecastapp.forecasting.run_inputs import Basis
from forecastapp.history.models import Event
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack import words
from forecastapp.reports.pack.content import Section, names, numbers, section, short, table, texts

MOST_ROWS = 8


def prices_section(outlook: Outlook) -> Section:
    plan, cycle, calendar = outlook.plan, outlook.cycle, outlook.plan.calendar
    entered = plan.log.filter(action=Action.PRICE).order_by("-id").values_list("id", flat=True)
    known = (entered.filter(at__lte=cycle.released_at).first() or 0) if cycle.released_at else None
    ahead = calendar.first_day(cycle.periods.start), calendar.last_day(cycle.periods[-1])
    lines = PriceLine.objects.filter(plan=plan, start__range=ahead).as_of(known)
    if outlook.unit != Unit.MARGIN:
        lines = lines.exclude(kind=PriceLine.Kind.COST)
    if not (count := lines.count()):
        return section("Prices", "No change of price is planned.")
    widest = lines.select_related("made").order_by("product__is_leaf", "market__is_leaf", "start", "id")[:MOST_ROWS]
    rows = [
        [
            words.scope_name(outlook.catalog, *line.scope),
            _change(line),
            calendar.title(calendar.period_of(line.start)),
            line.made.actor,
        ]
        for line in widest
    ]
    where, change, start, _ = rows[0]
    what = "price or cost" if outlook.unit == Unit.MARGIN else "price"
    planned = (
        f"One change of {what} is planned:"
        if count == 1
        else f"{quantity(count)} changes of {what} are planned, such as"
    )
    return section(
        "Prices",
        f"{planned} {short(where)}, {change.lower()} from {start}.",
        table("Planned changes", [names("Where", 4), texts("Change", 1.5), texts("From", 1.5), names("By", 1.5)], rows),
        footnotes=[
            f"Those for groups come first, and {quantity(count - len(rows))} more are not shown." * (count > len(rows))
        ],
    )


def _change(line: PriceLine) -> str:
    if line.kind == PriceLine.Kind.PERCENT:
        return f"Price {'+' * (line.amount > 0)}{significant(line.amount, 4)}%"
    return f"{line.kind.capitalize()} {significant(line.amount)}"


def events_section(outlook: Outlook) -> Section:
    """Those that the cycle's run knew."""
    cycle, stages, calendar, year = outlook.cycle, outlook.stages, outlook.plan.calendar, outlook.year
    assert cycle.run is not None
    first, last = calendar.first_day(cycle.periods.start), calendar.last_day(min(year.periods[-1], cycle.periods[-1]))
    ahead = Event.objects.filter(plan=outlook.plan, end__gte=first, start__lte=last)
    events = list(ahead.as_of(Basis(**cycle.run.basis).as_of).select_related("made"))
    if not events:
        return section("Events", f"The calendar has no promotion or other event in the rest of {year.title}.")
    units = outlook.ahead(stages, "events")
    added = units * outlook.factors

    @cache
    def in_scope(product: int, market: int) -> Floats:
        hierarchy = outlook.catalog.hierarchy
        chosen = (hierarchy.products.under(product) & hierarchy.markets.under(market))[outlook.rows]
        own = added[chosen].sum(axis=0)
        return np.where((own == 0) & units[chosen].any(axis=0), np.nan, own)

    def uplift(event: Event) -> float:
        start, end = (calendar.period_of(day) - year.periods.start for day in (event.start, event.end))
        return float(in_scope(*event.scope)[max(start, 0) : end + 1].sum())

    sized = sorted(((uplift(event), event) for event in events), key=lambda each: -abs(np.nan_to_num(each[0])))
    rows = [
        [
            event.title,
            words.scope_name(outlook.catalog, *event.scope),
            _days(event),
            event.made.actor,
            _planned(event),
            quantity(amount, signed=True),
        ]
        for amount, event in sized[:MOST_ROWS]
    ]
    planned = f"{counted(len(events), 'event is', 'events are')} planned."
    return section(
        "Events",
        f"{planned} Together, events {words.adding(float(added.sum()), outlook)}."
        if added.any() or not units.any()
        else planned,
        table(
            f"The largest events, {words.in_unit(outlook)}",
            [names("Event", 3), names("Where", 3), texts("When", 2), names("By", 1.3), *numbers("Planned", "Adds")],
            rows,
        ),
        footnotes=[
            "“Adds” is for those products in the event's own periods, so events that overlap share a figure.",
            "It is net of the dip that follows a promotion, where that falls in the same periods.",
            f"A dash means that its series lack {outlook.unit.needs}."
            * any(np.isnan(each[0]) for each in sized[:MOST_ROWS]),
        ],
    )


def _planned(event: Event) -> str:
    if event.uplift_percent is not None:
        return f"{quantity(event.uplift_percent, signed=True)}%"
    return "As in the past" if event.uplift is None else f"{quantity(event.uplift, signed=True)} units"


def _days(event: Event) -> str:
    return " – ".join(f"{day.day} {day:%b %Y}" for day in dict.fromkeys((event.start, event.end)))
