"""What cuts across the hierarchy: the SKUs' own attributes, such as brand, and the classes that a run gives."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.catalog import cache
from forecastapp.catalog.attributes import is_a_code, values_in_use
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Filter, Selection, Subset, Where, values_by_attribute
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools, Ints, padded
from forecastapp.engine.history.classes import LIFE_CYCLES
from forecastapp.engine.history.portfolio import ABC
from forecastapp.errors import UserError
from forecastapp.forecasting.cycles import current_cycle, stored_array
from forecastapp.forecasting.models import Cycle
from forecastapp.tables.text import attribute_key, code_key, value_key

# By the attribute's name: the cycle's array, and the names of its values.
CLASS_ATTRIBUTES = {"ABC class": ("abc", ABC), "life cycle": ("life_cycle", LIFE_CYCLES)}
MOST_NAMED = 8
BY_ATTRIBUTE = "attribute:"  # with its name after it, in the place of a hierarchy to group by


class Values(NamedTuple):
    labels: list[str]  # the last is empty, for series that have none
    numbers: Ints  # for each series of the catalogue, its label's place

    @property
    def nbytes(self) -> int:
        return self.numbers.nbytes


@dataclass(frozen=True)
class Attributes:
    catalog: Catalog
    cycle: Cycle | None  # whose classes count

    @property
    def of_skus(self) -> list[str]:
        return list(values_in_use(self.catalog))

    @cached_property
    def names(self) -> list[str]:
        """Those to offer. One that differs for every SKU groups nothing, but can still be asked for."""
        own = [name for name, values in values_in_use(self.catalog).items() if not is_a_code(values)]
        return [*own, *(name for name in CLASS_ATTRIBUTES if self._classes(name) is not None)]

    def name(self, text: str) -> str:
        """The plan's own spelling."""
        spellings = {CLASS_ATTRIBUTES[name][0]: name for name in self.names if name in CLASS_ATTRIBUTES}
        spellings |= {name: name for name in (*self.names, *self.of_skus)}
        if found := {attribute_key(each): name for each, name in spellings.items()}.get(attribute_key(text)):
            return found
        choose = f"Choose from {', '.join(self.names)}, or add" if self.names else "Add"
        raise UserError(f"There is no attribute “{text}”. {choose} it as a column of the products file.")

    def values(self, attribute: str) -> Values:
        name = self.name(attribute)
        if name in self.of_skus:
            return cache.remember(("attribute", self.catalog.stamp, name), lambda: self._sku_values(name))
        labels, classes = CLASS_ATTRIBUTES[name][1], self._classes(name)
        assert classes is not None
        return Values([*labels, ""], padded(classes.astype(int), len(self.catalog), len(labels)))

    def checked(self, where: Where) -> Where:
        """In the plan's own spelling. A value that no SKU has is refused, as it would select nothing in silence."""
        found = []
        for attribute, value in where:
            name, labels = self.name(attribute), self.values(attribute).labels
            label = next((each for each in labels if value_key(each) == value_key(value)), None)
            if label is None and self.cycle and self.cycle.plan.own_markets_only:  # some may be for other markets
                raise UserError(f"No SKU has “{value}” as its {name}. Data › Products shows what they have.")
            if label is None:
                some = ", ".join(labels[:-1][:MOST_NAMED]) + "…" * (len(labels) - 1 > MOST_NAMED)
                raise UserError(f"No SKU has “{value}” as its {name}. Choose from {some}.")
            found.append(Filter(name, label))
        return tuple(dict.fromkeys(found))

    def matching(self, where: Where) -> Bools:
        """For each series of the catalogue."""
        matches = np.ones(len(self.catalog), dtype=bool)
        for name, wanted in values_by_attribute(self.checked(where)).items():
            labels, numbers = self.values(name)
            matches &= np.isin(numbers, [labels.index(value) for value in wanted])
        return matches

    def narrowed(self, rows: Ints, where: Where) -> Ints:
        return rows[self.matching(where)[rows]] if where else rows

    def split(self, attribute: str, rows: Ints) -> tuple[list[str], Ints]:
        """As `Tree.split`: the values that any of `rows` have, and for each row its value's number among them."""
        labels, numbers = self.values(attribute)
        present, number = np.unique(numbers[rows], return_inverse=True)
        return [labels[each] for each in present.tolist()], number

    def subset(self, selection: Selection) -> Subset | None:
        """What the filters choose today, for an adjustment to keep."""
        if not (where := self.checked(selection.where)):
            return None
        hierarchy = self.catalog.hierarchy
        rows = self.narrowed(hierarchy.rows(*selection.scope), where)
        found = Subset(where=[str(each) for each in where], skus=np.unique(hierarchy.products.leaves[rows]).tolist())
        if any(attribute not in self.of_skus for attribute, _ in where):
            found["rows"] = rows.tolist()
        return found

    def skus(self, product: int, where: Where) -> list[int]:
        """The SKUs in use under a node that match. One that has never sold has its own attributes, but no class."""
        catalog, where = self.catalog, self.checked(where)
        found = [
            node.id
            for node in catalog.nodes.values()
            if node.is_leaf and node.is_listed and catalog.hierarchy.products.contains(product, node.id)
        ]
        if classes := tuple(each for each in where if each.attribute in CLASS_ATTRIBUTES):
            classed = set(catalog.hierarchy.products.leaves[self.matching(classes)].tolist())
            found = [sku for sku in found if sku in classed]
        own = catalog.skus["attributes"].to_dict()
        for name, wanted in values_by_attribute(tuple(each for each in where if each not in classes)).items():
            found = [sku for sku in found if own[sku].get(name, "") in wanted]
        return found

    def _classes(self, name: str) -> np.ndarray | None:
        return stored_array(self.cycle, CLASS_ATTRIBUTES[name][0]) if self.cycle else None

    def _sku_values(self, name: str) -> Values:
        given = self.catalog.skus["attributes"].map(lambda each: each.get(name))
        labels = sorted(values_in_use(self.catalog)[name], key=in_order)
        numbers = pd.Index(labels).get_indexer(pd.Index(given.reindex(self.catalog.hierarchy.products.leaves)))
        return Values([*labels, ""], np.where(numbers < 0, len(labels), numbers))


def attributes_of(plan: Plan) -> Attributes:
    return Attributes(catalog_of(plan), current_cycle(plan))


def in_order(value: str) -> tuple[float, str]:
    """2.5 L comes before 10 L."""
    number = re.match(r"\d+(?:[.,]\d+)?", value)
    return float(number[0].replace(",", ".")) if number else np.inf, code_key(value)
