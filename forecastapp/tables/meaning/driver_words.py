"""What a driver's name says of it."""

import re

from forecastapp.tables.text import words

_PRICE = re.compile(r"(price|prijs|preis|prix|precio|preco|prezzo|pris|hinta)s?\b")
_NOT_OUR_PRICE = re.compile(
    r"compet|rival|concurren|konkurren|wettbewerb|\b(market|oil|fuel|gas|energy|house|raw|cost|index|log|change|cut|off"
    r"|discount|reduction|promotion flag|flag|ratio|relative)\b|%"
)


def names_a_price(name: str) -> bool:
    """Whether it is what the product itself sells for: “Shelf price”, but not “Competitor price” or “Price cut”."""
    text = words(name)
    return bool(_PRICE.search(text)) and not _NOT_OUR_PRICE.search(text)
