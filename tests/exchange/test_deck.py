"""The PowerPoint deck, drawn from packs that are written out here."""

import re
from io import BytesIO
from itertools import combinations
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest
from pptx import Presentation

from forecastapp.exchange.deck import deck_of, file_name
from forecastapp.exchange.deck.fitting import fitted
from forecastapp.exchange.deck.theme import COLOURS
from forecastapp.exchange.deck.waterfall import axis_of, stacks_of
from forecastapp.reports.pack import content
from forecastapp.reports.pack.content import bar, names, numbers, section, sentence, table, texts
from tests.support import ROOT

NAMES = ["=1+1", "http://example.com", "{=A1}", "<b>R&D</b>", "0123"]


def pack(*blocks, title="A finding", **changes):
    cover = {"format": 1, "plan": "Acme", "cycle": "Apr 2024", "state": "released", "about": ["Released."]}
    sections = [section("Topic", title, *blocks, footnotes=["A footnote."])]
    return cover | {"made_at": "2024-04-03T10:00:00+00:00", "marks": ",.", "sections": sections} | changes


def slides(*blocks, **changes):
    return list(Presentation(BytesIO(deck_of(pack(*blocks, **changes)))).slides)[1:]


def chart_of(block):
    return next(shape.chart for shape in slides(block)[0].shapes if shape.has_chart)


def texts_of(slide):
    return [shape.text for shape in slide.shapes if shape.has_text_frame]


def bridge(start, *steps):
    bars = [bar(f"Step {number}", amount) for number, amount in enumerate(steps)]
    ends = {"start": bar("2023", start), "end": bar("Outlook", start + sum(steps))}
    return {"kind": "bridge", "caption": "A bridge", "bars": bars} | ends


def test_the_finding_is_the_slides_own_title():
    assert slides(sentence("More."))[0].shapes.title.text == "A finding"


def test_a_draft_says_so_on_each_slide():
    assert "Draft · Meeting pack, Apr 2024 cycle · Acme" in texts_of(slides(sentence("More."), state="draft")[0])


def test_names_stay_text_in_a_charts_workbook():
    chart = chart_of(content.bar_chart("Gap", [(name, 5.0) for name in NAMES]))
    cells = openpyxl.load_workbook(BytesIO(chart.part.chart_workbook.xlsx_part.blob)).active["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [(name, "s", None) for name in NAMES]
    assert list(chart.plots[0].categories) == NAMES


def test_control_characters_become_spaces():
    odd = "a\x00\x0bb\u202ec\nd\ufffe"
    slide = slides(
        content.bar_chart(odd, [(odd, 1.0), ("e", 2.0)]), table("", [names(odd)], [[odd]]), title=odd, plan=odd
    )[0]
    cell = next(shape.table for shape in slide.shapes if shape.has_table).cell(1, 0)
    assert (slide.shapes.title.text, cell.text) == ("a b c d", "a b c d")


def test_the_files_name_has_only_letters_digits_and_dashes():
    assert (
        file_name("café", pack(cycle='Apr/2024, "2"\r\n', state="taken back")) == "café-pack-apr-2024-2-taken-back.pptx"
    )


def test_the_time_of_writing_is_nowhere_in_the_file():
    archive = ZipFile(BytesIO(deck_of(pack(bridge(10, 1)))))
    workbook = ZipFile(BytesIO(archive.read(next(name for name in archive.namelist() if name.endswith(".xlsx")))))
    stamps = re.findall(rb">(\d{4})-\d\d-\d\dT", archive.read("docProps/core.xml") + workbook.read("docProps/core.xml"))
    assert {each.date_time[0] for each in archive.infolist()} == {1980} and set(stamps) == {b"2024", b"2000"}


def test_what_is_not_known_is_a_gap_in_a_line():
    chart = chart_of(content.line_chart("Sales", ["Jan", "Feb", "Mar"], [("Sold", "sales", [1.0, np.nan, 3.0])]))
    assert chart.series[0].values == (1, None, 3)


def test_a_bar_that_crosses_zero_is_drawn_on_both_sides():
    assert stacks_of(bridge(30, -50, -10)) == [(0, 30, 0), (0, 30, -20), (-20, 0, -10), (0, 0, -30)]


def test_an_axis_is_cut_where_the_totals_dwarf_the_steps_and_says_so():
    axis = chart_of(bridge(350e6, 2e6, -1e6)).value_axis
    assert 340e6 < axis.minimum_scale < 350e6 and "does not start at zero" in axis.axis_title.text_frame.text


def test_an_axis_that_starts_at_zero_has_no_such_warning():
    axis = chart_of(bridge(100, 80)).value_axis
    assert (axis.minimum_scale, axis.has_title) == (0, False)


def test_every_level_of_any_bridge_lies_on_its_axis():
    random = np.random.default_rng(1)
    for _ in range(500):
        amounts = random.normal(size=4) * 10.0 ** random.integers(-3, 10, 4) * random.integers(0, 2, 4)
        axis, levels = axis_of(bridge(*amounts)), np.cumsum(amounts)
        assert axis.lowest <= levels.min() <= levels.max() <= axis.highest and axis.lowest < axis.highest


def test_a_long_name_keeps_its_start_and_its_end():
    assert re.fullmatch(
        "Primer .*….* 10 litres", fitted(f"Primer {'for wood ' * 30}10 litres", 250, 12, 1, is_name=True)
    )


@pytest.mark.parametrize("word", ["word ", "W", "漢"])
def test_long_text_keeps_every_shape_on_the_slide_and_apart(word):
    long = word * 300
    rows = [[long, long, "−1,234,567,890"]] * 12
    exhibits = (
        table(long, [names("Name"), texts("Why"), *numbers("Gap")], rows),
        content.bar_chart(long, [(long, 1.0)] * 11),
    )
    shapes = slides(*exhibits, title=long, plan=long)[0].shapes
    boxes = [(each.left, each.top, each.left + each.width - 10, each.top + each.height - 10) for each in shapes]
    assert all(right <= 12_192_000 and bottom <= 6_858_000 for _, _, right, bottom in boxes)
    assert not any(a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3] for a, b in combinations(boxes, 2))


def test_cautions_that_do_not_fit_go_on_to_another_slide():
    cautions = [f"Caution {number}: {'take care ' * 40}now." for number in range(8)]
    found = slides(*(sentence(each, is_caution=True) for each in cautions))
    assert len(found) > 1 and set(cautions) <= {text for slide in found for text in texts_of(slide)}


def test_the_colours_are_the_products_own():
    light = (ROOT / "static/css/common/tokens.css").read_text().split("}")[0]
    assert (
        COLOURS.items() <= {name: value.upper() for name, value in re.findall(r"--([\w-]+): #(\w{6})", light)}.items()
    )
