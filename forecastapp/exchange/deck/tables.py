"""Native tables, with each cell shortened until the whole fits its box."""

from typing import Any

from pptx.enum.text import MSO_ANCHOR
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from forecastapp.exchange.deck.fitting import LINE_HEIGHT, fitted, lines_in, printable, width_of
from forecastapp.exchange.deck.theme import BODY, COLOURS, Box, put
from forecastapp.reports.pack.content import Table

NO_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"  # PowerPoint's “No Style, No Grid”
SIDE, ABOVE = 6, 3  # a cell's margins
MOST_SPACING = 12
HEADING_SIZE = 11
LEAST_FOR_WORDS = 0.25  # of the table's width
# The size of the text and the most lines in a cell, from the most generous down.
SETTINGS = ((13, 4), (12, 4), (12, 3), (12, 2), (11, 2), (12, 1), (11, 1), (10, 1), (9, 1), (8, 1))


def draw_table(slide: Any, block: Table, box: Box) -> None:
    columns, name_lines = block["columns"], 3 if box.width == BODY.width else 2
    for size, lines in SETTINGS:
        widths = _widths(block, box.width, size)
        cells = [
            [
                fitted(column["heading"], width - 2 * SIDE, min(size, HEADING_SIZE), 1)
                for column, width in zip(columns, widths, strict=True)
            ]
        ]
        cells += [
            [
                fitted(
                    text,
                    width - 2 * SIDE,
                    size,
                    min(lines, name_lines) if column["holds"] == "name" else lines,
                    column["holds"] == "name",
                )
                for text, column, width in zip(row, columns, widths, strict=True)
            ]
            for row in block["rows"]
        ]
        counts = [
            max(lines_in(text, width - 2 * SIDE, size) for text, width in zip(row, widths, strict=True))
            for row in cells[1:]
        ]
        heights = [count * size * LINE_HEIGHT + 2 * ABOVE for count in (1, *counts)]
        for_words = sum(width for width, column in zip(widths, columns, strict=True) if column["holds"] != "number")
        if sum(heights) <= box.height and for_words > LEAST_FOR_WORDS * box.width:
            break
    spacing = min(max(box.height - sum(heights), 0) / len(heights), MOST_SPACING)
    shape = slide.shapes.add_table(len(cells), len(columns), *box.lengths)
    shape.name, table = printable(block["caption"]) or "Table", shape.table
    table.horz_banding, table.last_row = False, block["has_total"]
    shape.element.find(f".//{qn('a:tableStyleId')}").text = NO_STYLE
    for column, width in zip(table.columns, widths, strict=True):
        column.width = Pt(width)
    for number, (row, texts, height) in enumerate(zip(table.rows, cells, heights, strict=True)):
        row.height = Pt(height + spacing)
        is_total = block["has_total"] and number == len(cells) - 1
        is_above_total = block["has_total"] and number == len(cells) - 2
        for cell, text, column in zip(row.cells, texts, columns, strict=True):
            look = (size, "ink") if number else (min(size, HEADING_SIZE), "muted")
            put(
                cell.text_frame.paragraphs[0], text or "\u00a0", *look, bold=is_total, right=column["holds"] == "number"
            )
            _rule(cell, "line-strong" if not number or is_above_total else "line")


def _widths(block: Table, whole: float, size: float) -> list[float]:
    """Numbers get all that they need, and the other columns share the rest."""
    columns = block["columns"]
    needed = [
        max(
            width_of(column["heading"], min(size, HEADING_SIZE)), *(width_of(row[place], size) for row in block["rows"])
        )
        + 2 * SIDE
        + 4
        if column["holds"] == "number"
        else 0.0
        for place, column in enumerate(columns)
    ]
    squeeze = min((1 - LEAST_FOR_WORDS) * whole / max(sum(needed), 1), 1)
    rest, shares = whole - squeeze * sum(needed), sum(column["width"] for column in columns)
    return [squeeze * own or rest * column["width"] / shares for own, column in zip(needed, columns, strict=True)]


def _rule(cell: Any, ink: str) -> None:
    cell.margin_left = cell.margin_right = Pt(SIDE)
    cell.margin_top = cell.margin_bottom = Pt(ABOVE)
    cell.vertical_anchor = MSO_ANCHOR.MIDDLE
    line = f'<a:lnB {nsdecls("a")} w="9525"><a:solidFill><a:srgbClr val="{COLOURS[ink]}"/></a:solidFill></a:lnB>'
    cell._tc.get_or_add_tcPr().append(parse_xml(line))
