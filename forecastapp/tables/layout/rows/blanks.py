"""Blank labels: filled from above where a file gives them only once, and otherwise accounted for."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.errors import UserError
from forecastapp.figures import amount, counted, first_few
from forecastapp.tables.layout.body import Body
from forecastapp.tables.meaning.header_words import any_of
from forecastapp.tables.table import Column
from forecastapp.tables.text import header_key, words

CELL_ROLES = ("sku", "market", "year", "period", "lag")
ROWS_COMPARED = 2000
NO_MARKET = "(none)"
CHARGES = any_of(
    "freight shipping postage carriage delivery <fees?> surcharge discount <tax> fracht <porto> versand vracht verzend "
    "<port> transport <frete <flete <envio <frakt <fragt <rahti"
)


def fill_groups(body: Body, named_on: Bools) -> None:
    """The levels that any of those rows name. A group can have a row of its own, above its SKUs."""
    for role in sorted(body.labels):
        if (level := re.fullmatch(r"(product|market)_(\d+)", role)) and (named_on & ~body.labels[role].blank).any():
            above = body.labels.get(f"{level[1]}_{int(level[2]) - 1}")
            _fill(body, role, _filled_down(body.labels[role], above))


def fill_keys(body: Body) -> None:
    """Only where blanks are the rule, and filling them gives no cell twice or each SKU is named just once."""
    keys, described = [role for role in CELL_ROLES if role in body.labels], body.text_places()
    if not body.layout.amounts or len(keys) + bool(described) < 2:
        return
    filled = {
        role: _filled_down(body.labels[role]) for role in keys if 3 * body.labels[role].blank.sum() >= len(body.rows)
    }
    if filled.get("sku") is not None and body.layout.is_sales and _are_charges(body, filled["sku"]):
        del filled["sku"]
    if not filled:
        return
    codes = {role: body.labels[role].codes if (own := filled.get(role)) is None else own for role in keys}
    named = body.key.codes[~body.key.blank]
    is_named_once = body.layout.is_sales and list(filled) == ["sku"] and len(np.unique(named)) == len(named) > 1
    others = {str(place): body.column(body.rows, place).codes for place in described[:5]} if body.header.across else {}
    if (is_named_once and not body.header.across) or not pd.DataFrame(codes | others).duplicated().any():
        for role, own in filled.items():
            _fill(body, role, own)


def _are_charges(body: Body, filled: Ints | None) -> bool:
    """Whether the rows without a SKU name something of their own, such as freight."""
    blank = body.key.blank
    if (name := body.labels.get("name")) and (blank & ~name.blank).any():
        pairs = pd.DataFrame({"sku": filled, "name": name.codes})[~name.blank].drop_duplicates()
        return bool(pairs["sku"].duplicated().any())
    charges = [body.column(body.rows, place).where(_is_charge) for place in body.text_places()]
    return any(each[blank].all() and not each[~blank].any() for each in charges)


def _is_charge(text: str) -> bool:
    return bool(CHARGES.search(words(text)))


def fill_over_figures(body: Body, figure_places: list[int]) -> None:
    """A planning view names a product only beside its first key figure, or a scenario beside its first product."""
    for place in figure_places:
        column = body.column(body.rows, place)
        if 3 * column.blank.sum() >= len(body.rows) and _filled_down(column) is not None:
            body.copy_down(place, _last_where(~column.blank))
    figures = [body.column(body.rows, place) for place in figure_places]
    is_figure = np.any([~each.blank for each in figures], axis=0)
    before = {role: body.labels[role] for role in CELL_ROLES if role in body.labels}
    filled = {
        role: own
        for role, column in before.items()
        if 3 * (column.blank & is_figure).sum() >= is_figure.sum() and (own := _filled_down(column)) is not None
    }
    if filled:
        others = [body.column(body.rows, place).codes for place in body.text_places()[:5]]
        cells = [filled.get(role, column.codes) for role, column in before.items()] + [each.codes for each in figures]
        is_new = is_figure & ~pd.DataFrame(np.transpose(cells + others)).duplicated().to_numpy()
        for role, own in filled.items():
            _fill(body, role, np.where(is_new, own, before[role].codes))
        fill_groups(body, named_on=is_figure)


def fill_further_lines(body: Body) -> None:
    """An order's date, customer and status can stand on its first line only."""
    further = _further_lines(body)
    if further is None or further[0] or not further.any():
        return
    roles = {place: role for role, place in body.header.roles.items()}
    places = [at for at, role in roles.items() if role in ("period", "year") or role.startswith("market")]
    cells, sources = body.sheet.cells, _last_where(~further)
    blank = [at for at in (*places, *body.unused_places()) if not cells[body.rows[further], at].any()]
    for place in blank:
        body.copy_down(place, sources)
    if named := [f"“{body.header.names[place]}”" for place in blank]:
        body.reading.note(
            f"Where only an order's first line gives them, these hold for its other lines too: {first_few(named)}"
        )


