"""A cover, and a slide for each section."""

from collections.abc import Iterator
from copy import deepcopy
from datetime import UTC, datetime
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR
from pptx.util import Pt

from forecastapp.exchange.deck import charts, theme
from forecastapp.exchange.deck.fitting import fitted, height_of, lines_in, printable
from forecastapp.exchange.deck.tables import draw_table
from forecastapp.exchange.deck.theme import BODY, TITLE, Box, fill, put, text_box
from forecastapp.reports.pack.content import BarChart, BridgeChart, Figures, LineChart, Pack, Section, Sentence, Table

Exhibit = Table | LineChart | BarChart | BridgeChart

GAP, CAPTION_HEIGHT, FIGURES_HEIGHT, PADDING = 12, 20, 70, 9
TEXT_SIZE, FOOTNOTE_SIZE = 14, 10
# Of the width, when two stand side by side.
SHARES = {"table": 1.0, "lines": 1.2, "bars": 0.75, "bridge": 1.45}


def write(pack: Pack) -> bytes:
    deck, name = theme.blank_deck(), f"Meeting pack, {pack['cycle']} cycle"
    _cover(deck, pack, name)
    state = "" if pack["state"] == "released" else f"{pack['state'].capitalize()} · "
    footer = fitted(f"{state}{name} · {pack['plan']}", theme.FOOTER.width, 10, 1)
    for section in pack["sections"]:
        _section(deck, section, footer)
    about = deck.core_properties
    about.title, about.author, about.last_modified_by, about.comments = printable(name), "forecastapp", "", ""
    about.created = about.modified = datetime.fromisoformat(pack["made_at"]).astimezone(UTC)
    deck.save(file := BytesIO())
    return _undated(file)


def _cover(deck: Any, pack: Pack, name: str) -> None:
    slide = deck.slides.add_slide(deck.slide_layouts.get_by_name(theme.COVER))
    fill(text_box(slide, Box(0, 0, 28, theme.HEIGHT), "", 10), "accent")
    slide.shapes.title.text = fitted(pack["plan"], theme.COVER_TITLE.width, theme.COVER_SIZE, 3, is_name=True)
    frame = slide.placeholders[1].text_frame
    put(frame.paragraphs[0], name, 24, "accent")
    for place, text in enumerate(pack["about"]):
        paragraph = frame.add_paragraph()
        paragraph.space_before = Pt(10)
        put(paragraph, text, TEXT_SIZE, "warn" if pack["state"] != "released" and not place else "muted")


def _section(deck: Any, section: Section, footer: str) -> None:
    """Sentences and figures run down from the top, on to another slide if they must. Exhibits share what is left."""
    slides = _slides(deck, section, footer)
    slide, top, bottom = next(slides), BODY.top, BODY.top + BODY.height
    if footnote := fitted(section["footnote"], BODY.width, FOOTNOTE_SIZE, 10):
        height = height_of(footnote, BODY.width, FOOTNOTE_SIZE)
        text_box(slide, BODY._replace(top=bottom - height, height=height), footnote, FOOTNOTE_SIZE, "muted")
        bottom -= height + GAP / 2
    exhibits: list[Exhibit] = []
    for block in section["blocks"]:
        if block["kind"] == "sentence":
            padding = 2 * PADDING * block["is_caution"]
            text = fitted(block["text"], BODY.width - padding, TEXT_SIZE, 18)
            height = height_of(text, BODY.width - padding, TEXT_SIZE) + padding
            if top + height > bottom:
                slide, top = next(slides), BODY.top
            _sentence(slide, block, text, BODY._replace(top=top, height=height))
            top += height + GAP / 2
        elif block["kind"] == "figures":
            _figures(slide, block, BODY._replace(top=top, height=FIGURES_HEIGHT))
            top += FIGURES_HEIGHT + GAP
        else:
            exhibits.append(block)
    top += GAP / 2 * (top > BODY.top)
    left, shares = BODY.left, sum(SHARES[each["kind"]] for each in exhibits)
    for exhibit in exhibits:
        width = (BODY.width - 2 * GAP * (len(exhibits) - 1)) * SHARES[exhibit["kind"]] / shares
        _exhibit(slide, exhibit, Box(left, top, width, bottom - top))
        left += width + 2 * GAP


