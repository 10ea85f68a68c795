"""Telling totals from products, some of which have “total” in their name."""

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.errors import UserError
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.vocabulary import BESIDE_TOTAL, SURE_TOTAL, is_total_word
from forecastapp.tables.text import folded

ROUNDING = 0.002


def total_rows(body: Body) -> Bools:
    found, key = _named(body), body.key
    doubtful = {
        place: match["after"] or match["before"]
        for place, text in enumerate(key.texts.tolist())
        if (match := BESIDE_TOTAL.fullmatch(folded(text)))
    }
    can_add_up = body.amount_places() and "product" not in body.labels
    if not can_add_up or not (found.any() or doubtful or key.blank.any()):
        return found
    amounts = body.amounts()
    breaks = found | np.isin(key.codes, list(doubtful))
    for place, rest in doubtful.items():
        if _adds_up(rows := key.codes == place, amounts, breaks) or _sums_a_group(body, rows, rest, amounts, breaks):
            found |= rows
    unnamed = key.blank & ~found
    if 0 < 2 * unnamed.sum() < len(unnamed) and _adds_up(unnamed, amounts, found | unnamed):
        found |= unnamed
    _check_against_grand_total(body, amounts, found)
    return found


def _named(body: Body) -> Bools:
    """Those that their words give away."""
    found = body.key.where(_is_sure)
    for role, column in body.labels.items():
        if role in ("period", "year"):
            found |= column.where(lambda text: not (text[:1] + text[-1:]).isdigit() and is_total_word(text))
        elif role.startswith("market") and len(column.texts) > 1:
            found |= column.where(_is_sure)
        if body.key.blank.any():
            found |= body.key.blank & column.where(is_total_word)
    return found


def _is_sure(text: str) -> bool:
    return bool(SURE_TOTAL.fullmatch(folded(text)))


def _adds_up(rows: Bools, amounts: Floats, breaks: Bools) -> bool:
    """Whether `rows` sum to all the rows that are not breaks, or to the runs of them just before, or just after."""
    plain, own = np.where(breaks, 0.0, amounts), amounts[rows].sum()
    run = np.cumsum(breaks & ~np.append(False, breaks[:-1]))
    sums, runs = np.bincount(run, plain, run[-1] + 2), np.unique(run[rows])
    candidates = (plain.sum(), sums[runs - 1].sum(), sums[runs].sum())
    return own != 0 and any(abs(each - own) <= ROUNDING * abs(own) for each in candidates)


def _sums_a_group(body: Body, rows: Bools, name: str, amounts: Floats, breaks: Bools) -> bool:
    """“Paint Total” is as large as the group Paint, where a product of that name would be a small part of it."""
    group = (
        np.any([column.where(lambda text: folded(text) == name) for column in body.labels.values()], axis=0) & ~breaks
    )
    return bool(group.any() and amounts[rows].sum() >= amounts[group].sum() / 2)


def _check_against_grand_total(body: Body, amounts: Floats, totals: Bools) -> None:
    if totals.sum() != 1 or not totals[-1] or len(totals) < 5 or not amounts[-1]:
        return
    if (times := round(amounts[:-1].sum() / amounts[-1], 6)) in (2, 3, 4):
        raise UserError(
            f"{body.source}: its rows add up to {times:.0f} times its total, so groups are listed among the SKUs. "
            "Give the groups a column of their own; in a pivot table, choose the tabular form."
        )
