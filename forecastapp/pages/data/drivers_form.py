"""Reading the cells that were changed in the grid of planned values."""

import json
from typing import Any

from django import forms

from forecastapp.engine.known_ahead.drivers.given import Kind
from forecastapp.errors import UserError
from forecastapp.forecasting.run_inputs import Inputs
from forecastapp.history.planned_drivers import BadCell, Cell, offsets_named
from forecastapp.pages.common.forms import GARBLED, NumberField, SeenForm, whole_number
from forecastapp.workflows.driver_changes import periods_ahead

YES_OR_NO = {"yes": 1.0, "y": 1.0, "no": 0.0, "n": 0.0}


def key_of(cell: Cell) -> str:
    """The grid's script finds a cell by this."""
    return json.dumps(cell[:4])


class PlannedForm(SeenForm):
    """`edits` is a list of [driver, product, market, period, text], since a grid has more cells than a form may."""

    edits = forms.JSONField(required=False, error_messages={"invalid": GARBLED})
    confirmed = whole_number()  # the latest log entry, once its changes to the same cells have been seen

    def clean_edits(self) -> list[list[Any]]:
        edits, kinds = self.cleaned_data["edits"] or [], [str, int, int, int, str]
        if not isinstance(edits, list) or any(
            not isinstance(each, list) or list(map(type, each)) != kinds for each in edits
        ):
            raise forms.ValidationError(GARBLED)
        return edits

    def cells(self, known: Inputs) -> list[Cell]:
        edits = self.cleaned_data["edits"]
        return [
            _read(known, Cell(name, product, market, period, 0), text.strip())
            for name, product, market, period, text in edits
        ]


def _read(known: Inputs, cell: Cell, text: str) -> Cell:
    kind = offsets_named(known.history.drivers, cell.driver).driver.kind
    known.catalog.check_scope(cell.product, cell.market)
    if cell.period not in periods_ahead(known):
        raise UserError("The periods ahead have changed since you opened the page. Reload it.")
    if not text:
        raise BadCell(known.plan, cell, "a planned value cannot be emptied. Type another, or undo its entry below.")
    if kind == Kind.FLAG and text.casefold() in YES_OR_NO:
        return cell._replace(value=YES_OR_NO[text.casefold()])
    try:
        value = NumberField().clean(text)
    except forms.ValidationError:
        raise BadCell(known.plan, cell, f"“{text[:30]}” is not a number.") from None
    is_percent = kind == Kind.PRICE and text.endswith("%")
    if is_percent and value and text[0] not in "+-−":
        raise BadCell(known.plan, cell, f"give the change its sign, such as -{text[:30]} for a cut.")
    return cell._replace(value=value, is_percent=is_percent)
