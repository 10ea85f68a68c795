"""The New products page: launches and succession."""

from typing import Any

import numpy as np
from django import forms
from django.http import HttpResponse

from forecastapp.engine.core.arrays import zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.known_ahead import launches as engine
from forecastapp.errors import UserError
from forecastapp.figures import percent
from forecastapp.history.launches import add_launch, add_successions, check_launch, edit_launch, sku_for, source_rows
from forecastapp.history.models import Launch, Succession
from forecastapp.pages.common import charts
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.forms import NumberField, as_typed
from forecastapp.pages.common.scope import Scope, required_scope, scope_of
from forecastapp.pages.data.input_forms import InputForm, NodeField, PeriodField, input_page
from forecastapp.tables.text import code_key

# For each kind, what its source and its amount are called.
QUESTIONS = {
    Launch.Kind.PACK: ("The existing SKU", "Share of it that moves over (%)"),
    Launch.Kind.BRAND: ("The existing product", "Sells this much of it (%)"),
    Launch.Kind.DRIVER: ("Used with", "Units for every 100 of those"),
    Launch.Kind.LIKE: ("The earlier launch", "Its size against that (%)"),
    Launch.Kind.ESTIMATE: ("Its product group", "Units a period, once established"),
    Launch.Kind.MARKET: ("The SKU", "Size against its other markets (%)"),
}


class LaunchForm(InputForm):
    name = "launch"
    edits = Launch
    kind = forms.ChoiceField(choices=Launch.Kind.choices, label="How new is it?")
    source = NodeField(label=QUESTIONS[Launch.Kind.PACK][0])
    amount = NumberField(label=QUESTIONS[Launch.Kind.PACK][1])
    units = NumberField(initial="1", label="New units for each old one")
    start = PeriodField(label="First sold in")
    ramp = forms.IntegerField(min_value=1, max_value=104, initial=3, label="Periods to reach its level")
    pipeline = NumberField(required=False, label="Pipeline fill, in units")
    code = forms.CharField(max_length=200, required=False, label="Its SKU code")
    title = forms.CharField(max_length=200, required=False, label="Its name")
    field_order = ["kind", "source", "amount", "units", "market"]

    def as_entered(self) -> dict[str, Any]:
        launch, catalog = self.editing, self.visit.catalog
        amount = launch.amount * (1 if launch.kind == Launch.Kind.ESTIMATE else 100)
        return vars(launch) | {
            "source": catalog.reference(launch.source_id),
            "market": catalog.reference(launch.market_id),
            "amount": as_typed(amount),
            "units": as_typed(launch.units),
            "pipeline": as_typed(launch.pipeline) if launch.pipeline else "",
            "code": catalog.nodes[launch.product_id].code,
            "title": catalog.nodes[launch.product_id].name,
        }

    def launch(self) -> Launch:
        data = self.cleaned_data
        known = self.visit.catalog.leaf_ids("product").get(code_key(data["code"])) if data["code"] else None
        return Launch(
            product_id=data["source"] if data["kind"] == Launch.Kind.MARKET else known or 0,
            source_id=data["source"],
            market_id=data["market"],
            amount=data["amount"] / (1 if data["kind"] == Launch.Kind.ESTIMATE else 100),
            units=data["units"] if data["kind"] == Launch.Kind.PACK else 1,
            pipeline=data["pipeline"] or 0,
            **{name: data[name] for name in ("kind", "start", "ramp")},
        )

    def save(self) -> None:
        user, plan, launch = self.visit.user, self.visit.plan, self.launch()
        if launch.kind != Launch.Kind.MARKET:
            if not self.cleaned_data["code"]:
                raise UserError("Give the new product's SKU code.")
            launch.product_id = sku_for(
                user, plan, self.cleaned_data["code"], self.cleaned_data["title"], launch.source_id
            )
        if self.editing:
            edit_launch(user, plan, self.editing, launch)
        else:
            add_launch(user, plan, launch)


