"""Totals that no sure word gives away, such as “All”, a region among its countries or the groups of a compact pivot."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.errors import Ambiguous
from forecastapp.figures import first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.profiles import Profile
from forecastapp.tables.meaning.sums import Sum, is_mean, sum_of_all, sums_beside, surprise
from forecastapp.tables.meaning.total_words import AVERAGE, WHOLE, is_total_word
from forecastapp.tables.parsing.numbers import is_number
from forecastapp.tables.table import Column
from forecastapp.tables.text import folded

COLUMNS_COMPARED = 24
FEWEST_UNITS = 5  # below this, any row is the rounded mean of the others
MOST_VALUES = 200  # of a column with no role


class Verdict(NamedTuple):
    sums: list[Sum]
    doubtful: list[Sum]  # they add up, but are named as their parts are
    is_sure: bool = False  # the file's own total agrees, or every row is in a group


def skip_sums(body: Body, stated: list[float]) -> None:
    """`stated` holds what the file's grand total says, if it has one."""
    if body.choices.totals == "keep":
        return body.reading.offer("totals")
    if body.header.across or len(body.labels["period"].texts) == 1 == len(
        body.labels.get("year", body.labels["period"]).texts
    ):
        _skip_rows(body, stated)
    profiles = body.header.profiles
    others = [at for at in body.unused_places() if profiles and _could_name_parts(profiles[at])]
    if "sku" in body.header.roles:  # what is the same on all of a SKU's rows adds up only by chance
        others = [
            at
            for at in others
            if not profiles[at].follows_from(profiles[body.header.roles["sku"]])
            or not profiles[at].cells.all()
            or body.key.blank.any()
        ]
    roles = [role for role in body.labels if role == "sku" or role.startswith("market")]
    dimensions: list[str | int] = [*roles, *others]
    for each in dimensions:
        column = body.labels[each] if isinstance(each, str) else body.column(body.rows, each)
        if len(column.texts) > 1 and column.header not in body.reading.filters:
            _skip_values(body, column, stated)


def _could_name_parts(column: Profile) -> bool:
    """Numbers can too, such as plants, if some word stands among them."""
    return not column.is_dates and column.share(is_number) < 1 and 2 * len(set(column.texts)) <= MOST_VALUES


def _skip_rows(body: Body, stated: list[float]) -> None:
    """Each row is a series, so a sum stands next to its parts."""
    key = body.key
    names = key.texts[key.codes].tolist()
    verdict = _judge(body.cells, names, stated, is_key=True, takes_doubtful=body.choices.totals == "skip")
    # Where a sum has its parts' SKU, another column tells them apart, and is looked at in its turn.
    sums = [each for each in verdict.sums if names[each.row] != names[each.parts[0]] and names[each.row]]
    if not sums:
        return
    is_sum = np.isin(np.arange(len(names)), [each.row for each in sums])
    groups = [
        each for each in sums if verdict.is_sure and each.row < each.parts[0] and not _says_total(names[each.row])
    ]
    repeats = (
        len(np.unique(key.codes[~is_sum])) < (~is_sum).sum() and not body.text_places() and "market" not in body.labels
    )
    if groups and repeats and _are_the_products(body, names, groups):
        lowest = {int(part): each.row for each in reversed(groups) for part in each.parts}
        body.labels["sku"] = _relabelled(key, [names[lowest.get(row, row)] for row in range(len(names))])
    elif groups and not repeats and not any(role.startswith("product_") for role in body.labels):
        _keep_as_groups(body, names, [each for each in groups if len(each.parts) < (~is_sum).sum()])
    _report(body, key.header, [names[each.row] for each in sums], verdict)
    body.skip(is_sum, "of totals, found by adding up")


