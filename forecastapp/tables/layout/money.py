"""Warnings about a sales file's money, which goes in all the same."""

import re

from forecastapp.figures import first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.candidates import is_money
from forecastapp.tables.meaning.profiles import Profile, spread
from forecastapp.tables.meaning.value_words import Sense, measure_of
from forecastapp.tables.parsing.numbers import CURRENCY


def warn_of_money(body: Body) -> None:
    """A company can forecast in money, but must know that it does."""
    header, places = body.header, body.amount_places("quantity")
    columns = [Profile(body.sheet, spread(body.rows, 2000), place, header.names[place]) for place in places[:3]]
    titles = [text for texts in body.sheet.head[: header.row] for text in texts if text] if header.across else []
    senses = {measure_of(text) for text in (*titles, *(header.names[place] for place in places[:1]))}
    if body.measures or body.choices.as_given or not len(body.rows):
        return
    if any(each.has_currency for each in columns) or (
        Sense.COUNT not in senses
        and (
            Sense.MONEY in senses
            or (not header.across and (columns[0].has_cents or is_money(header.profiles[places[0]], header.profiles)))
        )
    ):
        what = "The amounts look" if header.across else f"“{columns[0].header}” looks"
        body.reading.warn(
            f"{what} like money. Those figures go in as units, so the forecast will be in that currency. "
            "To forecast units, export the quantities."
        )


def warn_of_currencies(body: Body) -> None:
    for place in body.text_places() if body.amount_places("value") else ():
        if body.header.profiles[place].share(CURRENCY.fullmatch) > 0.5:
            column = body.column(body.rows, place)
            if len(found := [text for text in column.texts.tolist() if re.fullmatch(r"\D{1,3}", text)]) > 1:
                body.reading.warn(
                    f"“{column.header}” has several currencies: {first_few(found)} Their values are added up as they "
                    "are. Convert them to one currency, or leave the value out (--map value=)."
                )
