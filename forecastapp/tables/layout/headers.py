"""Finding a sheet's header, and the role of each column."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import accumulate, pairwise

from forecastapp.tables.layout.vocabulary import HEADERS, is_total_word
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.sources.delimited import Sheet, letters
from forecastapp.tables.table import Layout
from forecastapp.tables.text import code_key, header_key

DEEPEST_HEADER = 3
CELLS_SEARCHED = 100_000


@dataclass
class Header:
    row: int  # its last
    names: list[str]
    roles: dict[str, int]
    # Where periods run across: for each of their columns, the label and the role; no role for an unknown measure.
    across: dict[int, tuple[str, str]] = field(default_factory=dict)

    def missing(self, layout: Layout) -> list[str]:
        given = {*self.roles, *(("period", *(role for _, role in self.across.values())) if self.across else ())}
        return [role for role in layout.required if role not in given and not (role == "sku" and "product" in given)]


def unique_names(texts: Sequence[str]) -> list[str]:
    """Blank and repeated headers go by their column's letter."""
    seen: Counter[str] = Counter()
    names = []
    for place, text in enumerate(" ".join(each.split()) for each in texts):
        seen[code_key(text)] += 1
        names.append(
            f"column {letters(place)}"
            if not text
            else text
            if seen[code_key(text)] == 1
            else f"{text} (column {letters(place)})"
        )
    return names


def roles_of(names: Sequence[str], layout: Layout, mapping: dict[str, str]) -> dict[str, int]:
    """Those that are mapped, then those named for their role, then those with a usual name for it."""
    places = {code_key(name): place for place, name in enumerate(names)}
    roles = {role: places[code_key(header)] for role, header in mapping.items() if code_key(header) in places}
    free: dict[str, int] = {}
    for place, name in enumerate(names):
        if place not in roles.values():
            # Of “Sales (units)” and “Sales (EUR)”, the brackets tell.
            key = header_key(name)
            free.setdefault(
                key + "percent" if "%" in name and key == "uplift" else "revenue" if _is_money(name, key) else key,
                place,
            )
    for key in list(free):
        role = re.sub(r"(?<=[a-z])(?=\d+$)", "_", key)
        role = next((each for each in layout.roles if each.replace("_", "") == key), role)
        if layout.has(role) and role not in mapping:
            roles[role] = free.pop(key)
    for role, usual in HEADERS.items():
        if (
            layout.has(role)
            and role not in roles
            and role not in mapping
            and (key := next((each for each in usual if each in free), ""))
        ):
            roles[role] = free.pop(key)
    return roles


def _is_money(name: str, key: str) -> bool:
    return (
        key in HEADERS["quantity"]
        and key in HEADERS["value"]
        and bool(re.search(r"[€$£]|\b(eur|usd|gbp|nok|sek|dkk)\b", name, re.I))
    )


