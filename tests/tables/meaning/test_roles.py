import pytest

from forecastapp.errors import Ambiguous, UserError
from forecastapp.tables.account import Reading
from forecastapp.tables.layout.reading import table_of
from forecastapp.tables.parsing.sales import SALES
from forecastapp.tables.sources.files import open_book
from forecastapp.tables.table import Choices
from tests.tables.files import CLEAN, cells, long, read, report, wide

SAME_SALES = {
    "money with cents": long("Item,Month,Sales,Quantity Invoiced", "{sku},{month},{units * 12.95:.2f},{units}"),
    "whole money": long("Artikel,Monat,Verkauf,Gelieferte Menge", "{sku},{month},{units * 13},{units}"),
    "units under any name, times a price": long("Item,Month,Sales,Nbr,Price", "{sku},{month},{units * 5},{units},5"),
    "units under any name, at each SKU's own price": long(
        "Item,Month,Sales,Nombre", "{sku},{month},{units * len(sku) * 1.15:.2f},{units}"
    ),
    "a pack size": long("Item,Month,Sales,Pack Qty", "{sku},{month},{units},12"),
    "a bottle's volume": long("Item,Month,Volume,Bottles Sold", "{sku},{month},{len(sku) * 150},{units}"),
    "a stock level in units": long("Item,Month,Units in stock,Sales", "{sku},{month},{900 - n},{units}"),
    "a unit under Units": long("Item,Month,Units,Demand", "{sku},{month},EA,{units}"),
    "a flag": long("Item,Month,On Sale,Weekly_Sales", "{sku},{month},{n % 2},{units}"),
    "a row id": long("id,month,model,quantity", "{n},{month},{sku},{units}"),
    "a document on several lines": long("Date,Ref,Produit,Qté", "{day},F{at},{sku},{units}"),
    "a customer's id": long("ID,Product,Month,Qty", "{n % 2},{sku},{month},{units}"),
    "a stock level": long("Month,Stock,Artikel,Aantal", "{month},{500 + n},{sku},{units}"),
    "a line's number": long("Date,Item,Material,Qty", "{day},{10 + 10 * (n % 2)},{sku},{units}"),
    "a code beside its name": long("Code,Product,Month,Qty", "{sku},Brush {sku},{month},{units}"),
    "a code beside its family": long("Code,Product,Month,Qty", "{sku},Brushes,{month},{units}"),
    "only a name": long("Product Name,Month,Qty", "{sku},{month},{units}"),
    "an order date": long("Ship Date,Order Date,Item,Qty", "2024-06-30,{day},{sku},{units}"),
    "an order date in German": long("Lieferdatum,Auftragsdatum,Artikel,Menge", "2024-06-30,{day},{sku},{units}"),
    "an invoice date": long("Order Date,Invoice Date,Item,Qty", "2023-12-30,{day},{sku},{units}"),
    "dates under any name": long("Item,When,Qty,Launched", "{sku},{day},{units},2019-01-31"),
    "a weekday under Day": long("Item,Day,Booked,Qty", "{sku},Monday,{day},{units}"),
    "one column for every figure": long(
        "SKU,Month,Measure,Value", "{sku},{month},Units,{units}", "{sku},{month},Revenue,999"
    ),
    "a status under State": long("Item,Date,State,Qty", "{sku},{day},sale,{units}", "{sku},{day},cancel,3"),
    "a scenario under Category": wide("Item,Category,MONTHS", "{sku},Actual,{all}", "{sku},Budget,{times(1, 4)}"),
}


@pytest.mark.parametrize("name", SAME_SALES)
def test_the_values_decide_between_columns(name):
    assert cells(SAME_SALES[name]) == CLEAN


def test_money_that_gives_way_to_units_is_the_value():
    assert cells(SAME_SALES["whole money"], "value")["TR-7 2024-01"] == 104
    assert cells(SAME_SALES["one column for every figure"], "value") == dict.fromkeys(CLEAN, 999)


@pytest.mark.parametrize(
    ("content", "answer"),
    [
        (long("Item,Date,Qty picked,Qty packed", "{sku},{day},{units},{units - 1}"), {"quantity": "Qty picked"}),
        (long("Item,Booked,Closed,Qty", "{sku},{day},2024-06-30,{units}"), {"period": "Booked"}),
        (long("Item ID,Product,Month,Qty", "{n},{sku},{month},{units}"), {"sku": "Product"}),
        (long("id,Thing,Month,Qty", "{n},{sku},{month},{units}"), {"sku": "Thing"}),
    ],
)
def test_a_close_call_is_asked_about(content, answer):
    [(role, header)] = answer.items()
    with pytest.raises(Ambiguous, match=f"--map '?{role}={header}"):
        cells(content)
    assert cells(content, mapping=answer) == CLEAN


def test_in_a_file_of_one_month_the_plans_own_skus_tell():
    book = open_book(b"Month,Reference,Item,Qty\n2024-05,INV-1,HB-10,5\n2024-05,INV-2,TR-7,6", "f")
    assert table_of(book, SALES, Choices(), Reading(), {"hb-10", "tr-7"}).columns["sku"].header == "Item"


@pytest.mark.parametrize(
    "content",
    [
        long("Item,Month,Sales", "{sku},{month},€{units}"),
        long("Item,Month,Sales", "{sku},{month},{units * 12.93:.2f}"),
        wide("Revenue\nItem,MONTHS", "{sku},{all}"),
    ],
)
def test_money_that_goes_in_as_units_is_warned_of(content):
    assert "like money" in read(content)[1].cautions[0]


def test_weights_are_not_taken_for_money():
    assert read(long("Item,Month,Sales", "{sku},{month},{units * 1.237:.3f}"))[1].cautions == []
    assert read(long("Item,Month,Quantity", "{sku},{month},{units * 1.23:.2f}"))[1].cautions == []


def test_values_in_several_currencies_are_warned_of():
    content = long("Item,Month,Qty,Amount,Curr", "{sku},{month},{units},9,{'EUR' if at else 'SEK'}")
    assert "several currencies: SEK, EUR" in read(content)[1].cautions[0]


def test_revenue_alone_is_refused_as_money():
    with pytest.raises(UserError, match="“Revenue” is taken for money"):
        cells(long("Item,Month,Revenue", "{sku},{month},{units}"))


@pytest.mark.parametrize("code", ["8.71235E+12", '"8,71235E+12"', "5E+12"])
def test_a_shortened_barcode_is_refused_with_the_remedy(code):
    with pytest.raises(UserError, match=r"row 2, column “EAN”.*without saving it in Excel"):
        cells(f"EAN,Month,Qty\n{code},2024-01,5")


def test_every_column_without_a_role_is_named_with_its_reason():
    said = report(long("Item,Date,Due Date,Qty,Price,Rep,Promo", "{sku},{day},2024-06-30,{units},2.50,Desk 1,{n % 2}"))
    for reason, header in {
        "when it was sold": "Due Date",
        "not needed": "Price",
        "describes the rows": "Rep",
        "yes or no": "Promo",
    }.items():
        assert f"{reason}: “{header}”." in said
