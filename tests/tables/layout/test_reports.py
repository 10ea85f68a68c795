"""Files that were laid out for people to read."""

import pytest

from forecastapp.errors import Ambiguous, UserError
from tests.tables.files import CLEAN, MONTHS, SOLD, cells, long, read, report, wide

ALL = "168,202,194,184"
LINE = "{sku},{month},{units}"
PLAIN = wide("Item,MONTHS", "{sku},{all}")
SAME_SALES = {
    "a total under any name, above": wide("Item,MONTHS\nFernhill Group," + ALL, "{sku},{all}"),
    "a total among the rows": PLAIN.replace("HB-20", f"Alle Artikel,{ALL}\nHB-20"),
    "a total for each month": long(
        "Item,Month,Qty",
        LINE,
        more="\n".join(f"All,{each},{units}" for each, units in zip(MONTHS, ALL.split(","), strict=True)),
    ),
    "an average and a maximum": f"{PLAIN}\nTotal,{ALL}\nAverage,56,67,65,61\nMax,120,135,150,110",
    "remarks under the total": f"{PLAIN}\nAlle varer,{ALL}\nSnitt,56,67,65,61\nI fjor,150,190,180,170",
    "sums that are carried forward": long("Item,Month,Qty", LINE).replace(
        "TR-7,2024-01", "Carried forward,,705\nBrought forward,,705\nTR-7,2024-01"
    ),
    "an average under any name": f"{PLAIN}\nTypical,56,67,65,61",
    "a result in a column with no role": wide(
        "Item,Rep,MONTHS", "{sku},Result,{all}", "{sku},A,{times(1, -3)}", "{sku},B,3,3,3,3"
    ),
    "a total for only some SKUs": long("Item,Month,Qty,Rep", LINE + ",A").replace(
        "TR-7,2024-01,8,A", "TR-7,2024-01,5,A\nTR-7,2024-01,3,B\nTR-7,2024-01,8,Total"
    ),
    "a total among numbered plants": long(
        "Item,Plant,Month,Qty", "{sku},1000,{month},3", "{sku},2000,{month},{units - 3}", "{sku},Total,{month},{units}"
    ),
    "the list again, with no header": f"{PLAIN}\n\nBidrag" + wide("", "{sku},{times(13)}"),
    "flags under any name": "Month,"
    + ",".join(SOLD)
    + ",Easter,Leaflet"
    + "".join(
        f"\n{month},{','.join(str(SOLD[sku][at]) for sku in SOLD)},{at % 2},Y" for at, month in enumerate(MONTHS)
    ),
    "a subtotal with a blank": long(
        "Item,Month,Rep,Qty", "{sku},{month},A,{units - 3 - at}", "{sku},{month},B,{3 + at}", "{sku},{month},,{units}"
    ),
    "a subtotal under any name": long("Item,Month,Qty", LINE)
    .replace(",110", ",110\nHB-10,Yhteenveto,515")
    .replace(",60", ",60\nHB-20,Yhteenveto,190"),
    "months under each product": "Row Labels,Sum of Qty\n"
    + "".join(
        f"{sku},{sum(sold)}\n" + "".join(f"{each},{units}\n" for each, units in zip(MONTHS, sold, strict=True))
        for sku, sold in SOLD.items()
    )
    + "Grand Total,748",
    "customers under each product": wide(
        "Row Labels,MONTHS",
        "{sku},{all}",
        "Oak Stores,{times(1, -3)}",
        "Elm Trading,3,3,3,3",
        more="Grand Total," + ALL,
    ),
    "a heading in the column of dates": "Date,Invoice,Qty\n"
    + "".join(
        f"{sku}\n" + "".join(f"{each},7,{units}\n" for each, units in zip(MONTHS, sold, strict=True))
        for sku, sold in SOLD.items()
    ),
    "each month as a heading": "Item,Qty\n"
    + "".join(f"{each}\n" + "".join(f"{sku},{SOLD[sku][at]}\n" for sku in SOLD) for at, each in enumerate(MONTHS)),
    "forecast months, marked below": wide("Item,MONTHS,2024-05\n,Act,Act,Act,Act,Fcst", "{sku},{all},77"),
    "forecast months, marked beside": wide("Item,Jan-24 A,Feb-24 A,Mar-24 A,Apr-24 A,May-24 F", "{sku},{all},77"),
    "other months beside the actuals": wide(",Ist,,,,Hochrechnung\nArtikel,MONTHS,2024-05", "{sku},{all},77"),
    "only the forecast marked": wide(",,,,,Prognose\nArtikel,MONTHS,2024-05", "{sku},{all},77"),
    "a budget beside the actuals": wide(",Budget,,,,Ist,,,\nArtikel,MONTHS,MONTHS", "{sku},{times(2)},{all}"),
    "names above the periods": wide("Item,Text,Units\n\n\n,,MONTHS", "{sku},Brush,{all}"),
    "names below the periods": wide(",,MONTHS\n,,PC,PC,PC,PC\nMaterial,Text", "{sku},Brush,{all}"),
    "Excel's numbers for the periods": wide("Item,45292,45323,45352,45383", "{sku},{all}"),
    "pages": long("Sales page 1\nItem,Month,Qty", LINE).replace(
        "HB-20,2024-03", "\nSales page 2\nItem,Month,Qty\nHB-20,2024-03"
    ),
    "sections with other products": "Brushes\n" + PLAIN.replace("TR-7", f"\nTrays\nItem,{','.join(MONTHS)}\nTR-7"),
    "a summary of another shape below": PLAIN + "\n\nRegion,Share,Stores\nNorth,60,4\nSouth,40,3",
    "a date on the order's first line only": long("Order,Date,Item,Qty", "S{n},{day},{sku},{units - 1}", ",,{sku},1"),
    "a status on the order's first line only": long(
        "Order,Date,Status,Item,Qty",
        "S{n},{day},paid,{sku},{units}",
        "C{n},{day},voided,{sku},1",
        "C{n},{day},,{sku},2",
    ),
    "freight": long("Item,Text,Month,Qty", "{sku},Brush,{month},{units}", ",Freight,{month},1"),
    "prices beside SKUs across": "Month,Weekday,"
    + ",".join([*SOLD, *(f"{sku} price" for sku in SOLD)])
    + "".join(f"\n{month},Mon,{','.join(str(SOLD[sku][at]) for sku in SOLD)},5,6,7" for at, month in enumerate(MONTHS)),
    "a failed formula in the value": long("Item,Month,Qty,Umsatz", LINE + ",{'#WERT!' if n == 5 else 9}"),
}


