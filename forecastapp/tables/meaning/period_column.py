"""Which column of a sales file says when something was sold."""

import re
from enum import IntEnum, auto

from forecastapp.tables.meaning import header_words as stems
from forecastapp.tables.meaning.profiles import Pick, Profile
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.period_words import QUARTER_HEADERS

USUAL = ("period", *stems.HEADERS["period"])
USUAL_SPANS = USUAL[USUAL.index("weekstart") :]  # “Week”, “Month” and their like
SAP_QUARTER = re.compile(r"20\d\d[1-4]")


class Rank(IntEnum):
    USUAL = auto()
    INVOICED = auto()
    ORDERED = auto()
    SHIPPED = auto()
    SPAN = auto()
    OTHER = auto()
    DUE = auto()


def pick_period(free: list[Profile], named: Profile | None, has_year: bool) -> Pick:
    """`named` is the column that the header alone would choose."""
    has_span = named is not None and named.key in USUAL_SPANS
    ranks = {
        column: (_rank(column, has_span), USUAL.index(column.key) if column.key in USUAL else len(USUAL))
        for column in free
        if _holds_periods(column, has_year)
    }
    return Pick.among([each for each in ranks if ranks[each] == min(ranks.values())]) if ranks else Pick(named)


def _rank(column: Profile, has_span: bool) -> Rank:
    if column.says(stems.NOT_SOLD_ON):
        return Rank.DUE
    if column.says(stems.SHIPPED_ON) and not column.says(stems.SOLD_ON):
        return Rank.SHIPPED
    if column.key in USUAL:
        return Rank.SPAN if column.key in USUAL_SPANS else Rank.ORDERED if column.key == "orderdate" else Rank.USUAL
    if has_span:  # a column called Month says more than a guess does
        return Rank.OTHER
    return (
        Rank.INVOICED if column.says(stems.SOLD_ON) else Rank.ORDERED if column.says(stems.ORDERED_ON) else Rank.OTHER
    )


def _holds_periods(column: Profile, has_year: bool) -> bool:
    if QUARTER_HEADERS.search(column.key) and column.share(SAP_QUARTER.fullmatch) == 1:
        return True
    if column.key not in USUAL:
        if column.says(stems.NOT_SOLD_ON):
            return False
        if not column.says(stems.DATES):  # then bare numbers could be anything
            return column.is_dates and not column.is_numbers
        if column.is_numbers and column.says(stems.COUNTS, stems.MONEY, stems.SALES):  # “Weekly Sales” or “Sales Date”
            return column.share(lambda text: len(text) > 5 and is_label(text)) == 1
    return column.share(lambda text: is_label(text) or (has_year and _is_part_of_year(text))) > 0.5


def _is_part_of_year(text: str) -> bool:
    return is_label(f"2020 W{text}" if text.isdigit() else f"2020 {text}")
