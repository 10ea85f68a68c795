"""The Products page: what is known of each SKU, and moving and merging them."""

from typing import Any

import pandas as pd
from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.utils.text import capfirst

from forecastapp.catalog.attributes import is_a_code, remove_attribute, set_attributes, values_in_use
from forecastapp.catalog.editing import add_node, change_sku, set_removed
from forecastapp.catalog.models import Node
from forecastapp.catalog.snapshot import SKU_AMOUNTS, Catalog
from forecastapp.forecasting.attributes import in_order
from forecastapp.history.launches import merge_skus
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.forms import NumberField, as_typed
from forecastapp.pages.data.group_paths import MOST_SUGGESTED, path_of, paths_of, read_path
from forecastapp.pages.data.input_forms import InputForm, NodeField, date_field, input_page
from forecastapp.tables.text import code_key

MOST_ATTRIBUTE_COLUMNS = 4


class SkuForm(InputForm):
    name = "sku"
    title = forms.CharField(max_length=200, required=False, label="Name")
    group = forms.CharField(
        required=False,
        widget=forms.TextInput({"list": "groups"}),
        help_text="Another group moves it. Write a new one like Paint > Primers.",
    )
    price = NumberField(required=False, label="List price")
    cost = NumberField(required=False, label="Unit cost")
    lead_time = NumberField(required=False, label="Lead time, in periods")
    litres = NumberField(required=False, label="Litres in a unit")
    kilos = NumberField(required=False, label="Kilos in a unit")
    units_per_case = NumberField(required=False, help_text="Sales that a file gives in cases are multiplied by it.")
    end = date_field("Sold until", required=False)
    made_to_order = forms.BooleanField(required=False, label="Made to order, so never forecast")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]
        if (sku := _chosen(visit)) is not None:
            fields = _fields(visit.catalog, sku)
            amounts = {name: as_typed(fields[name]) for name in SKU_AMOUNTS if fields[name] is not None}
            self.initial = fields | amounts
        self.attributes = {_field_name(name): name for name in values_in_use(visit.catalog)}
        for field, name in self.attributes.items():
            widget = forms.TextInput({"list": f"{field}-values", "autocomplete": "off"})
            self.fields[field] = forms.CharField(required=False, label=capfirst(name), widget=widget)
            self.initial[field] = self.initial.get("attributes", {}).get(name, "")

    def save(self) -> None:
        data = dict(self.cleaned_data)
        text, sku = data.pop("group"), _chosen(self.visit) or 0
        groups = read_path(self.visit.catalog, "product", text)
        # An attribute that was imported after the page was opened is not in the form, and stays.
        given = {
            name: text for field, name in self.attributes.items() for text in [data.pop(field)] if field in self.data
        }
        change_sku(self.visit.user, self.visit.plan, sku, data.pop("title"), groups, data)
        set_attributes(self.visit.user, self.visit.plan, sku, given)


class NewAttributeForm(InputForm):
    name = "new_attribute"
    attribute = forms.CharField(widget=forms.TextInput({"placeholder": "Such as brand"}))
    value = forms.CharField(label="This SKU's value")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]

    def save(self) -> None:
        given = {self.cleaned_data["attribute"]: self.cleaned_data["value"]}
        set_attributes(self.visit.user, self.visit.plan, _chosen(self.visit) or 0, given)


class AttributeRemovalForm(InputForm):
    name = "attribute_removal"
    attribute = forms.CharField()

    def save(self) -> None:
        remove_attribute(self.visit.user, self.visit.plan, self.cleaned_data["attribute"])


class NewSkuForm(InputForm):
    name = "new_sku"
    code = forms.CharField(max_length=200, label="SKU code")
    group = forms.CharField(required=False, label="In the group", widget=forms.TextInput({"list": "groups"}))

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]

    def save(self) -> None:
        groups = read_path(self.visit.catalog, "product", self.cleaned_data["group"])
        add_node(self.visit.user, self.visit.plan, "product", True, self.cleaned_data["code"], groups)


class RemovalForm(InputForm):
    name = "removal"
    removed = forms.BooleanField(required=False)

    def save(self) -> None:
        set_removed(self.visit.user, self.visit.plan, _chosen(self.visit) or 0, self.cleaned_data["removed"])


class MergeForm(InputForm):
    name = "merge"
    into = NodeField(label="The SKU to keep")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]

    def save(self) -> None:
        merge_skus(self.visit.user, self.visit.plan, _chosen(self.visit) or 0, self.cleaned_data["into"])


@plan_view(methods=("GET", "POST"), own_markets=True)
def products(visit: Visit) -> HttpResponse:
    catalog, search = visit.catalog, visit.request.GET.get("q", "")
    if visit.request.method == "POST":
        visit.confined.refuse("products, which all markets share", "change")

    def listed() -> dict[str, Any]:
        groups, wanted = paths_of(catalog, "product"), code_key(search)
        attributes, own = values_in_use(catalog), catalog.skus["attributes"].to_dict()
        shown = [name for name, values in attributes.items() if not is_a_code(values)][:MOST_ATTRIBUTE_COLUMNS]
        found = [
            node.id
            for node, text in catalog.search_texts
            if node.is_leaf
            and node.dimension == "product"
            and visit.confined.knows(node.id)
            and (
                wanted in text
                or wanted in groups.get(node.parent or 0, "").casefold()
                or wanted in map(code_key, own[node.id].values())
            )
        ]
        page, sku = Paginator(found, 25).get_page(visit.number("page", 1)), _chosen(visit)
        return {
            "can": visit.can_in_whole_plan,
            "page": page,
            "search": search,
            "skus": [
                (catalog.nodes[each], _fields(catalog, each), [own[each].get(name) for name in shown]) for each in page
            ],
            "attribute_columns": shown,
            "attributes": [
                (name, _field_name(name), values.total(), len(values), sorted(values, key=in_order)[:MOST_SUGGESTED])
                for name, values in attributes.items()
                if not visit.confined
            ],
            "chosen": catalog.nodes[sku] if sku else None,
            "groups": list(groups.values())[:MOST_SUGGESTED],
            "removed": [
                node for node in catalog.nodes.values() if node.state == Node.State.REMOVED and not visit.confined
            ],
        }

    kinds = [SkuForm, NewAttributeForm, AttributeRemovalForm, MergeForm, NewSkuForm, RemovalForm]
    return input_page(visit, "data/products.html", kinds, listed)


def _field_name(attribute: str) -> str:
    """An attribute can be called anything, and a field cannot."""
    return f"attribute-{attribute.encode().hex()}"


def _chosen(visit: Visit) -> int | None:
    if "product" not in visit.request.GET:
        return None
    if not visit.catalog.nodes[sku := visit.node("product")].is_leaf:
        raise Http404
    return sku


def _fields(catalog: Catalog, sku: int) -> dict[str, Any]:
    node = catalog.nodes[sku]
    fields: dict[str, Any] = {
        str(name): None if pd.isna(value) else value for name, value in catalog.skus.loc[sku].items()
    }
    return fields | {
        "title": node.name,
        "group": path_of(catalog, node.parent or 0),
        "end": fields["end"] and fields["end"].date(),
        "made_to_order": bool(fields["made_to_order"]),
    }