@pytest.mark.parametrize("name", SAME_SALES)
def test_the_same_sales_in_a_report(name):
    assert cells(SAME_SALES[name]) == CLEAN


def test_a_region_among_its_countries_is_a_total():
    rows = {
        "World": (1, 0),
        "Europe": (0, 30),
        "France": (0, 10),
        "Spain": (0, 20),
        "Asia": (1, -30),
        "Japan": (1, -37),
        "Korea": (0, 7),
    }
    content = long(
        "Item,Month,Country,Qty",
        *(
            f"{{sku}},{{month}},{name},{{{times} * (units + 50) + {plus} * (at + 9)}}"
            for name, (times, plus) in rows.items()
        ),
    )
    assert {key.split("@")[1].split()[0] for key in cells(content)} == {"France", "Spain", "Japan", "Korea"}


def test_a_compact_pivots_groups_become_product_groups():
    content = "Row Labels,2025-01\nPaint,3\nA,1\nB,2\nTools,4\nC,4\nGrand Total,7"
    assert cells(content) == {"Paint/A 2025-01": 1, "Paint/B 2025-01": 2, "Tools/C 2025-01": 4}


def test_two_levels_that_could_each_be_the_products_are_asked_about():
    content = (
        SAME_SALES["customers under each product"]
        .replace("HB-10", "Brush")
        .replace("HB-20", "Broom")
        .replace("TR-7", "Tray")
    )
    with pytest.raises(Ambiguous, match=r"--totals only \(the products are Brush, Broom, Tray\)"):
        cells(content)
    assert cells(content, totals="only")["Tray 2024-02"] == 12
    assert cells(content, totals="skip")["Elm Trading 2024-02"] == 9


