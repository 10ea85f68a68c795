"""The one way from a file to a table: whatever its format, its language and the way that it is laid out."""

from dataclasses import replace

from forecastapp.errors import Ambiguous, UserError
from forecastapp.figures import counted
from forecastapp.tables.layout.body import Body
from forecastapp.tables.layout.headers import Header, find_header, roles_of
from forecastapp.tables.layout.tidying import tidy
from forecastapp.tables.layout.unpivot import WideBody
from forecastapp.tables.limits import MOST_COLUMNS
from forecastapp.tables.sources.book import Book
from forecastapp.tables.sources.delimited import Sheet
from forecastapp.tables.sources.files import Content, open_book
from forecastapp.tables.table import Choices, Layout, Reading, Seen, Table
from forecastapp.tables.text import code_key, header_key

MOST_COLUMNS_SHOWN = 40


def read_table(content: Content, source: str, layout: Layout, choices: Choices) -> Table:
    return table_of(open_book(content, source, choices.encoding), layout, choices, Reading())


def table_of(book: Book, layout: Layout, choices: Choices, reading: Reading) -> Table:
    """`reading` is filled in on the way, so that it shows what was understood even if this fails."""
    choices = replace(choices, mapping=_by_role(choices.mapping, layout))
    reading.sheets = [name for name in book.sheets if name and name not in book.hidden]
    reading.sheet = _choose_sheet(book, layout, choices)
    sheet, header = _shape(book.sheets[reading.sheet], layout, choices.mapping)
    source = f"{book.source}, sheet “{reading.sheet}”" if len(reading.sheets) > 1 else book.source
    _describe(book, sheet, header, reading)
    _check(header, source, layout, choices.mapping)
    body = (WideBody if header.across else Body)(sheet, header, source, layout, choices, reading)
    tidy(body)
    return body.table()


def header_of(book: Book, layout: Layout) -> Header | None:
    """Of the first sheet that has all that this kind of file needs."""
    headers = (_shape(book.sheets[name], layout, {})[1] for name in _filled(book))
    return next((header for header in headers if not header.missing(layout)), None)


def _by_role(mapping: dict[str, str], layout: Layout) -> dict[str, str]:
    mapping = {
        "period" if role in ("month", "week", "quarter", "date") else role: header for role, header in mapping.items()
    }
    for role in mapping:
        if not layout.has(role):
            roles = ", ".join([*layout.required, *layout.optional_headers])
            raise UserError(f"A {layout.kind} file has no role “{role}”. Choose from {roles}.")
    return mapping


def _filled(book: Book) -> list[str]:
    return [name for name, sheet in book.sheets.items() if name not in book.hidden and sheet.cells.any()]


def _choose_sheet(book: Book, layout: Layout, choices: Choices) -> str:
    if not (names := _filled(book)):
        raise UserError(f"{book.source} is empty. Export it again with its data.")
    if choices.sheet:
        if found := [name for name in book.sheets if code_key(name) == code_key(choices.sheet)]:
            return found[0]
        raise UserError(
            f"{book.source} has no sheet “{choices.sheet}”. "
            + (f"Choose from {', '.join(names)}." if names[0] else "Leave that option out.")
        )
    if len(names) > 1:
        names = [
            name for name in names if not _shape(book.sheets[name], layout, choices.mapping)[1].missing(layout)
        ] or names
    if len(names) > 1:
        answers = {name: counted(len(book.sheets[name].cells), "row") for name in names}
        raise Ambiguous(f"{book.source} has several sheets that could hold the {layout.kind}.", "sheet", answers)
    return names[0]


def _shape(sheet: Sheet, layout: Layout, mapping: dict[str, str]) -> tuple[Sheet, Header]:
    """With SKUs across, the sheet is turned so that its periods are."""
    header = find_header(sheet, layout, mapping)
    if (
        not header.missing(layout)
        or not layout.amounts
        or "sku" in (*mapping, *header.roles)
        or len(sheet.cells) > MOST_COLUMNS
    ):
        return sheet, header
    turned = sheet.turned()
    other = find_header(turned, layout, {})
    labels = list(other.across.values())
    if len(labels) < 2 or len(set(labels)) < len(labels):
        return sheet, header
    named = [place for place in range(min(other.across)) if turned.cells[other.row + 1 :, place].any()]
    skus = turned.texts[turned.cells[other.row + 1 :, named[-1]]].tolist() if named else []
    # Columns such as “Quantity” are measures of a total, not SKUs.
    if 2 * len(roles_of(skus, layout, {})) >= sum(map(bool, skus)) or sum(map(bool, skus)) < 2:
        return sheet, header
    roles = {role: place for role, place in other.roles.items() if role != "year"}
    return turned, replace(
        other,
        roles=roles
        if "sku" in roles
        else {role: place for role, place in roles.items() if place != named[-1]} | {"sku": named[-1]},
    )


def _describe(book: Book, sheet: Sheet, header: Header, reading: Reading) -> None:
    reading.shape = "SKUs across" if sheet.is_turned else "Periods across" if header.across else "A row for each entry"
    roles = {place: role for role, place in header.roles.items()}
    for place, name in enumerate(header.names):
        samples = list(dict.fromkeys(row[place][:40] for row in sheet.head[header.row + 1 :] if row[place]))[:3]
        if (
            (samples or place in roles)
            and place not in header.across
            and (len(reading.columns) < MOST_COLUMNS_SHOWN or place in roles)
        ):
            reading.columns.append(Seen(name, roles.get(place, ""), samples))
    if guessed := [
        f"“{header.names[place]}” as {role}"
        for role, place in header.roles.items()
        if header_key(header.names[place]) != role.replace("_", "")
    ]:
        reading.note(f"Read {', '.join(guessed)}.")
    if not sheet.is_turned and not header.across and (above := sum(any(row) for row in sheet.head[: header.row])):
        reading.note(f"Skipped {counted(above, 'row')} above the header.")
    if book.encoding:
        reading.note(f"The text is not UTF-8, and was read as {book.encoding}.")


def _check(header: Header, source: str, layout: Layout, mapping: dict[str, str]) -> None:
    place = f"{source}, row {header.row + 1}"
    listed = ", ".join(f"“{name[:30]}”" for name in header.names[:12])
    for role, name in mapping.items():
        if name and role not in header.roles and not (header.across and role in layout.amounts):
            raise UserError(f"{place}: there is no column “{name}”. It has {listed}.")
    for role, column in header.roles.items():
        if role not in mapping and any(
            name.casefold().startswith(f"{header.names[column].casefold()} (column ") for name in header.names
        ):
            raise UserError(f"{place}: two columns are called “{header.names[column]}”. Rename or remove one.")
    if missing := header.missing(layout):
        raise UserError(
            f"{place}: there is no “{missing[0]}” column, only {listed}. "
            f"Say which it is (--map {missing[0]}=COLUMN), or add it."
        )
