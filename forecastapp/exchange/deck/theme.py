"""The deck's size, colours and layouts. Lengths are in points."""

import re
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from forecastapp.exchange.deck.fitting import printable

# The light theme of static/css/common/tokens.css.
COLOURS = {
    "surface": "FFFFFF",
    "sunken": "F7F9FA",
    "line": "E1E6E9",
    "line-strong": "C3CCD2",
    "ink": "17232B",
    "muted": "566670",
    "accent": "0F6B66",
    "accent-soft": "E2F2F0",
    "good": "17683A",
    "warn": "7D5200",
    "warn-soft": "FDF2D7",
    "bad": "A8271F",
    "sales": "2B3942",
    "last-year": "8E9BA3",
    "naive": "8E9BA3",
    "baseline": "5B9BDC",
    "system": "2A6FD1",
    "judgment": "D97A06",
    "budget": "9C4A8C",
    "final": "0E8F7E",
}
# What PowerPoint offers to someone who adds to the deck.
PALETTE = {"dk1": "ink", "lt1": "surface", "dk2": "muted", "lt2": "sunken", "hlink": "accent"} | {
    f"accent{number}": name
    for number, name in enumerate(("accent", "system", "judgment", "good", "bad", "last-year"), 1)
}
COVER, TITLE_ONLY, WITH_CONTENT = "Title Slide", "Title Only", "Title and Content"
WIDTH, HEIGHT, MARGIN = 960, 540, 44
TITLE_SIZE, COVER_SIZE = 22, 40


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def lengths(self) -> list[Pt]:
        return [Pt(each) for each in self]


TOPIC = Box(MARGIN, 22, WIDTH - 2 * MARGIN, 16)
TITLE = Box(MARGIN, 40, WIDTH - 2 * MARGIN, 58)
BODY = Box(MARGIN, 106, WIDTH - 2 * MARGIN, 396)
FOOTER = Box(MARGIN, 510, 780, 16)
NUMBER = Box(WIDTH - MARGIN - 60, 510, 60, 16)
COVER_TITLE = Box(84, 100, 792, 160)
COVER_TEXT = Box(84, 276, 792, 220)


def colour(name: str) -> RGBColor:
    return RGBColor.from_string(COLOURS[name])


def blank_deck() -> Any:
    """python-pptx starts from a 4:3 deck in Office's colours, which is made over here."""
    deck: Any = Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    for layout in list(deck.slide_layouts):
        if layout.name not in (COVER, TITLE_ONLY, WITH_CONTENT):
            deck.slide_layouts.remove(layout)
    master = deck.slide_master
    title, body, day, footer, number = master.placeholders
    _set_out(title, TITLE, TITLE_SIZE, "ink")
    _set_out(body, BODY, 16, "ink")
    _set_out(day, Box(NUMBER.left - 32, NUMBER.top, 32, NUMBER.height), 10, "muted")
    _set_out(footer, FOOTER, 10, "muted")
    _set_out(number, NUMBER, 10, "muted", "r")
    style = master.element.find(f"{qn('p:txStyles')}/{qn('p:titleStyle')}/{qn('a:lvl1pPr')}")
    style.set("algn", "l")
    style.find(qn("a:defRPr")).set("sz", str(100 * TITLE_SIZE))
    title, text, *_ = deck.slide_layouts.get_by_name(COVER).placeholders
    _set_out(title, COVER_TITLE, COVER_SIZE, "ink")
    title.text_frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    _set_out(text, COVER_TEXT, 16, "muted")
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    xml = theme.blob.decode()
    for slot, name in PALETTE.items():
        xml = re.sub(
            f"<a:{slot}>.*?</a:{slot}>", f'<a:{slot}><a:srgbClr val="{COLOURS[name]}"/></a:{slot}>', xml, flags=re.S
        )
    theme.blob = xml.encode()
    return deck


def _set_out(placeholder: Any, box: Box, size: int, ink: str, align: str = "l") -> None:
    placeholder.left, placeholder.top, placeholder.width, placeholder.height = box.lengths
    frame = _bare(placeholder.text_frame)
    frame.vertical_anchor = MSO_ANCHOR.TOP
    old = placeholder.element.txBody.find(qn("a:lstStyle"))
    style = (
        f'<a:lstStyle {nsdecls("a")}><a:lvl1pPr marL="0" indent="0" algn="{align}"><a:buNone/>'
        f'<a:defRPr sz="{100 * size}">'
        f'<a:solidFill><a:srgbClr val="{COLOURS[ink]}"/></a:solidFill></a:defRPr></a:lvl1pPr></a:lstStyle>'
    )
    old.getparent().replace(old, parse_xml(style))


def _bare(frame: Any) -> Any:
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    return frame


def put(paragraph: Any, text: str, size: float, ink: str = "ink", bold: bool = False, right: bool = False) -> None:
    """The text goes in as one plain run, whatever it holds."""
    run = paragraph.add_run()
    run.text = printable(text)
    run.font.size, run.font.bold, run.font.color.rgb = Pt(size), bold, colour(ink)
    if not run.text:  # an empty cell would otherwise be as tall as the default font
        paragraph._p.get_or_add_endParaRPr().set("sz", str(round(100 * size)))
    if right:
        paragraph.alignment = PP_ALIGN.RIGHT


def text_box(slide: Any, box: Box, text: str, size: float, ink: str = "ink", bold: bool = False) -> Any:
    shape = slide.shapes.add_textbox(*box.lengths)
    put(_bare(shape.text_frame).paragraphs[0], text, size, ink, bold)
    return shape


def fill(shape: Any, name: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = colour(name)
