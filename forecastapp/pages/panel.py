"""The adjust panel's form."""

from typing import Any
from uuid import uuid4

from django import forms

from forecastapp.errors import UserError
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.pages.scope import Scope


class AdjustForm(forms.Form):
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    operation = forms.ChoiceField(
        choices=[("percent", "Percent"), ("add", "Add"), ("set", "Set")],
        initial="percent",
        widget=forms.RadioSelect,
    )
    amount = forms.FloatField(required=False)
    first = forms.TypedChoiceField(coerce=int, label="From")
    last = forms.TypedChoiceField(coerce=int, label="To")
    each_period = forms.BooleanField(required=False, widget=forms.Select, label="Counted")
    lock = forms.BooleanField(required=False)
    reason = forms.CharField(required=False, widget=forms.Select)
    note = forms.CharField(required=False)
    firm = forms.BooleanField(required=False)

    def __init__(self, scope: Scope, data: Any = None) -> None:
        super().__init__(data, label_suffix="")
        self.scope, plan = scope, scope.stages.cycle.plan
        periods = [(period, plan.calendar.title(period)) for period in scope.periods]
        for name in ("first", "last"):
            self.fields[name].choices = periods  # type: ignore[attr-defined]
        self.fields["each_period"].widget.choices = [("", "in all"), ("yes", f"each {plan.grain}")]
        self.fields["reason"].widget.choices = [
            ("", "Choose…"),
            *((reason, reason) for reason in plan.reasons),
        ]
        self.initial = {"first": scope.periods[0], "last": scope.periods[:3][-1]}

    def draft(self) -> Draft:
        if not self.is_valid():
            if "amount" in self.errors:
                raise UserError("The amount must be a number, such as 10 or -250.")
            raise UserError("The cycle has moved on since this page was opened. Reload it; what you typed is kept.")
        data, scope = self.cleaned_data, self.scope
        lines = []
        if data["amount"] is not None:
            entered = {name: data[name] for name in ("first", "last", "operation", "amount", "each_period", "lock")}
            lines.append(DraftLine(scope.product, scope.market, in_value=scope.in_value, **entered))
        return Draft(lines, data["reason"], data["note"], data["firm"], data["key"])
