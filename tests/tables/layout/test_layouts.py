import gzip
import io
import zipfile
from datetime import date

import pytest

from forecastapp.errors import Ambiguous, UserError
from forecastapp.tables.sources import chunks, delimited, files
from tests.tables.files import cells, read, workbook

EXPECTED = {"A 2024-12": 1, "A 2025-01": 2, "B 2024-12": 30, "B 2025-01": 50}
LONG = "A,2024-12,1\nA,2025-01,2\nB,2024-12,30\nB,2025-01,50"
SAME_DATA = {
    "dutch": "Artikelnummer,Maand,Aantal\n" + LONG,
    "german": "Material-Nr.,Monat,Menge (Stk)\n" + LONG,
    "french": "Code article,Période,Quantité\n" + LONG,
    "spanish": "Código de producto,Fecha,Cantidad\n" + LONG,
    "portuguese": "Produto,Mês,Vendas\n" + LONG,
    "norwegian": "Varenr,Måned,Antall\n" + LONG,
    "finnish": "Tuotekoodi,Kuukausi,Määrä\n" + LONG,
    "titles, blanks and a footer": (
        "Sales report\nPeriod:,2024-12,2025-01\n\n,sku,,period,quantity\n"
        ",A,,2024-12,1\n,,,,\n,A,,2025-01,2\n,B,,2024-12,30\n,B,,2025-01,50\n\nPrinted 3 Feb 2025"
    ),
    "a stated separator": "sep=|\nsku|period|quantity\n" + LONG.replace(",", "|"),
    "a row of units and a repeated header": "sku,period,quantity\n,,pcs\n"
    + LONG.replace("\nB", "\nsku,period,quantity\nB", 1),
    "a header on two rows": "Item,Sales,Sales\nNumber,Date,Qty\n" + LONG,
    "year and month apart": "sku,Year,Month,Qty\nA,2024,12,1\nA,2025,1,2\nB,2024,dec,30\nB,2025,JAN,50",
    "invoice lines": (
        "Invoice,Invoice date,Item,Qty\n1,2024-12-02 09:15,A,3\n2,2024-12-30 "
        "10:00,A,-2\n3,2025-01-31,A,2\n4,2024-12-15,B,30\n5,2025-01-15,B,50"
    ),
    "totals": (
        "sku,period,quantity\nA,2024-12,1\nA,2025-01,2\nA "
        "Total,,3\nB,2024-12,30\nB,2025-01,50\nB,Total,80\nTotaal,2025-01,52\n,Grand total,83"
    ),
    "a total with no name": "sku,period,quantity\n" + LONG + "\n,,83",
    "a SKU given once": "sku,period,quantity\nA,2024-12,1\n,2025-01,2\nB,2024-12,30\n,2025-01,50",
    "periods across": (
        "Item,Description,Dec-24,2024 total,Jan-25,Total\nA,x,1,1,2,3\nB,y,30,30,50,80\nTotal,,31,31,52,83"
    ),
    "no header over the SKUs": ",12/2024,01/2025\nA,1,2\nB,30,50",
    "years over months": "Sales by item\n,2024,,2025\nsku,Dec,Q4,Jan\nA,1,1,2\nB,30,30,50",
    "years over numbers": "sku,2024,2025\n,12,1\nA,1,2\nB,30,50",
    "periods over measures": "sku,2024-12,,2025-01,\n,Revenue,Qty,Revenue,Qty\nA,9,1,9,2\nB,9,30,9,50",
    "measures over periods": ",Units,,Revenue,\nsku,2024-12,2025-01,2024-12,2025-01\nA,1,2,9,9\nB,30,50,9,9",
    "measures in the header": "sku,Qty Dec 2024,Qty Jan 2025,Budget Jan 2025\nA,1,2,9\nB,30,50,9",
    "measures down": "sku,Measure,2024-12,2025-01\nA,Units,1,2\nA,Revenue,9,9\nB,Units,30,50\nB,Stock,9,9",
    "a row for each year": "sku,year,Jan,Dec\nA,2024,,1\nA,2025,2,\nB,2024,,30\nB,2025,50,",
    "SKUs across": "Report\n\nMonth,A,B,Total\n2024-12,1,30,31\n2025-01,2,50,52\nTotal,3,80,83",
    "SKUs across, year and month apart": "Year,Month,A,B\n2024,Dec,1,30\n2025,Jan,2,50",
}


@pytest.mark.parametrize("name", SAME_DATA)
def test_the_same_data_laid_out_another_way(name):
    assert cells(SAME_DATA[name]) == EXPECTED


@pytest.mark.parametrize("name", sorted(SAME_DATA.keys() - {"a stated separator"}))
def test_and_in_a_workbook(name):
    rows = [
        [int(text) if text.isdigit() else text or None for text in line.split(",")]
        for line in SAME_DATA[name].splitlines()
    ]
    assert cells(workbook(Sheet=rows)) == EXPECTED


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_each_workbook_format_keeps_codes_and_dates(kind):
    rows = [[None], [None, "sku", date(2024, 12, 1), date(2025, 1, 1)], [None, 123.0, 1.5, 2], [None, "0123", 3, None]]
    assert cells(workbook(kind, Notes=[["Read me"]], Data=rows)) == {
        "123 2024-12": 1.5,
        "123 2025-01": 2,
        "0123 2024-12": 3,
    }


