"""Every further column of a products file is an attribute."""

import pytest

from forecastapp.catalog.attributes import remove_attribute, set_attributes
from forecastapp.catalog.selection import parse_where
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import NotAllowed, UserError
from forecastapp.exchange.guessing import guess_kind
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.tables.sources.files import open_book


def stored(company, sku):
    return catalog_of(company.plan).skus["attributes"][company.node(sku)]


def undo(company):
    return undo_import(company.users["planner"], company.plan, latest_imports(company.plan)["products"])


def test_the_import_names_a_new_attribute_and_its_values(primers):
    said = primers.load("sku,price,Brand\nP1,5,Own\nP2,5,Licensed\nV1,5,Own", "products")
    assert "New attribute “Brand”, on 3 SKUs: Own, Licensed." in said
    assert "Left out" not in said and "Check" not in said
    assert stored(primers, "P2") == {"Brand": "Licensed"}


def test_the_import_says_what_changed(branded):
    said = branded.load("sku,brand\nP1,Licensed\nP2,Licensed\nN1,Own", "products")
    assert "“brand” is given to 1 more SKU and changed for 1 SKU, such as from Own to Licensed." in said


def test_a_lacking_column_or_a_blank_cell_leaves_what_is_stored(branded):
    branded.load("sku,colour\nP1,Red", "products")
    branded.load("sku,brand,colour\nP1,,Blue\nP2,Own,", "products")
    assert stored(branded, "P1") == {"brand": "Own", "colour": "Blue"}


def test_case_and_spaces_make_no_new_attribute_or_value(primers):
    primers.load("sku,Tin size\nP1,2.5 L\nP2,2.5l", "products")
    primers.load("sku,TIN_SIZE\nV1,2.5  L", "products")
    assert [stored(primers, sku) for sku in ("P1", "P2", "V1")] == [{"Tin size": "2.5 L"}] * 3


@pytest.mark.parametrize(("header", "meant"), [("pirce", "price"), ("Lead tme", "lead_time"), ("brnad", "brand")])
def test_a_mistyped_column_is_pointed_out(branded, header, meant):
    said = branded.load(f"sku,{header}\nP1,5", "products")
    assert f"Check: “{header}” is read as a new attribute" in said
    assert f"headed “{meant}”" in said


def test_a_column_named_for_a_class_does_not_hide_the_class(primers):
    assert "kept as the attribute “ABC class (own)”" in primers.load("sku,ABC class\nP1,Z", "products")
    assert attributes_of(primers.plan).names == ["ABC class (own)", "ABC class", "life cycle"]


def test_a_column_that_differs_for_every_sku_is_kept_but_not_offered(company):
    said = company.load("sku,Supplier ref\n" + "\n".join(f"S{each},R{each}" for each in range(20)), "products")
    assert "not offered as a filter" in said
    assert attributes_of(company.plan).names == []
    assert company.export("products", where=parse_where(["supplier ref=r7"]))["sku"].tolist() == ["S7"]


@pytest.mark.parametrize(("size", "attributes", "per_case"), [("5 L", {"Pack size": "5 L"}, 0), ("12", {}, 12)])
def test_a_pack_size_is_the_units_in_a_case_only_where_it_is_a_number(primers, size, attributes, per_case):
    primers.load(f"sku,Pack size\nP1,{size}", "products")
    assert stored(primers, "P1") == attributes
    assert catalog_of(primers.plan).skus["units_per_case"].fillna(0)[primers.node("P1")] == per_case


def test_a_column_can_be_left_out(primers):
    said = primers.load("sku,brand,buyer\nP1,Own,x", "products", ignore=["Buyer"])
    assert "Left out, as you chose so: “buyer”" in said
    assert stored(primers, "P1") == {"brand": "Own"}


def test_the_export_comes_back_unchanged(branded):
    set_attributes(branded.users["planner"], branded.plan, branded.node("P1"), {"weight": "heavy"})
    exported = branded.export("products")
    assert exported.set_index("sku")["brand"].to_dict() == {"P1": "Own", "P2": "Licensed", "V1": "Own"}
    assert "Nothing in it differs" in branded.load(exported.to_csv(index=False), "products")


def test_a_plan_without_attributes_exports_no_further_column(primers):
    assert list(primers.export("products"))[-2:] == ["made_to_order", "end"]


def test_undoing_an_import_puts_its_attributes_back(branded):
    branded.load("sku,brand,colour\nP1,Licensed,Red", "products")
    undo(branded)
    assert stored(branded, "P1") == {"brand": "Own"}


def test_undoing_keeps_only_the_attribute_that_was_changed_by_hand(branded):
    branded.load("sku,brand,colour\nP1,Licensed,Red", "products")
    set_attributes(branded.users["planner"], branded.plan, branded.node("P1"), {"colour": "Blue"})
    assert "stay as they are: P1" in " ".join(undo(branded))
    assert stored(branded, "P1") == {"brand": "Own", "colour": "Blue"}


def test_an_attribute_cannot_take_a_fields_name(branded):
    with pytest.raises(UserError, match="already has a field"):
        set_attributes(branded.users["planner"], branded.plan, branded.node("P1"), {"Lead time": "long"})


def test_it_takes_a_planner_to_remove_an_attribute(branded):
    with pytest.raises(NotAllowed):
        remove_attribute(branded.users["sales"], branded.plan, "brand")
    remove_attribute(branded.users["planner"], branded.plan, "Brand")
    assert attributes_of(branded.plan).of_skus == []


def test_a_file_of_skus_and_brands_is_taken_for_products():
    assert guess_kind(open_book(b"sku,brand,colour\nP1,Own,Red\nP2,Own,Blue", "list.csv", "")) == "products"


def test_a_summed_export_names_its_filter_and_cannot_come_back_as_the_groups_judgment(branded):
    frame = branded.export(level=1, sum_markets=True, wide="judgment", where=parse_where(["brand=own"]))
    assert frame[["product", "where", "2025-01"]].round().to_numpy().tolist() == [
        ["Primers", "brand=Own", 200],
        ["Varnish", "brand=Own", 200],
    ]
    with pytest.raises(UserError, match="only the part of its group"):
        branded.load(frame.to_csv(index=False), "adjustments")
