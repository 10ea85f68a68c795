"""Finding a sheet's header, and which way its periods run."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise

from forecastapp.tables.layout.across import DEEPEST_HEADER, header_across
from forecastapp.tables.layout.header import Header, roles_of, unique_names
from forecastapp.tables.limits import MOST_COLUMNS
from forecastapp.tables.meaning import header_words as says
from forecastapp.tables.meaning.profiles import profiles_of
from forecastapp.tables.meaning.roles import Casting, cast
from forecastapp.tables.meaning.sku_column import UNSPECIFIC
from forecastapp.tables.meaning.systems import export_with
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.period_words import WEEK_ENDING
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.table import Layout
from forecastapp.tables.text import words

CELLS_SEARCHED = 100_000


def shape(
    sheet: Sheet, layout: Layout, mapping: dict[str, str], known: Collection[str] = (), row: int | None = None
) -> tuple[Sheet, Header]:
    """With SKUs across, the sheet is turned so that its periods are. `row` is the header's, if the user has said."""
    by_name = find_header(sheet, layout, mapping, row)
    header = weighed(sheet, by_name, mapping, known) if layout.is_sales else by_name
    if not header.missing(layout) or "sku" in (*mapping, *header.roles, *header.rivals):
        return sheet, header
    turned = _turned(sheet, layout) if layout.amounts and len(sheet.cells) <= MOST_COLUMNS else None
    return turned or (sheet, header)


def find_header(sheet: Sheet, layout: Layout, mapping: dict[str, str], row: int | None = None) -> Header:
    """By its words alone: the best that there is, even if it lacks a role."""
    head = sheet.head[: max(CELLS_SEARCHED // sheet.cells.shape[1], 2 * DEEPEST_HEADER)]
    row = row if row is None or row < len(head) else None
    fullest = max(sum(map(bool, texts)) for texts in head)

    def worth(header: Header) -> tuple[int, int, bool]:
        return -len(header.missing(layout)), len(header.roles), 2 * sum(map(bool, head[header.row])) > fullest

    def promise(header: Header) -> tuple[int, bool, int, int]:
        """Where no row has the usual words, a row that has their parts, and no amounts."""
        texts = [text for text in head[header.row] if text]
        said = [words(text) for text in texts[:200]] if not any(map(is_number, texts)) and len(texts) > 1 else []
        hints = sum(any(map(stems.search, said)) for stems in (says.PRODUCTS, says.DATES, says.COUNTS))
        return min(max(hints, 3 + worth(header)[0]), 2), worth(header)[2], *worth(header)[:2]

    headers = [each for each in _headers_down(head, layout, mapping) if row in (None, each.row)]
    down = max(headers, key=worth)
    if not down.missing(layout) or not layout.amounts:
        return down
    across = header_across(head, layout, mapping, row)
    if not layout.is_sales:
        return across or down
    down = max(headers, key=promise)
    # An invoice's date and its due date are not a header, where a row above has words for those columns.
    is_entry = across and down.row < across.period_row and promise(down)[0] > 1 and _names_each(head[down.row], across)
    return down if is_entry or not across else across


def _names_each(texts: list[str], across: Header) -> bool:
    names = [texts[place] for place in across.across]
    return all(names) and len(set(names)) == len(names) and not any(map(is_label, names))


def _headers_down(head: list[list[str]], layout: Layout, mapping: dict[str, str]) -> Iterator[Header]:
    for row, texts in enumerate(head):
        yield Header(row, names := unique_names(texts), roles_of(names, layout, mapping))
    for row, (upper, lower) in enumerate(pairwise(head), start=1):
        if sum(map(bool, upper)) > 1 and not any(text and is_number(text) for text in lower):
            joined = [f"{above} {below}".strip() for above, below in zip(upper, lower, strict=True)]
            for texts in (joined, [below or above for above, below in zip(upper, lower, strict=True)]):
                yield Header(row, names := unique_names(texts), roles_of(names, layout, mapping), depth=2)


def weighed(sheet: Sheet, header: Header, mapping: dict[str, str], known: Collection[str]) -> Header:
    """With the roles that a sales file's values bear out."""
    profiles, export = profiles_of(sheet, header.row, header.names), export_with(header.names)
    columns = [each for each in profiles if each.place not in header.across]
    casting = cast(columns, header.roles, mapping, export, known, is_wide=bool(header.across))
    roles = {role: column.place for role, column in casting.roles.items()}
    headings = "" if header.across else _settle_headings(sheet, header.row, casting, roles, mapping)
    return replace(header, roles=roles, profiles=profiles, export=export, rivals=casting.rivals, headings=headings)


def _settle_headings(sheet: Sheet, row: int, casting: Casting, roles: dict[str, int], mapping: dict[str, str]) -> str:
    """The role, if any, that rows of their own give. It is taken out of `roles`."""
    sku, period = casting.roles.get("sku"), casting.roles.get("period")
    if "quantity" not in roles:
        return ""
    if sku and not period and "period" not in (*mapping, *casting.rivals):
        first = next(([text for text in texts if text] for texts in sheet.head[row + 1 :] if any(texts)), [""])
        if len(first) <= 2 and is_label(first[0]) and not is_number(first[0]):
            return "period"
        if 0.4 < sku.share(is_label) < 1 and not sku.is_numbers:  # a compact pivot, with the months under each product
            roles["period"] = roles.pop("sku")
            return "sku"
    if period and "sku" not in mapping:
        is_document = sku and sku.key in UNSPECIFIC and not sku.repeats_across(period)
        if (not sku or is_document) and _starts_with_heading(sheet, row, roles):
            roles.pop("sku", None)
            casting.rivals.pop("sku", None)
            return "sku"
    return ""


def _starts_with_heading(sheet: Sheet, row: int, roles: dict[str, int]) -> bool:
    below = [texts for texts in sheet.head[row + 1 :] if any(texts)]
    first = next((number for number, texts in enumerate(below) if is_label(texts[roles["period"]])), 0)
    before = [text for text in below[first - 1][: roles["quantity"]] if text] if first else []
    return 0 < len(before) <= 2


def _turned(sheet: Sheet, layout: Layout) -> tuple[Sheet, Header] | None:
    titles = next((row for row, texts in enumerate(sheet.head) if sum(map(bool, texts)) > 1), 0)
    turned = sheet.part(range(titles, len(sheet.cells)), range(sheet.cells.shape[1])).turned()
    header = find_header(turned, layout, {})
    labels = list(header.across.values())
    if len(labels) < 2 or len(set(labels)) < len(labels):
        return None
    named = [place for place in range(min(header.across)) if turned.cells[header.row + 1 :, place].any()]
    skus = turned.texts[turned.cells[header.row + 1 :, named[-1]]].tolist() if named else []
    # Columns such as “Quantity” are measures of a total, not SKUs.
    if 2 * len(roles_of(skus, layout, {})) >= sum(map(bool, skus)) or sum(map(bool, skus)) < 2:
        return None
    roles = {role: place for role, place in header.roles.items() if role != "year"}
    if "sku" not in roles:
        roles = {role: place for role, place in roles.items() if place != named[-1]} | {"sku": named[-1]}
    ends_weeks = header.ends_weeks or bool(WEEK_ENDING.search(words(header.names[named[-1]])))
    return turned, replace(header, roles=roles, ends_weeks=ends_weeks)
