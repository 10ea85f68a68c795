"""The ways to enter a budget. A refused form is shown again with what was typed."""

import re
from typing import Any

import numpy as np
from django import forms

from forecastapp import figures
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Conflict
from forecastapp.finance.budget_changes import put_lines
from forecastapp.finance.budget_spans import span_named, spans_in
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.forms import GARBLED, NumberField, as_typed
from forecastapp.pages.outlook.budget.shown import Shown
from forecastapp.workflows.budgets import copy_release, releases_to_copy

BOX = re.compile(r"amount-(\d{1,15})-(\d{1,15})", re.ASCII)
TYPED = "Typed in"


class BudgetForm(forms.Form):
    """Bound only if it is the one that was sent."""

    name = ""

    def __init__(self, visit: Visit, shown: Shown) -> None:
        is_sent = visit.request.POST.get("form") == self.name
        super().__init__(visit.request.POST.copy() if is_sent else None, auto_id=f"{self.name}-%s", label_suffix="")
        self.visit, self.shown, self.saved_as = visit, shown, shown.name

    def save(self) -> list[str]:
        raise NotImplementedError


def _scale_field() -> forms.BooleanField:
    return forms.BooleanField(required=False, label="Scale the narrower lines to fit a changed total")


class GridForm(BudgetForm):
    """Each box is sent with the figure that it started from, so that only what was changed is saved."""

    name = "grid"
    scale = _scale_field()

    def __init__(self, visit: Visit, shown: Shown, scopes: list[tuple[int, int]]) -> None:
        super().__init__(visit, shown)
        sent = [(int(found[1]), int(found[2])) for key in self.data if (found := BOX.fullmatch(key))]
        self.scopes = list(dict.fromkeys([*scopes, *sent]))
        for scope, given in zip(self.scopes, shown.given(self.scopes), strict=True):
            text = "" if np.isnan(given) else figures.amount(given) if round(given, 2) == given else as_typed(given)
            self.fields[self._key("amount", scope)] = NumberField(required=False, initial=text)
            self.fields[self._key("was", scope)] = NumberField(required=False, initial=text, widget=forms.HiddenInput)

    def boxes(self, scope: tuple[int, int]) -> tuple[forms.BoundField, forms.BoundField]:
        return self[self._key("amount", scope)], self[self._key("was", scope)]

    def save(self) -> list[str]:
        typed, seen = (
            {scope: self.cleaned_data[self._key(name, scope)] for scope in self.scopes} for name in ("amount", "was")
        )
        changed = [scope for scope in self.scopes if typed[scope] != seen[scope]]
        for scope in changed:
            self.visit.catalog.check_scope(*scope)
        lines = self.shown.for_the_year({scope: typed[scope] for scope in changed})
        was, visit = np.array([seen[scope] for scope in changed], dtype=float), self.visit
        try:
            return put_lines(
                visit.user, visit.plan, self.saved_as, lines, TYPED, scale=self.cleaned_data["scale"], seen=was
            )
        except Conflict:  # the user has now been told, so the next save goes through
            for scope in changed:
                key = self._key("was", scope)
                self.data[key] = self.fields[key].initial  # type: ignore[index]
            raise

    @staticmethod
    def _key(name: str, scope: tuple[int, int]) -> str:
        return f"{name}-{scope[0]}-{scope[1]}"


def _node_field(label: str, dimension: str) -> forms.CharField:
    attributes = {"list": f"{dimension}s", "autocomplete": "off", "placeholder": "All"}
    return forms.CharField(label=label, required=False, widget=forms.TextInput(attributes))


class LineForm(BudgetForm):
    name = "line"
    product = _node_field("Product or group", "product")
    market = _node_field("Market", "market")
    period = forms.ChoiceField(label="For")
    amount = NumberField(error_messages={"required": "Give the amount."})
    scale = _scale_field()

    def __init__(self, visit: Visit, shown: Shown) -> None:
        super().__init__(visit, shown)
        outlook, catalog = shown.outlook, visit.catalog
        spans = spans_in(visit.plan.calendar, outlook.year)
        self.fields["period"] = forms.ChoiceField(label="For", choices=[(each.label, each.title) for each in spans])
        self.fields["amount"].label = f"Amount, in {outlook.unit.suffix(visit.plan.currency).removeprefix('in ')}"
        for dimension, node in zip(("product", "market"), shown.scope, strict=True):
            self.initial[dimension] = catalog.reference(node) if catalog.nodes[node].parent else ""
        if not catalog.has_markets:
            del self.fields["market"]

    def save(self) -> list[str]:
        data, visit = self.cleaned_data, self.visit
        product, market = (visit.catalog.find(dimension, data.get(dimension)) for dimension in ("product", "market"))
        span, is_value = span_named(visit.plan.calendar, data["period"]), self.shown.outlook.unit == Unit.VALUE
        line = Lines.of([(product, market, span.start, span.end, is_value, data["amount"])])
        return put_lines(visit.user, visit.plan, self.saved_as, line, TYPED, scale=data["scale"])


class CopyForm(BudgetForm):
    name = "copy"
    cycle = forms.TypedChoiceField()
    percent = NumberField(required=False, label="Add, in percent", widget=forms.TextInput({"placeholder": "0"}))
    version = forms.CharField(label="Name of the version")

    def __init__(self, visit: Visit, shown: Shown) -> None:
        super().__init__(visit, shown)
        self.releases = releases_to_copy(visit.plan)
        choices: Any = [(each.id, each.title) for each in self.releases]
        self.fields["cycle"] = forms.TypedChoiceField(
            label="Release", choices=choices, coerce=int, error_messages={"invalid_choice": GARBLED}
        )
        self.initial["version"] = "" if len(shown.lines) else shown.name

    def save(self) -> list[str]:
        data, visit = self.cleaned_data, self.visit
        self.saved_as, year = data["version"], self.shown.outlook.year.number
        return copy_release(visit.user, visit.plan, year, data["version"], data["cycle"], data["percent"] or 0)
