"""What the forms for events, launches and supply limits share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.db import transaction
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from forecastapp.catalog import inputs
from forecastapp.catalog.access import log_warnings, require
from forecastapp.catalog.models import Input, Role
from forecastapp.catalog.snapshot import NodeInfo
from forecastapp.errors import UserError
from forecastapp.forecasting.method_settings import clear_method
from forecastapp.forecasting.models import Marking
from forecastapp.history.models import Correction, Event, Holiday, Launch, OrderFile, Succession, SupplyLimit
from forecastapp.history.sales import current_sales
from forecastapp.pages.common.context import Visit, action
from forecastapp.pages.common.jobs import effect_of
from forecastapp.review.consequences import Standing
from forecastapp.workflows.price_changes import remove_line
from forecastapp.workflows.refit import refitting

MOST_SUGGESTIONS = 1500
REMOVABLE: dict[str, type[Input]] = {
    "event": Event, "holiday": Holiday, "orders": OrderFile, "launch": Launch,
    "succession": Succession, "limit": SupplyLimit, "correction": Correction, "marking": Marking,
}  # fmt: skip


class NodeField(forms.CharField):
    """A code, name or path, which `InputForm` turns into the node. Empty is everything."""

    def __init__(self, dimension: str = "product", **options: Any) -> None:
        attributes = {"list": f"{dimension}s", "autocomplete": "off", "placeholder": options.pop("placeholder", "")}
        super().__init__(widget=forms.TextInput(attributes), **options)
        self.dimension = dimension


class PeriodField(forms.TypedChoiceField):
    def __init__(self, **options: Any) -> None:
        super().__init__(coerce=int, **options)


def date_field(label: str, required: bool = True) -> forms.DateField:
    return forms.DateField(
        label=label,
        required=required,
        widget=forms.DateInput({"type": "date", "min": "1900-01-01", "max": "2199-12-31"}, "%Y-%m-%d"),
    )


class InputForm(forms.Form):
    """Bound only if it is the one that was sent."""

    name = ""
    edits: type[Input] | None = None  # what `?edit=` names on its page
    market = NodeField("market", required=False, placeholder="All")

    def __init__(self, visit: Visit) -> None:
        is_sent = visit.request.POST.get("form") == self.name
        super().__init__(visit.request.POST if is_sent else None, auto_id=f"{self.name}-%s", label_suffix="")
        self.visit, plan, sales = visit, visit.plan, current_sales(visit.plan)
        now = sales.through + 1 if sales else 0
        periods = range(now - plan.calendar.season, now + plan.horizon) if sales else range(0)
        self.editing: Any = None
        if self.edits and (number := visit.number("edit", 0)):
            self.editing = self.edits.objects.filter(plan=plan, pk=number).first()
            if self.editing is None or (visit.confined and not visit.confined.sees(self.editing.market_id)):
                raise Http404
            self.initial = self.as_entered()
        for name, field in self.fields.items():
            if isinstance(field, PeriodField):
                offered = sorted({*periods, self.initial[name]}) if name in self.initial else periods
                field.choices, field.initial = [(each, plan.calendar.title(each)) for each in offered], now
        if not visit.catalog.has_markets and "market" in self.fields:
            self.fields["market"].widget = forms.HiddenInput()
        if visit.confined and "market" in self.fields:
            self.fields["market"].widget.attrs["placeholder"] = visit.catalog.nodes[visit.confined.home].label

    def clean(self) -> dict[str, Any]:
        for name, field in self.fields.items():
            if isinstance(field, NodeField) and name in self.cleaned_data:
                try:
                    self.cleaned_data[name] = self.visit.confined.find(field.dimension, self.cleaned_data[name])
                except UserError as error:
                    self.add_error(name, str(error))
        return self.cleaned_data

    def as_entered(self) -> dict[str, Any]:
        """The fields of `editing`."""
        raise NotImplementedError

    def save(self) -> None:
        raise NotImplementedError


def input_page(
    visit: Visit, template: str, kinds: list[type[InputForm]], context: Callable[[], dict[str, Any]]
) -> HttpResponse:
    made = {kind.name: kind(visit) for kind in kinds}
    if visit.request.method == "POST":
        require(visit.user, visit.plan, Role.PLANNER, "change this")
    for form in made.values():
        if form.is_valid():
            try:
                visit.say(["Saved.", *applied(visit, form.save, form.name != "limit")])
                return redirect(visit.request.path + visit.here(edit=None)) if form.editing else visit.back()
            except UserError as error:
                form.add_error(None, str(error))
    has_sales = bool(current_sales(visit.plan))
    return visit.page(template, forms=made, suggested=suggested_nodes(visit), has_sales=has_sales, **context())


def suggested_nodes(visit: Visit) -> dict[str, list[NodeInfo]]:
    """For the lists that a `NodeField` offers, by dimension."""
    nodes = [node for node in visit.catalog.nodes.values() if node.is_listed and visit.confined.knows(node.id)]
    return {
        name: [node for node in nodes if node.dimension == name][:MOST_SUGGESTIONS] for name in ("product", "market")
    }


@action(Role.PLANNER, own_markets=True)
def remove(visit: Visit, kind: str, number: int) -> HttpResponse:
    if kind == "method":
        setting = get_object_or_404(visit.plan.method_settings, id=number)
        undo = partial(clear_method, visit.user, visit.plan, setting.product_id, setting.market_id)
        return visit.tell(["Removed.", *applied(visit, undo)])
    if kind == "price":
        visit.confined.refuse("prices and costs", "change")
        return visit.tell(remove_line(visit.user, visit.plan, number))
    if kind not in REMOVABLE:
        raise Http404
    change = partial(inputs.undo, visit.user, visit.plan, REMOVABLE[kind], number)
    return visit.tell(["Removed.", *applied(visit, change, kind != "limit")])


def applied(visit: Visit, change: Callable[[], object], needs_a_run: bool = True) -> list[str]:
    """Says what it does to the forecast. What is learned from one event bears on all the series, so it takes a run."""
    if not needs_a_run:
        with transaction.atomic():
            change()
        return []
    with refitting(visit.user, visit.plan) as refit:
        standing = Standing.of(visit.plan)
        change()
        sentences = standing.consequences()
        log_warnings(visit.user, visit.plan, sentences)
    # Those sentences are about the whole plan.
    return [*([] if visit.confined else sentences), effect_of(visit, refit)]
