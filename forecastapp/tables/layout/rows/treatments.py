"""What is done with each value of a telling column: what the user said, else what is documented or evident."""

import numpy as np
import pandas as pd

from forecastapp.errors import UserError
from forecastapp.figures import first_few
from forecastapp.tables.account import Tally, Treatment
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.rows.telling_columns import HEADINGS_NAME, is_of_the_product
from forecastapp.tables.meaning.row_kinds import DROP, KEEP, RETURNS, UNDECIDED, Kind, evident
from forecastapp.tables.meaning.value_words import Sense, measure_of, sense_of
from forecastapp.tables.table import Choices, Column
from forecastapp.tables.text import code_key


def treatments_of(body: Body, column: Column, kind: Kind, tallies: list[Tally], roles: list[str]) -> list[Treatment]:
    """`roles` gives each value's role, where the column holds key figures."""
    found = _of_figures(body, column, roles) if kind == Kind.FIGURE else _of_kinds(body, column, kind, tallies)
    if UNDECIDED in found and len(found) > 1 and kind != Kind.TYPE and is_of_the_product(body, column):
        # Such as Active and Obsolete, or a product's version.
        found = [
            own or (UNDECIDED if measure_of(each.text) else KEEP) for each, own in zip(tallies, found, strict=True)
        ]
    documented, keys = body.header.export.treatments(column.header), [code_key(each.text) for each in tallies]
    found = [documented.get(key, documented.get("*", own)) for key, own in zip(keys, found, strict=True)]
    return _as_chosen(body, column, kind, found)


def said_of(choices: Choices, header: str) -> dict[Treatment, list[str]]:
    """The values that the user has listed for that column."""
    given = {own: getattr(choices, own) for own in (KEEP, RETURNS, DROP)}
    return {own: named[name] for own, named in given.items() for name in named if code_key(name) == code_key(header)}


def _of_kinds(body: Body, column: Column, kind: Kind, tallies: list[Tally]) -> list[Treatment]:
    if kind and body.layout.is_sales:
        return evident(kind, column.header, tallies)
    # Of orders, only those that are called off are left out.
    return [DROP if kind and sense_of(each.text) == Sense.UNDONE else KEEP for each in tallies]


def _of_figures(body: Body, column: Column, roles: list[str]) -> list[Treatment]:
    main, texts = body.layout.amounts[0], column.texts.tolist()
    sales = [code for code, role in enumerate(roles) if role == main]
    unknown = [code for code, text in enumerate(texts) if not roles[code] and not measure_of(text)]
    rivals = sales or (unknown if len(unknown) == len(texts) or column.header == HEADINGS_NAME else [])
    if not rivals or (len(rivals) > 1 and _overlap(body, column, rivals)):
        return [UNDECIDED] * len(texts)
    has_a_column = body.header.roles.keys() - {main}
    return [KEEP if code in rivals or (role and role not in has_a_column) else DROP for code, role in enumerate(roles)]


def _overlap(body: Body, column: Column, codes: list[int]) -> bool:
    """Whether two of the values give amounts for the same period. “Actual 2024” and “Actual 2025” do not."""
    if body.header.across:
        return bool((np.sum([body.cells[column.codes == code].any(axis=0) for code in codes], axis=0) > 1).any())
    parts = [body.labels[role].codes for role in ("year", "period") if role in body.labels]
    cells = pd.DataFrame(np.transpose([column.codes, *parts])[np.isin(column.codes, codes)]).drop_duplicates()
    return bool(cells.drop(columns=0).duplicated().any())


def _as_chosen(body: Body, column: Column, kind: Kind, otherwise: list[Treatment]) -> list[Treatment]:
    lists, keys = said_of(body.choices, column.header), [code_key(text) for text in column.texts.tolist()]
    said, pairs = (
        {code_key(text): own for own, texts in lists.items() for text in texts},
        zip(keys, otherwise, strict=True),
    )
    if KEEP in lists and DROP not in lists:
        _check_kept(body, column, lists[KEEP])
        return [RETURNS if said.get(key) == KEEP and own == RETURNS else said.get(key, DROP) for key, own in pairs]
    # Who has gone through a column's values is asked about a new one, unless it speaks for itself.
    doubts = KEEP in lists
    return [
        said.get(key, UNDECIDED if doubts and own == KEEP and not (kind and sense_of(key)) else own)
        for key, own in pairs
    ]


def _check_kept(body: Body, column: Column, kept: list[str]) -> None:
    """A mistyped value would leave its rows out."""
    keys = set(map(code_key, column.texts.tolist()))
    if absent := [text for text in kept if code_key(text) not in keys]:
        problem = f"row has “{absent[0]}” in “{column.header}”. It has {first_few(column.texts[:6].tolist())}"
        if len(absent) == len(kept):
            raise UserError(f"{body.source}: no {problem}")
        body.reading.warn(f"No {problem}")
