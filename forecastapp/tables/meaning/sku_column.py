"""Which column of a sales file tells the products apart, rather than the rows, documents or customers."""

from collections.abc import Collection
from itertools import combinations

from forecastapp.tables.meaning import header_words as stems
from forecastapp.tables.meaning.profiles import Pick, Profile
from forecastapp.tables.text import code_key

# Headers that are as often those of a row's number, a document or a stock level.
UNSPECIFIC = {
    "code", "codigo", "kode", "kod", "reference", "referencia", "ref", "series", "id", "stock", "items", "art",
}  # fmt: skip
# Of a SKU column's rows, the share that at least is found again on another date. Stock levels repeat by chance.
REPEATING, REPEATING_LEVELS = 0.25, 0.6
FEWEST_ROWS_THAT_TELL = 6


def pick_sku(free: list[Profile], named: Profile | None, dates: Profile | None, known: Collection[str]) -> Pick:
    """`named` is the column that the header alone would choose. `known` holds the `code_key` of the plan's SKUs."""
    if named and named.texts and named.key not in (*UNSPECIFIC, *stems.LOOSE_SKU):
        return _unless_of_the_line(named, free, dates)
    usual = [each for key in ("sku", *stems.HEADERS["sku"]) for each in free if each.key == key and each.texts]
    likely = [each for each in free if each not in usual and _names_a_product(each, dates)]
    likely.sort(key=lambda each: (not each.says(stems.CODES), each.says(stems.NAMES)))
    ranked, dates = [*usual, *likely], dates if dates and dates.distinct > 1 else None
    if dates and len(ranked) > 1:
        repeating = {each for each in ranked if each.repeats_across(dates) > 0}
        ranked = [each for each in ranked if not (_is_doubtful(each, dates) and repeating - {each})] or ranked
    if not ranked:
        return Pick(named)
    first, *others = ranked
    if first in likely:
        return _finest([each for each in likely if each.says(stems.CODES) == first.says(stems.CODES)])
    if dates and not others and _is_doubtful(first, dates) and len(first.rows) >= FEWEST_ROWS_THAT_TELL:
        rivals = [
            each for each in free if not each.is_numbers and each.distinct > 1 and each.repeats_across(dates) > 0.8
        ]
        return Pick.among([*rivals, first])
    other = next((each for each in others if each.key not in UNSPECIFIC), None)
    if other and (first.key in UNSPECIFIC or _numbers_lines(first)):
        # With one date, nothing repeats. Then the plan's own SKUs tell.
        is_known = [each.share(lambda text: code_key(text) in known) > 0.5 for each in (first, other)]
        return Pick(other) if is_known == [False, True] and not dates else _code_or_other(first, other)
    return Pick(first)


def _unless_of_the_line(named: Profile, free: list[Profile], dates: Profile | None) -> Pick:
    """“Item ID” can be that of an order's line."""
    if not named.key.endswith("id") or dates is None or len(named.rows) < FEWEST_ROWS_THAT_TELL:
        return Pick(named)
    rivals = [each for each in free if each is not named and each.key in ("sku", *stems.HEADERS["sku"])]
    is_unique = bool(rivals) and named.distinct == (named.cells > 0).sum()
    return Pick.among([*(each for each in rivals if is_unique and each.repeats_across(dates) > 0.8), named])


def _names_a_product(column: Profile, dates: Profile | None) -> bool:
    if not (column.says(stems.PRODUCTS) and column.texts) or column.says(
        stems.NOT_A_SKU, stems.OTHER_MEASURES, stems.MONEY
    ):
        return False
    # In a sheet with a row for each date and a column for each SKU, “Product 1” holds its sales.
    is_long = dates is None or len(dates.rows) > dates.distinct + 2
    return not column.is_numbers or (is_long and (column.says(stems.CODES) or " " not in column.words))


def _is_doubtful(column: Profile, dates: Profile) -> bool:
    """An unspecific header, over values that do not come again as a SKU's do."""
    is_level = column.key in ("stock", "items") and column.is_numbers
    return column.key in UNSPECIFIC and column.repeats_across(dates) < (REPEATING_LEVELS if is_level else REPEATING)


def _code_or_other(code: Profile, product: Profile) -> Pick:
    """A SKU's code tells its name or family, give or take a spelling. A customer's code or a line's number does not."""
    if product.follows_from(code, slack=0.3):
        return Pick(code)
    could_be_group = code.key not in UNSPECIFIC and code.follows_from(product)
    is_in_tens = code.share(lambda text: text.endswith("0")) == 1
    return Pick(None, (product, code)) if could_be_group and not is_in_tens else Pick(product)


def _finest(columns: list[Profile]) -> Pick:
    if any(not (one.follows_from(two) or two.follows_from(one)) for one, two in combinations(columns[:5], 2)):
        return Pick(None, tuple(columns))
    return Pick(max(columns, key=lambda each: each.distinct))


def _numbers_lines(column: Profile) -> bool:
    """In SAP and its like, “Item” is a line's number on its document."""
    return column.key == "item" and column.share(lambda text: text.isdecimal() and len(text.lstrip("0")) < 4) == 1
