"""What a sales file that could be read still says against itself: money for units, thousands, another fiscal year."""

import re
from calendar import month_name

import numpy as np

from forecastapp.errors import Ambiguous
from forecastapp.figures import first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.header_words import any_of
from forecastapp.tables.meaning.profiles import Profile, spread
from forecastapp.tables.meaning.quantity_column import is_money
from forecastapp.tables.meaning.value_words import Sense, measure_of
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.numbers import CURRENCY
from forecastapp.tables.parsing.period_labels import parts_of
from forecastapp.tables.parsing.period_words import MONTHS
from forecastapp.tables.table import Table
from forecastapp.tables.text import folded, words

THOUSANDS = any_of(
    "<(in|x)_?(1_?)?000s?> <000s> ^1_000_[a-z]+$ thousand million tausend <tsd> duizend millier <miles_de> <en_miles> "
    "milhares tusen tusind tuhatta"
)


def raise_doubts(body: Body, table: Table) -> None:
    if body.choices.as_given:
        return
    _warn_of_money(body)
    _warn_of_currencies(body)
    _warn_of_scale(body)
    _check_fiscal_year(body, table)


def _warn_of_money(body: Body) -> None:
    """A company can forecast in money, but must know that it does."""
    header, places = body.header, body.amount_places("quantity")
    columns = [Profile(body.sheet, spread(body.rows, 2000), place, header.names[place]) for place in places[:3]]
    titles = [text for texts in body.sheet.head[: header.row] for text in texts if text] if header.across else []
    senses = {measure_of(text) for text in (*titles, *(header.names[place] for place in places[:1]))}
    if body.measures:
        return
    if any(each.has_currency for each in columns) or (
        Sense.COUNT not in senses
        and (
            Sense.MONEY in senses
            or (not header.across and (columns[0].has_cents or is_money(header.profiles[places[0]], header.profiles)))
        )
    ):
        what = "The amounts look" if header.across else f"“{columns[0].header}” looks"
        (body.reading.note if "quantity" in body.choices.mapping else body.reading.warn)(
            f"{what} like money. Those figures go in as units, so the forecast will be in that currency. "
            "To forecast units, export the quantities."
        )


def _warn_of_currencies(body: Body) -> None:
    for place in body.text_places() if body.amount_places("value") else ():
        if body.header.profiles[place].share(CURRENCY.fullmatch) > 0.5:
            column = body.column(body.rows, place)
            if len(found := [text for text in column.texts.tolist() if re.fullmatch(r"\D{1,3}", text)]) > 1:
                body.reading.warn(
                    f"“{column.header}” has several currencies: {first_few(found)} Their values are added up as they "
                    "are. Convert them to one currency, or leave the value out (--map value=)."
                )


def _warn_of_scale(body: Body) -> None:
    titles = [text for texts in body.sheet.head[: body.header.row] for text in texts if text]
    for text in (*titles, *(body.header.names[place] for place in body.amount_places("quantity")[:1])):
        if THOUSANDS.search(words(text)):
            return body.reading.warn(
                f"“{text[:80]}” may mean that the figures are in thousands or millions. They go in as they stand, so "
                "multiply them first if the plan counts single units."
            )


def _check_fiscal_year(body: Body, table: Table) -> None:
    """Period 7 beside “January” shows when the fiscal year starts."""
    period = table.columns["period"]
    if body.header.across or not set("FP3") & set(parts_of(period.texts[0]).shape):
        return
    for place in (
        at for at in body.text_places() if body.header.profiles[at].share(lambda text: folded(text) in MONTHS) == 1
    ):
        found, named = dates(table, "period"), body.column(body.rows, place)
        months = np.array([MONTHS.get(folded(text), 0) for text in named.texts.tolist()])[named.codes]
        read = np.array([label.day.month * (label.span == "month") for label in found.labels])[found.codes]
        shifts = np.unique((months - read)[months * read > 0] % 12).tolist()
        if len(shifts) == 1 and shifts[0]:
            start = ((table.choices.fiscal_year_start or 1) - 1 + shifts[0]) % 12 + 1
            raise Ambiguous(
                f"{body.source}: its fiscal periods do not fall in the months that “{named.header}” names.",
                "fiscal_year_start",
                {str(start): f"its fiscal year starts in {month_name[start]}"},
            )
