"""The attributes in a products file: storing them, and saying what they changed."""

from collections import Counter
from collections.abc import Iterator
from difflib import get_close_matches

from forecastapp.catalog.attributes import (
    LONGEST_NAME,
    Spellings,
    is_a_code,
    is_a_column,
    stored_name,
    values_in_use,
    with_values,
)
from forecastapp.catalog.models import Plan
from forecastapp.catalog.placement import update_skus
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.figures import at_most, counted, first_few
from forecastapp.tables.meaning.header_words import HEADERS
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import attribute_key, header_key, unguarded

LIKENESS = 0.75  # of two headers: one wrong letter in four
MOST_DESCRIBED = 8


def load_attributes(plan: Plan, table: Table, layout: Layout, skus: Ints) -> list[str]:
    """`skus` has each row's SKU. A blank cell, or a column that the file lacks, leaves what is stored."""
    before = catalog_of(plan)
    roles = _roles_by_name(before, table)
    given: dict[int, dict[str, str]] = {}
    for name, role in roles.items():
        column = table.columns[role]
        for sku, text in zip(skus.tolist(), column.texts[column.codes].tolist(), strict=True):
            if text.strip():
                given.setdefault(sku, {})[name] = unguarded(text)
    after = with_values(before, given)
    update_skus(plan, {sku: {"attributes": own} for sku, own in after.items()})
    stored, known, now = before.skus["attributes"].to_dict(), values_in_use(before), values_in_use(catalog_of(plan))
    sentences = []
    for name in filter(now.__contains__, roles):
        pairs = [(stored[sku].get(name), own[name]) for sku, own in after.items() if name in own]
        sentences.append(_changes(name, pairs) if name in known else _new(name, now[name]))
        for doubt in () if name in known else _doubts(table, layout, name, list(known)):
            table.reading.warn(doubt)
    return at_most(MOST_DESCRIBED, sentences, lambda more: f"The file has {counted(more, 'more attribute')}.")


def _roles_by_name(catalog: Catalog, table: Table) -> dict[str, str]:
    spellings, roles, reading = Spellings(catalog), dict[str, str](), table.reading
    for role in table.levels("attribute"):
        header = table.columns[role].header
        name = stored_name(header)
        if is_a_column(name):
            reading.unused[header] = "every product has a field of that name"
        elif not attribute_key(name) or len(name) > LONGEST_NAME or not name.isprintable():
            reading.unused[header] = "its header is no short, plain name for an attribute"
        elif roles.setdefault(spellings.name(header), role) != role:
            reading.unused[header] = "an earlier column has the same header"
        elif name.endswith(" (own)") and not header.endswith(" (own)"):
            reading.warn(
                f"“{header}” is kept as the attribute “{name}”, since each run works out that class by itself. "
                "The column does not change the classes that the forecast uses."
            )
    return roles


def _new(name: str, values: Counter[str]) -> str:
    start = f"New attribute “{name}”, on {counted(values.total(), 'SKU')}"
    if is_a_code(values):
        return f"{start}. It differs for every SKU, so it is kept, but is not offered as a filter."
    return f"{start}: {first_few([value for value, _ in values.most_common()])}"


def _changes(name: str, pairs: list[tuple[str | None, str]]) -> str:
    """Each pair is one SKU's value before and after."""
    first, changed = sum(old is None for old, _ in pairs), [(old, new) for old, new in pairs if old not in (None, new)]
    parts = [f"given to {counted(first, 'more SKU')}"] * bool(first)
    if changed:
        parts.append(f"changed for {counted(len(changed), 'SKU')}, such as from {changed[0][0]} to {changed[0][1]}")
    return f"The attribute “{name}” is {' and '.join(parts) or 'as it was'}."


def _doubts(table: Table, layout: Layout, name: str, known: list[str]) -> Iterator[str]:
    """A new attribute may be a column that the file lacks, mistyped."""
    lacking = [role for role in layout.roles if role not in table]
    words = {word: role for role in lacking for word in (header_key(role), *HEADERS.get(role, ())[:3])}
    key, given = header_key(name), {attribute_key(column.header) for column in table.columns.values()}
    if close := get_close_matches(key, words, 1, LIKENESS) if key not in HEADERS["units_per_case"] else []:
        role = words[close[0]]
        yield (
            f"“{name}” is read as a new attribute, and not as the {role.replace('_', ' ')}. "
            f"If it is mistyped, import the file with that column headed “{role}” instead."
        )
    others = {attribute_key(each): each for each in known if attribute_key(each) not in given}
    if close := get_close_matches(attribute_key(name), others, 1, LIKENESS):
        yield (
            f"“{name}” is read as a new attribute, beside “{others[close[0]]}”. "
            f"If they are the same, import the file with that column headed “{others[close[0]]}” instead."
        )
