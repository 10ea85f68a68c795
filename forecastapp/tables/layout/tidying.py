"""Narrowing a body down to its data. The order of the steps matters, and each says why."""

import re

import numpy as np

from forecastapp.engine.core.arrays import Bools
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.rows import blanks, headings, signs, totals
from forecastapp.tables.layout.rows.companions import skip_companions
from forecastapp.tables.layout.rows.filtering import Filters
from forecastapp.tables.meaning.total_words import is_total_word
from forecastapp.tables.parsing.period_labels import is_label


def tidy(body: Body) -> None:
    if not body.labels or not len(body.rows):
        return
    # Where a row can name a group, a blank means all.
    may_fill = not body.choices.as_given and "product" not in body.layout.optional
    is_report = body.layout.is_sales and not body.choices.as_given
    body.skip(body.key.by_row(body.key.texts == body.key.header), "repeating the header")
    if body.layout.is_drivers:
        return _tidy_drivers(body)
    if is_report or body.header.headings:
        headings.read_headings(body)
        skip_companions(body)
    filters = Filters(body)
    if may_fill and filters.figure_places:  # before the row that names the SKU can go
        blanks.fill_over_figures(body, filters.figure_places)
    if body.amount_places():
        idle = _without_amounts(body)
        if may_fill:
            blanks.fill_groups(body, named_on=idle)
        body.skip(idle, "with no amounts")
    else:
        body.skip(_footer(body), "of notes")
    # One key figure can be the sum of others, whereas a subtotal covers rows of every status.
    filters.apply(early=True)
    if len(body.rows) and body.labels.keys() & {"sku", "product"}:
        totals.skip_totals(body)
    if is_report and len(body.rows):
        blanks.fill_further_lines(body)
    if may_fill and len(body.rows):
        blanks.fill_groups(body, named_on=np.ones(len(body.rows), dtype=bool))
        blanks.fill_keys(body)
    filters.apply(early=False)
    if is_report and len(body.rows):
        blanks.settle_the_rest(body)
    if is_report and len(body.rows):
        signs.settle_signs(body, filters.returns, filters.names_the_sales)
        filters.show_what_is_added_up()


def _tidy_drivers(body: Body) -> None:
    """Prices and flags do not add up, and a blank means all. So a row with a period stays, unless it is filtered."""
    period = body.labels["period"]
    undated = period.where(lambda text: not re.search(r"\d", text) and not is_label(f"{text} 2000"))
    if undated.any():
        is_total = np.logical_or.reduce([column.where(is_total_word) for column in body.labels.values()])
        is_note = (body.cells_in(slice(None)) > 0).sum(axis=1) == 1
        is_note &= np.logical_and.accumulate((is_note & undated)[::-1])[::-1]
        body.skip(skipped := undated & is_total, "of totals")
        body.skip(is_note[~skipped], "of notes")
    Filters(body).apply(early=False)


def _without_amounts(body: Body) -> Bools:
    """A row with a period, or with a SKU and text for an amount, stays in so that its fault is named."""
    cells = body.cells_in(body.amount_places())
    period = body.labels.get("period")
    suspects = np.flatnonzero((period or body.key).blank | ~cells.any(axis=1))
    if period:
        suspects = suspects[~period.taken(suspects).where(is_label)]
    idle = np.zeros(len(body.rows), dtype=bool)
    idle[suspects] = [not re.search(r"\d", "".join(texts)) for texts in body.sheet.texts[cells[suspects]].tolist()]
    return idle


def _footer(body: Body) -> Bools:
    """Words that stand alone in the last rows, after a blank one."""
    alone = (body.sheet.cells[body.rows] > 0).sum(axis=1) == 1
    after_a_gap = np.logical_or.accumulate(np.diff(body.rows, prepend=body.rows[:1]) > 1)
    to_the_end = np.logical_and.accumulate(alone[::-1])[::-1]
    return after_a_gap & to_the_end & (len(body.labels) > 1) & body.key.where(lambda text: " " in text or not text)
