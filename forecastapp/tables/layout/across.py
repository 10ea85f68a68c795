"""Headers whose periods run across, on up to three rows: years over months, or periods over measures."""

import re

from forecastapp.tables.layout.header import Header, measure_role, roles_of, unique_names
from forecastapp.tables.layout.period_headings import BARE_NUMBER, Found, headings_in, without_amounts, years_in
from forecastapp.tables.meaning.header_words import HEADERS, PRODUCTS
from forecastapp.tables.meaning.total_words import is_total_word
from forecastapp.tables.meaning.value_words import Sense, is_actual, measure_beside_period
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.period_words import WEEK_ENDING
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.table import Layout
from forecastapp.tables.text import code_key, header_key, words

DEEPEST_HEADER = 3
NAMES_ABOVE, NAMES_BELOW = 6, 3  # how many rows from the periods the other columns' names can stand
MOST_MEASURES = 50


def header_across(head: list[list[str]], layout: Layout, mapping: dict[str, str], chosen: int | None) -> Header | None:
    """`chosen` is its last row, if the user has said."""
    best, shown = None, [without_amounts(texts) for texts in head]
    for row in range(len(head) - 1) if chosen is None else [chosen]:
        if best and row >= best.row + DEEPEST_HEADER and 2 * len(best.across) > len(head[0]):
            break
        if best and len(best.across) > 1 and any(map(BARE_NUMBER.fullmatch, head[row])):
            continue  # the sales under a header are not another header
        for depth in range(1, min(DEEPEST_HEADER, row + 1) + 1):
            header = _header_on(head, shown, range(row + 1 - depth, row + 1), layout, mapping)
            if header and (not best or _worth(header) > _worth(best)):
                best = header
    if best:
        nearby = {text for texts in head[max(best.row - DEEPEST_HEADER, 0) : best.row + 1] for text in texts}
        best.ends_weeks = any(WEEK_ENDING.search(words(text)) for text in nearby)
        _find_the_skus(best, head, layout, mapping)
    return best


def _header_on(
    head: list[list[str]], shown: list[list[str]], rows: range, layout: Layout, mapping: dict[str, str]
) -> Header | None:
    stack, last = head[rows.start : rows.stop], rows[-1]
    if not (any(stack[0]) and any(stack[-1])):
        return None
    names = unique_names([next(filter(None, reversed(texts)), "") for texts in zip(*stack, strict=True)])
    has_year = any(header_key(name) in ("year", *HEADERS["year"]) for name in names[:20]) or "year" in mapping
    found = headings_in(shown[rows.start : rows.stop], has_year)
    if layout.is_budget:
        found = dict(sorted((years_in(stack) | found).items()))
    across = _with_roles(found, layout, mapping)
    if not any(role for _, role in across.values()) or not _has_numbers(head[last + 1 :], across):
        return None
    roles, measures = _other_roles(names, across, layout, mapping), {at: word for at, (_, word) in found.items()}
    is_enough = len(across) > 1 or "sku" in roles or (layout.is_budget and bool(roles))
    return Header(last, names, roles, across, measures, last, len(rows)) if is_enough else None


def _worth(header: Header) -> tuple[int, bool]:
    """The most columns told apart. A row of words may add none, and still tell the actuals from the forecast."""
    said = set(header.measures.values())
    has_scenarios = len(said) > 1 and any(measure_beside_period(word) == Sense.PLAN or is_actual(word) for word in said)
    return len({(label, header.measures[at]) for at, (label, _) in header.across.items()}), has_scenarios


def _find_the_skus(header: Header, head: list[list[str]], layout: Layout, mapping: dict[str, str]) -> None:
    def lacks_them() -> bool:
        return not {"sku", "product", *(("product_1", "market") if layout.is_budget else ())} & {
            *header.roles,
            *mapping,
        }

    if lacks_them() or any(name and role not in (*header.roles, *layout.amounts) for role, name in mapping.items()):
        _name_from_nearby(header, head, layout, mapping)
    if lacks_them():
        # With no header to tell, the SKUs are in the one column before the periods.
        before = [place for place in range(min(header.across)) if any(row[place] for row in head[header.row + 1 :])]
        before = [place for place in before if not is_total_word(header.names[place])]
        if len(before) == 1 and before[0] not in (place for role, place in header.roles.items() if role != "name"):
            header.roles = {"sku": before[0]}


