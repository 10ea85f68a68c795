"""Files that go out and come back, and imports that are undone."""

import io

import openpyxl
import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import Ambiguous, NotAllowed, UserError
from forecastapp.exchange.exports import EXPORTS
from forecastapp.exchange.imports import import_file
from forecastapp.exchange.undoing import undo_import
from forecastapp.exchange.workbook import write_workbook
from forecastapp.forecasting.run_inputs import inputs_digest
from forecastapp.history.launches import merge_skus
from forecastapp.history.models import Event
from forecastapp.history.sales import current_sales
from forecastapp.tables.table import Choices
from forecastapp.tables.writers.csv import csv_text
from forecastapp.tables.writers.xlsx import write_xlsx
from tests.support import steady_sales, two_hierarchies


def saved(frame, as_workbook):
    if not as_workbook:
        return "".join(csv_text([frame])).encode()
    write_xlsx([frame], file := io.BytesIO())
    return file.getvalue()


def grid(company, product="", by="product", unit="units", **edits):
    scope = company.node(product), company.node("", "market")
    write_workbook(SYSTEM, company.cycle, scope, by, unit, file := io.BytesIO())
    if edits:
        book = openpyxl.load_workbook(file)
        for cell, value in edits.items():
            book["Forecast"][cell] = value
        book.save(file := io.BytesIO())
    return file.getvalue()


def upload(company, content, **choices):
    return import_file(company.users["director"], company.plan, content, "f", "adjustments", Choices(**choices))


def undo(company):
    undo_import(SYSTEM, company.plan, company.plan.imports.filter(is_undone=False).latest("id").id)


@pytest.mark.parametrize("as_workbook", [False, True])
def test_an_untouched_export_changes_nothing(paints, as_workbook):
    paints.load("sku,price,litres,end,made_to_order\nP1,2.345,0.75,2030-01-31,no", "products")
    paints.load("sku,market,period,quantity\nP1,Oslo,2025-01,0.3333333333333333", through="2024-12")
    paints.run()
    paints.adjust("Paint", "percent", 7)
    exports = [
        ("sales", "sales", {}),
        ("products", "products", {}),
        ("forecast", "adjustments", {}),
        ("forecast", "adjustments", {"whole_units": True}),
        ("forecast", "adjustments", {"unit": "value", "level": 2, "sum_markets": True}),
        ("forecast", "adjustments", {"wide": "judgment", "level": 0}),
        ("sales", "sales", {"wide": "quantity"}),
    ]
    for what, kind, selection in exports:
        assert "Nothing in it differs" in paints.load(saved(paints.export(what, **selection), as_workbook), kind), (
            selection
        )
    with pytest.raises(UserError, match="only judgment can be edited"):
        upload(paints, saved(paints.export(wide="final"), as_workbook))
    assert paints.plan.adjustments.count() == 1
    assert inputs_digest(paints.plan, current_sales(paints.plan)) == paints.cycle.run.inputs


@pytest.mark.parametrize(("product", "by"), [("", "product"), ("Paint", "product"), ("P1", "market"), ("", "series")])
def test_an_untouched_workbook_changes_nothing_even_when_it_is_stale(paints, product, by):
    content = grid(paints, product, by, unit="value" if by == "market" else "units")
    paints.adjust("", "percent", 10)
    assert "0 changed cells" in upload(paints, content)


def test_edited_cells_become_one_adjustment_that_can_be_undone(abc):
    assert "B, Feb 2025: 30 → 45" in upload(abc, grid(abc, "Group", E6=40, F6=45, E7="25"), reason="price")
    assert (abc.stage("judgment"), abc.stage("judgment", 2)) == (approx([50, 40, 25]), approx([50, 45, 20]))
    assert (abc.plan.adjustments.get().reason, abc.plan.adjustments.get().lines.count()) == ("price", 2)
    undo(abc)
    assert abc.stage("judgment") == approx([50, 30, 20])


def test_a_group_in_value_spreads_and_takes_a_director(abc):
    abc.load("sku,price\nA,2\nB,2\nC,2", "products")
    abc.run()
    content = grid(abc, unit="value", E5=220)
    with pytest.raises(NotAllowed):
        abc.load(content, "adjustments")
    upload(abc, content)
    assert abc.stage("judgment") == approx([55, 33, 22])


