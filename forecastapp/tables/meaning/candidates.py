"""For each of a sales file's main roles: which column has it, or which columns the user must choose between.

Each function takes the columns that are free, and the one that the header alone would give the role to.
"""

import re
from collections.abc import Collection
from itertools import combinations
from typing import NamedTuple

import numpy as np

from forecastapp.tables.meaning import header_words as says
from forecastapp.tables.meaning.header_words import HEADERS
from forecastapp.tables.meaning.profiles import Profile
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.period_words import QUARTER_HEADERS
from forecastapp.tables.text import code_key

REPEATING = 0.25  # of a SKU column's rows, the share that at least is found again on another date
FEWEST_ROWS_THAT_TELL = 6
# Headers that are as often those of a row's number, a document or a stock level.
UNSPECIFIC = {
    "code",
    "codigo",
    "kode",
    "kod",
    "reference",
    "referencia",
    "ref",
    "series",
    "id",
    "stock",
    "items",
    "art",
}
SIZES = says.any_of("volum volym cases <units$ pieces")  # these can be what one item holds
NEVER_MONEY = {"y", "demand", "sold", "actual", "actuals", "shipped", "shipments"}
INVOICED = says.any_of("invoic billed <sold <sales? <net> factu faktur verkauf verkocht vendu vendid")


class Pick(NamedTuple):
    chosen: Profile | None = None
    rivals: tuple[Profile, ...] = ()  # where none is chosen


def _only(best: list[Profile]) -> Pick:
    """Columns that hold the same are no rivals."""
    rivals = [each for each in best[1:] if each.texts != best[0].texts]
    return Pick(None, (best[0], *rivals)) if rivals else Pick(best[0] if best else None)


def period(free: list[Profile], named: Profile | None, has_year: bool) -> Pick:
    def is_readable(column: Profile) -> bool:
        if QUARTER_HEADERS.search(column.key) and column.share(re.compile(r"20\d\d[1-4]").fullmatch) == 1:
            return True
        if column.key not in ("period", *HEADERS["period"]):
            if says.NOT_SOLD_ON.search(column.words):
                return False
            if not says.DATES.search(column.words):  # then bare numbers could be anything
                return column.is_dates and not column.is_numbers
            if any(each.search(column.words) for each in (says.COUNTS, says.MONEY, says.SALES)) and column.is_numbers:
                return (
                    column.is_dates
                    and column.share(lambda text: len(text) > 5) == 1
                    and column.distinct < len(column.rows)
                )
        return column.share(lambda text: is_label(text) or (has_year and _is_part_of_year(text))) > 0.5

    def rank(column: Profile) -> tuple[int, int]:
        listed = ("period", *HEADERS["period"])
        place = listed.index(column.key) if column.key in listed else len(listed)
        if says.NOT_SOLD_ON.search(column.words):
            return 7, place
        if says.SHIPPED_ON.search(column.words) and not says.SOLD_ON.search(column.words):
            return 4, place
        if place < listed.index("weekstart"):
            return (2 if column.key == "orderdate" else 0), place
        if says.SOLD_ON.search(column.words) or says.ORDERED_ON.search(column.words):
            # A month that the header names has always been read before these.
            return (
                6
                if named and named.key in listed[listed.index("weekstart") :]
                else 1
                if says.SOLD_ON.search(column.words)
                else 3
            ), place
        return (5, place) if place < len(listed) else (6, place + 1)

    readable = sorted(filter(is_readable, free), key=rank)
    return _only([each for each in readable if rank(each) == rank(readable[0])]) if readable else Pick(named)


def _is_part_of_year(text: str) -> bool:
    return is_label(f"2020 W{text}" if text.isdigit() else f"2020 {text}")


def is_money(column: Profile, others: list[Profile]) -> bool:
    if column.has_currency or (says.MONEY.search(column.words) and not says.COUNTS.search(column.words)):
        return True
    numeric = [each for each in others[:60] if each is not column and each.is_numbers]
    prices = [each for each in numeric if says.PRICE.search(each.words) or each.has_cents]
    return any(column.is_product_of(count, price) for price in prices for count in numeric if count is not price)


def quantity(free: list[Profile], named: Profile | None, sku: Profile | None) -> Pick:
    def is_of_the_product(column: Profile) -> bool:
        """Such as a pack size, which is the same on all of a SKU's rows."""
        return bool(
            sku and (sku.cells > 0).sum() > 2 * sku.distinct and column.distinct > 1 and column.follows_from(sku)
        )

    def could_be(column: Profile) -> bool:
        contrary = (says.NOT_SOLD, says.OTHER_MEASURES, says.PLANS, says.MONEY)
        return not any(each.search(column.words) for each in contrary) and column.is_numbers and not column.has_currency

    if named and (named.key == "quantity" or not named.texts):
        return Pick(named)
    others = [each for each in free if each is not named]
    listed = [each for key in HEADERS["quantity"] for each in others if each.key == key and could_be(each)]
    counts = [each for each in others if says.COUNTS.search(each.words) and could_be(each)]
    if named and says.COUNTS.search(named.words) and named.is_numbers and not named.has_currency:
        sold = [each for each in others if "sold" in each.words and could_be(each) and not each.has_cents]
        varying = [each for each in (*counts, *sold) if is_of_the_product(named) and not is_of_the_product(each)]
        return _only(varying) if varying and SIZES.search(named.words) else Pick(named)
    counts = [each for each in counts if each in listed or not (is_of_the_product(each) or each.is_flag)]
    counts = [each for each in counts if INVOICED.search(each.words)] or counts
    if named and named.is_numbers and not says.COUNTS.search(named.words):  # such as “Sales”
        if not counts:
            return _count_behind(named, free) or Pick(named)
        if not (
            (named.has_cents and named.key not in NEVER_MONEY)
            or is_money(named, free)
            or any(_is_priced(named, each) for each in counts)
        ):
            if named.key in NEVER_MONEY:
                return Pick(named)
            return Pick(named) if all(each.texts == named.texts for each in counts) else Pick(None, (named, *counts))
    sold = [each for each in others if says.SALES.search(each.words) and could_be(each) and not each.is_flag]
    if best := counts or listed[:1] or [each for each in sold if not is_money(each, free)] or sold:
        return _only(best)
    return Pick(named)