def _slides(deck: Any, section: Section, footer: str) -> Iterator[Any]:
    layout, topic, title = (
        deck.slide_layouts.get_by_name(theme.TITLE_ONLY),
        section["topic"],
        printable(section["title"]),
    )
    while True:
        slide = deck.slides.add_slide(layout)
        if lines_in(title, TITLE.width, theme.TITLE_SIZE) <= 2:
            slide.shapes.title.text = title
        else:
            put(slide.shapes.title.text_frame.paragraphs[0], fitted(title, TITLE.width, 15, 3), 15)
        text_box(slide, theme.TOPIC, topic.upper(), 11, "accent", bold=True)
        # A new slide gets no footer or number from its layout.
        for placeholder in layout.placeholders:
            if placeholder.placeholder_format.type in (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SLIDE_NUMBER):
                copy = deepcopy(placeholder.element)
                copy.nvSpPr.cNvPr.id = max(shape.shape_id for shape in slide.shapes) + 1
                slide.shapes[-1].element.addnext(copy)
                if placeholder.placeholder_format.type == PP_PLACEHOLDER.FOOTER:
                    # LibreOffice sets a footer in a font of its own, unless the footer has its own place and format.
                    shape = slide.shapes[-1]
                    shape.left, shape.top, shape.width, shape.height = theme.FOOTER.lengths
                    put(shape.text_frame.paragraphs[0], footer, 10, "muted")
        yield slide
        topic = f"{section['topic']}, continued"


def _sentence(slide: Any, block: Sentence, text: str, box: Box) -> None:
    shape = text_box(slide, box, text, TEXT_SIZE)
    if block["is_caution"]:
        _panel(shape, "warn-soft")


def _figures(slide: Any, block: Figures, box: Box) -> None:
    width = (box.width + GAP) / len(block["figures"]) - GAP
    for place, figure in enumerate(block["figures"]):
        shape = text_box(
            slide, box._replace(left=box.left + place * (width + GAP), width=width), figure["label"], 11, "muted"
        )
        frame, inside = shape.text_frame, width - 2 * PADDING
        put(frame.add_paragraph(), figure["value"], 22 if lines_in(figure["value"], inside, 22) == 1 else 14, bold=True)
        put(frame.add_paragraph(), fitted(figure["note"], inside, 10, 1), 10, "muted")
        _panel(shape, "sunken")


def _panel(shape: Any, paper: str) -> None:
    fill(shape, paper)
    frame = shape.text_frame
    frame.margin_left = frame.margin_right = Pt(PADDING)
    frame.vertical_anchor = MSO_ANCHOR.MIDDLE


def _exhibit(slide: Any, block: Exhibit, box: Box) -> None:
    if block["caption"]:
        text_box(slide, box._replace(height=CAPTION_HEIGHT), fitted(block["caption"], box.width, 12, 1), 12, bold=True)
        box = box._replace(top=box.top + CAPTION_HEIGHT, height=box.height - CAPTION_HEIGHT)
    if block["kind"] == "table":
        draw_table(slide, block, box)
    elif block["kind"] == "lines":
        charts.draw_lines(slide, block, box)
    elif block["kind"] == "bars":
        charts.draw_bars(slide, block, box)
    else:
        charts.draw_bridge(slide, block, box)


def _undated(file: BytesIO) -> bytes:
    """A zip file notes when each of its members was written."""
    with ZipFile(file) as dated, ZipFile(undated := BytesIO(), "w") as archive:
        for name in dated.namelist():
            archive.writestr(ZipInfo(name), dated.read(name), ZIP_DEFLATED)
    return undated.getvalue()