def find_header(sheet: Sheet, layout: Layout, mapping: dict[str, str]) -> Header:
    """The best that there is, even if it lacks a role."""
    head = sheet.head[: max(CELLS_SEARCHED // sheet.cells.shape[1], 2 * DEEPEST_HEADER)]
    fullest = max(sum(map(bool, row)) for row in head)

    def worth(header: Header) -> tuple[int, int, bool]:
        return -len(header.missing(layout)), len(header.roles), 2 * sum(map(bool, head[header.row])) > fullest

    down = max(_headers_down(head, layout, mapping), key=worth)
    if down.missing(layout) and layout.amounts and (across := _header_across(head, layout, mapping)):
        return across
    return down


def _headers_down(head: list[list[str]], layout: Layout, mapping: dict[str, str]) -> Iterator[Header]:
    for row, texts in enumerate(head):
        yield Header(row, names := unique_names(texts), roles_of(names, layout, mapping))
    for row, (upper, lower) in enumerate(pairwise(head), start=1):
        if sum(map(bool, upper)) > 1 and not any(text and is_number(text) for text in lower):
            joined = [f"{above} {below}".strip() for above, below in zip(upper, lower, strict=True)]
            for texts in (joined, [below or above for above, below in zip(upper, lower, strict=True)]):
                yield Header(row, names := unique_names(texts), roles_of(names, layout, mapping))


def _header_across(head: list[list[str]], layout: Layout, mapping: dict[str, str]) -> Header | None:
    best, most = None, 0
    for row in range(len(head) - 1):
        for depth in range(1, min(DEEPEST_HEADER, row + 1) + 1):
            stack = head[row + 1 - depth : row + 1]
            if not (any(stack[0]) and any(stack[-1])):
                continue
            names = unique_names([next(filter(None, reversed(texts)), "") for texts in zip(*stack, strict=True)])
            has_year = any(header_key(name) in ("year", *HEADERS["year"]) for name in names[:20]) or "year" in mapping
            # A merged cell has its text in its first column only.
            upper = [list(accumulate(texts, _or_before)) for texts in stack[:-1]]
            found = {
                place: heading
                for place, texts in enumerate(zip(*upper, stack[-1], strict=True))
                if texts[-1] and (heading := _heading(texts, has_year))
            }
            across = {place: (label, measure_role(word, layout, mapping)) for place, (label, word) in found.items()}
            if (
                len(set(found.values())) > most
                and any(role for _, role in across.values())
                and _has_numbers(head[row + 1 :], across)
            ):
                rest = ["" if place in across else name for place, name in enumerate(names)]
                roles = {
                    role: place
                    for role, place in roles_of(rest, layout, mapping).items()
                    if role not in (*layout.amounts, "period")
                }
                if len(across) > 1 or "sku" in roles:
                    best, most = Header(row, names, roles, across), len(set(found.values()))
    if best and not {"sku", "product"} & {*best.roles, *mapping}:
        # With no header to tell, the SKUs are in the one column before the periods.
        before = [place for place in range(min(best.across)) if any(row[place] for row in head[best.row + 1 :])]
        if len(before) == 1 and before[0] not in (place for role, place in best.roles.items() if role != "name"):
            best.roles = {"sku": before[0]}
    return best


def _or_before(before: str, text: str) -> str:
    return text or before


def _has_numbers(rows: list[list[str]], across: dict[int, tuple[str, str]]) -> bool:
    """Whether the columns hold amounts. Under a row of a long file they would hold dates."""
    columns = [[row[place] for row in rows[DEEPEST_HEADER - 1 :] or rows if row[place]] for place in list(across)[:3]]
    return all(
        2 * sum(map(is_number, texts)) >= len(texts) or (len(texts) < 3 and not any(map(is_label, texts)))
        for texts in columns
    )


@lru_cache(maxsize=2**16)
def _heading(texts: tuple[str, ...], has_year: bool) -> tuple[str, str] | None:
    """The period that a column's headers name, and the word for what it holds."""
    parts = [text for text in texts if text]
    if any(is_total_word(text) for text in parts):
        return None
    for place, text in reversed(list(enumerate(parts))):
        others = [
            other
            for other in parts[:place] + parts[place + 1 :]
            if not is_label(f"{other} 2000") and not _is_year(other)
        ]
        if _is_period(text) and not any(character.isdigit() for other in parts[place + 1 :] for character in other):
            return text, " ".join(other for other in others if not _is_period(other))
        years = [other for other in parts[:place] if _is_year(other)]
        if years and is_label(label := f"{years[-1]} {text}") and not _is_period(text):
            return label, " ".join(others)
    if len(parts) == 1 and has_year and is_label(f"2000 {parts[0]}"):
        return parts[0], ""
    for cut in re.finditer(r"[\s_:-]+", parts[0]) if len(parts) == 1 and len(parts[0]) < 60 else ():
        sides = parts[0][: cut.start()], parts[0][cut.end() :]
        for label, word in (sides, sides[::-1]):
            if _is_period(label) and not re.search(r"\d", word) and re.search(r"[^\W\d]", word):
                return label, word
    return None


def _is_period(text: str) -> bool:
    """A small decimal is an amount, though 12.25 can be a month."""
    return is_label(text) and not re.fullmatch(r"\d\d?[.,]\d\d?", text)


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)(19|20)\d\d|fy ?'?(20)?\d\d", text))


def measure_role(word: str, layout: Layout, mapping: dict[str, str]) -> str:
    """Empty for one that this kind of file does not have."""
    if not word:
        return layout.amounts[0]
    return next((role for role in roles_of([word], layout, mapping) if role in layout.amounts), "")
