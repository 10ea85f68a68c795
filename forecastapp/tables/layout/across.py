"""Headers whose periods run across, on up to three rows: years over months, or periods over measures."""

import re
from collections import Counter
from functools import lru_cache
from itertools import accumulate

import numpy as np

from forecastapp.tables.layout.header import Header, measure_role, roles_of, unique_names
from forecastapp.tables.meaning.header_words import HEADERS, PRODUCTS
from forecastapp.tables.meaning.total_words import SURE_TOTAL, is_total_word
from forecastapp.tables.meaning.value_words import Sense, is_actual, measure_beside_period
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.parsing.period_labels import Style, is_label, read_period_label
from forecastapp.tables.parsing.period_words import WEEK_ENDING
from forecastapp.tables.table import Layout
from forecastapp.tables.text import folded, header_key, words

DEEPEST_HEADER = 3
NAMES_ABOVE, NAMES_BELOW = 6, 3  # how many rows from the periods the other columns' names can stand
BARE_NUMBER = re.compile(r"\d{5,8}|\d{4}[.,]\d\d?")
Found = dict[int, tuple[str, str]]  # by column: the period's label, and the word for what it holds


def header_across(head: list[list[str]], layout: Layout, mapping: dict[str, str], chosen: int | None) -> Header | None:
    best, most, shown = None, (0, False), [_without_amounts(texts) for texts in head]
    for row in range(len(head) - 1) if chosen is None else [chosen]:
        if best and row >= best.row + DEEPEST_HEADER and 2 * len(best.across) > len(head[0]):
            break
        for depth in range(1, min(DEEPEST_HEADER, row + 1) + 1):
            stack = head[row + 1 - depth : row + 1]
            if not (any(stack[0]) and any(stack[-1])):
                continue
            if (
                best
                and row > best.row
                and any(BARE_NUMBER.fullmatch(text) for text in stack[-1])
                and len(best.across) > 1
            ):
                continue  # the sales under a header are not another header
            names = unique_names([next(filter(None, reversed(texts)), "") for texts in zip(*stack, strict=True)])
            has_year = any(header_key(name) in ("year", *HEADERS["year"]) for name in names[:20]) or "year" in mapping
            if not (found := _headings(shown[row + 1 - depth : row + 1], has_year)):
                continue
            across, said = _with_roles(found, layout, mapping), {word for _, word in found.values()}
            # A row of words adds nothing to the count, but can tell the actuals from the forecast.
            worth = len(set(found.values())), len(said) > 1 and any(map(_is_scenario, said))
            if worth > most and any(role for _, role in across.values()) and _has_numbers(head[row + 1 :], across):
                roles = _other_roles(names, across, layout, mapping)
                if len(across) > 1 or "sku" in roles:
                    best, most = (
                        Header(row, names, roles, across, {at: word for at, (_, word) in found.items()}, row, depth),
                        worth,
                    )
    if best:
        nearby = {text for texts in head[max(best.row - DEEPEST_HEADER, 0) : best.row + 1] for text in texts}
        best.ends_weeks = any(WEEK_ENDING.search(words(text)) for text in nearby)
        if not {"sku", "product"} & {*best.roles, *mapping} or set(filter(mapping.get, mapping)) - {
            *best.roles,
            *layout.amounts,
        }:
            _name_from_nearby(best, head, layout, mapping)
    if best and not {"sku", "product"} & {*best.roles, *mapping}:
        # With no header to tell, the SKUs are in the one column before the periods.
        before = [place for place in range(min(best.across)) if any(row[place] for row in head[best.row + 1 :])]
        if len(before) == 1 and before[0] not in (place for role, place in best.roles.items() if role != "name"):
            best.roles = {"sku": before[0]}
    return best


def _is_scenario(word: str) -> bool:
    return measure_beside_period(word) == Sense.PLAN or is_actual(word)


def _other_roles(names: list[str], across: Found, layout: Layout, mapping: dict[str, str]) -> dict[str, int]:
    roles = roles_of(["" if place in across else name for place, name in enumerate(names)], layout, mapping)
    return {role: place for role, place in roles.items() if role not in (*layout.amounts, "period")}


def _name_from_nearby(header: Header, head: list[list[str]], layout: Layout, mapping: dict[str, str]) -> None:
    first = min(header.across)
    above = range(header.row - 1, max(header.row - NAMES_ABOVE, 0) - 1, -1)
    for row in (*range(header.row + 1, min(header.row + NAMES_BELOW, len(head) - 1)), *above):
        if row > header.row and any(re.search(r"\d", head[row][place]) for place in header.across):
            continue
        own = ["" if name.startswith("column ") else name for name in header.names]
        names = unique_names([(place < first and head[row][place]) or name for place, name in enumerate(own)])
        roles, is_row_of_names = (
            _other_roles(names, header.across, layout, mapping),
            sum(map(bool, head[row][:first])) > 1,
        )
        if "sku" in roles or (
            is_row_of_names and not any(own[:first]) and any(PRODUCTS.search(words(each)) for each in names[:first])
        ):
            header.depth = max(row, header.row) + 1 - min(row, header.first_row)
            header.row, header.names, header.roles = max(row, header.row), names, roles
            return


