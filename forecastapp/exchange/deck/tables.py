"""Native tables, with each cell shortened until the whole fits its box."""

from typing import Any, NamedTuple

from pptx.enum.text import MSO_ANCHOR
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from forecastapp.exchange.deck.fitting import LINE_HEIGHT, fitted, lines_in, printable, width_of
from forecastapp.exchange.deck.theme import BODY, COLOURS, Box, put
from forecastapp.reports.pack.content import Table

NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's “No Style, No Grid”
SIDE, ABOVE = 6, 3  # a cell's margins
RULE = 1
MOST_SPACING = 12
HEADING_SIZE = 11
LEAST_FOR_WORDS = 0.25  # of the table's width
# The size of the text and the most lines in a cell, from the most generous down.
SETTINGS = ((13, 4), (12, 4), (12, 3), (12, 2), (11, 2), (12, 1), (11, 1), (10, 1), (9, 1))
SMALLEST_SIZE = 8


class Layout(NamedTuple):
    size: float
    widths: list[float]
    cells: list[list[str]]  # the headings first
    heights: list[float]


def draw_table(slide: Any, block: Table, box: Box) -> None:
    layouts = (_laid_out(block, box.width, size, lines) for size, lines in SETTINGS)
    fitting = (each for each in layouts if sum(each.heights) <= box.height and sum(each.widths) <= box.width + 0.01)
    size, widths, cells, heights = next(fitting, None) or _laid_out(block, box.width, SMALLEST_SIZE, 1)
    spacing = min(max(box.height - sum(heights), 0) / len(heights), MOST_SPACING)
    shape = slide.shapes.add_table(len(cells), len(widths), *box.lengths)
    shape.name, table = printable(block["caption"]) or "Table", shape.table
    table.horz_banding, table.last_row = False, block["has_total"]
    shape.element.find(f".//{qn('a:tableStyleId')}").text = NO_STYLE
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    total = len(cells) - 1 if block["has_total"] else None
    for number, (row, texts, height) in enumerate(zip(table.rows, cells, heights, strict=True)):
        row.height = Pt(height + spacing)
        look = (size, "ink") if number else (min(size, HEADING_SIZE), "muted")
        for cell, text, column in zip(row.cells, texts, block["columns"], strict=True):
            put(cell.text_frame.paragraphs[0], text, *look, bold=number == total, right=column["holds"] == "number")
            _rule(cell, "line-strong" if not number or number + 1 == total else "line")


def _laid_out(block: Table, whole: float, size: float, lines: int) -> Layout:
    widths, columns = _widths(block, whole, size), []
    for place, (column, width) in enumerate(zip(block["columns"], widths, strict=True)):
        inside, is_name = width - 2 * SIDE, column["holds"] == "name"
        most = min(lines, 3 if whole == BODY.width else 2) if is_name else lines
        heading = fitted(column["heading"], inside, min(size, HEADING_SIZE), 1)
        columns.append([heading, *(fitted(row[place], inside, size, most, is_name) for row in block["rows"])])
    cells = [list(row) for row in zip(*columns, strict=True)]
    counts = [
        max(lines_in(text, width - 2 * SIDE, size) for text, width in zip(row, widths, strict=True))
        for row in cells[1:]
    ]
    return Layout(size, widths, cells, [count * size * LINE_HEIGHT + 2 * ABOVE + RULE for count in (1, *counts)])


def _widths(block: Table, whole: float, size: float) -> list[float]:
    """Numbers get all that they need, since they are never shortened. The other columns share the rest."""
    needed = []
    for place, column in enumerate(block["columns"]):
        cells = (width_of(printable(row[place]), size) for row in block["rows"])
        needed.append(max(width_of(column["heading"], min(size, HEADING_SIZE)), *cells) + 2 * SIDE + 4)
    if (spare := whole - sum(needed)) >= 0:
        return [each + spare * each / sum(needed) for each in needed]
    widths, shares = (
        list(needed),
        {place: each["width"] for place, each in enumerate(block["columns"]) if each["width"]},
    )
    rest = max(whole - sum(each for place, each in enumerate(needed) if place not in shares), LEAST_FOR_WORDS * whole)
    # A column that needs less than its share leaves the difference to the others.
    for place in sorted(shares, key=lambda place: needed[place] / shares[place]):
        widths[place] = min(needed[place], rest * shares[place] / sum(shares.values()))
        rest -= widths[place]
        del shares[place]
    return widths


def _rule(cell: Any, ink: str) -> None:
    cell.margin_left = cell.margin_right = Pt(SIDE)
    cell.margin_top = cell.margin_bottom = Pt(ABOVE)
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    line = f'<a:lnB {nsdecls("a")} w="9525"><a:solidFill><a:srgbClr val="{COLOURS[ink]}"/></a:solidFill></a:lnB>'
    cell._tc.get_or_add_tcPr().append(parse_xml(line))
