"""Which column of a sales file holds the units sold, rather than money, stock or a pack size."""

import numpy as np

from forecastapp.tables.meaning import header_words as stems
from forecastapp.tables.meaning.profiles import Pick, Profile

SIZES = stems.any_of("volum volym cases <units$ pieces")  # these can be what one item holds
INVOICED = stems.any_of("invoic billed <sold <sales? <net> factu faktur verkauf verkocht vendu vendid")
SOLD = stems.any_of("<sold> verkocht verkauft vendu vendid <solgt <salda")
NEVER_MONEY = {"y", "demand", "sold", "actual", "actuals", "shipped", "shipments"}
MOST_FACTORS = 60


def pick_quantity(free: list[Profile], named: Profile | None, sku: Profile | None) -> Pick:
    """`named` is the column that the header alone would choose."""
    if named and (named.key == "quantity" or not named.texts):
        return Pick(named)
    others = [each for each in free if each is not named and _could_be_sold(each)]
    usual = [each for key in stems.HEADERS["quantity"] for each in others if each.key == key]
    counts = [each for each in others if each.says(stems.COUNTS)]
    if named and named.says(stems.COUNTS) and named.is_numbers and not named.has_currency:
        if not (named.says(SIZES) and _is_of_the_product(named, sku)):
            return Pick(named)
        sold = [each for each in others if each in counts or ("sold" in each.words and not each.has_cents)]
        return Pick.among([each for each in sold if not _is_of_the_product(each, sku)] or [named])
    counts = [each for each in counts if each in usual or not (_is_of_the_product(each, sku) or each.is_flag)]
    counts = [each for each in counts if each.says(INVOICED)] or counts
    if named and named.is_numbers and not named.says(stems.COUNTS):
        if sku and (named.has_cents or named.has_currency):
            whole = [each for each in others if not (np.nan_to_num(each.numbers) % 1).any()]
            if priced := [each for each in counts or whole if each in whole and named.is_priced(each, sku)]:
                return Pick.among(priced)
            counts = counts or [
                each for each in whole if each.says(SOLD) and not each.is_flag and named.key not in NEVER_MONEY
            ]
        return _beside_sales(named, counts, free)
    sold = [each for each in others if each.says(stems.SALES) and not each.is_flag]
    best = counts or usual[:1] or [each for each in sold if not is_money(each, free)] or sold
    return Pick.among(best) if best else Pick(named)


def _beside_sales(sales: Profile, counts: list[Profile], free: list[Profile]) -> Pick:
    """A header such as “Sales” can stand over units or over money."""
    if not counts:
        return Pick(_count_behind(sales, free) or sales)
    if is_money(sales, free):
        return Pick.among(counts)
    if sales.key in NEVER_MONEY:
        return Pick(sales)
    is_priced = sales.has_cents or any(_is_multiple(sales, each) for each in counts)
    return Pick.among(counts if is_priced else [sales, *counts])


def is_money(column: Profile, others: list[Profile]) -> bool:
    if column.has_currency or (column.says(stems.MONEY) and not column.says(stems.COUNTS)):
        return True
    numeric = [each for each in others[:MOST_FACTORS] if each is not column and each.is_numbers]
    prices = [each for each in numeric if each.says(stems.PRICE) or each.has_cents]
    return any(column.is_product_of(count, price) for price in prices for count in numeric if count is not price)


def _could_be_sold(column: Profile) -> bool:
    is_other = column.says(stems.NOT_SOLD, stems.OTHER_MEASURES, stems.PLANS, stems.MONEY)
    return not is_other and column.is_numbers and not column.has_currency


def _is_of_the_product(column: Profile, sku: Profile | None) -> bool:
    """Such as a pack size, which is the same on all of a SKU's rows."""
    if sku is None or (sku.cells > 0).sum() <= 2 * sku.distinct:
        return False
    return column.distinct > 1 and column.follows_from(sku)


def _count_behind(money: Profile, free: list[Profile]) -> Profile | None:
    """The column that gives this one when it is multiplied by a price, whatever it is called."""
    for price in (each for each in free if each.says(stems.PRICE)):
        for count in free:
            if count not in (money, price) and count.is_numbers and money.is_product_of(count, price):
                return count
    return None


def _is_multiple(money: Profile, count: Profile) -> bool:
    """Whether it is nearly always at least twice the count."""
    known = np.abs(np.nan_to_num(money.numbers * count.numbers)) > 0
    return bool(known.any() and np.mean(np.abs(money.numbers[known] / count.numbers[known]) >= 2) > 0.9)
