"""The unsaved draft as the page sends it: what was typed in the grid and the panel, and why."""

import re
from dataclasses import replace
from typing import Any
from uuid import uuid4

import numpy as np
from django import forms

from forecastapp import figures
from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.selection import Selection, Subset, parse_where, selection_of
from forecastapp.engine.core.arrays import zero_filled
from forecastapp.engine.core.spans import shares_in
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import UserError
from forecastapp.judgment.drafts import MOST_LINES, Draft, DraftLine
from forecastapp.judgment.models import Scenario
from forecastapp.judgment.scenarios.editing import require_open, scenario_numbered
from forecastapp.judgment.scenarios.playing import open_scenarios
from forecastapp.pages.common.scope import Scope
from forecastapp.pages.forecast.scaling import IN_FULL, SCALES, Scale

ENTRY = re.compile(r"(?P<sign>[-+−]?)\s*[€$£¥]?\s*(?P<number>.*?)\s*(?P<unit>[%kKM]?)\s*[€$£¥]?")
TIMES = {"k": 1e3, "K": 1e3, "M": 1e6}
# What an edit holds. From the panel it has an `operation`, and from the grid, the `scale` of its figures.
# From a column that shares weeks it has `days`.
EDIT_FIELDS: dict[str, Any] = {
    "product": int, "market": int, "first": int, "last": int, "text": str, "operation": str, "days": list,
    "unit": str, "each_period": bool, "lock": bool, "where": list, "scale": int,
}  # fmt: skip
MOST_TIMES_LARGER = 50  # than its row's largest figure: beyond that, the scale was probably overlooked
GARBLED = "The draft cannot be read. Discard it, and reload the page."


def read_entry(text: str, operation: str = "") -> tuple[str, float] | None:
    """`1200` sets, `+50` and `-50` add, and `10%` scales, unless the operation is given."""
    entry = ENTRY.fullmatch(text.strip())
    if entry is None or (amount := figures.read_number(entry["number"])) is None:
        return None
    amount *= TIMES.get(entry["unit"], 1) * (-1 if entry["sign"] in ("-", "−") else 1)
    if entry["unit"] == "%":
        return (Operation.PERCENT, amount) if operation in ("", Operation.PERCENT) else None
    return operation or (Operation.ADD if entry["sign"] else Operation.SET), amount


