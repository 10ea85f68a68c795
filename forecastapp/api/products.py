"""The SKUs' attributes."""

from typing import Any

from ninja import Field, Query, Router, Schema

from forecastapp.api.base import Filtered, Page, Paging, Request, Text, answers, plan_of
from forecastapp.catalog import attributes
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.forecasting.attributes import attributes_of

router = Router(tags=["Products"])


class ProductsAsked(Filtered, Paging):
    product: Text = Field("", description="A code, name or path; default: all")


class ProductOut(Schema):
    sku: str
    name: str
    group: str
    attributes: dict[str, str]


class AttributeOut(Schema):
    name: str
    values: list[str]


class AttributesIn(Schema):
    sku: Text = Field(min_length=1)
    attributes: dict[Text, Text] = Field(description="An empty value takes one away. Those left out stay as they are.")


class RemovalIn(Schema):
    name: Text


@router.get("/plans/{plan}/products", response=answers(Page[ProductOut]))
def list_products(request: Request, plan: str, query: Query[ProductsAsked]) -> dict[str, Any]:
    known = attributes_of(found := plan_of(request, plan, own_markets=True))
    confined = confinement_of(request.auth, found)
    skus = list(filter(confined.knows, known.skus(confined.find("product", query.product), query.filters())))
    return {"count": len(skus), "items": [_product_out(known.catalog, sku) for sku in skus[query.part]]}


@router.get("/plans/{plan}/attributes", response=answers(Page[AttributeOut]))
def list_attributes(request: Request, plan: str, paging: Query[Paging]) -> dict[str, Any]:
    """What the plan offers to filter by."""
    known = attributes_of(found := plan_of(request, plan, own_markets=True))
    confined = confinement_of(request.auth, found)

    def values(name: str) -> list[str]:
        labels = known.split(name, confined.series.nonzero()[0])[0] if confined else known.values(name).labels
        return list(filter(None, labels))

    items = [{"name": name, "values": values(name)} for name in known.names[paging.part]]
    return {"count": len(known.names), "items": items}


@router.post("/plans/{plan}/attributes", response=answers(ProductOut))
def set_a_skus_attributes(request: Request, plan: str, given: AttributesIn) -> dict[str, Any]:
    """To change many SKUs, import a products file."""
    sku = catalog_of(found := plan_of(request, plan)).find("product", given.sku)
    attributes.set_attributes(request.auth, found, sku, given.attributes)
    return _product_out(catalog_of(found), sku)


@router.post("/plans/{plan}/attributes/removal", response=answers(dict[str, str]))
def remove_an_attribute(request: Request, plan: str, given: RemovalIn) -> dict[str, str]:
    """From every SKU."""
    attributes.remove_attribute(request.auth, plan_of(request, plan), given.name)
    return {"removed": given.name}


def _product_out(catalog: Catalog, sku: int) -> dict[str, Any]:
    node, own = catalog.nodes[sku], catalog.skus["attributes"][sku]
    return {"sku": node.code, "name": node.name, "group": catalog.path_text(node.parent or sku), "attributes": own}