def test_products_that_happen_to_add_up_stay():
    steady = "Item,2024-01,2024-02,2024-03\nApples,50,50,50\nPears,30,30,30\nPlums,20,20,20"
    in_step = "Item,2024-01,2024-02,2024-03\nApples,500,750,900\nPears,300,450,540\nPlums,200,300,360"
    slow = "Item,2024-01,2024-02,2024-03\nBolt,1,0,2\nNut,1,0,1\nPin,0,0,1\nCap,0,0,1"
    assert [len(cells(each)) for each in (steady, in_step, slow, slow.replace("Bolt", "All Bran"))] == [9, 9, 12, 12]


def test_a_sku_that_is_the_sum_of_others_stays_with_a_warning():
    content = f"{PLAIN}\nLID-1,{ALL}"
    assert "LID-1" in read(content)[1].cautions[0] and len(cells(content)) == 16
    assert cells(content, totals="skip") == CLEAN
    assert len(cells(f"{PLAIN}\nLids,{ALL}", totals="keep")) == 16


def test_a_total_that_disagrees_with_its_rows_is_warned_of():
    assert read(f"{PLAIN}\nTR-9,1,1,1,1\nTotal,168,202,194,284")[1].cautions == [
        "The file's own total is 848, but the rows above it add up to 752."
    ]


@pytest.mark.parametrize(
    "content",
    [
        f"Units\n{PLAIN}\n\nRevenue\n" + wide("Item,MONTHS", "{sku},{times(13)}"),
        f"{PLAIN}\n" + wide("Item,MONTHS", "{sku},{times(13)}"),
        f"{PLAIN}\n\n" + wide("Item,2023-01,2023-02,2023-03,2023-04", "{sku},{times(2)}"),
        wide("Item,MONTHS,,Item,MONTHS", "{sku},{all},,{sku},{times(13)}"),
        long("Item,Month,Qty", LINE) + "\n\nBudget\n" + long("Item,Month,Qty", LINE),
    ],
)
def test_of_several_tables_the_user_chooses(content):
    with pytest.raises(Ambiguous, match=r"several tables.*--table"):
        cells(content)
    assert cells(content, table="1") == CLEAN
    assert "Another table is left out" in report(content, table="1")


def test_a_table_is_chosen_by_its_title_or_header_row_or_all_are_added_up():
    content = f"North\n{PLAIN}\n\nSouth\n" + wide("Item,MONTHS", "{sku},{times(2)}")
    doubled = {key: 2 * units for key, units in CLEAN.items()}
    assert cells(content, table="south") == cells(content, header_row=8) == doubled
    assert cells(content, header_row=2) == CLEAN
    assert cells(content, table="all")["TR-7 2024-01"] == 24
    with pytest.raises(UserError, match="row 11, column “2024-04”: “x” is not"):
        cells(content.removesuffix("28") + "x", table="2")


@pytest.mark.parametrize("first", [31200, 45292, 202401, 20240101])
def test_large_quantities_are_not_periods(first):
    content = (
        f"Item,2024-01,2024-02,Average\nA,{first},{first + 1},{first}\nB,9,7,8\nC,{first},{first + 31},{first + 7}"
    )
    assert cells(content)["A 2024-02"] == first + 1


