"""In a products file, every column that has no role is an attribute."""

import re
from dataclasses import replace

from forecastapp.errors import UserError
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.driver_columns import UNNAMED
from forecastapp.tables.layout.header import Header
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import LONGEST_TEXT, attribute_key, code_key, header_key, unguarded

A_COUNT = re.compile(r"[\d.,]+ ?(pcs?|pieces|units?|ea|stk?|x)?\.?", re.I)


def without_attributes(sheet: Sheet, header: Header, layout: Layout, mapping: dict[str, str]) -> Header:
    """A usual word for a role can also name an attribute: a pack size of 12 fills a case, and one of 5 L does not."""
    known = set(map(attribute_key, layout.attributes))

    def is_attribute(role: str, place: int) -> bool:
        if role in (*mapping, *layout.required):
            return False
        if attribute_key(header.names[place]) in known:
            return True
        if header_key(header.names[place]) != "packsize":
            return False
        texts = set(sheet.texts[sheet.cells[header.row + 1 :, place]].tolist()) - {""}
        return 2 * sum(1 for text in texts if A_COUNT.fullmatch(text)) <= len(texts)

    return replace(header, roles={role: at for role, at in header.roles.items() if not is_attribute(role, at)})


def with_attributes(body: Body, table: Table) -> Table:
    """They get the roles attribute_1, attribute_2 and so on. It says why any other column is left out."""
    header, unused, columns = body.header, body.reading.unused, dict(table.columns)
    for name in body.choices.ignore:
        if code_key(name) not in map(code_key, header.names):
            raise UserError(f"{body.source}: there is no column “{name}” to leave out.")
    for place in body.unused_places():
        if (name := header.names[place]) not in unused:  # it chooses the rows
            continue
        column = replace(body.column(body.rows, place), header=unguarded(name))
        if why := _why_left_out(body, name, max(map(len, column.texts))):
            unused[name] = why
        else:
            del unused[name]
            header.attributes.append(place)
            columns[f"attribute_{len(header.attributes)}"] = column
    return replace(table, columns=columns)


def _why_left_out(body: Body, name: str, longest: int) -> str:
    """To follow “Left out, as”."""
    if code_key(name) in map(code_key, body.choices.ignore):
        return "you chose so"
    if UNNAMED.fullmatch(name):
        return "it has no header"
    if UNNAMED.search(name):
        return "an earlier column has the same header"
    return "its texts are too long for an attribute" if longest > LONGEST_TEXT else ""
