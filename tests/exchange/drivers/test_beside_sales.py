import pytest

from forecastapp.errors import UserError
from forecastapp.history.sales import current_sales
from tests.exchange.drivers.stored import records, undo, values
from tests.support import groups_of

SALES = "sku,period,quantity,promo,price\nA,2024-10,10,no,5\nA,2024-11,30,yes,4\nA,2024-12,10,,5"


@pytest.mark.parametrize(("yes", "no"), [("yes", "no"), ("1", "0"), ("x", "")])
def test_a_flag_is_offered_and_not_taken(company, yes, no):
    said = company.load(f"sku,period,quantity,On promotion\nA,2024-11,30,{yes}\nA,2024-12,10,{no}")
    assert "take it as a driver (--driver 'On promotion')" in said and records(company) == []


def test_a_column_that_always_says_the_same_is_not_offered(company):
    assert "driver" not in company.load("sku,period,quantity,active\nA,2024-11,30,yes\nA,2024-12,10,yes")


def test_named_columns_come_in_with_the_sales(company):
    company.load(SALES, drivers=["promo", "Price"])
    assert values(company, "promo", "A") == {"2024-10": 0, "2024-11": 1, "2024-12": 0}
    assert values(company, "price", "A") == {"2024-10": 5, "2024-11": 4, "2024-12": 5}


def test_a_flag_called_promotion_is_not_the_products_name(company):
    company.load(SALES.replace("promo", "promotion"), drivers=["promotion"])
    assert records(company) == ["promotion"] and company.export("products")["name"].tolist() == [""]


def test_rows_with_no_quantity_give_planned_values(company):
    company.load(SALES + "\nA,2025-01,,yes,4", drivers=["promo"])
    assert values(company, "promo", "A")["2025-01"] == 1
    assert company.plan.calendar.label(current_sales(company.plan).last) == "2024-12"


def test_planned_days_do_not_make_an_unfinished_month_complete(company):
    rows = "A,2024-11-01,5,0\nA,2024-11-30,5,0\nA,2024-12-10,5,1\nA,2025-01-31,,1"
    said = company.load(f"sku,date,quantity,promo\n{rows}", drivers=["promo"])
    assert "Unfinished, so neither fitted nor scored: Dec 2024" in said


def test_invoice_lines_give_the_share_that_was_promoted(company):
    rows = "A,North,2024-12,5,1\nA,North,2024-12,7,0\nA,South,2024-12,9,1"
    company.load(f"sku,market,period,quantity,promo\n{rows}", drivers=["promo"])
    assert values(company, "promo") == {("A in North", "2024-12"): 0.5, ("A in South", "2024-12"): 1}


def test_one_undo_takes_back_the_sales_and_their_drivers(shop):
    shop.load(SALES, drivers=["promo"])
    undo(shop, "sales")
    assert records(shop) == [] and shop.export("sales")["quantity"].sum() == 3600


def test_an_undone_first_file_leaves_nothing(company):
    company.load(SALES, drivers=["promo"])
    undo(company, "sales")
    assert (records(company), company.plan.series.count()) == ([], 0)


def test_a_sku_that_has_drivers_outlasts_the_undo_of_its_sales(shop):
    shop.load("sku,period,quantity\nD,2024-12,5")
    shop.load("sku,period,ads\nD,2025-01,5", "drivers")
    undo(shop, "sales")
    assert "D" in groups_of(shop)


def test_undoing_a_drivers_file_does_not_bring_back_the_flags_of_undone_sales(shop):
    shop.load("sku,period,quantity,promo\nA,2024-12,7,1", drivers=["promo"])
    shop.load("sku,period,promo\nA,2024-12,0", "drivers")
    undo(shop, "sales")
    undo(shop)
    assert records(shop) == []


def test_a_full_extract_leaves_the_planned_values(shop):
    shop.load("sku,period,promo\nA,2025-01,1", "drivers")
    shop.load(SALES, drivers=["promo"], replace=True)
    assert values(shop, "promo", "A")["2025-01"] == 1


def test_a_file_whose_flag_is_no_longer_taken_is_warned_of(company):
    company.load(SALES, drivers=["promo"])
    assert "Check: The plan has a driver “promo”" in company.load(SALES)


@pytest.mark.parametrize(
    ("content", "column", "message"),
    [
        (SALES, "display", "there is no column “display”"),
        (SALES, "quantity", "is read as the quantity, so it cannot be a driver too"),
        (SALES + "\nA,2025-01,1,no,ask", "price", "row 5, column “price”: “ask” is not a number"),
        ("sku,promo,2024-11,2024-12\nA,yes,1,2", "promo", "in a file of their own"),
    ],
)
def test_a_bad_driver_keeps_the_sales_out_too(company, content, column, message):
    with pytest.raises(UserError, match=message):
        company.load(content, drivers=[column])
    assert current_sales(company.plan) is None