def test_periods_left_of_the_first_year_are_counted_back():
    assert list(cells(",,,2024,\nItem,Nov,Dec,Jan,Feb\nA,1,2,3,4")) == [
        "A 2023-11",
        "A 2023-12",
        "A 2024-01",
        "A 2024-02",
    ]
    assert list(cells(",,FY25,\nItem,Mar,Apr,May\nA,1,2,3", fiscal_year_start=4)) == [
        "A 2024-03",
        "A 2024-04",
        "A 2024-05",
    ]
    assert list(cells(",,,2024\nItem,W51,W52,W01\nA,1,2,3")) == ["A 2023-12-18", "A 2023-12-25", "A 2024-01-01"]


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("Item,Jnauary 2024,February 2024,March 2024,April 2024", "Jnauary"),
        ("Item,Jan-24,Feb-24,Mar-24,Aprl-24", "Aprl"),
        (",2024\nItem,Jna,Feb,Mar,Apr", "Jna"),
        ("Item,2024-001x,2024-02,2024-03,2024-04", "2024-001x"),
        (",2024,,,\nItem,Nov,Dec,Jan,Feb", "“Jan” follows December"),
    ],
)
def test_a_period_that_cannot_be_placed_is_refused_by_name(header, message):
    with pytest.raises(UserError, match=message):
        cells(wide(header, "{sku},{all}"))


@pytest.mark.parametrize("header", ["Price", "Stock", "2023", "Total 2023", "Budget 2024", "Margin", "Avg 2023"])
def test_other_numbers_beside_the_periods_are_left_out(header):
    assert cells(wide(f"Item,{header},Jan 2024,Feb 2024,Mar 2024,Apr 2024", "{sku},5,{all}")) == CLEAN


def test_a_scale_in_the_title_is_warned_of():
    assert "in thousands" in read(f"Volume (in '000 units)\n{PLAIN}")[1].cautions[0]


def test_month_names_beside_fiscal_periods_show_when_the_year_starts():
    content = "Fiscal Year,Fiscal Period,Month Name,Item,Units\n2025,7,January,A,1\n2025,8,February,A,2"
    with pytest.raises(Ambiguous, match="--fiscal-year-start 7"):
        cells(content)
    assert cells(content, fiscal_year_start=7) == {"A 2025-01": 1, "A 2025-02": 2}


def test_of_two_quantities_under_each_period_the_user_chooses():
    content = ",2024-01,,2024-02,\nItem,Qty in,Qty out,Qty in,Qty out\nA,9,1,9,2"
    with pytest.raises(Ambiguous, match="--map 'quantity=Qty out'"):
        cells(content)
    assert cells(content, mapping={"quantity": "Qty out"}) == {"A 2024-01": 1, "A 2024-02": 2}


def test_a_slow_seller_among_skus_across_is_no_flag():
    content = "Month,HB-10,HB-10 XL,Promo HB-10\n2024-01,120,0,1\n2024-02,135,1,0"
    assert set(cells(content)) == {"HB-10 2024-01", "HB-10 2024-02", "HB-10 XL 2024-01", "HB-10 XL 2024-02"}


def test_a_product_without_its_sku_is_left_out_with_a_warning():
    file, reading = read(
        long("Item,Description,Month,Qty", "{sku},Brush {sku},{month},{units}", more=",Mop,2024-01,500")
    )
    assert len(file.skus) == 3 and "1 row with 500 units in all has no SKU" in reading.cautions[0]


def test_skus_that_are_mostly_blank_are_refused():
    with pytest.raises(UserError, match="“SKU” is blank for most of the sales"):
        cells("SKU,Item Name,Month,Qty\nA,Mug,2024-01,1\n,Cup,2024-01,5\n,Jug,2024-01,5\nA,Mug,2024-02,1")


def test_rows_without_a_guessed_market_keep_their_sales():
    assert (
        cells("Item,Month,Qty,Country\nA,2024-01,5,France\nA,2024-01,6,\nB,2024-01,1,France\nC,2024-01,1,France")[
            "A@(none) 2024-01"
        ]
        == 6
    )