def _are_the_products(body: Body, names: list[str], groups: list[Sum]) -> bool:
    """The same labels under each sum: SKUs under each customer, or customers under each SKU."""
    sums, parts = [names[each.row] for each in groups], [names[part] for part in groups[0].parts]
    if body.choices.totals or all(map(_is_code, sums)) != all(map(_is_code, parts)):
        return body.choices.totals == "only" if body.choices.totals else all(map(_is_code, sums))
    answers = {"only": f"the products are {first_few(sums)[:-1]}", "skip": f"the products are {first_few(parts)[:-1]}"}
    raise Ambiguous(
        f"{body.source}: “{body.key.header}” holds two levels, and either could be the products.", "totals", answers
    )


def _keep_as_groups(body: Body, names: list[str], groups: list[Sum]) -> None:
    paths: list[list[str]] = [[] for _ in names]
    for each in reversed(groups):
        for part in each.parts.tolist():
            paths[part].append(names[each.row])
    for level in range(max(map(len, paths))):
        body.labels[f"product_{level + 1}"] = _relabelled(
            body.key, ["".join(path[level : level + 1]) for path in paths]
        )
        body.reading.note("The rows that add up the SKUs under them are taken as their groups.")


def _relabelled(column: Column, texts: list[str]) -> Column:
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    return Column(column.header, distinct, codes, np.zeros(len(distinct), dtype=bool), column.place)


def _skip_values(body: Body, column: Column, stated: list[float]) -> None:
    """Each of the column's values is taken as one series."""
    names, is_key = column.texts.tolist(), column is body.key
    if is_key and 3 * column.blank.sum() >= len(body.rows):
        return  # it is given only once
    cells = _by_period(body, column)
    verdict = _judge(cells, names, stated, is_key, body.choices.totals == "skip")
    rows = [each.row for each in verdict.sums if names[each.row] or not _is_given_once(column)]
    rows += [
        code
        for code, name in enumerate(names)
        if not is_key and name and code not in rows and _says_total(name) and _totals_its_cells(body, column, code)
    ]
    among = ~np.isin(np.arange(len(names)), rows)
    ends = np.flatnonzero(among)[[0, -1]].tolist() if among.any() else []
    averages = [
        code
        for code, name in enumerate(names)
        if (code in ends or folded(name) != "media")
        and (AVERAGE.fullmatch(folded(name)) or (code in ends and _stands_out(name, names, among)))
        and is_mean(cells, code, among)
        and (folded(name) in ("average", "avg") or np.abs(cells[code]).max() >= FEWEST_UNITS)
    ]
    if verdict.doubtful and is_key:
        body.reading.offer("totals")
        body.reading.warn(
            f"These are exactly the sum of the rows next to them, and are read as SKUs: "
            f"{first_few([names[each.row] for each in verdict.doubtful])} If they are totals, say so (--totals skip)."
        )
    if rows:
        _report(body, column.header, [names[row] for row in rows], verdict)
    if not rows and not averages:
        return
    is_sum = np.isin(column.codes, rows)
    body.skip(is_sum, "of totals, found by adding up")
    body.skip(np.isin(column.codes, averages)[~is_sum], "of averages and the like")


def _is_given_once(column: Column) -> bool:
    return not column.blank[0] and 2 * column.blank.sum() >= len(column.codes)


def _stands_out(name: str, names: list[str], among: Bools) -> bool:
    """The one word among codes."""
    return (
        not _is_code(name)
        and among.sum() > 3
        and sum(not _is_code(names[row]) for row in np.flatnonzero(among)[:50]) <= 1
    )


def _by_period(body: Body, column: Column) -> Floats:
    """(values, columns). Periods are folded into a few columns, which keeps every sum a sum."""
    count = len(column.texts)
    if body.header.across:
        return np.transpose([np.bincount(column.codes, own, count) for own in body.cells.T[-5 * COLUMNS_COMPARED :]])
    period = body.labels["period"]
    places, width = period.codes % COLUMNS_COMPARED, min(len(period.texts), COLUMNS_COMPARED)
    if width < 3 and column is not body.key:  # too few to tell by, so the SKUs help
        places, width = (body.key.codes * 2 + period.codes) % COLUMNS_COMPARED, COLUMNS_COMPARED
    cells = np.multiply(column.codes, width, dtype=np.int64)
    cells += places
    sums = np.bincount(cells, body.cells[:, 0], count * width)
    return sums.reshape(count, -1).astype(float)