def _count_behind(money: Profile, free: list[Profile]) -> Pick | None:
    """The column that gives this one when it is multiplied by a price, whatever it is called."""
    for price in (each for each in free if says.PRICE.search(each.words)):
        for count in free:
            if count not in (money, price) and count.is_numbers and money.is_product_of(count, price):
                return Pick(count)
    return None


def _is_priced(money: Profile, count: Profile) -> bool:
    """Whether it is nearly always several times the count."""
    known = np.abs(np.nan_to_num(money.numbers * count.numbers)) > 0
    return bool(
        money.key not in NEVER_MONEY
        and known.any()
        and np.mean(np.abs(money.numbers[known] / count.numbers[known]) >= 2) > 0.9
    )


def sku(free: list[Profile], named: Profile | None, dates: Profile | None, known: Collection[str]) -> Pick:
    """`known` holds the `code_key` of the SKUs that the plan already has."""
    if named and named.texts and named.key not in (*UNSPECIFIC, *says.LOOSE_SKU):
        return Pick(named)
    listed = [each for key in ("sku", *HEADERS["sku"]) for each in free if each.key == key and each.texts]
    has_many_dates = dates is not None and dates.distinct > 1
    is_long = dates is not None and len(dates.rows) > dates.distinct + 2

    def could_be(column: Profile) -> bool:
        contrary = any(each.search(column.words) for each in (says.NOT_A_SKU, says.OTHER_MEASURES, says.MONEY))
        is_named = says.PRODUCTS.search(column.words) and not contrary and column.texts and column not in listed
        # In a sheet with a column for each SKU, “Product A” holds its sales.
        return bool(
            is_named
            and (
                not column.is_numbers
                or ((says.CODES.search(column.words) or " " not in column.words) and (is_long or not dates))
            )
        )

    def is_doubtful(column: Profile) -> bool:
        """An unspecific header, over values that do not come again as a SKU's do."""
        if column.key not in UNSPECIFIC or dates is None or not has_many_dates:
            return False
        return column.repeats_across(dates) < (
            0.6 if column.key in ("stock", "items") and column.is_numbers else REPEATING
        )

    loose = sorted(
        filter(could_be, free),
        key=lambda each: (not says.CODES.search(each.words), bool(says.NAMES.search(each.words))),
    )
    ranked = [*listed, *loose]
    if len(ranked) > 1 and dates and has_many_dates:
        repeating = [each for each in ranked if each.repeats_across(dates) > 0]
        ranked = [each for each in ranked if not (is_doubtful(each) and set(map(id, repeating)) - {id(each)})] or ranked
    if not ranked:
        return Pick(named)
    first, *others = ranked
    if first.key in UNSPECIFIC or _numbers_lines(first):
        if dates and is_doubtful(first) and len(first.rows) >= FEWEST_ROWS_THAT_TELL:
            rivals = [
                each for each in free if not each.is_numbers and each.distinct > 1 and each.repeats_across(dates) > 0.8
            ]
            if rivals and not others:
                return Pick(None, (*rivals, first))
        for other in (each for each in others if each.key not in UNSPECIFIC):
            is_known = [each.share(lambda text: code_key(text) in known) > 0.5 for each in (first, other)]
            if is_known == [False, True] and not has_many_dates:
                return Pick(other)
            if not other.follows_from(first):  # so it is a customer's code, or a line's number
                is_coarser = first.follows_from(other) and first.key not in UNSPECIFIC
                return Pick(None, (other, first)) if is_coarser and not _in_tens(first) else Pick(other)
            break
    if first in loose:
        alike = [each for each in loose if bool(says.CODES.search(each.words)) == bool(says.CODES.search(first.words))]
        if any(not (one.follows_from(two) or two.follows_from(one)) for one, two in combinations(alike[:5], 2)):
            return Pick(None, tuple(alike))
        return Pick(max(alike, key=lambda each: each.distinct))
    return Pick(first)


def _numbers_lines(column: Profile) -> bool:
    """In SAP and its like, “Item” is a line's number on its document."""
    return column.key == "item" and column.share(lambda text: text.isdecimal() and len(text.lstrip("0")) < 4) == 1


def _in_tens(column: Profile) -> bool:
    return column.share(lambda text: text.endswith("0")) == 1
