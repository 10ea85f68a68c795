"""Telling totals from products: by their words where those are sure, and otherwise by arithmetic."""

from itertools import takewhile

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.errors import UserError
from forecastapp.figures import amount
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.rows.unlabelled_totals import skip_sums
from forecastapp.tables.meaning.total_words import AVERAGE, BESIDE_TOTAL, STATISTIC, SURE_TOTAL, WHOLE, is_total_word
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.text import folded

ROUNDING = 0.002
MOST_AFTERTHOUGHTS = 6


def skip_totals(body: Body) -> None:
    found, can_add_up = _named(body), body.amount_places() and "product" not in body.labels
    amounts, is_report = body.amounts(), body.layout.is_sales and not body.choices.as_given
    if body.layout.is_budget and not _adds_up(whole := body.key.where(_is_sure), amounts, found):
        found &= ~whole  # it says more than its parts do, so it is the line for all products
    if can_add_up:
        found |= _borne_out(body, amounts, found)
    if is_report:
        found |= _incomplete(body, amounts, found)
    statistics = _statistics(body, found) if is_report else np.zeros(len(found), dtype=bool)
    ends = [] if statistics.all() else [statistics.argmin(), len(found) - 1 - statistics[::-1].argmin()]
    # What the file itself says that it adds up to.
    stated = [amounts[row] for row in ends if found[row] and amounts[row]]
    is_only_total = found.sum() == 1 and found[ends[-1]] and len(found) >= 5
    body.skip(found, "of totals")
    body.skip(statistics[~found], "of averages and the like")
    if is_report and len(body.rows) and not any(_is_near(body.cells.sum(), each) for each in stated):
        skip_sums(body, stated)
    if can_add_up and is_only_total and stated and body.choices.totals != "keep":
        _check_against_grand_total(body, stated[-1])


def _borne_out(body: Body, amounts: Floats, sure: Bools) -> Bools:
    """Those whose label could be a product's, such as “Total Care”, or that have none."""
    found, key = sure.copy(), body.key
    doubtful = {
        place: match["after"] or match["before"]
        for place, text in enumerate(key.texts.tolist())
        if (match := BESIDE_TOTAL.fullmatch(folded(text)))
    }
    if body.header.headings == "sku":  # their totals have no date, and are told by that
        doubtful = {}
    if not doubtful and not key.blank.any():
        return found
    breaks = found | np.isin(key.codes, list(doubtful))
    for place, rest in doubtful.items():
        if _adds_up(rows := key.codes == place, amounts, breaks) or _sums_a_group(body, rows, rest, amounts, breaks):
            found |= rows
    unnamed = key.blank & ~found
    if 0 < 2 * unnamed.sum() < len(unnamed) and _adds_up(unnamed, amounts, found | unnamed):
        found |= unnamed
    return found


def _incomplete(body: Body, amounts: Floats, found: Bools) -> Bools:
    """Rows that lack a period or a SKU, if nearly all of them are the sum of the rows just above or below."""
    key, period, result = body.key, body.labels.get("period"), np.zeros(len(found), dtype=bool)
    undated = result.copy()
    if period:
        undated = ~found & period.where(lambda text: not _could_be_period(text, body.header.headings == "sku"))
    unnamed = ~found & ~undated & key.blank & (3 * key.blank.sum() < len(found))
    if not (undated.any() or unnamed.any()):
        return result
    # A further line of an order has no date either, and is often as large as the line above it.
    is_own_line = ~key.blank & (key.codes != np.roll(key.codes, 1)) & (key.codes != np.roll(key.codes, -1))
    is_own_line &= (amounts == np.roll(amounts, 1)) & ~key.where(is_total_word) & (period.blank if period else False)
    changes = (key.codes != np.roll(key.codes, -1)) & ~np.roll(key.blank, -1)
    for rows, breaks in ((undated, undated), (undated, undated | unnamed), (unnamed, undated | unnamed)):
        adds_up = _close_runs(amounts, rows, found | breaks, changes & (rows is undated)) & ~is_own_line
        if adds_up[amounts != 0].sum() >= 0.8 * (rows & (amounts != 0)).sum():
            result |= adds_up & ((amounts != 0) | key.where(is_total_word))
    rest = np.flatnonzero(~found & ~result)
    for row in rest[[0, -1]] if len(rest) > 3 else ():  # a grand total, among further lines or after freight
        result[row] = (undated | unnamed)[row] and amounts[row] and _is_near(amounts[rest].sum(), 2 * amounts[row])
    return result