def _totals_its_cells(body: Body, column: Column, code: int) -> bool:
    """Whether, wherever it occurs, it is the sum of the other rows of that SKU, market and period."""
    labels = [
        own for role, own in body.labels.items() if role in ("sku", "market", "year", "period") and own is not column
    ]
    cell: Ints = (
        pd.DataFrame(np.transpose([own.codes for own in labels])).groupby(list(range(len(labels)))).ngroup().to_numpy()
    )
    rows, amounts = column.codes == code, body.amounts()
    own, others = (np.bincount(cell, amounts * each)[np.unique(cell[rows])] for each in (rows, ~rows))
    return bool(own.any() and np.allclose(own, others, rtol=0.002))


def _judge(cells: Floats, names: list[str], stated: list[float], is_key: bool, takes_doubtful: bool) -> Verdict:
    needed, sizes, best = 2.5 + np.log10(len(cells)), cells.sum(axis=1), Verdict([], [])

    def evidence(found: Sum) -> float:
        is_odd_one = not _is_code(names[found.row]) and all(_is_code(names[part]) for part in found.parts[:20])
        return surprise(cells, found) + 2 * is_odd_one if len(found.parts) > 1 else 0.0

    for above in (True, False):
        sums = sums_beside(cells, above)
        is_leaf = cells.any(axis=1) & ~np.isin(np.arange(len(cells)), [each.row for each in sums])
        is_grouped = np.isin(np.arange(len(cells)), np.concatenate([[], *(each.parts for each in sums)]))
        wholes = [each for each in sum_of_all(cells, is_leaf) if not is_grouped[each.row]]
        is_leaf[[each.row for each in wholes[:1]]] = False
        agrees = bool(sums) and any(abs(sizes[is_leaf].sum() - each) <= 1e-4 * abs(each) for each in stated)
        tiles = len(sums) > 1 and is_grouped[is_leaf].all() and sum(map(evidence, sums)) >= needed
        if agrees or tiles:
            return Verdict(sums + wholes[:1], [], is_sure=True)
        # A row that is the sum of all may have passed for a group of the rows on one side of it.
        found = {each.row: each for each in (*sums, *wholes, *sum_of_all(cells, np.ones(len(cells), dtype=bool)))}
        verdict = Verdict([], [])
        for each in found.values():
            is_worded = (
                _says_total(names[each.row])
                and (len(each.parts) > 1 or not is_key)
                and not _says_total(names[each.parts[0]])
            )
            # “All Bran” and a blank say less than “All” does.
            is_plain = names[each.row].isalpha() or len(each.parts) == cells.any(axis=1).sum() - 1 > 2
            if is_worded and ((is_plain and names[each.row]) or evidence(each) >= 1):
                verdict.sums.append(each)
            elif (weight := evidence(each)) >= needed:
                is_alike = _is_code(names[each.row]) and not takes_doubtful and (is_key or weight < 2 * needed)
                (verdict.doubtful if is_alike else verdict.sums).append(each)
        best = max(best, verdict, key=lambda each: (len(each.sums), len(each.doubtful)))
    return best


def _report(body: Body, header: str, names: list[str], verdict: Verdict) -> None:
    if unworded := [f"“{name}”" for name in dict.fromkeys(names) if not _says_total(name)]:
        body.reading.offer("totals")
        sentence = f"In “{header}”, these are the sum of other rows, and are left out as totals: {first_few(unworded)}"
        if verdict.is_sure:
            body.reading.note(sentence)
        else:
            body.reading.warn(f"{sentence} If they are not totals, say so (--totals keep).")


def _says_total(name: str) -> bool:
    return not name or is_total_word(name) or bool(WHOLE.fullmatch(folded(name)))


def _is_code(name: str) -> bool:
    return len(name) <= 2 or any(map(str.isdigit, name))
