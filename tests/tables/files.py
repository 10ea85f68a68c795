"""Making files as other programs save them, and reading them back as plain cells."""

import io
from datetime import date
from html import escape

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import xlwt

from forecastapp.tables.layout.reading import read_table
from forecastapp.tables.parsing.sales import SALES, infer_calendar, read_sales
from forecastapp.tables.table import Choices


def read(content, **choices):
    table = read_table(content.encode() if isinstance(content, str) else content, "f", SALES, Choices(**choices))
    return read_sales(table, infer_calendar(table)), table.reading


def cells(content, of="quantity", **choices):
    """By “groups/sku@market period”."""
    file, _ = read(content, **choices)
    amounts, found = file.quantity if of == "quantity" else file.extras[of], {}
    for row, column in zip(*np.nonzero(~np.isnan(amounts)), strict=True):
        sku, market = file.skus[file.series_sku[row]], file.markets[file.series_market[row]].code
        key = "/".join([*sku.groups, sku.code]) + (f"@{market}" if market else "")
        found[f"{key} {file.calendar.label(file.first + column)}"] = amounts[row, column]
    return found


SOLD = {"HB-10": [120, 135, 150, 110], "HB-20": [40, 55, 35, 60], "TR-7": [8, 12, 9, 14]}
MONTHS = ["2024-01", "2024-02", "2024-03", "2024-04"]
CLEAN = {f"{sku} {month}": units for sku in SOLD for month, units in zip(MONTHS, SOLD[sku], strict=True)}


def long(header, *patterns, more=""):
    """A row of each pattern for each cell of `CLEAN`. Braces in a pattern hold Python, such as {units * 2}."""
    rows = [
        eval(
            f"f{pattern!r}",
            {
                "sku": sku,
                "month": month,
                "day": f"{month}-{(2, 14, 19, 29)[at]:02}",
                "at": at,
                "units": SOLD[sku][at],
                "n": 4 * number + at,
            },
        )
        for number, sku in enumerate(SOLD)
        for at, month in enumerate(MONTHS)
        for pattern in patterns
    ]
    return "\n".join([header, *rows, *filter(None, [more])])


def wide(header, *patterns, more=""):
    """A row of each pattern for each SKU. {all} is its four months, and {times(2)} twice those."""

    def names(sku):
        def times(factor, plus=0):
            return ",".join(str(factor * units + plus) for units in SOLD[sku])

        return {"sku": sku, "all": times(1), "times": times, "total": sum(SOLD[sku])}

    rows = [eval(f"f{pattern!r}", names(sku)) for sku in SOLD for pattern in patterns]
    return "\n".join([header.replace("MONTHS", ",".join(MONTHS)), *rows, *filter(None, [more])])


def report(content, **choices):
    reading = read(content, **choices)[1]
    return "\n".join([*reading.cautions, *reading.sentences()])


def spreadsheet_xml(rows, title="Sheet1"):
    """Blank cells are left out, as Excel leaves them."""

    def cell(number, value):
        kind = "DateTime" if isinstance(value, date) else "String" if isinstance(value, str) else "Number"
        text = f"{value}T00:00:00.000" if kind == "DateTime" else escape(str(value))
        return f'<Cell ss:Index="{number}"><Data ss:Type="{kind}">{text}</Data></Cell>' if value != "" else ""

    body = "".join(f"<Row>{''.join(cell(*each) for each in enumerate(row, 1))}</Row>\n" for row in rows)
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return (
        f'<?xml version="1.0"?>\n<Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Worksheet ss:Name="{title}"><Table>{body}</Table></Worksheet></Workbook>'
    )


def html_table(rows):
    body = "".join(f"<tr>{''.join(f'<td>{escape(str(cell))}</td>' for cell in row)}</tr>\n" for row in rows)
    return f"<html><body><table border=1>{body}</table></body></html>"


def parquet(columns):
    pq.write_table(pa.table(columns), file := io.BytesIO())
    return file.getvalue()


def workbook(kind="xlsx", **sheets):
    file = io.BytesIO()
    if kind == "ods":
        with pd.ExcelWriter(file, engine="odf") as writer:
            for name, rows in sheets.items():
                pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                    writer, sheet_name=name, header=False, index=False
                )
    elif kind == "xls":
        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="D-MMM-YY")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, column, cell in ((r, c, cell) for r, each in enumerate(rows) for c, cell in enumerate(each)):
                sheet.write(row, column, cell, *[dated] * isinstance(cell, date))
        book.save(file)
    else:
        book = openpyxl.Workbook(write_only=True)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(file)
    return file.getvalue()
