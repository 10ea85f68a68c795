import pytest

from forecastapp.errors import UserError
from forecastapp.history.drivers import drivers_of
from tests.exchange.drivers.stored import records, values
from tests.support import MONTHS, Company, primer_sales, real_data


def test_every_column_but_the_labels_is_a_driver(shop):
    said = shop.load("product_1,sku,name,year,period,price,display\nGroup,A,Apple,2025,2025-01,2.99,yes", "drivers")
    assert records(shop) == ["price", "display"]
    assert "Left out, as it only describes the rows: “product_1”, “name”." in said


@pytest.mark.parametrize("name", ["price", "value", "quantity", "cost", "holiday", "promo", "promotion", "stock"])
def test_no_role_swallows_a_driver(shop, name):
    shop.load(f"period,{name}\n2025-01,7", "drivers")
    assert values(shop, name, "B") == {"2025-01": 7}


def test_a_blank_product_or_market_means_all_and_the_narrowest_row_wins(stores):
    stores.load("product,market,period,ads\nP1,North,2025-01,3\n,,2025-01,1\nPrimers,,2025-01,2", "drivers")
    assert {series: value for (series, _), value in values(stores, "ads").items()} == {
        "P1 in North": 3, "P1 in South": 2, "P2 in North": 2, "P2 in South": 2, "V1 in North": 1, "V1 in South": 1,
    }  # fmt: skip


def test_a_column_of_groups_is_the_scope_where_no_sku_is_named(stores):
    stores.load("category,month,ads\nVarnish,2025-01,9", "drivers")
    assert values(stores, "ads") == {("V1 in North", "2025-01"): 9, ("V1 in South", "2025-01"): 9}


def test_the_year_can_have_a_column_of_its_own(shop):
    shop.load("Year,Month,Temperature\n2025,Jan,-3\n2025,Feb,4", "drivers")
    assert values(shop, "Temperature", "A") == {"2025-01": -3, "2025-02": 4}


@pytest.mark.parametrize(
    ("yes", "no"), [("yes", "no"), ("TRUE", "FALSE"), ("x", ""), ("ja", "nee"), ("1", ""), ("y", "-")]
)
def test_yes_and_no_are_one_and_zero(shop, yes, no):
    shop.load(f"sku,period,display\nA,2025-01,{yes}\nA,2025-02,{no}", "drivers")
    assert values(shop, "display", "A") == {"2025-01": 1, "2025-02": 0}


def test_the_blanks_beside_prices_do_not_cancel_a_holiday_of_the_whole_plan(shop):
    shop.load("sku,period,price,holiday\n,2025-01,,x\nA,2025-01,5,", "drivers")
    assert values(shop, "holiday", "A") == {"2025-01": 1}


def test_the_blanks_beside_a_temperature_do_not_cancel_a_stored_display(shop):
    shop.load("sku,period,display\nB,2025-01,x", "drivers")
    shop.load("sku,period,temperature,display\n,2025-01,4,\nA,2025-01,,x", "drivers")
    assert values(shop, "display") == {("A", "2025-01"): 1, ("B", "2025-01"): 1}


def test_percent_and_currency_signs_are_read(shop):
    shop.load("sku;period;discount;price\nA;2025-01;20%;€ 2,99", "drivers")
    assert (values(shop, "discount", "A"), values(shop, "price", "A")) == ({"2025-01": 20}, {"2025-01": 2.99})


def test_a_later_column_settles_the_decimal_mark(shop):
    shop.load("period;ads;index\n2025-01;1.500;2,5", "drivers")
    assert values(shop, "ads", "A") == {"2025-01": 1500}


def test_no_row_is_dropped_or_turned_as_a_sales_row_would_be(shop):
    rows = "A,2025-01,-1,no,Cancelled\nB,2025-01,-2,yes,Open\nC,2025-01,-3,yes,Open"
    shop.load(f"sku,period,change,returned,status\n{rows}", "drivers")
    assert list(values(shop, "change").values()) == [-1, -2, -3]