def _without_amounts(texts: list[str]) -> list[str]:
    """45310 can be a day, and 202411 a month. They are taken so only where such numbers step as periods do."""
    bare = {text for text in texts if BARE_NUMBER.fullmatch(text)}
    labels = [read_period_label(text, Style()) or read_period_label(text, Style("mdy", weeks=True)) for text in bare]
    days = sorted(label.day for label in labels if label)
    gaps = np.diff([day.toordinal() for day in days])
    if all(len(text) != 5 for text in bare):
        is_run = not len(gaps) or np.median(gaps) <= 92
    else:
        is_monthly = all(day.day == 1 for day in days) or all(day.day >= 28 for day in days)
        is_run = len(days) == len(bare) and (
            np.median(gaps) <= 92
            and (is_monthly or not (gaps % 7).any() or gaps.max() <= 4 or set(gaps) <= {28, 29, 30, 31, 35})
            if len(gaps)
            else is_monthly
        )
    return texts if is_run else ["0" if text in bare else text for text in texts]


def _headings(stack: list[list[str]], has_year: bool) -> Found:
    # A merged cell has its text in its first column only.
    upper = [_with_earlier_years(list(accumulate(texts, _or_before)), stack[-1]) for texts in stack[:-1]]
    found = {
        place: heading
        for place, texts in enumerate(zip(*upper, stack[-1], strict=True))
        if texts[-1] and (heading := _heading(texts, has_year))
    }
    # “Total Revenue” is a measure if it stands under every period, and otherwise their sum.
    times, periods = Counter(word for _, word in found.values()), len({label for label, _ in found.values()})
    return {
        place: (label, word)
        for place, (label, word) in found.items()
        if not is_total_word(word) or times[word] >= periods > 1
    }


def _or_before(before: str, text: str) -> str:
    return text or before


def _with_earlier_years(upper: list[str], lower: list[str]) -> list[str]:
    """With the year written only above January, the months to its left are counted back from there."""
    first = next((place for place, text in enumerate(upper) if is_year(text)), 0)
    if not first or not (later := day_in_year(lower[first])):
        return upper
    years = upper.copy()
    prefix, year = re.sub(r"\d+", "", upper[first]), int(re.sub(r"\D", "", upper[first]))
    for place in range(first - 1, -1, -1):
        if day := day_in_year(lower[place]):
            year -= day > later and (not prefix or place == first - 1)
            years[place], later = f"{prefix}{year:02}", day
    return years


def day_in_year(text: str) -> int:
    """Of a month, week or quarter that is named without its year; else 0."""
    label = None if is_label(text) and not text.isdigit() else read_period_label(f"2020 {text}", Style())
    return max(label.day.toordinal(), 1) if label else 0


def _with_roles(found: Found, layout: Layout, mapping: dict[str, str]) -> Found:
    said = list(dict.fromkeys(word for _, word in found.values()))
    roles = {word: measure_role(word, layout, mapping) for word in said}
    if layout.is_sales and len(said) < 50:
        measures = {word: measure_beside_period(word) for word in said}
        if len({(label, roles[word]) for label, word in set(found.values()) if roles[word]}) < sum(
            bool(roles[word]) for _, word in set(found.values())
        ):  # beside “Units”, “Sales” is money
            together = {said[place]: role for role, place in roles_of(said, layout, mapping).items()}
            roles = {word: together.get(word, "" if word else roles[word]) for word in said}
        for role, senses in (("quantity", [Sense.COUNT]), ("quantity", [Sense.SOLD]), ("value", [Sense.MONEY])):
            fitting = [word for word in said if measures[word] in senses and not roles[word]]
            fitting = list(filter(is_actual, fitting)) or fitting
            if (
                role not in (*roles.values(), *mapping)
                and (role == "quantity" or len(fitting) == 1)
                and (role == "quantity" or "quantity" in roles.values())
            ):
                roles |= dict.fromkeys(fitting, role)
        rest = [word for word in said if measures[word] != Sense.PLAN]
        if "quantity" not in roles.values() and len(rest) == 1 < len(said) and not roles[rest[0]]:
            roles[rest[0]] = "quantity"
    return {place: (label, roles[word]) for place, (label, word) in found.items()}


def _has_numbers(rows: list[list[str]], across: Found) -> bool:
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
    if any(
        is_total_word(text) and (len(parts) == 1 or re.search(r"\d", text) or SURE_TOTAL.fullmatch(folded(text)))
        for text in parts
    ):
        return None
    for place, text in reversed(list(enumerate(parts))):
        others = [
            other
            for other in parts[:place] + parts[place + 1 :]
            if not is_label(f"{other} 2000") and not is_year(other)
        ]
        if is_period(text) and not any(character.isdigit() for other in parts[place + 1 :] for character in other):
            return text, " ".join(other for other in others if not is_period(other))
        years = [other for other in parts[:place] if is_year(other)]
        if years and is_label(label := f"{years[-1]} {text}") and not is_period(text):
            return label, " ".join(others)
    if len(parts) == 1 and has_year and is_label(f"2000 {parts[0]}"):
        return parts[0], ""
    for cut in (
        re.finditer(r"[\s_:-]+|(?<=\d)(?=[(*]|[AFBE]$)", parts[0]) if len(parts) == 1 and len(parts[0]) < 60 else ()
    ):
        sides = parts[0][: cut.start()], parts[0][cut.end() :]
        for label, word in (sides, sides[::-1]):
            if is_period(label) and not re.search(r"\d", word) and re.search(r"[^\W\d]", word):
                return label, word
    return None


def is_period(text: str) -> bool:
    """A small decimal is an amount, though 12.25 can be a month."""
    return is_label(text) and not re.fullmatch(r"\d\d?[.,]\d\d?", text)


def is_year(text: str) -> bool:
    return bool(re.fullmatch(r"(?i)(19|20)\d\d|fy ?'?(20)?\d\d", text))
