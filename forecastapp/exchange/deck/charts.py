"""Native charts, each with the workbook that PowerPoint edits it in."""

import math
from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

from pptx.chart.data import CategoryChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt
from xlsxwriter import Workbook

from forecastapp.exchange.deck.fitting import fitted, printable, width_of
from forecastapp.exchange.deck.theme import Box, colour, fill, put
from forecastapp.exchange.deck.waterfall import axis_of, stacks_of
from forecastapp.reports.pack.content import BarChart, BridgeChart, LineChart, Values

SIZE = 11
NO_DATE = datetime(2000, 1, 1)  # the time of writing would make each copy differ
DASHES = {
    "last-year": MSO_LINE.SQUARE_DOT,
    "naive": MSO_LINE.SQUARE_DOT,
    "budget": MSO_LINE.DASH,
    "system": MSO_LINE.DASH,
}


class PlainData(CategoryChartData):
    """In python-pptx's own workbook, a name such as `=1+1` would be a formula, and an address a link."""

    def __init__(self, labels: Sequence[str], columns: Sequence[tuple[str, Values]]) -> None:
        super().__init__()
        self.labels = [printable(label) or "–" for label in labels]
        self.columns = [(printable(name), values) for name, values in columns]
        self.categories = self.labels
        for name, values in self.columns:
            self.add_series(name, values)

    @property
    def xlsx_blob(self) -> bytes:
        file = BytesIO()
        with Workbook(file, {"in_memory": True}) as book:
            book.set_properties({"created": NO_DATE})
            sheet = book.add_worksheet()
            sheet.set_column(0, len(self.columns), 20)
            for row, label in enumerate(self.labels, 1):
                sheet.write_string(row, 0, label)
            for column, (name, values) in enumerate(self.columns, 1):
                sheet.write_string(0, column, name)
                sheet.write_column(1, column, values)
        return file.getvalue()


def draw_lines(slide: Any, block: LineChart, box: Box) -> None:
    bounds = list(zip(("90% range, from", "90% range"), block["interval"], strict=False))
    columns = [*bounds, *((line["name"], line["values"]) for line in block["lines"])]
    chart = _chart(slide, XL_CHART_TYPE.LINE, box, block["caption"], PlainData(block["labels"], columns))
    known = [value for _, values in columns for value in values if value is not None]
    largest = max(map(abs, known), default=0)
    chart.value_axis.tick_labels.number_format = _number_format(largest, largest / 10)
    if min(known, default=0) >= 0:
        chart.value_axis.minimum_scale = 0
    inks = ["baseline"] * len(bounds) + [line["colour"] for line in block["lines"]]
    for series, ink, (_, values) in zip(chart.series, inks, columns, strict=True):
        series.smooth, line = False, series.format.line
        line.color.rgb, line.dash_style = colour(ink), DASHES.get(ink, MSO_LINE.SOLID)
        line.width = Pt(0.75 if ink == "baseline" else 1.5 if ink in DASHES else 2.25)
        is_a_point = sum(value is not None for value in values) == 1
        series.marker.style = XL_MARKER_STYLE.CIRCLE if is_a_point else XL_MARKER_STYLE.NONE
        fill(series.marker.format, ink)
    chart.has_legend = True
    chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    if bounds:  # one entry stands for both
        entry = f'<c:legendEntry {nsdecls("c")}><c:idx val="0"/><c:delete val="1"/></c:legendEntry>'
        chart.element.find(f".//{qn('c:legendPos')}").addnext(parse_xml(entry))
    labels = block["labels"]
    every = math.ceil(len(labels) * (max(width_of(label, SIZE) for label in labels) + 10) / (box.width - 60))
    skip = f'<c:tickLblSkip {nsdecls("c")} val="{every}"/>'
    chart.element.find(f".//{qn('c:noMultiLvlLbl')}").addprevious(parse_xml(skip))


def draw_bars(slide: Any, block: BarChart, box: Box) -> None:
    labels = [fitted(each["label"], 0.36 * box.width, SIZE, 1, is_name=True) for each in block["bars"]]
    amounts = [each["amount"] for each in block["bars"]]
    box = box._replace(height=min(box.height, 40 + 36 * len(labels)))
    chart = _chart(
        slide,
        XL_CHART_TYPE.BAR_CLUSTERED,
        box,
        block["caption"],
        PlainData(labels, [(block["caption"], list(amounts))]),
    )
    chart.category_axis.reverse_order, chart.plots[0].gap_width = True, 60
    axis, low, high = chart.value_axis, min(*amounts, 0), max(*amounts, 0)
    axis.visible = axis.has_major_gridlines = False
    room = (high - low) * (0.75 if low < 0 < high else 0.45)  # for the labels
    axis.minimum_scale, axis.maximum_scale = low - room * (low < 0), high + room * (high > 0)
    series = chart.series[0]
    series.invert_if_negative = False
    for point, each in zip(series.points, block["bars"], strict=True):
        fill(point.format, "bad" if each["amount"] < 0 else "good")
        _label(point, each["text"], XL_LABEL_POSITION.OUTSIDE_END)
    _keep_colours(chart)


