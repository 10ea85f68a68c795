import pytest

from forecastapp.errors import Ambiguous, UserError
from tests.tables.files import CLEAN, SOLD, cells, long, read, report, wide

SALE = "{sku},{day},{units},"
ONLY_THE_SALES = {
    "key figures": wide("Product,Kennzahl,MONTHS", "{sku},Prognose,{times(2)}", "{sku},Ist-Absatz,{all}"),
    "the SKU beside its first figure only": wide(
        "Product,Key Figure,MONTHS", "{sku},Forecast,{times(2)}", ",Actuals Qty,{all}", ",Stock,1,1,1,1"
    ),
    "last year's actuals": wide(
        "Product,Key Figure,MONTHS", "{sku},Actuals Qty,{all}", "{sku},Actuals Qty Prior Yr,{times(2)}"
    ),
    "a figure that is the sum of two": wide(
        "Product,Key Figure,MONTHS", "{sku},Actuals,{all}", "{sku},Baseline,{times(1, -3)}", "{sku},Uplift,3,3,3,3"
    ),
    "a version for each year": long("Item,Date,Qty,Version", SALE + "V{at // 2}"),
    "scenarios under any header": long("Item,Date,Qty,X", SALE + "Utfall", "{sku},{day},7,Prognos"),
    "a heading over the budget": wide(
        "Item,MONTHS\nActual", "{sku},{all}", more="Budget\nHB-10,1,2,3,4\nHB-20,1,2,3,4"
    ),
    "a status": long("Item,Date,Qty,Tila", SALE + "Toimitettu", "{sku},{day},7,Peruutettu"),
    "a status with its reason": long(
        "Item,Date,Qty,Status", SALE + "Partially refunded", "{sku},{day},7,Cancelled by customer"
    ),
    "actuals beside an unknown word": long("Item,Date,Qty,Ebene", SALE + "Ist", "{sku},{day},7,Hochrechnung"),
    "a status that is blank for the sales": long("Item,Date,Qty,Flag", SALE, "{sku},{day},7,Void"),
    "test orders": long("Item,Date,Qty,is_test", SALE + "false", "{sku},{day},7,true"),
    "credits that only their amount shows": long(
        "Item,Date,Qty,Amount",
        "{sku},{day},{units + 2 * (at == 1)},{units * 4.5}",
        more="\n".join(f"{sku},2024-02-14,2,-9" for sku in SOLD),
    ),
    "credits that only their number shows": long(
        "Doc No,Item,Date,Qty", "INV-{n},{sku},{day},{units + 2 * (n == 1)}", more="CN-1,HB-10,2024-02-14,2"
    ),
    "a mark": long("Item,Date,Qty,Storniert", SALE + "Nein", "{sku},{day},7,Ja"),
    "a date of cancelling": long("Item,Date,Qty,Cancelled on", SALE, "{sku},{day},7,{day}"),
    "a cancellation that reverses its invoice": long(
        "Item,Date,Qty,Status", "{sku},{day},{units + 5},Posted", "{sku},{day},-5,Cancelled"
    ),
    "orders beside their invoices": long("Item,Date,Qty,Type", SALE + "Invoice", SALE + "Sales Order"),
    "a ledger": long(
        "Item,Date,Qty,Posttyp",
        "{sku},{day},{-units - 2},Försäljning",
        "{sku},{day},2,Försäljning",
        "{sku},{day},90,Inköp",
    ),
    "positive credit notes": long(
        "Item,Date,Qty,Belegart", "{sku},{day},{units + 4},Rechnung", "{sku},{day},4,Gutschrift"
    ),
    "negative credit notes": long(
        "Item,Date,Qty,Document Type", "{sku},{day},{units + 4},Invoice", "{sku},{day},-4,Credit Memo"
    ),
    "returns across": wide("Item,Flow,MONTHS", "{sku},Sales,{times(1, 2)}", "{sku},Returns,2,2,2,2"),
}
# Each looks as if it said what its rows are, and does not.
NO_KINDS = {
    "Buyer": ("New", "Returning"),
    "Transaction Type": ("Cash", "Card"),
    "Type": ("Retail", "Wholesale"),
    "Range": ("Budget", "Premium"),
    "Payment Method": ("Invoice", "Transfer"),
    "Payment": ("Invoice", "Credit card"),
    "Customer Status": ("Gold", "Silver"),
    "Order Type": ("Web order", "Cash sale"),
    "Unit": ("North", "South"),
    "Department": ("Sales", "Production"),
    "Promo": ("Y", "N"),
    "Rating": ("Average", "Good"),
    "Account": ("Total", "Shell"),
    "Size": ("L", "M"),
}