def _further_lines(body: Body) -> Bools | None:
    header, period = body.header, body.labels.get("period")
    if period is None:
        return None
    if header.export.continues and header_key(header.export.continues) in (keys := list(map(header_key, header.names))):
        document = body.column(body.rows, keys.index(header_key(header.export.continues)))
        return document.blank | np.append(False, document.codes[1:] == document.codes[:-1])
    places = [*body.unused_places(), *(at for role, at in header.roles.items() if role == "market")]
    texts = body.sheet.texts[body.sheet.cells[np.ix_(body.rows[:ROWS_COMPARED], np.array(places, dtype=int))]]
    blank, as_above = texts == "", np.vstack([np.zeros((1, len(places)), dtype=bool), texts[1:] == texts[:-1]])

    def numbers_documents(further: Bools, pattern: Bools) -> bool:
        """Whether some column has that pattern on just these rows, and another value for each document."""
        fitting = np.flatnonzero((pattern == further[:, None]).all(axis=0))
        return any(len(set(texts[~further, at].tolist())) > 0.8 * (~further).sum() for at in fitting)

    if period.blank.any():
        undated = period.blank[:ROWS_COMPARED]
        has_witnesses = (blank == undated[:, None]).all(axis=0).sum() > 1
        is_document = numbers_documents(undated, blank) or numbers_documents(undated, as_above & ~blank)
        return (
            period.blank
            if undated.any() and (has_witnesses or is_document) and not (period.blank & body.key.blank).all()
            else None
        )
    same_day = np.append(False, period.codes[1:] == period.codes[:-1])[:ROWS_COMPARED]
    for at in np.flatnonzero(blank.any(axis=0) & ~(blank & ~same_day[:, None]).any(axis=0)).tolist():
        if numbers_documents(blank[:, at], as_above & ~blank):
            return body.sheet.cells[body.rows, places[at]] == 0
    return None


def settle_the_rest(body: Body) -> None:
    """Lines such as freight have no SKU. A blank SKU with nothing to explain it stays in, and is refused."""
    blank = body.key.blank
    if blank.any() and not blank.all():
        amounts = body.amounts()
        described = [body.header.roles["name"]] if "name" in body.header.roles else []
        is_named = body.sheet.cells[np.ix_(body.rows, np.array(described, dtype=int))].any(axis=1)
        is_other = is_named | (amounts == 0)
        if "value" in body.header.roles and 10 * blank.sum() <= len(blank):
            is_other |= body.sheet.cells[body.rows, body.header.roles["value"]] > 0
        for place in body.text_places():
            column = body.column(body.rows, place)
            is_other |= column.where(_is_charge) | (~column.blank & (10 * blank.sum() <= len(blank)))
        lost = blank & is_other
        texts = body.sheet.texts[body.sheet.cells[body.rows[lost][:1000]]].tolist()
        if amounts[lost].any() and not all(any(map(_is_charge, row)) for row in texts):
            if 2 * np.abs(amounts[lost]).sum() > np.abs(amounts).sum():
                raise UserError(
                    f"{body.source}: “{body.key.header}” is blank for most of the sales. Say which other column names "
                    "the products (--map sku=COLUMN), or leave those rows out (--drop COLUMN=)."
                )
            body.reading.warn(
                f"{counted(int(lost.sum()), 'row')} with {amount(amounts[lost].sum())} units in all "
                f"{'has' if lost.sum() == 1 else 'have'} no SKU in “{body.key.header}”, and cannot go in. "
                "If these are products, give them their SKU."
            )
        body.skip(lost, "with no SKU")
    market = body.labels.get("market")
    if market and market.blank.any() and not market.blank.all() and header_key(market.header) != "market":
        body.labels["market"] = replace(market, texts=np.where(market.texts == "", NO_MARKET, market.texts))
        body.reading.note(
            f"{counted(int(market.blank.sum()), 'row')} with no “{market.header}” went to the market {NO_MARKET}."
        )
    if not body.header.across and not body.measures:
        empty = body.cells_in(body.header.roles["quantity"]) == 0
        if empty.any():
            first = body.sheet.row_name(int(body.rows[empty.argmax()]))
            body.reading.note(f"The quantity is blank in {counted(int(empty.sum()), 'row')}, from row {first} on.")


def _last_where(given: Bools) -> Ints:
    """For each row, the position of the latest at or above it that is given."""
    return np.maximum.accumulate(np.where(given, np.arange(len(given)), 0))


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
    return column.codes[_last_where(~blank | breaks)]
