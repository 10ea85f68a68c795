"""The form that reads like “Primers | price | +4% | from March”."""

from typing import Any

from django import forms

from forecastapp.finance.models import PriceLine
from forecastapp.finance.price_list import Kind, ListLine
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.forms import ActionForm, NumberField, as_typed, whole_number
from forecastapp.pages.data.input_forms import InputForm, NodeField, PeriodField


class LineForm(InputForm):
    name = "line"
    edits = PriceLine
    product = NodeField(required=False, label="Product or group", placeholder="All")
    what = forms.ChoiceField(choices=[(Kind.PRICE, "Price"), (Kind.COST, "Cost")], label="Its")
    amount = NumberField(
        label="Changes by, or becomes",
        widget=forms.TextInput({"placeholder": "+4% or 12.50", "autocomplete": "off"}),
        error_messages={"required": "Give a change such as +4%, or a new price or cost."},
    )
    start = PeriodField(label="From")
    with_volume = forms.BooleanField(required=False)
    field_order = ["product", "market"]

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self.fields["amount"].widget.attrs["placeholder"] = f"+4% or {as_typed(12.75)}"
        if not self.editing:
            self.initial = self._named(visit.node("product"), visit.node("market"))
            self.initial["what"] = visit.choice("what", Kind.PRICE, Kind.COST)

    def as_entered(self) -> dict[str, Any]:
        line, amount = self.editing, as_typed(self.editing.amount)
        return self._named(*line.scope) | {
            "what": Kind.COST if line.kind == Kind.COST else Kind.PRICE,
            "amount": f"{'+' * (line.amount > 0)}{amount}%" if line.kind == Kind.PERCENT else amount,
            "start": self.visit.plan.calendar.period_of(line.start),
        }

    def clean(self) -> dict[str, Any]:
        data, text = super().clean(), self.data.get("amount", "").strip()
        if "amount" not in data or "what" not in data:
            return data
        data["kind"] = Kind.PERCENT if text.endswith("%") else data["what"]
        if data["what"] == Kind.COST and text.endswith("%"):
            self.add_error("amount", "A cost cannot be given in percent. Give what one unit costs.")
        elif data["kind"] != Kind.PERCENT and text[0] in "+-−":
            remedy = "For a change, add the % sign. For a new price" if data["kind"] == Kind.PRICE else "For a new cost"
            self.add_error("amount", f"{remedy}, give the whole amount, without + or −.")
        return data

    @property
    def problem(self) -> str:
        return next((str(errors[0]) for errors in self.errors.values()), "")

    @property
    def entry(self) -> tuple[ListLine, int | None, bool]:
        """The line, the one that it is an edit of, and whether to save the change in volume."""
        data = self.cleaned_data
        line = ListLine(data["product"], data["market"], data["start"], str(data["kind"]), data["amount"])
        return line, self.editing.id if self.editing else None, data["with_volume"]

    def _named(self, product: int, market: int) -> dict[str, Any]:
        catalog = self.visit.catalog
        is_all = product == catalog.root("product")
        return {"product": "" if is_all else catalog.reference(product), "market": catalog.reference(market)}


class WindowForm(ActionForm):
    months = whole_number(required=True)