def _could_be_period(text: str, has_headings: bool) -> bool:
    """Even a mistyped one. Among the dates, a heading can be a code."""
    return is_label(text) or (not has_headings and (any(map(str.isdigit, text)) or is_label(f"2000 {text}")))


def _close_runs(amounts: Floats, rows: Bools, breaks: Bools, ends: Bools) -> Bools:
    """Those of the `rows` that are the sum of the others from there up or down to a break, or to one of the `ends`."""
    running, found = np.cumsum(np.where(breaks, 0.0, amounts)), np.zeros(len(rows), dtype=bool)
    marks, own = np.sort(np.concatenate([[0.0], running[breaks | ends], running[-1:]])), amounts[rows]
    for target in (running[rows] - own, running[rows] + own):
        slack = ROUNDING * np.abs(own) + 1e-6
        found[rows] |= np.searchsorted(marks, target + slack) > np.searchsorted(marks, target - slack)
    return found


def _statistics(body: Body, totals: Bools) -> Bools:
    """“Average” where a period should be, and “Max” or “Growth %” under the last total."""
    found = np.zeros(len(totals), dtype=bool)
    if period := body.labels.get("period"):
        found |= period.where(
            lambda text: (
                not is_label(text) and any(each.fullmatch(folded(text)) for each in (AVERAGE, STATISTIC, WHOLE))
            )
        )
    if totals.any():
        below = np.arange(np.flatnonzero(totals)[-1] + 1, len(totals))
        said = body.key.taken(below).where(
            lambda text: any(each.fullmatch(folded(text)) for each in (AVERAGE, STATISTIC))
        )
        found[below] |= said.all()
    if body.header.across:
        found |= _afterthoughts(body, totals)
    return found & ~totals


def _afterthoughts(body: Body, totals: Bools) -> Bools:
    """A few rows of words, such as “Last year”, under the sum of a list of codes."""
    names, found = body.key.texts[body.key.codes[-MOST_AFTERTHOUGHTS - 1 :]].tolist(), np.zeros(len(totals), dtype=bool)
    in_words = len(list(takewhile(lambda name: not any(map(str.isdigit, name)) and len(name) > 2, reversed(names))))
    for row in range(len(totals) - in_words, len(totals) - 1) if in_words < len(names) else ():
        above = body.cells[:row][~totals[:row]]
        if len(above) > 1 and body.cells[row].any() and np.allclose(above.sum(axis=0), body.cells[row], rtol=ROUNDING):
            is_total = totals[row] or len(np.unique(body.cells[row])) > 2  # or else it could be chance
            found[row + 1 :] = is_total and not totals[row + 1 :].any()
    return found


def _is_near(one: float, other: float) -> bool:
    return abs(one - other) <= ROUNDING * abs(other)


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


def _check_against_grand_total(body: Body, stated: float) -> None:
    total = body.cells.sum()
    for times in (each for each in (2, 3, 4) if _is_near(total, each * stated)):
        raise UserError(
            f"{body.source}: its rows add up to {times} times its total, so groups are listed among the SKUs. "
            "Give the groups a column of their own; in a pivot table, choose the tabular form."
        )
    if body.layout.is_sales and not body.reading.filters and not _is_near(total, stated):
        body.reading.warn(f"The file's own total is {amount(stated)}, but the rows above it add up to {amount(total)}.")
