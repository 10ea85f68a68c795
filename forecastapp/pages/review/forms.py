"""What the queue's buttons and dialogs send."""

from typing import NamedTuple
from uuid import NAMESPACE_OID, uuid5

from django import forms

from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.pages.common.forms import GARBLED, ActionForm, whole_number
from forecastapp.pages.forecast.draft_form import read_entry


class ChosenRows(NamedTuple):
    scopes: list[tuple[int, int]]
    flags: list[int]


class QueueForm(ActionForm):
    """The rows and the action. Each action reads only its own field of the rest."""

    entries = forms.CharField(required=False)  # for each row: its product, its market and its flags
    action = forms.CharField(required=False)
    count = whole_number()
    method = forms.CharField(required=False)
    owner = whole_number()
    text = forms.CharField(required=False)
    periods = forms.IntegerField(required=False)

    def clean_entries(self) -> ChosenRows:
        try:
            rows = [[int(each[:15]) for each in row.split()] for row in self.cleaned_data["entries"].split(",") if row]
            scopes = [(product, market) for product, market, *_ in rows]
        except ValueError:
            raise forms.ValidationError(GARBLED) from None
        return ChosenRows(scopes, [flag for row in rows for flag in row[2:]])


class AdjustForm(ActionForm):
    change = forms.CharField(required=False)
    first = whole_number(required=True, least=10**3, most=10**6)
    last = whole_number(required=True, least=10**3, most=10**6)
    reason = forms.CharField(required=False)
    note = forms.CharField(required=False)
    firm = forms.BooleanField(required=False)
    csrfmiddlewaretoken = forms.CharField(required=False)

    def clean_change(self) -> tuple[str, float]:
        if (entry := read_entry(self.cleaned_data["change"])) is None:
            raise forms.ValidationError("Type the change like 1200, +10% or -50.")
        return entry

    def draft(self, scopes: list[tuple[int, int]]) -> Draft:
        data = self.cleaned_data
        operation, amount = data["change"]
        lines = [
            DraftLine(*scope, data["first"], data["last"], operation, amount, each_period=True) for scope in scopes
        ]
        key = uuid5(NAMESPACE_OID, f"{data['csrfmiddlewaretoken']} {lines}")  # the same if it is sent again
        return Draft(lines, data["reason"], data["note"], data["firm"], key)
