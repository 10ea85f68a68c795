"""Which columns are drivers: in a drivers file all but the labels, and in a sales file those that the user names."""

import re
import shlex
from dataclasses import replace

import numpy as np

from forecastapp.engine.known_ahead.drivers.given import MOST_DRIVERS
from forecastapp.errors import UserError
from forecastapp.figures import first_few
from forecastapp.tables.codes import distinct_codes
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.header import Header, roles_of
from forecastapp.tables.meaning.driver_words import is_a_label, level_of
from forecastapp.tables.meaning.profiles import Profile
from forecastapp.tables.parsing.numbers import NOTHING, ZERO, is_number
from forecastapp.tables.parsing.sales import SALES
from forecastapp.tables.parsing.values import NO, YES
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.table import Table
from forecastapp.tables.text import LONGEST_TEXT, code_key, header_key, unguarded

TWIN = re.compile(r"(.+) \(column [A-Z]+\)")
UNNAMED = re.compile(r"column [A-Z]+")
TEXTS_A_BATCH = 1000
MOST_OFFERED = 10


def with_groups(sheet: Sheet, header: Header, mapping: dict[str, str]) -> Header:
    """Of a drivers file. Where no SKU or market is named, a column of groups says whom the row is for."""
    roles = dict(header.roles)
    if "sku" in roles and "sku" not in mapping and header_key(header.names[roles["sku"]]) == "stock":
        del roles["sku"]
    for role, leaf in (("product", "sku"), ("market", "market")):
        is_named = leaf in roles and sheet.cells[header.row + 1 :, roles[leaf]].all()
        levels = {at: level_of(name, role) for at, name in enumerate(header.names) if at not in roles.values()}
        if role not in (*roles, *mapping) and not is_named and any(levels.values()):
            roles[role] = max(levels, key=levels.__getitem__)
    return replace(header, roles=roles)


def sales_columns(header: Header) -> list[int]:
    """The places of the units sold and their value, if the header is that of a sales file."""
    roles = roles_of(header.names, SALES, {})
    if not {"sku", "period", "quantity"} <= {*roles, *header.roles}:
        return []
    return [place for role, place in roles.items() if role in SALES.amounts and place not in header.roles.values()]


def choose_drivers(body: Body) -> None:
    """Notes them in the header, and says why each other column is left out."""
    header, reading = body.header, body.reading
    named = _named(body)
    if body.layout.is_sales:
        header.drivers = named
        _offer_flags(body)
    else:
        sold = sales_columns(header)
        free = [at for at, name in enumerate(header.names) if at not in header.roles.values()]
        why = {header.names[at]: _why_left_out(body, at, at in sold) for at in free if at not in named}
        header.drivers = [at for at in free if not why.get(header.names[at])]
        reading.unused = {
            name: reason
            for name, reason in why.items()
            if reason and (name in reading.unused or not UNNAMED.fullmatch(name))
        }
    for place in header.drivers:
        reading.unused.pop(header.names[place], None)


def with_drivers(body: Body, table: Table) -> Table:
    """They get the roles driver_1, driver_2 and so on."""
    _check(body)
    columns = {
        f"driver_{number}": replace(
            body.column(body.rows, place, is_amount=True), header=unguarded(body.header.names[place])
        )
        for number, place in enumerate(body.header.drivers, start=1)
    }
    return replace(table, columns=table.columns | columns)


def _named(body: Body) -> list[int]:
    """The places of the columns that the user has asked for."""
    header, choices = body.header, body.choices
    places = {code_key(name): place for place, name in enumerate(header.names)}
    roles = {place: role for role, place in header.roles.items()}
    if choices.drivers and (header.across or body.sheet.is_turned):
        raise UserError(
            f"{body.source} has its periods or SKUs across, so none of its columns can be a driver. "
            "Give the drivers in a file of their own."
        )
    for name in (*choices.drivers, *choices.ignore):
        if code_key(name) not in places:
            listed = first_few([f"“{each[:30]}”" for each in header.names])
            raise UserError(f"{body.source}: there is no column “{name}”. It has {listed}")
    for name in choices.drivers:
        if role := roles.get(places[code_key(name)]):
            raise UserError(
                f"{body.source}: “{name}” is read as the {role.replace('_', ' ')}, so it cannot be a driver too. "
                f"Choose another column, or leave that role out (--map {role}=)."
            )
    return sorted({places[code_key(name)] for name in choices.drivers})


