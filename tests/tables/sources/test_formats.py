import gzip
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pytest

from forecastapp.errors import UserError
from forecastapp.tables.sources import files
from tests.tables.files import cells, html_table, parquet, spreadsheet_xml

ROWS = [["sku", "period", "quantity"], ["0123", date(2025, 1, 1), 1.234], ["Crème & <b>", date(2025, 2, 1), 2]]
EXPECTED = {"0123 2025-01": 1.234, "Crème & <b> 2025-02": 2}


def test_parquet_keeps_codes_dates_and_numbers():
    late = pa.array([datetime(2025, 1, 31, 23, 30, tzinfo=UTC)] * 2, pa.timestamp("ms", "Europe/Oslo"))
    columns = {"ean": [8712345678901.0, 5.0], "date": late, "qty": [Decimal("1.234"), None], "tags": [[1], [2]]}
    assert cells(parquet(columns)) == cells(gzip.compress(parquet(columns))) == {"8712345678901 2025-02": 1.234}
    assert cells(parquet({name: list(own) for name, *own in zip(*ROWS, strict=True)})) == EXPECTED


def test_a_damaged_parquet_file_or_one_over_a_limit_is_refused():
    with pytest.raises(UserError, match="damaged"):
        cells(parquet({"sku": ["A"]})[:-9])
    with pytest.raises(UserError, match="over 20,000,000 rows"):
        cells(parquet({"sku": pa.nulls(20_000_001, pa.int8())}))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_excel_2003_xml(encoding):
    content = spreadsheet_xml(ROWS).replace("?>", f' encoding="{encoding}"?>')
    assert cells(content.encode(encoding)) == EXPECTED


def test_its_skipped_rows_merged_cells_comments_and_hidden_sheets():
    content = spreadsheet_xml([["Note", "sku", "2025-01"], ["x", "A", "oops"]])
    content = content.replace("<Row>", '<Row ss:Index="5">', 1).replace(
        "oops</Data>", "oops</Data><Comment><Data>7</Data></Comment>"
    )
    hidden = content[content.index("<Worksheet") : content.index("</Worksheet>")].replace("Sheet1", "Old")
    content = content.replace(
        "</Workbook>",
        f"{hidden}<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>",
    )
    with pytest.raises(UserError, match="row 6, column “2025-01”: “oops”"):
        cells(content)


def test_html_with_spans_and_unclosed_cells():
    content = """<html><head><style>td {color: red}</style></head><body><h1>Sales</h1><table>
        <tr><th rowspan=2>Item<th rowspan=2>Region<th colspan=2>2025
        <tr><th>Jan<th>Feb
        <tr><td rowspan=2>A&amp;B<td>North<td x:num="1234.5">1,235<td>2
        <tr><td>South<br>East<td><b>3</b><td>&nbsp;</table>"""
    assert cells(content) == {"A&B@North 2025-01": 1234.5, "A&B@North 2025-02": 2, "A&B@South East 2025-01": 3}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            spreadsheet_xml(ROWS).replace("<Workbook", '<!DOCTYPE x [<!ENTITY a "b">]><Workbook'),
            "declares a document type",
        ),
        (spreadsheet_xml(ROWS)[:-30], "damaged or incomplete"),
        (spreadsheet_xml(ROWS).replace('ss:Index="3"', 'ss:Index="2000000000"'), "over 20,000 columns"),
        (spreadsheet_xml(ROWS).replace("<Row>", '<Row ss:Index="2000000000">'), "spans over 25,000,000 cells"),
        ("<table><tr><td colspan=2000000000>x</table>", "over 20,000 columns"),
        ("<html><body>Please sign in</body></html>", "is empty"),
    ],
)
def test_markup_that_is_unsafe_or_over_a_limit_is_refused(content, message):
    with pytest.raises(UserError, match=message):
        cells(content)


def test_too_many_cells_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(files, "MOST_WORKBOOK_CELLS", 8)
    with pytest.raises(UserError, match="spans over"):
        cells(html_table(ROWS))
