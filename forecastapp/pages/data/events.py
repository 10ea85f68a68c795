"""The Events page: a calendar of promotions, how past ones turned out, and moving holidays."""

import re
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpResponse

from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.core.periods import YEARS, Calendar, Grain
from forecastapp.engine.known_ahead.promotions import Realised
from forecastapp.forecasting.cycles import current_cycle, stored_array
from forecastapp.forecasting.run_inputs import Basis, Inputs, is_up_to_date
from forecastapp.history.cleaned import History
from forecastapp.history.events import CALENDARS, add_event, add_holiday, as_promotion, edit_event
from forecastapp.history.models import Event, Holiday
from forecastapp.history.sales import current_sales
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.forms import NumberField, as_typed
from forecastapp.pages.data.input_forms import InputForm, NodeField, date_field, input_page

MONTHS = Calendar(Grain.MONTH)
MONTHS_SHOWN = 12


class EventForm(InputForm):
    name = "event"
    edits = Event
    title = forms.CharField(max_length=200, required=False, label="Name")
    kind = forms.ChoiceField(choices=[("promotion", "Promotion"), ("other", "Other, with no dip after")])
    product = NodeField(label="Product or group")
    start, end = date_field("From"), date_field("To")
    uplift_percent = NumberField(required=False, label="Uplift in percent")
    uplift = NumberField(required=False, label="Or in units, in all")
    depth = NumberField(required=False, label="Price cut, %")
    lead_days = forms.IntegerField(min_value=0, max_value=365, required=False, label="Shipped days before")
    donor = NodeField(required=False, label="Takes sales from")
    donor_percent = NumberField(required=False, label="Share of the uplift taken (%)")
    field_order = ["title", "kind", "product", "market"]

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        kinds: Any = self.fields["kind"]
        if self.editing and self.editing.kind not in dict(kinds.choices):
            kinds.choices = [*kinds.choices, (self.editing.kind, self.editing.kind)]

    def as_entered(self) -> dict[str, Any]:
        event, reference = self.editing, self.visit.catalog.reference
        nodes = {
            name: reference(node) for name in ("product", "market", "donor") if (node := getattr(event, f"{name}_id"))
        }
        numbers = {
            name: as_typed(value)
            for name in ("uplift", "uplift_percent", "depth", "donor_percent")
            if (value := getattr(event, name)) is not None
        }
        return vars(event) | nodes | numbers | {"title": event.name}

    def event(self) -> Event:
        data = dict(self.cleaned_data)
        nodes = {f"{name}_id": data.pop(name) for name in ("product", "market", "donor")}
        return Event(name=data.pop("title"), **data, **nodes | ({} if self.data.get("donor") else {"donor_id": None}))

    def clean(self) -> dict[str, Any]:
        for name in ("start", "end"):
            if name in self.cleaned_data and self.cleaned_data[name].year not in YEARS:
                self.add_error(name, "Check the year.")
        return super().clean()

    def save(self) -> None:
        if self.editing:
            edit_event(self.visit.user, self.visit.plan, self.editing, self.event())
        else:
            add_event(self.visit.user, self.visit.plan, self.event())


class HolidayForm(InputForm):
    name = "holiday"
    title = forms.CharField(
        max_length=200, label="Holiday", initial="Easter", widget=forms.TextInput({"list": "calendars"})
    )
    product = NodeField(required=False, label="Product or group", placeholder="All")
    days_before = forms.IntegerField(min_value=0, max_value=60, initial=10, label="Days before it")
    days_after = forms.IntegerField(min_value=0, max_value=60, initial=1, label="Days after it")
    dates = forms.CharField(
        required=False, label="Dates, if it is not in the list", help_text="Such as 2025-03-30, 2026-03-20"
    )
    field_order = ["title", "product", "market"]

    def clean_dates(self) -> list[date]:
        return [
            forms.DateField(input_formats=["%Y-%m-%d"]).clean(text)
            for text in re.findall(r"[^\s,;]+", self.cleaned_data["dates"])
        ]

    def save(self) -> None:
        data = self.cleaned_data
        holiday = Holiday(
            name=data["title"],
            product_id=data["product"],
            market_id=data["market"],
            days_before=data["days_before"],
            days_after=data["days_after"],
        )
        add_holiday(self.visit.user, self.visit.plan, holiday, data["dates"])