def test_of_two_sheets_with_sales_the_user_chooses():
    content = workbook(
        **{name: [["sku", "period", "quantity"], [name, "2025-01", 1]] for name in ("North", "South side")}
    )
    with pytest.raises(Ambiguous, match=r"--sheet North .* or --sheet 'South side'"):
        cells(content)
    assert cells(content, sheet="north") == {"North 2025-01": 1}


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850"]
)
@pytest.mark.parametrize(("separator", "end"), [(",", "\r"), (";", "\r\n"), ("\t", "\n")])
def test_encodings_separators_and_line_ends(encoding, separator, end):
    text = "Artículo,Période,Quantité\nCrème brûlée,2025-01,1\nGrößer Löffel,2025-01,2\n"
    content = text.replace(",", separator).replace("\n", end).encode(encoding)
    assert cells(content) == {"Crème brûlée 2025-01": 1, "Größer Löffel 2025-01": 2}


def test_groups_given_once_are_filled_and_subtotals_skipped_and_reported():
    text = (
        "Group,Subgroup,Item,2025-01\nPaint,Inside,A,1\n,,B,2\n,Inside Total,,3\n,Outside,C,4\nPaint Total,,,7\n"
        "Tools,,,\n,,D,8\n,,Total Care,16\n,,Total Tools,24\nGrand Total,,,31"
    )
    assert cells(text) == {
        "Paint/Inside/A 2025-01": 1, "Paint/Inside/B 2025-01": 2, "Paint/Outside/C 2025-01": 4,
        "Tools/D 2025-01": 8, "Tools/Total Care 2025-01": 16,
    }  # fmt: skip
    assert {
        "Blank cells in “Group” were filled from above.",
        "The file adds up to 96.",
        "Skipped 4 rows of totals (rows 4, 6, 10, 11): −65.",
        "That leaves 31.",
    } <= set(read(text)[1].sentences())


def test_a_value_is_kept_beside_its_quantity():
    for name in ("periods over measures", "measures over periods"):
        assert cells(SAME_DATA[name], "value") == dict.fromkeys(EXPECTED, 9)
    assert cells("Item,Date,Sales (EUR),Sales (units)\nA,2025-01,9,1", "value") == {"A 2025-01": 9}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Month,Units,Revenue\n2024-12,1,9\n2025-01,2,9", "no “sku” column"),
        ("Region,2024-12,2025-01\nNorth,1,2", "no “sku” column"),
        ("foo,bar,baz\nA,2024-12,1\nA,2025-01,2", "--map sku=COLUMN"),
        ("sku,2024-11,Dce 2024,2025-01\nA,1,2,3", "column C: it stands among the periods"),
        ("sku,2024-12,2024-12\nA,1,2", "is there twice"),
        ("sku,2024-12,2025-01\nA,1,x", "row 2, column “2025-01”: “x” is not a number"),
        ("Month,A,B\n2024-12,1,2\n2025-01,3,x", "row 3, column C: “x” is not a number"),
        ("Row Labels,2025-01\nPaint,3\nTools,4\nA,1\nB,2\nC,4\nGrand Total,7", "groups are listed among the SKUs"),
        ("sku,period,quantity\nCrème brûlée,2025-01,1\n".encode() + b"\xe9,2025-01,1", "row 3: the text is not utf-8"),
        ("sku,period,quantity\nTromsø 건긱뽐,2025-01,1".encode("cp949"), "--encoding"),
        ('<?xml version="1.0"?><orders/>', "neither a workbook nor"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"PK\x03\x04" + bytes(600), "damaged"),
    ],
)
def test_what_cannot_be_read_is_refused(content, message):
    with pytest.raises(UserError, match=message):
        cells(content)


def zipped(content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sales.csv", content)
    return file.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
@pytest.mark.parametrize(
    ("module", "limit", "message"),
    [
        (files, "LARGEST_BYTES", "over 1 GB"),
        (files, "MOST_ROWS", "over 500 rows"),
        (delimited, "MOST_CELLS", "over 500 cells"),
    ],
)
def test_limits_hold_for_what_is_unpacked(monkeypatch, pack, module, limit, message):
    content = pack(b"sku,period,quantity\n" + b"A,2025-01,1\n" * 600)
    assert cells(content) == {"A 2025-01": 600}
    monkeypatch.setattr(module, limit, 500)
    with pytest.raises(UserError, match=message):
        cells(content)


def test_too_many_columns_and_a_stray_cell_far_away_are_refused():
    with pytest.raises(UserError, match="over 20,000 columns"):
        cells("a," * 20_001)
    with pytest.raises(UserError, match="stray cells"):
        cells(workbook(S=[["sku"], *[[]] * 100_000, [None] * 16_000 + ["x"]]))


def test_chunks_change_nothing_and_hide_no_long_row(monkeypatch):
    monkeypatch.setattr(chunks, "CELLS_A_CHUNK", 8)
    monkeypatch.setattr(delimited, "SAMPLE_CHARACTERS", 20)
    assert cells("sku,period,quantity\n" + LONG) == EXPECTED
    with pytest.raises(UserError, match="row 5: it has more columns"):
        cells("sku,period,quantity\n" + LONG + ",5")