class SuccessionForm(InputForm):
    name = "succession"
    old = NodeField(label="The old SKU")
    code = forms.CharField(max_length=200, label="The new SKU's code", widget=forms.TextInput({"list": "products"}))
    share = NumberField(initial="100", label="Share that passes to it (%)")
    phase_in = PeriodField(label="The new one sells from")
    phase_out = PeriodField(label="The old one sells until")
    field_order = ["old", "code", "share", "market"]

    def save(self) -> None:
        user, plan, data = self.visit.user, self.visit.plan, self.cleaned_data
        new = sku_for(user, plan, data["code"], "", data["old"])
        periods = {name: data[name] for name in ("phase_in", "phase_out")}
        succession = Succession(
            product_id=new, market_id=data["market"], old_id=data["old"], share=data["share"] / 100, **periods
        )
        summary = f"{data['code']} takes {percent(data['share'], 0)} of {self.visit.catalog.nodes[data['old']].label}"
        add_successions(user, plan, [succession], summary)


@plan_view(methods=("GET", "POST"))
def launches(visit: Visit) -> HttpResponse:
    def listed() -> dict[str, Any]:
        catalog, scope = visit.catalog, scope_of(visit)
        planned: Any = Launch.objects.filter(plan=visit.plan).as_of().reverse()
        successions: Any = Succession.objects.filter(plan=visit.plan).as_of().reverse()
        return {
            "questions": QUESTIONS,
            "launches": [
                (each, catalog.scope_label(*each.scope), catalog.nodes[each.source_id].label, _so_far(scope, each))
                for each in planned
            ],
            "successions": [
                (each, catalog.scope_label(*each.scope), catalog.nodes[each.old_id].label, 100 * each.share)
                for each in successions
            ],
        }

    return input_page(visit, "data/launches.html", [LaunchForm, SuccessionForm], listed)


def _so_far(scope: Scope | None, launch: Launch) -> tuple[float, float] | None:
    """Planned and sold, while the plan still counts."""
    if scope is None:
        return None
    rows = scope.stages.rows(*launch.scope)
    if not (planned := scope.stages["launch_planned"][rows].sum()):
        return None
    return planned, float(
        np.nansum(scope.inputs.demand.values[rows, max(launch.start - scope.inputs.sales.first, 0) :])
    )


@plan_view(methods=("POST",))
def preview(visit: Visit) -> HttpResponse:
    form = LaunchForm(visit)
    if not form.is_valid():
        problems = [errors[0] for name, errors in form.errors.items() if form.data.get(name)]
        return visit.partial("data/launches.html#preview", problem=problems[0] if problems else "")
    try:
        launch, scope = form.launch(), required_scope(visit)
        check_launch(visit.catalog, launch)
    except UserError as error:
        return visit.partial("data/launches.html#preview", problem=str(error))
    rows, past, one = (
        np.intersect1d(source_rows(visit.catalog, launch), np.flatnonzero(scope.stages["active"])),
        scope.inputs.demand.periods,
        np.zeros(1, dtype=int),
    )
    source = np.append(
        zero_filled(scope.inputs.demand.values[rows]).sum(axis=0), scope.stages[Stage.SYSTEM][rows].sum(axis=0)
    )
    start = launch.start - scope.inputs.sales.first
    trial = engine.Launch(launch.kind, one, one, one, launch.amount, start, launch.ramp, launch.pipeline, launch.units)
    new = trial.planned(source[None])[0, past:]
    lost = new / launch.units * (launch.kind == Launch.Kind.PACK)
    new += trial.fill(np.ones(1), past, len(new))[0]
    lines = [("final", "The new product", new)]
    if lost.any():
        lines += [("last-year", "The existing SKU now", source[past:]), ("system", "And then", source[past:] - lost)]
    figure = charts.over_time(
        scope.calendar, [charts.line(scope.calendar, scope.periods, each, colour, name) for colour, name, each in lines]
    )
    return visit.partial("data/launches.html#preview", figure=figure, total=new.sum(), lost=lost.sum(), count=len(new))
