"""The Groups and markets page: renaming, moving, ending and adding them."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpResponse

from forecastapp.catalog.editing import add_node, change_node
from forecastapp.catalog.snapshot import NodeInfo
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.data.group_paths import MOST_SUGGESTED, path_of, paths_of, read_path
from forecastapp.pages.data.input_forms import InputForm, date_field, input_page
from forecastapp.tables.text import code_key

ROWS_A_PAGE = 25


class PlaceForm(InputForm):
    code = forms.CharField(max_length=200, label="Name")
    above = forms.CharField(
        required=False, label="Inside the group", widget=forms.TextInput({"list": "groups", "placeholder": "None"})
    )

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        del self.fields["market"]

    def groups_above(self, dimension: str) -> tuple[str, ...]:
        return read_path(self.visit.catalog, dimension, self.cleaned_data["above"])


class NodeForm(PlaceForm):
    name = "node"
    end = date_field("Sold until", required=False)

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        if node := _chosen(visit):
            self.initial = {"code": node.code, "above": path_of(visit.catalog, node.parent or 0), "end": node.end}

    def save(self) -> None:
        if (node := _chosen(self.visit)) is None:
            raise Http404
        data, above = self.cleaned_data, self.groups_above(node.dimension)
        change_node(self.visit.user, self.visit.plan, node.id, data["code"], above, data["end"])


class NewNodeForm(PlaceForm):
    name = "new_node"
    is_market = forms.BooleanField(required=False)

    def save(self) -> None:
        dimension, data = _dimension(self.visit), self.cleaned_data
        is_leaf = dimension == "market" and data["is_market"]
        add_node(self.visit.user, self.visit.plan, dimension, is_leaf, data["code"], self.groups_above(dimension))


@plan_view(methods=("GET", "POST"))
def groups(visit: Visit) -> HttpResponse:
    def listed() -> dict[str, Any]:
        catalog, dimension, search = visit.catalog, _dimension(visit), visit.request.GET.get("q", "")
        paths = {
            node.id: f"{path_of(catalog, node.id)} {node.name}".casefold()
            for node, _ in catalog.search_texts
            if node.dimension == dimension and (dimension == "market" or not node.is_leaf)
        }
        found = sorted((path, node) for node, path in paths.items() if code_key(search) in path)
        page, tree = (
            Paginator([node for _, node in found], ROWS_A_PAGE).get_page(visit.number("page", 1)),
            catalog.hierarchy.tree(dimension),
        )
        return {
            "page": page,
            "search": search,
            "dimension": dimension,
            "has_markets": catalog.has_markets,
            "rows": [
                (
                    catalog.nodes[each],
                    path_of(catalog, catalog.nodes[each].parent or 0),
                    int((tree.under(each) & ~catalog.removed).sum()),
                )
                for each in page
            ],
            "chosen": _chosen(visit),
            "groups": list(paths_of(catalog, dimension).values())[:MOST_SUGGESTED],
        }

    return input_page(visit, "data/groups.html", [NodeForm, NewNodeForm], listed)


def _dimension(visit: Visit) -> str:
    return visit.choice("of", "product", "market")


def _chosen(visit: Visit) -> NodeInfo | None:
    node = visit.catalog.nodes.get(visit.number("node", 0))
    return node if node and node.is_listed and node.id not in visit.catalog.skus.index else None