@pytest.mark.parametrize("name", ONLY_THE_SALES)
def test_only_the_rows_that_are_sales_count(name):
    assert cells(ONLY_THE_SALES[name]) == CLEAN


@pytest.mark.parametrize("header", NO_KINDS)
def test_other_columns_are_added_up_over(header):
    one, other = NO_KINDS[header]
    assert cells(long(f"Item,Date,Qty,{header}", "{sku},{day},{units - 3}," + one, "{sku},{day},3," + other)) == CLEAN


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("Status", "Active", "Obsolete"),
        ("ABC", "A", "B"),
        ("Line", "Sale", "Budget"),
        ("Item Type", "Sale", "Purchase"),
    ],
)
def test_what_describes_a_product_leaves_no_rows_out(header, one, other):
    own = f"{{'{one}' if sku == 'TR-7' else '{other}'}}"
    assert cells(long(f"Item,Date,Qty,{header}", SALE + own)) == CLEAN
    assert cells(wide(f"Item,{header},MONTHS", f"{{sku}},{own},{{all}}")) == CLEAN


def test_the_report_reconciles_the_file_with_what_went_in():
    content = long(
        "Item,Date,Qty,Type", SALE + "Invoice", more="HB-10,2024-02-14,35,Credit Note\nTR-7,2024-02-14,500,Quote"
    )
    assert report(content).splitlines()[-4:] == [
        "The file adds up to 1,283.",
        "Skipped 1 row with “Quote” in “Type” (row 15): −500.",
        "1 row with “Credit Note” in “Type”: returns of 35, taken off instead of added: −70.",
        "That leaves 713.",
    ]


def test_a_returns_value_is_taken_off_with_it_and_a_ledgers_value_keeps_its_sign():
    credit = "Item,Date,Qty,Amount,Type\nA,2024-01,5,50,Invoice\nA,2024-01,1,10,Credit Note"
    assert (cells(credit), cells(credit, "value")) == ({"A 2024-01": 4}, {"A 2024-01": 40})
    ledger = long("Item,Date,Qty,Amount,Entry Type", "{sku},{day},{-units},{units},Sale")
    assert cells(ledger) == cells(ledger, "value") == CLEAN


CODED = long("Item,Date,Qty,Document Type", "{sku},{day},{units + 2},ZF2", "{sku},{day},2,ZRE", "{sku},{day},9,ZPF")


def test_codes_are_asked_about_with_their_totals():
    with pytest.raises(Ambiguous, match=r"--keep 'Document Type=ZF2' \(772 in 12 rows\).*=ZRE' \(24 in"):
        cells(CODED)
    assert cells(CODED, keep={"document type": ["zf2"]}, returns={"Document Type": ["ZRE"]}) == CLEAN


def test_who_has_seen_a_columns_values_is_asked_about_a_new_one():
    seen = {"keep": {"Document Type": ["ZF2"]}, "returns": {"Document Type": ["ZRE"]}, "drop": {"Document Type": []}}
    with pytest.raises(Ambiguous, match=r"these are sales: “ZPF”\."):
        cells(CODED, **seen)


def test_a_net_value_below_zero_does_not_make_net_units_a_return():
    assert cells("Item,Month,Qty,Revenue\nA,2024-01,50,500\nA,2024-02,40,400\nA,2024-03,30,-12")["A 2024-03"] == 30


def test_a_mark_for_returns_is_asked_about():
    content = long("Item,Date,Qty,Is Return", "{sku},{day},{units + 2},N", "{sku},{day},2,Y")
    with pytest.raises(Ambiguous, match="these are sales: “Y”"):
        cells(content)
    assert cells(content, returns={"Is Return": ["Y"]}) == CLEAN


