"""Editing a saved adjustment, or changing a proposal before it is accepted."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any
from uuid import uuid4

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from forecastapp.catalog.access import changing, latest_entry
from forecastapp.catalog.models import Role
from forecastapp.catalog.selection import parse_where, selection_of, where_label
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import Conflict, UserError
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment import adjustments, proposals
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.judgment.impact import impact_of
from forecastapp.judgment.models import Decision
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.forms import ActionForm, NumberField, as_typed, whole_number
from forecastapp.pages.forecast.in_sight import consequences_for
from forecastapp.pages.forecast.weighing_choice import choice_for
from forecastapp.review.consequences import Standing

MOST_LINES = 100
KINDS = {
    "percent": ("Percent", Operation.PERCENT, False),
    "add": ("Add, in all", Operation.ADD, False),
    "add-each": ("Add, each {}", Operation.ADD, True),
    "set": ("Set, in all", Operation.SET, False),
    "set-each": ("Set, each {}", Operation.SET, True),
}


@dataclass(frozen=True)
class Original:
    heading: str
    description: str
    draft: Draft
    proposal: int | None = None


class LineForm(forms.Form):
    product = forms.CharField(label="Product or group")
    market = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "All"}))
    kind = forms.ChoiceField(label="Change")
    amount = NumberField()
    first = forms.TypedChoiceField(coerce=int, label="From")
    last = forms.TypedChoiceField(coerce=int, label="To")

    def __init__(self, visit: Visit, periods: range, line: DraftLine, number: int) -> None:
        plan, catalog = visit.plan, visit.catalog
        initial = {
            "product": catalog.reference(line.product),
            "market": catalog.reference(line.market),
            "kind": line.operation + "-each" * line.each_period,
            "amount": as_typed(round(line.amount, 2) or line.amount),
            "first": line.first,
            "last": line.last,
        }
        super().__init__(visit.request.POST or None, initial=initial, prefix=str(number), label_suffix="")
        self.plan, self.confined, self.line = plan, visit.confined, line
        fields: Any = self.fields
        if line.subset:
            fields["product"].help_text = f"Only {where_label(parse_where(line.subset['where']))}"
        fields["kind"].choices = [(name, label.format(plan.grain)) for name, (label, _, _) in KINDS.items()]
        fields["first"].choices = fields["last"].choices = [(each, plan.calendar.title(each)) for each in periods]
        if line.unit != Unit.UNITS and line.operation != Operation.PERCENT:
            fields["amount"].label = f"Amount, in {Unit(line.unit).suffix(plan.currency).removeprefix('in ')}"
        if not catalog.has_markets:
            fields["market"].widget = forms.HiddenInput()

    def edited(self) -> DraftLine:
        """What is left alone stays as it was, such as how a total is shared over its periods."""
        for name, errors in self.errors.items():
            raise UserError(f"{self[name].label}: {errors[0]}")
        data, line = self.cleaned_data, self.line
        _, operation, each_period = KINDS[data["kind"]]
        nodes: dict[str, Any] = {
            name: getattr(line, name) if data[name] == self.initial[name] else self.confined.find(name, data[name])
            for name in ("product", "market")
        }
        amount = line.amount if as_typed(data["amount"]) == self.initial["amount"] else data["amount"]
        edited = replace(
            line,
            operation=operation,
            amount=amount,
            each_period=each_period,
            first=data["first"],
            last=data["last"],
            **nodes,
        )
        if line.subset and (edited.product, edited.market) != (line.product, line.market):  # its filter chooses anew
            selection = selection_of(edited.product, edited.market, line.subset)
            edited = replace(edited, subset=attributes_of(self.plan).subset(selection))
        keeps_its_shape = (
            line.amounts and line.amount and all(data[name] == self.initial[name] for name in ("kind", "first", "last"))
        )
        if edited == line:
            return line
        return replace(
            edited, amounts=[each * amount / line.amount for each in line.amounts] if keeps_its_shape else ()
        )


class ReasonForm(forms.Form):
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    seen = whole_number()
    reason = forms.CharField(required=False, widget=forms.Select)
    note = forms.CharField(required=False)
    firm = forms.BooleanField(required=False)  # the page draws it as a choice of two


class CommentForm(ActionForm):
    comment = forms.CharField(required=False, label="Why did you change it?", help_text="Its author will see this.")


@plan_view(Role.PLANNER, methods=("GET", "POST"), own_markets=True)
def edit_adjustment(visit: Visit, number: int) -> HttpResponse:
    saved, cycle = get_object_or_404(visit.plan.adjustments, id=number), required_open_cycle(visit.plan)
    if not visit.confined.sees_all(saved.lines.all()):
        visit.confined.refuse("an adjustment that reaches other markets or is in margin", "edit")
    if visit.request.method == "GET":
        adjustments.editable(visit.user, cycle, number)
    draft = Draft(adjustments.lines_ahead(saved, cycle.origin), saved.reason, saved.note, saved.firm, replaces=number)
    description = adjustments.describe(visit.plan, visit.catalog, list(saved.lines.all()))
    if saved.lines.filter(first_period__lte=cycle.origin).exists():
        description += ". Some of its periods have closed. Below is the part that is still ahead."
    return _page(visit, Original("Edit an adjustment", description, draft))


@plan_view(Role.DIRECTOR, methods=("GET", "POST"), own_markets=True)
def change_proposal(visit: Visit, number: int) -> HttpResponse:
    asked, cycle = get_object_or_404(visit.plan.proposals, id=number), required_open_cycle(visit.plan)
    if not proposals.is_seen_by(visit.confined, asked):
        visit.confined.refuse("a proposal that reaches other markets or is in margin")
    draft = Draft(proposals.lines_ahead(asked, cycle.origin), asked.reason, asked.note)
    return _page(
        visit, Original(f"Change the proposal of {asked.author.username}", proposals.describe(asked), draft, number)
    )


def _page(visit: Visit, original: Original) -> HttpResponse:
    was, request, plan = original.draft, visit.request, visit.plan
    if not 0 < len(was.lines) <= MOST_LINES:
        raise UserError(f"Only what has 1 to {MOST_LINES} changes still ahead can be edited. Enter it afresh instead.")
    seen, periods = latest_entry(plan), required_open_cycle(plan).periods
    lines = [LineForm(visit, periods, line, number) for number, line in enumerate(was.lines)]
    reason = ReasonForm(
        request.POST or None, initial={"reason": was.reason, "note": was.note, "firm": was.firm}, label_suffix=""
    )
    reason.fields["reason"].widget.choices = list(zip(plan.reasons, plan.reasons, strict=True))
    context: dict[str, Any] = {"original": original, "lines": lines, "form": reason, "seen": seen}
    if original.proposal:
        context["comment"] = CommentForm(request.POST or None)["comment"]
    try:
        draft = _draft(was, lines, reason) if request.method == "POST" else was
        if "save" in request.POST:
            try:
                return _save(visit, original, draft)
            except Conflict as conflict:
                context["conflict"] = str(conflict)
        units = {line.unit for line in draft.lines}
        context["unit"] = Unit(units.pop()) if len(units) == 1 else Unit.UNITS
        attempt = partial(adjustments.preview, visit.user, plan)
        context["impact"] = impact_of(result := attempt(draft), context["unit"])
        context["choice"] = choice_for(draft, result, attempt, context["unit"])
    except UserError as error:
        context["problem"] = str(error)
    if request.headers.get("HX-Request"):
        return visit.partial("forecast/edit.html#preview", **context)
    return visit.page("forecast/edit.html", **context)


def _draft(was: Draft, lines: list[LineForm], reason: ReasonForm) -> Draft:
    for name, errors in reason.errors.items():
        raise UserError(f"{reason[name].label}: {errors[0]}")
    return replace(was, lines=[line.edited() for line in lines], **reason.cleaned_data)


def _save(visit: Visit, original: Original, draft: Draft) -> HttpResponse:
    user, plan = visit.user, visit.plan
    with changing(plan):
        standing = Standing.of(plan)
        if original.proposal:
            comment = CommentForm.posted(visit.request).cleaned_data["comment"]
            saved = proposals.decide(user, plan, original.proposal, Decision.Outcome.CHANGED, draft, comment).adjustment
        else:
            saved = adjustments.adjust(user, plan, draft)
        assert saved is not None
        lines = list(saved.lines.all())
        visit.say([f"Saved. {adjustments.describe(plan, visit.catalog, lines)}.", *consequences_for(visit, standing)])
    return redirect(visit.url("forecast", product=lines[0].product_id, market=lines[0].market_id))
