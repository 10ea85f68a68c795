"""The attributes that SKUs have, such as brand: how they are spelled, and changing them."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping

from forecastapp.accounts.models import Actor
from forecastapp.catalog import cache
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.placement import update_skus
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.errors import UserError
from forecastapp.figures import counted
from forecastapp.tables.text import LONGEST_TEXT, attribute_key, code_key, value_key

LONGEST_NAME = 60
MOST_ATTRIBUTES = 100
MOST_SINGLE_VALUES = 12  # with more than this, and each on one SKU, it is a second code and groups nothing
CLASS_KEYS = ("abc", "abcclass", "lifecycle")
COLUMN_KEYS = re.compile(
    r"sku|name|product\d+|price|cost|leadtime|litres|kilos|unitspercase|madetoorder|end|replaces|share"
)


def values_in_use(catalog: Catalog) -> dict[str, Counter[str]]:
    """For each attribute, in order of name: how many SKUs have each value. Shared, so not to be changed."""

    def count() -> dict[str, Counter[str]]:
        found: dict[str, Counter[str]] = defaultdict(Counter)
        for sku, own in zip(catalog.skus.index.tolist(), catalog.skus["attributes"], strict=True):
            for name, value in own.items() if catalog.nodes[sku].is_listed else ():
                found[name][value] += 1
        return {name: found[name] for name in sorted(found, key=code_key)}

    return cache.remember(("attribute values", catalog.stamp), count)


def is_a_code(values: Counter[str]) -> bool:
    """Such as a barcode, which differs for every SKU."""
    return len(values) > MOST_SINGLE_VALUES and values.total() == len(values)


def is_a_column(name: str) -> bool:
    """The products file has a column of its own by that name."""
    return bool(COLUMN_KEYS.fullmatch(attribute_key(name)))


def stored_name(text: str) -> str:
    """A filter is written name=value, and the classes that a run gives keep their names."""
    name = " ".join(text.replace("=", " ").split())
    return f"{name} (own)" if attribute_key(name) in CLASS_KEYS else name


class Spellings:
    """Case and spaces make no new attribute or value. The plan's spelling is kept, or else the first one met."""

    def __init__(self, catalog: Catalog) -> None:
        stored = values_in_use(catalog)
        self._names = {attribute_key(name): name for name in stored}
        self._values = {(name, value_key(value)): value for name, values in stored.items() for value in values}

    def name(self, text: str) -> str:
        name = stored_name(text)
        if not attribute_key(name) or len(name) > LONGEST_NAME or not name.isprintable():
            raise UserError(f"“{text[:LONGEST_NAME]}” will not do for an attribute. Give it a short, plain name.")
        if is_a_column(name):
            raise UserError(f"Every product already has a field “{name}”. Give the attribute another name.")
        name = self._names.setdefault(attribute_key(name), name)
        if len(self._names) > MOST_ATTRIBUTES:
            raise UserError(f"A plan can have {MOST_ATTRIBUTES} attributes, and “{name}” is one more. Leave some out.")
        return name

    def value(self, name: str, text: str) -> str:
        value = " ".join(text.split())
        if len(value) > LONGEST_TEXT or "\0" in value:
            raise UserError(f"Keep each {name} to {LONGEST_TEXT} characters of plain text.")
        return self._values.setdefault((name, value_key(value)), value)


def with_values(catalog: Catalog, given: Mapping[int, Mapping[str, str]]) -> dict[int, dict[str, str]]:
    """All the attributes of those SKUs, once these are given. An empty value takes one away."""
    spellings, found, stored = Spellings(catalog), {}, catalog.skus["attributes"].to_dict()
    for sku, values in given.items():
        # A SKU that was out of use can hold a spelling that the plan has since lost.
        named = {spellings.name(name): text for name, text in (*stored[sku].items(), *values.items())}
        found[sku] = {name: spellings.value(name, text) for name, text in named.items() if text.strip()}
    return found


def set_attributes(actor: Actor, plan: Plan, sku: int, values: Mapping[str, str]) -> None:
    """Those that are not named stay as they are."""
    require(actor, plan, Role.PLANNER, "change a product")
    with changing(plan):
        catalog = catalog_of(plan)
        if sku not in catalog.skus.index:
            raise UserError("Attributes belong to SKUs, and not to groups. Choose a SKU.")
        old, new = catalog.skus["attributes"][sku], with_values(catalog, {sku: values})[sku]
        if changes := [f"{name}: {new.get(name, 'none')}" for name in old | new if old.get(name) != new.get(name)]:
            update_skus(plan, {sku: {"attributes": new}})
            log(actor, plan, Action.CATALOG, f"Gave {catalog.nodes[sku].label} {', '.join(changes)}", node=sku)


def remove_attribute(actor: Actor, plan: Plan, text: str) -> None:
    """From every SKU. Adjustments that were filtered by it keep their SKUs."""
    require(actor, plan, Role.PLANNER, "remove an attribute")
    with changing(plan):
        skus, key = catalog_of(plan).skus, attribute_key(text)
        stored = dict(zip(skus.index.tolist(), skus["attributes"], strict=True))
        kept = {sku: {name: own[name] for name in own if attribute_key(name) != key} for sku, own in stored.items()}
        if not (changed := {sku: {"attributes": own} for sku, own in kept.items() if own != stored[sku]}):
            raise UserError(f"No SKU has an attribute “{text}”, so there is nothing to remove.")
        update_skus(plan, changed)
        log(actor, plan, Action.CATALOG, f"Removed the attribute {text} from {counted(len(changed), 'SKU')}")
