"""What the columns of a budget are called, and what tells a budget from sales."""

import re

from forecastapp.tables.meaning.header_words import COUNTS, HEADERS, MONEY, OTHER_MEASURES, any_of
from forecastapp.tables.text import header_key, words

BUDGETS = any_of("<budget budget> <bud> <aop> presupuesto <ppto> orcamento orcado budsjett budjet begroting")
_AIMS = any_of("<plan> <planned> <targets?> <goals?> <quota> <doel> <soll> <ziel> <objectif <objetivo <meta> tavoite")
# What stands beside a budget for comparison.
_OTHER_FIGURES = any_of(
    "<actuals?> <act> <ist> <real> <reel> werkelijk <faktisk <utfall <toteu <sold> <histor <ly> <py> vorjahr <vj> "
    "<(last|prior|prev|previous)_(year|yr) vorig_jaar forecast <fca?s?t> <fc> outlook <estimate prognos <vs> <gap>"
)
_SIZES = any_of("<lit(re|er|ro)s?> <ltrs?> <kilo(gram)?s?> <kgs?> <tonnes?>")
_MARGINS = any_of("margin marge margen margem profit contribution deckungsbeitrag")


def names_a_size(text: str) -> bool:
    return bool(_SIZES.search(words(text)))


def names_another_unit(text: str) -> bool:
    """One that a budget cannot be in."""
    return names_a_size(text) or bool(_MARGINS.search(words(text)))


def names_a_budget(text: str) -> bool:
    return bool(BUDGETS.search(words(text))) and not names_other_figures(text)


def names_other_figures(text: str) -> bool:
    return bool(_OTHER_FIGURES.search(words(text)))


def says_units(header: str) -> bool:
    return bool(COUNTS.search(words(header)))


def _names_a_label(said: str, key: str) -> bool:
    """Such as “Budget year”."""
    return key in HEADERS["version"] or bool(re.search(r"(year|month|period|version|name|owner|holder)$", said))


def amount_role(header: str) -> str:
    """Empty if it holds no budget. Where it does not say whether it holds units or money, the figures must tell."""
    said, key = words(header), header_key(header)
    if names_other_figures(header) or OTHER_MEASURES.search(said) or _names_a_label(said, key):
        return ""
    if says_units(header):
        return "quantity"
    if MONEY.search(said) or (key in HEADERS["value"] and key not in HEADERS["quantity"]):
        return "value"
    return "quantity" if BUDGETS.search(said) or _AIMS.search(said) or key in HEADERS["quantity"] else ""
