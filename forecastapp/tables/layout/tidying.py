"""What a report has besides its data: notes, repeated headers, totals, and labels given only on their first row."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.totals import total_rows
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.table import Column

CELL_ROLES = ("sku", "market", "year", "period", "lag")


def tidy(body: Body) -> None:
    if not body.labels or not len(body.rows):
        return
    # Where a row can name a group, a blank means all.
    may_fill = not body.choices.as_given and "product" not in body.layout.optional
    body.skip(body.key.where(lambda text: text == body.key.header), "repeating the header")
    if body.amount_places():
        idle = _without_amounts(body)
        if may_fill:
            _fill_groups(body, named_on=idle)
        body.skip(idle, "with no amounts")
    else:
        body.skip(_footer(body), "of notes")
    if len(body.rows) and body.labels.keys() & {"sku", "product"}:
        body.skip(total_rows(body), "of totals")
    if may_fill and len(body.rows):
        _fill_groups(body, named_on=np.ones(len(body.rows), dtype=bool))
        _fill_keys(body)


def _without_amounts(body: Body) -> Bools:
    """A row with a period, or with a SKU and text for an amount, stays in so that its fault is named."""
    cells = body.sheet.cells[np.ix_(body.rows, np.array(body.amount_places()))]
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


def _fill_groups(body: Body, named_on: Bools) -> None:
    """The levels that any of those rows name. A group can have a row of its own, above its SKUs."""
    for role in sorted(body.labels):
        if (level := re.fullmatch(r"(product|market)_(\d+)", role)) and (named_on & ~body.labels[role].blank).any():
            above = body.labels.get(f"{level[1]}_{int(level[2]) - 1}")
            _fill(body, role, _filled_down(body.labels[role], above))


def _fill_keys(body: Body) -> None:
    """Only where blanks are the rule, and filling them gives no cell twice."""
    keys = [role for role in CELL_ROLES if role in body.labels]
    if not body.layout.amounts or len(keys) < 2:
        return
    filled = {
        role: _filled_down(body.labels[role]) for role in keys if 3 * body.labels[role].blank.sum() >= len(body.rows)
    }
    codes = {role: body.labels[role].codes if (own := filled.get(role)) is None else own for role in keys}
    if filled and not pd.DataFrame(codes).duplicated().any():
        for role, own in filled.items():
            _fill(body, role, own)


def _fill(body: Body, role: str, codes: Ints | None) -> None:
    if codes is not None and not np.array_equal(codes, body.labels[role].codes):
        body.labels[role] = replace(body.labels[role], codes=codes).taken(np.arange(len(codes)))
        body.reading.note(f"Blank cells in “{body.labels[role].header}” were filled from above.")


def _filled_down(column: Column, above: Column | None = None) -> Ints | None:
    """None unless it gives each label only on its first row. Filling stops where the level `above` changes."""
    blank = column.blank
    if not blank.any():
        return None
    breaks = np.append(True, above.codes[1:] != above.codes[:-1] if above else np.zeros(len(blank) - 1, dtype=bool))
    if (~blank[1:] & ~breaks[1:] & (column.codes[1:] == column.codes[:-1])).any() or (blank[0] and not above):
        return None
    return column.codes[np.maximum.accumulate(np.where(~blank | breaks, np.arange(len(blank)), 0))]