class Shown(NamedTuple):
    event: Event
    scope: str
    bar: str  # its place in the calendar, as CSS
    realised: float
    realised_percent: float
    counts_as: float  # in the forecast, over its days that are still ahead
    is_own: bool  # otherwise it also reaches markets that a confined member does not see, and so do its figures


@plan_view(methods=("GET", "POST"), own_markets=True)
def events(visit: Visit) -> HttpResponse:
    return input_page(visit, "data/events.html", [EventForm, HolidayForm], lambda: _calendar(visit))


@plan_view(methods=("POST",), own_markets=True)
def suggestion(visit: Visit) -> HttpResponse:
    form, history = EventForm(visit), _history(visit)
    percent, count = np.nan, 0
    if history and form.is_valid():
        percent, count = history.promotions.suggestion(as_promotion(visit.catalog, form.event(), len(visit.catalog)))
    return visit.partial("data/events.html#suggestion", percent=percent, count=count)


def _history(visit: Visit) -> History | None:
    plan, sales = visit.plan, current_sales(visit.plan)
    return Inputs(plan, sales, sales.through, plan.horizon, Basis.of(plan)).history if sales else None


def _in_the_forecast(plan: Plan, history: History, numbers: set[int]) -> dict[int, float]:
    """Nothing while the forecast is out of date, as the events may have changed since."""
    cycle, sales = current_cycle(plan), current_sales(plan)
    if not (cycle and cycle.run and sales and is_up_to_date(cycle.run, plan, sales)):
        return {}
    layer = stored_array(cycle, "events")
    return history.promotions.shares_of(
        np.zeros((len(history.cleaning.values), cycle.horizon)) if layer is None else layer, numbers
    )


def _reaching(visit: Visit, entered: QuerySet[Any]) -> QuerySet[Any]:
    """Those in a confined member's markets, or in a group that holds them."""
    if not (confined := visit.confined):
        return entered
    above = [node.id for market in confined.markets for node in visit.catalog.path(market)]
    return entered.filter(product__in=confined.nodes, market__in=[*confined.nodes, *above])


def _calendar(visit: Visit) -> dict[str, Any]:
    plan, history, sales = visit.plan, _history(visit), current_sales(visit.plan)
    if history is None or sales is None:
        return {}
    now = MONTHS.period_of(plan.calendar.first_day(sales.through + 1))
    first = min(max(visit.number("from", now - 4), 12 * YEARS.start), 12 * (YEARS.stop - 2))
    start, stop = MONTHS.first_day(first), MONTHS.first_day(first + MONTHS_SHOWN)
    found = Event.objects.filter(plan=plan, end__gte=start, start__lt=stop).as_of().order_by("start", "id")
    page = Paginator(_reaching(visit, found), 30).get_page(visit.number("page", 1))

    counted = _in_the_forecast(plan, history, {event.id for event in page})

    def shown(event: Any) -> Shown:
        left, right = (
            100 * np.clip(((day - start).days + end) / (stop - start).days, 0, 1)
            for end, day in enumerate((event.start, event.end))
        )
        uplift, usual = history.promotions.realised.get(event.id, Realised(np.nan, np.nan))
        bar = f"left: {left:.2f}%; width: {right - left:.2f}%"
        return Shown(
            event,
            visit.catalog.scope_label(*event.scope),
            bar,
            uplift,
            100 * float(ratio(uplift, usual)),
            counted.get(event.id, np.nan),
            visit.confined.sees(event.market_id),
        )

    holidays = _reaching(visit, Holiday.objects.filter(plan=plan).as_of())
    level = np.nansum(history.cleaning.given.last(plan.calendar.season), axis=1)
    sizes = {
        number: 100 * float(ratio(each.size @ level[each.rows], level[each.rows].sum()))
        for number, each in history.holidays.items()
    }
    return {
        "page": page,
        "events": list(map(shown, page)),
        "months": [MONTHS.first_day(first + each) for each in range(MONTHS_SHOWN)],
        "earlier": visit.here(**{"from": first - 6}),
        "later": visit.here(**{"from": first + 6}),
        "promotions": history.promotions,
        "uplifts": history.uplifts,
        "has_drivers": history.drivers is not None,
        "dip": 100 * history.promotions.dip,
        "comes_true": 100 * history.promotions.comes_true,
        "holidays": [
            (each, visit.catalog.scope_label(*each.scope), sizes.get(each.id), visit.confined.sees(each.market_id))
            for each in holidays
        ],
        "calendars": CALENDARS,
    }