def test_a_kept_credit_note_is_still_taken_off():
    assert cells(ONLY_THE_SALES["positive credit notes"], keep={"Belegart": ["Rechnung", "Gutschrift"]}) == CLEAN


def test_any_column_can_choose_rows():
    content = long("Item,Date,Qty,Company", SALE + "1000", "{sku},{day},5,2000")
    assert cells(content, keep={"Company": ["1000"]}) == cells(content, drop={"Company": ["2000"]}) == CLEAN
    with pytest.raises(UserError, match=r"no row has “100” in “Company”\. It has 1000, 2000"):
        cells(content, keep={"Company": ["100"]})
    with pytest.raises(UserError, match="no column “Firm”"):
        cells(content, keep={"Firm": ["1000"]})


@pytest.mark.parametrize(
    "content",
    [
        wide("Product,Key Figure,MONTHS", "{sku},Delivered Qty,{all}", "{sku},Invoiced Quantity,{all}"),
        long("Item,Date,Qty,Version", SALE + "V1", SALE + "V2"),
        long("Item,Date,Qty,Scenario", SALE + "Budget"),
        long("Item,Date,Qty,Taken", SALE + "2024-05-02", SALE + "2024-05-09"),
        long("Item,Date,Qty,Wat", SALE + "Factuur", "{sku},{day},2,Tegenboeking"),
        long("Item,Date,Qty,Type", SALE + "Out", "{sku},{day},90,In"),
        long("Item,Date,Qty,Transaction", SALE + "Sale", "{sku},{day},90,Receipt"),
        long("Item,Date,Qty,S/H", SALE + "H", "{sku},{day},2,S"),
    ],
)
def test_where_it_is_not_evident_which_rows_are_sales_it_is_asked(content):
    with pytest.raises(Ambiguous, match="--keep"):
        cells(content)


def test_negative_sales_with_nothing_to_explain_them_are_asked_about():
    content = long("Item,Date,Qty", "{sku},{day},{-units}")
    with pytest.raises(Ambiguous, match="--signs turn"):
        cells(content)
    assert cells(content, signs="turn") == CLEAN
    assert cells(content, signs="keep")["TR-7 2024-01"] == -8
    assert "sales are negative" in read(long("Item,Date,Qty", SALE[:-1]), signs="turn")[1].cautions[0]


MIXED = long("Item,Date,Qty,Einheit", SALE + "{'Stk' if n % 2 else 'ST'}", more="HB-10,2024-02-14,7,Karton")


def test_cases_are_not_added_to_eaches():
    with pytest.raises(Ambiguous, match=r"“Einheit” gives 1 SKU in more than one unit.*HB-10.*units per case"):
        cells(MIXED)
    assert cells(MIXED, drop={"Einheit": ["Karton"]}) == CLEAN


def test_a_unit_can_say_what_it_holds():
    assert cells("Item,Month,Qty,Einh.\nA,2024-01,5,Stk\nA,2024-01,2,Kart. à 12") == {"A 2024-01": 29}
    assert cells("Item,Month,Qty,UoM\nA,2024-01,5,CS6\nA,2024-01,2,CS12") == {"A 2024-01": 54}


def test_the_totals_of_words_that_are_added_up_are_shown():
    content = long("Item,Date,Qty,Tag", SALE + "Red", "{sku},{day},2,Blue")
    assert "Rows that differ in “Tag” are added up: Red 748; Blue 24." in report(content)
    seen = {"keep": {"Tag": ["Red"]}, "returns": {"Tag": ["Blue"]}, "drop": {"Tag": []}}
    with pytest.raises(Ambiguous, match="“Delivered”"):
        cells(content + "\nTR-7,2024-02-14,1,Delivered", **seen)


def test_a_file_can_give_the_units_per_case():
    content = "Item,Month,Qty,UoM,Units per case\nA,2024-01,5,EA,12\nA,2024-01,2,CS,12\nB,2024-01,3,CS,6"
    assert cells(content) == {"A 2024-01": 29, "B 2024-01": 3}
    assert "1 row of cases turned into units: +22." in report(content)
