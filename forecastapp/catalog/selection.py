"""A set of series: a product node, a market node and any filters on attributes."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, NotRequired, TypeAlias, TypedDict

import numpy as np

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.errors import UserError


class Filter(NamedTuple):
    attribute: str
    value: str  # empty for the SKUs that have none

    def __str__(self) -> str:
        return f"{self.attribute}={self.value}"


# A series must match each attribute that is named, in any one of the values given for it.
Where: TypeAlias = tuple[Filter, ...]


@dataclass(frozen=True)
class Selection:
    product: int
    market: int
    where: Where = ()

    @property
    def scope(self) -> tuple[int, int]:
        return self.product, self.market

    def label(self, catalog: Catalog) -> str:
        return catalog.scope_label(*self.scope) + (f" ({where_label(self.where)})" if self.where else "")


class Subset(TypedDict):
    """What filters chose when an adjustment was saved. It stays so when a SKU gains or loses the attribute."""

    where: list[str]
    skus: list[int]
    rows: NotRequired[list[int]]  # where a class chose them, since a SKU's class differs from market to market


def parse_where(texts: Iterable[str]) -> Where:
    """Each is written `brand=Own`."""
    found = []
    for text in texts:
        attribute, equals, value = text.partition("=")
        if not equals or not attribute.strip():
            raise UserError(f"“{text}” is not a filter. Write an attribute and its value, such as brand=Own.")
        found.append(Filter(attribute.strip(), value.strip()))
    return tuple(dict.fromkeys(found))


def narrowed_to(where: Where, chosen: Filter) -> Where:
    """With that one value in the place of any others of its attribute."""
    return (*(each for each in where if each.attribute != chosen.attribute), chosen)


def values_by_attribute(where: Where) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for attribute, value in where:
        values.setdefault(attribute, []).append(value)
    return values


def where_label(where: Where) -> str:
    return ", ".join(
        f"{attribute}: {' or '.join(value or 'none' for value in values)}"
        for attribute, values in values_by_attribute(where).items()
    )


def selection_of(product: int, market: int, subset: Subset | None) -> Selection:
    """As a saved line was entered, for naming it."""
    return Selection(product, market, parse_where(subset["where"]) if subset else ())


def within(subset: Subset | None, hierarchy: Hierarchy, rows: Ints) -> Ints:
    if subset is None:
        return rows
    if "rows" in subset:
        return rows[np.isin(rows, subset["rows"])]
    return rows[np.isin(hierarchy.products.leaves[rows], subset["skus"])]


def where_texts(subset: Subset | None) -> list[str]:
    return subset["where"] if subset else []


def reaches(scope: tuple[int, int], subset: Subset | None, hierarchy: Hierarchy, rows: Ints) -> bool:
    """Whether a saved line covers any of those series."""
    return bool(np.isin(within(subset, hierarchy, hierarchy.rows(*scope)), rows).any())