def test_a_total_and_a_note_with_no_period_are_skipped(shop):
    said = shop.load("sku,period,ads\nA,2025-01,5\nTotal,,5\n\nMade by marketing,,", "drivers")
    assert "Skipped 1 row of totals (row 3)" in said and "Skipped 1 row of notes (row 5)" in said


def test_rows_can_be_filtered(shop):
    shop.load("period,version,ads\n2025-01,1,5\n2025-01,2,6", "drivers", keep={"version": ["2"]})
    assert (records(shop), values(shop, "ads", "A")) == (["ads"], {"2025-01": 6})


def test_a_column_can_be_left_out(shop):
    shop.load("period,ads,rain\n2025-01,5,6", "drivers", ignore=["Rain"])
    assert records(shop) == ["ads"]


def test_a_column_of_text_is_left_out_with_a_warning(shop):
    said = shop.load("period,ads,mechanic\n2025-01,5,BOGOF\n2025-02,5,none", "drivers")
    assert records(shop) == ["ads"] and "Check: “mechanic” holds text" in said


def test_an_empty_column_of_a_stored_driver_is_warned_of(shop):
    shop.load("period,display\n2025-01,x", "drivers")
    assert "Check: The plan has a driver “display”" in shop.load("period,ads,display\n2025-01,5,", "drivers")


def test_the_sales_in_a_sales_file_are_no_drivers(shop):
    said = shop.load("sku,period,quantity,value,promo\nA,2024-01,5,50,1", "drivers")
    assert records(shop) == ["promo"] and "Check: “quantity” is taken for the sales themselves" in said


def test_a_column_that_was_left_out_can_be_named_as_a_driver(shop):
    shop.load("sku,period,quantity\nA,2024-01,5", "drivers", drivers=["quantity"])
    assert records(shop) == ["quantity"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("period,ads\n2025-01,5\n2025-02,tbd", "row 3, column “ads”: “tbd” is not a number. Write it like 2.99"),
        ("period,ads\n2025-01,5\n2025-02,inf", "“inf” is not a number"),
        ("period,ads\n2025-01,1e99", "“1e99” is too large"),
        (
            "period,promo\n2025-01,yes\n2025-02,no\n2025-03,maybe",
            "row 4, column “promo”: “maybe” is neither yes nor no",
        ),
        ("sku,period,ads\nP1,2025-01,5\nZ,2025-01,5", "row 3, column “sku”: There is no product “Z”"),
        ("market,period,ads\nMars,2025-01,5", "row 2, column “market”: There is no market “Mars”"),
        ("sku,period,ads\nP1,2025-01,5\nP2,2025-01,1\np1,2025-01,6", "row 2 gives “5” and row 4 gives “6”"),
        ("period,ads\n2025-01,5\n2025-01-09,6\n2025-01-10,5", "row 2 gives “5” and row 3 gives “6”"),
        ("period,ads,price\n2025-01,1,-2", "row 2, column “price”: “-2” is a negative price"),
        ("period,ads,Ads\n2025-01,1,2", "two columns are called “Ads”"),
        ("period,ads\n2025-01,1\n2071-01,1", "row 3, column “period”: “2071-01” lies over 10 years ahead"),
        ("period,ads\n1925-01,1", "over 50 years before"),
        ("period,ads\n2025-01,1\n,2\n2025-03,1", "row 3, column “period”: it is empty"),
        ("sku,period,quantity\nP1,2025-01,1", "has no drivers. Left out: “quantity”, as it holds the sales"),
        ("sku,period,price\nP1,2025-01,0\nP2,2025-01,", "its drivers have no values"),
        ("sku,price\nP1,1", "there is no “period” column"),
    ],
)
def test_a_bad_file_is_refused_by_its_place_and_leaves_nothing(stores, content, message):
    entries = stores.plan.log.count()
    with pytest.raises(UserError) as error:
        stores.load(content, "drivers")
    assert message in str(error.value) and (records(stores), stores.plan.log.count()) == ([], entries)