def _why_left_out(body: Body, place: int, is_sold: bool) -> str:
    """To follow “Left out, as”. Empty for a driver."""
    name, reading = body.header.names[place], body.reading
    cells = body.cells_in(place)
    if code_key(name) in map(code_key, body.choices.ignore):
        return "you chose so"
    if not cells.any():
        return "it is empty"
    if is_sold:
        reading.warn(
            f"“{name}” is taken for the sales themselves, so it is no driver. If it is one, say so (--driver COLUMN)."
        )
        return "it holds the sales"
    if is_a_label(name) or code_key(name) in map(code_key, (*body.choices.keep, *body.choices.drop)):
        return "it only describes the rows"
    if UNNAMED.fullmatch(name):
        reading.warn(
            f"{name[0].upper()}{name[1:]} has no header, so it is left out. If it is a driver, give it a name."
        )
        return "it has no header"
    if not _has_values(body.sheet.texts, distinct_codes(cells)):
        reading.warn(
            f"“{name}” holds text, such as “{body.sheet.texts[cells[cells.argmax()]][:40]}”, so it is left out. "
            "A driver is a number, or yes or no. To use it, make a yes/no column for each of its values."
        )
        return "it holds text"
    return ""


def _has_values(texts: np.ndarray, used: np.ndarray) -> bool:
    batches = (texts[used[start : start + TEXTS_A_BATCH]].tolist() for start in range(0, len(used), TEXTS_A_BATCH))
    keys = (code_key(text) for batch in batches for text in batch)
    return any(key in YES or key in NO or (key not in NOTHING and key not in ZERO and is_number(key)) for key in keys)


def _offer_flags(body: Body) -> None:
    header, reading = body.header, body.reading
    if header.across or body.sheet.is_turned:
        return
    free = [each for each in header.profiles if each.header in reading.unused and _is_flag(each)]
    reading.flags = [each.header for each in free[:MOST_OFFERED]]
    declined = set(map(code_key, body.choices.ignore))
    for column in free[:MOST_OFFERED]:
        if column.place not in header.drivers and code_key(column.header) not in declined:
            option = "COLUMN" if ")" in column.header else shlex.quote(column.header)
            reading.note(
                f"“{column.header}” says yes or no. If it moves sales and is known ahead, as a promotion is, take it "
                f"as a driver (--driver {option})."
            )


def _is_flag(column: Profile) -> bool:
    """Whether it says yes in some rows, and no or nothing in others."""
    if column.share(lambda text: code_key(text) in YES or code_key(text) in NO) < 1:
        return False
    keys = {code_key(text) for text in column.sheet.texts[distinct_codes(column.cells)].tolist()}
    return bool(keys & YES and keys - YES) and keys <= YES | NO | NOTHING | {code_key(column.header)}


def _check(body: Body) -> None:
    source, names = body.source, [body.header.names[place] for place in body.header.drivers]
    if not names:
        left_out = [f"“{name}”, as {why}" for name, why in body.reading.unused.items()]
        raise UserError(
            f"{source} has no drivers. "
            + (f"Left out: {'; '.join(left_out[:8])}. " if left_out else "")
            + "Add a column of numbers, or of yes and no, for each driver, or name the column (--driver COLUMN)."
        )
    if len(names) > MOST_DRIVERS:
        raise UserError(
            f"{source} has {len(names)} drivers, and a plan can have {MOST_DRIVERS}. "
            "Leave out those that matter least (--ignore COLUMN)."
        )
    for name in names:
        if len(name) > LONGEST_TEXT:
            raise UserError(f"{source}: the header “{name[:60]}…” is too long. Keep it to {LONGEST_TEXT} characters.")
        if (twin := TWIN.fullmatch(name)) and code_key(twin[1]) in map(code_key, names):
            raise UserError(
                f"{source}: two columns are called “{twin[1]}”. Rename one, or leave out “{name}” (--ignore COLUMN)."
            )