class DraftForm(forms.Form):
    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    edits = forms.JSONField(widget=forms.HiddenInput, required=False)
    seen = forms.IntegerField(widget=forms.HiddenInput, required=False, min_value=0, max_value=2**62)
    confirmed = forms.IntegerField(required=False, min_value=0, max_value=2**62)
    reason = forms.CharField(required=False, widget=forms.Select)
    note = forms.CharField(
        required=False, widget=forms.TextInput({"autocomplete": "off", "placeholder": "What do you know?"})
    )
    firm = forms.BooleanField(required=False)  # the page draws it as a choice of two
    low = forms.CharField(required=False, widget=forms.TextInput({"placeholder": "Low", "aria-label": "Low estimate"}))
    high = forms.CharField(
        required=False, widget=forms.TextInput({"placeholder": "High", "aria-label": "High estimate"})
    )
    as_scenario = forms.BooleanField(required=False)
    scenario = forms.IntegerField(
        required=False, min_value=0, max_value=2**62, widget=forms.Select({"aria-label": "Scenario"})
    )
    scenario_name = forms.CharField(
        required=False,
        widget=forms.TextInput({"placeholder": "Its name", "aria-label": "New scenario", "autocomplete": "off"}),
    )

    def __init__(self, scope: Scope, confined: Confinement, data: Any = None, **initial: Any) -> None:
        super().__init__(data, label_suffix="", initial=initial)
        self.scope, self.confined, self.plan = scope, confined, scope.stages.cycle.plan
        self._rows: dict[tuple[Selection, str], Scope] = {}
        self._subsets: dict[Selection, Subset | None] = {}
        reasons = self.plan.reasons
        self.fields["reason"].widget.choices = [("", "Choose…"), *zip(reasons, reasons, strict=True)]
        if data is None:
            scenarios = open_scenarios(self.plan, confined).values_list("id", "name")
            self.fields["scenario"].widget.choices = [
                ("", "A new scenario"),
                *((number, f"Add to {name}") for number, name in scenarios),
            ]

    def chosen_scenario(self) -> Scenario | None:
        """The open one that the draft is to be added to."""
        if not self.cleaned_data["scenario"]:
            return None
        require_open(scenario := scenario_numbered(self.plan, self.cleaned_data["scenario"], self.confined))
        return scenario

    def draft(self) -> Draft:
        if not self.is_valid() or not isinstance(edits := self.cleaned_data["edits"] or [], list):
            raise UserError(GARBLED)
        if len(edits) > 20 * MOST_LINES:
            raise UserError("That is too many cells for one adjustment. Make it in parts.")
        data = self.cleaned_data
        seen = None if data["seen"] is None else max(data["seen"], data["confirmed"] or 0)
        lines = _merged([self._line(edit) for edit in edits])
        return Draft(lines, data["reason"], data["note"], data["firm"], data["key"], seen)

    def estimate(self, name: str) -> float | None:
        if not (text := self.cleaned_data[name]):
            return None
        entry = read_entry(text)
        if entry is None or entry[0] != Operation.SET:
            raise UserError(f"Give the {name} estimate as a total, such as {figures.quantity(1200)}.")
        return entry[1]

    def _line(self, edit: Any) -> DraftLine:
        if not isinstance(edit, dict) or not {"product", "market", "first", "last"} <= edit.keys():
            raise UserError(GARBLED)
        given = {name: edit[name] for name in EDIT_FIELDS if name in edit}
        is_typed = all(isinstance(value, EDIT_FIELDS[name]) for name, value in given.items())
        if not is_typed or "text" not in given or given.get("unit", Unit.UNITS) not in list(Unit) or "in_value" in edit:
            raise UserError(GARBLED)
        text, days, scope = given.pop("text"), given.pop("days", None), self.scope
        where, scale = given.pop("where", []), SCALES.get(given.pop("scale", 1))
        if scale is None or not all(isinstance(each, str) for each in where):
            raise UserError(GARBLED)
        line = DraftLine(operation=given.pop("operation", ""), amount=0.0, **given)
        scope.catalog.check_scope(line.product, line.market)
        self.confined.require_scope(line.product, line.market, line.unit)
        line = replace(line, subset=self._subset(Selection(line.product, line.market, parse_where(where))))
        if (
            max(abs(line.first - scope.periods.start), abs(line.last - scope.periods.start))
            > 20 * scope.calendar.season
        ):
            raise UserError(GARBLED)
        if (entry := read_entry(text, line.operation)) is None:
            example = figures.quantity(1200) + ("" if line.operation else ", +10% or -50")
            raise UserError(f"{self._place(line)}: “{text[:30]}” is not a number. Type it like {example}.")
        typed = replace(line, operation=entry[0], amount=entry[1])
        if scale != IN_FULL and not re.search("[%kKM]", text):
            typed = self._scaled(typed, text, scale)
        if days and typed.operation != Operation.PERCENT:
            return self._on_whole_weeks(typed, days)
        is_partly_closed = not line.operation and line.first < scope.periods.start <= line.last
        return self._still_open(typed) if is_partly_closed else typed

    def _subset(self, selection: Selection) -> Subset | None:
        if selection not in self._subsets:
            self._subsets[selection] = self.scope.stages.attributes.subset(selection)
        return self._subsets[selection]

    def _row(self, line: DraftLine) -> Scope:
        """The numbers of the row that the line was typed in."""
        selection = selection_of(line.product, line.market, line.subset)
        scope = replace(
            self.scope, product=line.product, market=line.market, where=selection.where, unit=Unit(line.unit)
        )
        return self._rows.setdefault((selection, line.unit), scope)

    def _scaled(self, line: DraftLine, text: str, scale: Scale) -> DraftLine:
        """A plain number is in the grid's scale, like the figures around it. If that makes it absurd, ask."""
        amount, largest = line.amount * scale.size, zero_filled(np.abs(self._row(line).total(Stage.JUDGMENT))).max()
        if abs(amount) > MOST_TIMES_LARGER * largest * (line.last - line.first + 1):
            meant = figures.significant(line.amount / scale.size, 12)
            meant = "+" * (line.operation == Operation.ADD and line.amount > 0) + meant
            raise UserError(
                f"{self._place(line)}: the grid is in {scale.word}, so {text} would be {figures.compact(amount)}. "
                f"If you mean that, type {text}{scale.suffix}. "
                f"For {figures.quantity(line.amount)}, type {meant}{scale.suffix}."
            )
        return replace(line, amount=amount)

    def _on_whole_weeks(self, line: DraftLine, days: list[Any]) -> DraftLine:
        """A week that two columns share is left alone, so that this column gets all that was typed."""
        if len(days) != 2 or not all(isinstance(day, int) and 0 < day < 10**7 for day in days):
            raise UserError(GARBLED)
        scope = self._row(line)
        periods = range(min(line.first - 1, scope.periods.start), scope.periods.stop)
        shares = shares_in(scope.calendar, periods, *days)
        is_free = (shares == 1) & (np.array(periods) >= scope.periods.start)
        if not is_free.any():
            raise UserError(f"{self._place(line)}: that column has no whole week ahead. Switch the columns to weeks.")
        closed = scope.closed(periods.start, scope.periods.start - periods.start)
        rest = float(zero_filled(np.append(closed, scope.total(Stage.JUDGMENT))) @ (shares * ~is_free))
        rest *= line.operation == Operation.SET
        if line.operation == Operation.SET and line.amount < rest:
            raise UserError(
                f"{self._place(line)}: {figures.quantity(rest)} is already sold, or lies in weeks that it shares with "
                "its neighbours. Set it to at least that, or switch the columns to weeks."
            )
        whole = np.array(periods)[is_free].tolist()
        return replace(line, first=whole[0], last=whole[-1], amount=line.amount - rest)

    def _still_open(self, line: DraftLine) -> DraftLine:
        """A quarter or year that has begun: what is already sold counts toward its target."""
        scope = self._row(line)
        sold = float(np.nansum(scope.closed(line.first, scope.periods.start - line.first))) * (
            line.operation == Operation.SET
        )
        if line.operation == Operation.SET and line.amount < sold:
            raise UserError(f"{self._place(line)}: {figures.quantity(sold)} is already sold. Set it to at least that.")
        return replace(line, first=scope.periods.start, amount=line.amount - sold)

    def _place(self, line: DraftLine) -> str:
        periods = self.scope.calendar.span_title(line.first, line.last)
        return f"{selection_of(line.product, line.market, line.subset).label(self.scope.catalog)}, {periods}"


def _merged(lines: list[DraftLine]) -> list[DraftLine]:
    """Neighbouring cells of a row become one line, which has the same effect and is quicker to replay."""
    merged: list[DraftLine] = []
    for line in lines:
        run = merged[-1] if merged else None
        if run is None or not _continues(run, line):
            merged.append(line)
        elif line.operation == Operation.PERCENT:
            merged[-1] = replace(run, last=line.last)
        else:
            amounts = [*(run.amounts or [run.amount]), line.amount]
            merged[-1] = replace(run, last=line.last, amounts=amounts, amount=sum(amounts))
    return merged


def _continues(run: DraftLine, line: DraftLine) -> bool:
    alike = all(
        getattr(run, name) == getattr(line, name)
        for name in ("product", "market", "operation", "unit", "lock", "subset")
    )
    if not alike or not line.first == line.last == run.last + 1 or run.each_period or line.amounts:
        return False
    if line.operation == Operation.PERCENT:
        return run.amount == line.amount and not run.amounts
    return run.first == run.last or bool(run.amounts)
