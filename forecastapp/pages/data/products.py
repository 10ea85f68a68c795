"""The Products page: what is known of each SKU, and moving and merging them."""

from typing import Any

import pandas as pd
from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse

from forecastapp.catalog.skus import change_sku
from forecastapp.catalog.snapshot import SKU_AMOUNTS, Catalog
from forecastapp.figures import marks
from forecastapp.history.launches import merge_skus
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.forms import NumberField
from forecastapp.pages.data.input_forms import InputForm, NodeField, date_field, input_page
from forecastapp.tables.text import code_key

GROUP_MARK = "›"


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
    end = date_field("Sold until", required=False)
    made_to_order = forms.BooleanField(required=False, label="Made to order, so never forecast")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]
        if (sku := _chosen(visit)) is not None:
            fields = _fields(visit.catalog, sku)
            amounts = {
                name: f"{fields[name]:.12g}".replace(".", marks.get()[1])
                for name in SKU_AMOUNTS
                if fields[name] is not None
            }
            self.initial = fields | amounts

    def save(self) -> None:
        data = dict(self.cleaned_data)
        text, sku = data.pop("group"), _chosen(self.visit) or 0
        known = {path: node for node, path in _groups(self.visit.catalog).items()}
        path = (
            [node.code for node in self.visit.catalog.path(known[text])[1:]]
            if text in known
            else text.replace(">", GROUP_MARK).split(GROUP_MARK)
        )
        change_sku(
            self.visit.user, self.visit.plan, sku, data.pop("title"), tuple(filter(None, map(str.strip, path))), data
        )


class MergeForm(InputForm):
    name = "merge"
    into = NodeField(label="The SKU to keep")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]

    def save(self) -> None:
        merge_skus(self.visit.user, self.visit.plan, _chosen(self.visit) or 0, self.cleaned_data["into"])


@plan_view(methods=("GET", "POST"))
def products(visit: Visit) -> HttpResponse:
    catalog, search = visit.catalog, visit.request.GET.get("q", "")

    def listed() -> dict[str, Any]:
        groups, wanted = _groups(catalog), code_key(search)
        found = [
            node.id
            for node, text in catalog.search_texts
            if node.is_leaf
            and node.dimension == "product"
            and (wanted in text or wanted in groups[node.parent or 0].casefold())
        ]
        page, sku = Paginator(found, 25).get_page(visit.number("page", 1)), _chosen(visit)
        return {
            "page": page,
            "search": search,
            "skus": [(catalog.nodes[each], _fields(catalog, each)) for each in page],
            "chosen": catalog.nodes[sku] if sku else None,
            "groups": list(filter(None, groups.values()))[:1000],
        }

    return input_page(visit, "data/products.html", [SkuForm, MergeForm], listed)


def _chosen(visit: Visit) -> int | None:
    if "product" not in visit.request.GET:
        return None
    if not visit.catalog.nodes[sku := visit.node("product")].is_leaf:
        raise Http404
    return sku


def _path(catalog: Catalog, group: int) -> str:
    return f" {GROUP_MARK} ".join(node.code for node in catalog.path(group)[1:])


def _groups(catalog: Catalog) -> dict[int, str]:
    return {
        node.id: _path(catalog, node.id)
        for node in catalog.nodes.values()
        if node.dimension == "product" and not node.is_leaf
    }


def _fields(catalog: Catalog, sku: int) -> dict[str, Any]:
    node = catalog.nodes[sku]
    fields: dict[str, Any] = {
        str(name): None if pd.isna(value) else value for name, value in catalog.skus.loc[sku].items()
    }
    return fields | {
        "title": node.name,
        "group": _path(catalog, node.parent or 0),
        "end": fields["end"] and fields["end"].date(),
        "made_to_order": bool(fields["made_to_order"]),
    }