def test_equal_duplicates_pass(shop):
    shop.load("sku,period,ads,display\nA,2025-01,5,x\nA,2025-01,5.0,", "drivers")
    assert (values(shop, "ads"), values(shop, "display")) == ({("A", "2025-01"): 5}, {("A", "2025-01"): 1})


def test_a_plan_has_at_most_twenty_drivers(shop):
    shop.load(f"period,{','.join(f'd{number}' for number in range(20))}\n2025-01{',2' * 20}", "drivers")
    with pytest.raises(UserError, match="would have 21 drivers"):
        shop.load("period,d1,more\n2025-01,3,3", "drivers")


def test_drivers_need_the_sales_first(company):
    with pytest.raises(UserError, match="Import the sales first"):
        company.load("period,ads\n2025-01,1", "drivers")


def test_a_price_of_zero_is_missing(shop):
    said = shop.load("sku,period,price\nA,2025-01,0\nA,2025-02,3", "drivers")
    assert values(shop, "price", "A") == {"2025-02": 3} and "“price” is zero in 1 row, which is read as missing" in said


def test_the_own_price_is_named(shop):
    said = shop.load("period,Shelf price,Competitor price\n2025-01,2,3", "drivers")
    assert "“Shelf price” is read as the product's own price" in said and "“Competitor price” is read" not in said


def test_a_yes_no_column_is_no_price_whatever_its_name(shop):
    shop.load("period,Price promotion\n2025-01,yes\n2025-02,no", "drivers")
    assert [each.is_price for each in drivers_of(shop.plan, range(1), 3)] == [False]


@pytest.mark.parametrize(
    ("cells", "sentence"),
    [
        (["4,1", "4,2"] * 18, "Check: “a” never changes"),
        (["4,4", "5,5"] * 18, "Check: “b” is the same as “a”"),
        (["4,1", "5,2", ",3"] * 12, "“a” has 11 gaps between its 24 values. Its usual mix is assumed there."),
        (
            ["20,1", ",2", ",3", ",4"] * 9,
            "“a” has 24 gaps between its 9 values. It seems to be listed only where it app",
        ),
        (["4,1", "5,3"] * 18, "Nothing is planned after Dec 2024 for “a”, “b”, so the forecast assumes the usual mix"),
    ],
)
def test_what_a_driver_lacks_is_said(shop, cells, sentence):
    rows = [f"{month},{own}" for month, own in zip(MONTHS, cells, strict=True)]
    assert sentence in shop.load("\n".join(["period,a,b", *rows]), "drivers")


def test_a_driver_with_no_history_is_warned_of(shop):
    assert "Check: “ads” has no values in the periods of the sales" in shop.load("period,ads\n2025-01,5", "drivers")


@pytest.mark.parametrize(("planned", "is_warned"), [("", True), ("\nA,2025-01,3", False)])
def test_a_realised_price_is_warned_of_unless_it_is_planned_too(company, planned, is_warned):
    company.load("sku,period,quantity,value\nA,2024-11,3,10\nA,2024-12,10,25")
    said = company.load("sku,period,price\nA,2024-11,3.33\nA,2024-12,2.50" + planned, "drivers")
    assert ("Check: “price” equals value ÷ quantity" in said) == is_warned


def test_rows_that_reach_no_series_are_warned_of(stores):
    stores.load(primer_sales(["2024-12"], {"T1": "Tools"}, ["North"]))
    said = stores.load("sku,market,period,ads\nT1,South,2025-01,5", "drivers")
    assert "Check: It has 1 row for what has not been sold, such as T1 in South" in said


def test_real_prices_go_into_weeks_from_thursday(db):
    company = Company(grain="week")
    company.load(real_data("juice_sales.csv.gz"))
    company.load(real_data("juice_drivers.csv.gz"), "drivers")
    rows = company.export("drivers").set_index(["sku", "market", "period"])
    assert len(rows) == 28_908 and rows.loc["Citrus Hill 64", "Store 100", "1990-07-05"].tolist() == [1.99, 1, 1]