def _other_roles(names: list[str], across: Found, layout: Layout, mapping: dict[str, str]) -> dict[str, int]:
    roles = roles_of(["" if place in across else name for place, name in enumerate(names)], layout, mapping)
    return {role: place for role, place in roles.items() if role not in (*layout.amounts, "period")}


def _name_from_nearby(header: Header, head: list[list[str]], layout: Layout, mapping: dict[str, str]) -> None:
    first, own = min(header.across), ["" if name.startswith("column ") else name for name in header.names]
    above = range(header.row - 1, max(header.row - NAMES_ABOVE, 0) - 1, -1)
    below = range(header.row + 1, min(header.row + NAMES_BELOW, len(head) - 1))
    for row in (*(row for row in below if not any(re.search(r"\d", head[row][at]) for at in header.across)), *above):
        given = head[row][:first]
        names = unique_names([text or name for text, name in zip(given, own, strict=False)] + own[first:])
        roles = _other_roles(names, header.across, layout, mapping)
        is_likely = (
            sum(map(bool, given)) > 1 and not any(own[:first]) and any(PRODUCTS.search(words(text)) for text in given)
        )
        if "sku" in roles or is_likely:
            header.depth = max(row, header.row) + 1 - min(row, header.first_row)
            header.row, header.names, header.roles = max(row, header.row), names, roles
            return


def _with_roles(found: Found, layout: Layout, mapping: dict[str, str]) -> Found:
    roles = {word: measure_role(word, layout, mapping) for _, word in found.values()}
    if layout.is_sales and len(roles) < MOST_MEASURES:
        cells = [(label, roles[word]) for label, word in set(found.values()) if roles[word]]
        if len(set(cells)) < len(cells):  # beside “Units”, “Sales” is money
            together = {list(roles)[place]: role for role, place in roles_of(list(roles), layout, mapping).items()}
            roles = {word: together.get(word, "" if word else role) for word, role in roles.items()}
        roles |= _by_their_parts(roles, mapping)
    return {place: (label, roles[word]) for place, (label, word) in found.items()}


def _by_their_parts(roles: dict[str, str], mapping: dict[str, str]) -> dict[str, str]:
    """Roles for words that are in no list, such as “Billed Quantity”, or whatever stands beside “Forecast”."""
    senses = {word: measure_beside_period(word) for word, role in roles.items() if not role}

    def having(sense: Sense) -> list[str]:
        fitting = [word for word, own in senses.items() if own == sense]
        return list(filter(is_actual, fitting)) or fitting

    found = {}
    if "quantity" not in (*roles.values(), *mapping):
        rest = [word for word, sense in senses.items() if sense != Sense.PLAN]
        beside_plans = rest if len(rest) == 1 < len(senses) == len(roles) else []
        found = dict.fromkeys(having(Sense.COUNT) or having(Sense.SOLD) or beside_plans, "quantity")
    money = [word for word in having(Sense.MONEY) if word not in found]
    if (found or "quantity" in roles.values()) and "value" not in (*roles.values(), *mapping) and len(money) == 1:
        found[money[0]] = "value"
    return found


def _has_numbers(rows: list[list[str]], across: Found) -> bool:
    """Whether the columns hold amounts. Under a row of a long file they would hold dates."""
    columns = [[row[place] for row in rows[DEEPEST_HEADER - 1 :] or rows if row[place]] for place in list(across)[:3]]
    return all(
        2 * sum(is_number(text) or code_key(text) in YES | NO for text in texts) >= len(texts)
        or (len(texts) < 3 and not any(map(is_label, texts)))
        for texts in columns
    )