@pytest.mark.parametrize(("answer", "expected"), [("keep", [55, 33, 25]), ("overwrite", [55, 40, 25])])
def test_a_stale_workbook_shows_its_conflicts(abc, answer, expected):
    content = grid(abc, "Group", E6=40, E7=25)
    abc.adjust("A", "percent", 10)
    abc.adjust("B", "percent", 10)
    with pytest.raises(Ambiguous, match="1 cell that you changed: B, Jan 2025 was 30, is now 33, and you have 40"):
        upload(abc, content)
    upload(abc, content, conflicts=answer)
    assert abc.stage("judgment") == approx(expected)


def test_exports_at_a_level_across_and_in_litres(abc):
    abc.load("sku,litres\nA,2\nB,0.5", "products")
    [row] = abc.export(level=1, wide="final", unit="litres").to_dict("records")
    assert (row["product"], row["series_left_out"], row["2025-01"]) == ("Group", 1, approx(115))
    assert abc.export("sales", level=0)["quantity"].tolist() == [100] * 36
    with pytest.raises(UserError, match="kilos"):
        abc.export(unit="kilos")


def test_what_looks_like_a_formula_stays_text_in_every_export(company):
    codes = ["=1+1", "+A", "-B", "@C", "{=A1}", "<r>x</r>"]
    company.load(steady_sales(dict.fromkeys(codes, 5)).replace("Group", "=G") + "\n=G,=new,2024-12,900")
    company.run()
    company.adjust("=1+1", "add", 1, note="=NOW()")
    company.load("product,period,=ads\n=G,2025-01,5", "drivers")
    company.load("product,start,price\n=G,2025-01,5", "prices")
    company.load("product,period,quantity,version\n=G,2025,400,=V", "budget")
    contents = [grid(company, "=G"), *(saved(company.export(what), True) for what in EXPORTS)]
    for book in map(openpyxl.load_workbook, map(io.BytesIO, contents)):
        found = [cell for sheet in book for row in sheet for cell in row if cell.value is not None]
        assert any(str(cell.value).startswith("=") and cell.data_type == "s" for cell in found)
        assert all(cell.value.startswith("=SUM(") for cell in found if cell.data_type == "f")
    assert set(codes) < {cell.value for cell in openpyxl.load_workbook(io.BytesIO(contents[1]))["Data"]["A"]}
    for what in EXPORTS:
        text = saved(company.export(what), False).decode()
        assert "'=" in text and ",=" not in text and "\n=" not in text


def test_each_kind_of_import_can_be_undone(abc):
    abc.load("sku,start,end,uplift\nA,2025-02,2025-02,10", "events")

    def state():
        abc.run()
        return abc.export().to_csv(), abc.export("products").query("sku != 'D'").to_csv(), abc.plan.cycles.count()

    before = state()
    for kind, content in {
        "sales": "product_1,sku,name,period,quantity\nOther,A,Renamed,2024-12,500\nOther,D,,2024-12,5",
        "products": "sku,product_1,price,end,replaces\nB,Moved,3,2025-06-30,C",
        "events": "sku,start,end,uplift\nA,2025-02,2025-02,99",
        "orders": "sku,period,quantity\nA,2025-01,999",
        "forecasts": "sku,period,lag,judgment\nA,2024-06,1,5",
    }.items():
        abc.load(content, kind)
        assert state() != before
        undo(abc)
        assert state() == before, kind
    assert Event.objects.as_of().get().uplift == 10


def test_undoing_a_first_import_leaves_an_empty_plan(paints):
    undo(paints)
    assert (len(catalog_of(paints.plan).nodes), paints.cycle) == (2, None)
    paints.load(steady_sales())
    paints.run()
    assert paints.stage("system") == approx([50, 30, 20])
    with pytest.raises(UserError, match="it has markets"):
        paints.load(two_hierarchies())


def test_merged_skus_are_forecast_as_one(abc):
    merge_skus(SYSTEM, abc.plan, abc.node("B"), abc.node("A"))
    abc.run()
    assert abc.stage("system") == approx([80, 0, 20])
