"""Rows that name what stands under them: a product above its invoices, or “Budget” above a second set of rows."""

from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.header_words import HEADERS
from forecastapp.tables.meaning.total_words import BESIDE_TOTAL, SURE_TOTAL
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.text import folded, header_key


def read_headings(body: Body) -> None:
    if body.header.headings == "period":
        return _read_dates(body)
    period, amounts = body.labels.get("period"), np.array(body.amount_places())
    is_data = period.where(is_label) if period else body.sheet.cells[np.ix_(body.rows, amounts)].any(axis=1)
    if is_data.all() or not is_data.any():
        return
    others = body.sheet.cells[body.rows[~is_data]]
    first_text = np.zeros(len(body.rows), dtype=int)
    first_text[~is_data] = others[np.arange(len(others)), (others > 0).argmax(axis=1)]
    words_before = np.count_nonzero(others[:, : amounts.min()], axis=1)
    names_products = body.header.headings == "sku" or bool(body.key.blank[is_data].all())
    is_heading = np.zeros(len(body.rows), dtype=bool)
    # A product's row can hold its description and its subtotal as well.
    is_heading[~is_data] = (words_before > 0) & (
        words_before <= 2 if names_products else np.count_nonzero(others, axis=1) == 1
    )
    if not is_heading.any():
        return
    under = _under(body, first_text, is_heading)
    if names_products:
        skus = body.label_of(np.where(is_heading, first_text, under), "the headings")
        body.labels["sku"] = replace(skus, texts=np.array(list(map(_without_label, skus.texts)), dtype=object))
        body.reading.note("Each product is taken from the heading above its rows.")
        for place in np.unique((others > 0).argmax(axis=1)).tolist():
            if not body.sheet.cells[body.rows[is_data], place].any():
                body.reading.unused.pop(body.header.names[place], None)
        has_amounts = body.sheet.cells[np.ix_(body.rows, amounts)].any(axis=1)
        body.skip(is_heading & ~has_amounts, "of headings")
    else:
        body.headings = np.zeros(len(body.sheet.cells), dtype=int)
        body.headings[body.rows] = under


def _without_label(heading: str) -> str:
    """“Item: HB-10” is HB-10."""
    label, _, rest = heading.partition(":")
    return rest.strip() if rest.strip() and header_key(label) in ("sku", *HEADERS["sku"]) else heading


def _read_dates(body: Body) -> None:
    """A date stands above the rows of that day, alone or with their subtotal."""
    cells = body.sheet.cells[body.rows]
    first = cells[np.arange(len(cells)), (cells > 0).argmax(axis=1)]
    is_date = body.label_of(first, "").where(lambda text: is_label(text) and not is_number(text))
    is_date &= np.count_nonzero(cells[:, : body.header.roles["quantity"]], axis=1) == 1
    latest = np.maximum.accumulate(np.where(is_date, np.arange(len(cells)), 0))
    body.labels["period"] = body.label_of(first[latest], "the headings")
    body.reading.note("Each row's date is taken from the heading above it.")
    body.skip(is_date, "of dates, as headings")


def _under(body: Body, texts: Ints, is_heading: Bools) -> Ints:
    """For each row, its heading. “Total for X” closes X, and what follows belongs to the heading above X."""
    open_ones: list[tuple[str, int]] = []
    places, current = np.flatnonzero(is_heading), [0]
    for text, code in zip(body.sheet.texts[texts[places]].tolist(), texts[places].tolist(), strict=True):
        total, names = BESIDE_TOTAL.fullmatch(folded(text)), [name for name, _ in open_ones[-20:]]
        if total and (closed := total["after"] or total["before"]) in names:
            del open_ones[-1 - names[::-1].index(closed) :]
        elif SURE_TOTAL.fullmatch(folded(text)):
            del open_ones[-1:]
        else:
            open_ones.append((folded(text), code))
        current.append(open_ones[-1][1] if open_ones else 0)
    return np.array(current)[np.cumsum(is_heading)]
