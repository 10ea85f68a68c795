"""Finding the columns of a body that say what kind of row each is, or that the user has chosen rows by."""

import re

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Ints
from forecastapp.errors import UserError
from forecastapp.figures import first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.header import measure_role
from forecastapp.tables.meaning.header_words import PRODUCTS
from forecastapp.tables.meaning.row_kinds import MOST_KINDS, Kind, is_named, kind_of
from forecastapp.tables.meaning.value_words import Sense, is_actual, measure_of, sense_of
from forecastapp.tables.parsing.period_labels import is_label
from forecastapp.tables.parsing.units import is_unit
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.table import Column
from forecastapp.tables.text import code_key, words

MOST_SNAPSHOTS, SKUS_COMPARED = 12, 200
HEADINGS, HEADINGS_NAME = -1, "Headings"  # the heading rows, taken as a column


def telling_columns(body: Body) -> dict[int, Kind]:
    """By place."""
    chosen = {_place_of(body, header) for header in (*body.choices.keep, *body.choices.returns, *body.choices.drop)}
    columns = (
        {place: column_at(body, place) for place in sorted({*_candidates(body), *chosen})} if len(body.rows) else {}
    )
    return {
        place: kind
        for place, column in columns.items()
        if (kind := _kind(body, place, column)) or place in chosen or body.header.export.treatments(column.header)
    }


def column_at(body: Body, place: int) -> Column:
    if place == HEADINGS and body.headings is not None:
        return body.label_of(body.headings[body.rows], HEADINGS_NAME)
    role = next((role for role, at in body.header.roles.items() if at == place), "")
    return body.labels.get(role) or body.column(body.rows, place)


def usual_role(body: Body, text: str) -> str:
    """Of a value such as Units or Revenue."""
    return text and measure_role(text, body.layout, body.choices.mapping)


def is_of_the_product(body: Body, column: Column) -> bool:
    """Whether each SKU has one value. Then no SKU's rows are added up across the column."""
    if body.key.blank.any():
        return False
    pairs = pd.unique(body.key.codes.astype(np.int64) * len(column.texts) + column.codes)
    return len(pairs) == len(np.unique(pairs // len(column.texts)))


def _place_of(body: Body, header: str) -> int:
    names = body.header.names
    if code_key(header) in (keys := [code_key(name) for name in names]):
        return keys.index(code_key(header))
    if code_key(header) == code_key(HEADINGS_NAME) and body.headings is not None:
        return HEADINGS
    listed = first_few([f"“{name}”" for place, name in enumerate(names) if place not in body.header.across])
    raise UserError(f"{body.source}: there is no column “{header}” to choose rows by. It has {listed}")


def _candidates(body: Body) -> list[int]:
    header = body.header
    if body.choices.as_given or not body.layout.amounts:
        return []
    if not header.profiles:
        return [at for at in body.unused_places() if at < min(header.across, default=0) or is_named(header.names[at])]

    def could_be(place: int) -> bool:
        profile, name = header.profiles[place], header.names[place]
        most = MOST_SNAPSHOTS if profile.is_dates else 0 if profile.is_numbers else MOST_KINDS
        return len(set(profile.texts)) <= most or is_named(name) or sense_of(name) == Sense.UNDONE

    return [*filter(could_be, body.unused_places()), *[HEADINGS] * (body.headings is not None)]


def _kind(body: Body, place: int, column: Column) -> Kind:
    if place in body.header.roles.values() or body.header.export.ignores(column.header):
        return Kind.PLAIN
    texts = [text for text in column.texts.tolist() if text]
    kind = kind_of("" if place == HEADINGS else column.header, texts)
    if not body.layout.is_sales:
        return kind if kind == Kind.STATUS else Kind.FIGURE if _names_the_amount(body, texts) else Kind.PLAIN
    if not kind and len(texts) <= MOST_KINDS:
        has_plan_heading = place == HEADINGS and {Sense.PLAN, Sense.MONEY} & set(map(measure_of, texts))
        has_actuals = any(map(is_actual, texts)) and splits_cells(body, column)
        are_snapshots = 1 < len(texts) <= MOST_SNAPSHOTS and all(map(is_label, texts)) and _repeats_cells(body, column)
        is_figure = has_plan_heading or has_actuals or are_snapshots or _names_the_amount(body, texts)
        kind = Kind.FIGURE if is_figure else Kind.PLAIN
    if kind and is_of_the_product(body, column) and not _is_said_to_differ(body, column):
        return Kind.PLAIN  # “Budget” is then a range, and “Purchase” the way that the product is sourced
    return kind


def _names_the_amount(body: Body, texts: list[str]) -> bool:
    """Beside periods across, one usual word for the main amount is enough."""
    if not body.header.across or not 1 < len(texts) <= MOST_KINDS:
        return False
    usual = [text for text in texts if usual_role(body, text) == body.layout.amounts[0]]
    return any(code_key(text) not in YES | NO and not is_unit(text) for text in usual)


def splits_cells(body: Body, column: Column) -> bool:
    """Whether it often has several values for the same SKU, market and period."""
    return bool(np.mean(_values_by_cell(body, column) > 1) > 0.15)


def _repeats_cells(body: Body, column: Column) -> bool:
    """Whether most cells come under all its values, as they do in extracts of several dates."""
    counts = _values_by_cell(body, column)
    return len(counts) > 3 and bool(np.mean(counts == len(column.texts)) > 0.5)


def _values_by_cell(body: Body, column: Column) -> Ints:
    labels = [own.codes for role, own in body.labels.items() if role in ("sku", "market", "year", "period")]
    some = body.key.codes < SKUS_COMPARED
    rows = pd.DataFrame(np.transpose([each[some] for each in (column.codes, *labels)])).drop_duplicates()
    return rows.drop(columns=0).value_counts().to_numpy()


def _is_said_to_differ(body: Body, column: Column) -> bool:
    """Whether its header says that it is about the row, though no SKU has two of its values."""
    texts, said = column.texts.tolist(), words(column.header)
    if (is_named(column.header) and not all(map(is_unit, texts))) or sense_of(column.header) == Sense.UNDONE:
        return True
    has_a_row_each = not body.header.across and len(body.key.texts) == len(body.rows)
    is_hinted = bool(re.search("status|type", said)) and not PRODUCTS.search(said)
    return has_a_row_each and is_hinted and bool({Sense.UNDONE, Sense.RETURN} & set(map(sense_of, texts)))
