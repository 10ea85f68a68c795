"""What a driver's name says of it."""

import re

from forecastapp.tables.meaning.header_words import COUNTS, FLAGS, HEADERS, MONEY, PRICE, SALES, any_of
from forecastapp.tables.text import header_key, words

_PRICE = re.compile(r"(price|prijs|preis|prix|precio|preco|prezzo|pris|hinta)s?\b")
_NOT_OUR_PRICE = re.compile(
    r"compet|rival|concurren|konkurren|wettbewerb|\b(market|oil|fuel|gas|energy|house|raw|cost|index|log|change|cut|off"
    r"|discount|reduction|promotion flag|flag|ratio|relative)\b|%"
)
_LABEL_ROLES = ("sku", "period", "year", "name", "market", "product_1", "product_2", "note", "id")
_LABELS = {*_LABEL_ROLES, *(header for role in _LABEL_ROLES for header in HEADERS[role])}
_LABELS |= {"unit", "uom", "currency", "weekday", "dayofweek", "row", "rowno", "brand"}
_LABELS -= {"promotion", "campaign", "stock"}
_OTHER_DRIVERS = any_of(
    "discount rabat korting remise descuento coupon <temp weather <rain <sun <index> <cpi> <gdp> advert <ads?> <grps?> "
    "<trps?> <media> marketing <spend <tv> leaflet flyer folder distribution housing <driver"
)


def is_a_label(header: str) -> bool:
    """Whether it says what a row is about, as a name or a year does, even if it holds numbers."""
    key = header_key(header)
    return key in _LABELS or bool(re.fullmatch(r"(product|market|unnamed)\d+", key))


def level_of(header: str, dimension: str) -> int:
    """Of a column of groups: 1 at the top. 0 for any other column."""
    key = header_key(header)
    if level := re.fullmatch(rf"{dimension}(\d\d?)", key):
        return int(level[1])
    return next((level for level in (1, 2) if key in HEADERS.get(f"{dimension}_{level}", ())), 0)


def names_a_driver(header: str) -> bool:
    """Whether it is one of the usual ones. Any other column can be a driver too."""
    return any(stems.search(words(header)) for stems in (PRICE, FLAGS, _OTHER_DRIVERS))


def could_name_sales(header: str) -> bool:
    """“Units” and “Revenue” could, but not “Sales price”."""
    says_so = header_key(header) in HEADERS["quantity"] or any(
        stems.search(words(header)) for stems in (COUNTS, SALES, MONEY)
    )
    return says_so and not names_a_driver(header)


def names_a_price(name: str) -> bool:
    """Whether it is what the product itself sells for: “Shelf price”, but not “Competitor price” or “Price cut”."""
    text = words(name)
    return bool(_PRICE.search(text)) and not _NOT_OUR_PRICE.search(text)