def draw_bridge(slide: Any, block: BridgeChart, box: Box) -> None:
    bars, stacks, axis = [block["start"], *block["bars"], block["end"]], stacks_of(block), axis_of(block)
    room = 0.08 * (axis.highest - axis.lowest)
    columns: list[tuple[str, Values]] = [
        ("Base, not drawn", [each.base for each in stacks]),
        ("Above zero", [each.above for each in stacks]),
        ("Below zero", [each.below for each in stacks]),
        ("Room for the label", [room if each.above or each.base + each.below >= 0 else -room for each in stacks]),
    ]
    chart = _chart(
        slide, XL_CHART_TYPE.COLUMN_STACKED, box, block["caption"], PlainData([each["label"] for each in bars], columns)
    )
    chart.plots[0].gap_width, values = 45, chart.value_axis
    values.minimum_scale, values.maximum_scale, values.major_unit = axis
    values.tick_labels.number_format = _number_format(max(-axis.lowest, axis.highest), axis.step)
    if len(bars) > 6:
        chart.category_axis.tick_labels.font.size = Pt(10 if len(bars) == 7 else 8)
    chart.element.find(f".//{qn('c:catAx')}/{qn('c:txPr')}/{qn('a:bodyPr')}").set("rot", "0")  # wrapped, not slanted
    base, above, below, labels = chart.series
    for series in chart.series:
        series.invert_if_negative = False
    for series in (base, labels):
        series.format.fill.background()
    for place, each in enumerate(bars):
        is_total = place in (0, len(bars) - 1)
        ink = ("final" if place else "last-year") if is_total else "bad" if each["amount"] < 0 else "good"
        for series in (above, below):
            if is_total and axis.cut_at:
                _fade(series.points[place].format.fill, ink, upward=axis.cut_at > 0)
            else:
                fill(series.points[place].format, ink)
        _label(labels.points[place], each["text"], XL_LABEL_POSITION.INSIDE_BASE)
    if axis.cut_at:
        put(values.axis_title.text_frame.paragraphs[0], "The axis is cut: it does not start at zero", SIZE, "warn")
    _keep_colours(chart)


def _chart(slide: Any, kind: XL_CHART_TYPE, box: Box, caption: str, data: PlainData) -> Any:
    shape = slide.shapes.add_chart(kind, *box.lengths, data)
    shape.name = printable(caption)
    shape.element.find(f".//{qn('p:cNvPr')}").set("descr", printable(caption))
    chart = shape.chart
    chart.has_title = chart.has_legend = chart.plots[0].vary_by_categories = False
    chart.font.size, chart.font.color.rgb = Pt(SIZE), colour("muted")
    across, up = chart.category_axis, chart.value_axis
    across.major_tick_mark = up.major_tick_mark = XL_TICK_MARK.NONE
    across.tick_label_position, across.format.line.color.rgb = XL_TICK_LABEL_POSITION.LOW, colour("line-strong")
    across.tick_labels.font.size = Pt(SIZE)
    up.format.line.fill.background()
    up.has_major_gridlines = True
    up.major_gridlines.format.line.color.rgb = colour("line")
    return chart


def _label(point: Any, text: str, position: XL_LABEL_POSITION) -> None:
    frame = point.data_label.text_frame
    frame.word_wrap = False
    put(frame.paragraphs[0], text.replace(" million", "M").replace(" billion", "B"), SIZE)
    point.data_label.position = position


def _fade(paint: Any, ink: str, upward: bool) -> None:
    """A total fades out toward a cut axis, to show that it goes on."""
    paint.gradient()
    paint.gradient_angle = 90 if upward else 270
    faint, full = paint.gradient_stops
    faint.color.rgb, full.color.rgb, full.position = colour("surface"), colour(ink), 0.45


def _keep_colours(chart: Any) -> None:
    """PowerPoint draws a negative bar white, unless its own point says not to."""
    for index in chart.element.findall(f".//{qn('c:dPt')}/{qn('c:idx')}"):
        index.addnext(parse_xml(f'<c:invertIfNegative {nsdecls("c")} val="0"/>'))


def _number_format(largest: float, step: float) -> str:
    """With the decimals that tell one mark of the axis from the next."""
    size, suffix = (1e6, ',,"M"') if largest >= 1e6 and step >= 1e4 else (1, "")
    decimals = min(max(-math.floor(math.log10(step / size)), 0), 4) if step else 0
    return f"#,##0{'.' * bool(decimals)}{'0' * decimals}{suffix}"
