"""Importing a large CSV file, and refusing those over a limit. Each is the whole `forecastapp import` command."""

import gzip
import io
import os
import zipfile
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import pyarrow as pa
import pyarrow.parquet as pq
import xlsxwriter

from benchmarks import generated
from benchmarks.processes import timed

HEADER, ROW = b"sku,period,quantity\n", b"S1234567890123456789012345678901234567890123456789,2025-01,1\n"
GIGABYTE = 2**30


def write_sales(path: Path, series: int) -> None:
    """With a value in each row, so that most rows hold a number of their own."""
    frame = generated.sales_frame(series)
    frame.assign(value=(frame["quantity"] * (5 + frame.index % 9973 / 100)).round(2)).to_csv(path, index=False)


def over_limit(folder: Path) -> dict[str, Path]:
    def made(name: str, blocks: Iterable[bytes]) -> Path:
        with gzip.open(folder / name, "wb", 1) if name.endswith(".gz") else (folder / name).open("wb") as file:
            file.writelines(blocks)
        return folder / name

    os.truncate(large := made("large.csv", [HEADER]), 2 * GIGABYTE)
    with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("[Content_Types].xml", "")
        with archive.open("xl/worksheets/sheet1.xml", "w", force_zip64=True) as sheet:
            sheet.writelines([bytes(2**20)] * 2048)
    with xlsxwriter.Workbook(stray := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, "sku")
        sheet.write(1_000_000, 90, "stray")
    pq.write_table(pa.table({"sku": pa.nulls(20_000_001, pa.int8())}), folder / "rows.parquet")
    days = (f"S{number},{2000 + 45 * (number % 2)}-01,1\n".encode() for number in range(120_000))
    return {
        "size": large,
        "unpacked size": made("packed.csv.gz", [HEADER, *[ROW * 2**15] * 1000]),
        "unpacked workbook": folder / "packed.xlsx",
        "workbook cells": made("stray.xlsx", [stray.getvalue()]),
        "Parquet rows": folder / "rows.parquet",
        "HTML cells": made("cells.xls", [b"<table>", *[(b"<tr>" + b"<td>1" * 100) * 1000] * 251]),
        "XML columns": made("columns.xls", [b'<Workbook><Worksheet><Row><Cell Index="2000000000"/>']),
        "rows": made("rows.csv", [HEADER, b"A,2025-01,1\n" * 20_000_001]),
        "line": made("line.csv", [HEADER, b"x" * 2**27]),
        "columns": made("columns.csv", [b"a," * 500_000, b"\n"]),
        "cells": made("cells.csv", [b"a," * 10_000, b"\nA,1" * 100_000]),
        "span": made("span.csv", [HEADER, b"A,1900-01,1\nA,2025-01,1\n"]),
        "series by periods": made("extent.csv", [HEADER, *days]),
    }


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["FORECASTAPP_HOME"] = name
        for series in (100_000, 166_700):
            write_sales(folder / "sales.csv", series)
            timed(["createplan", series, "--grain", "month"])
            print(f"{60 * series:,} rows".ljust(20), timed(["import", series, folder / "sales.csv"]), flush=True)
        timed(["createplan", "empty", "--grain", "month"])
        for limit, path in over_limit(folder).items():
            print(limit.ljust(20), timed(["import", "empty", path], GIGABYTE, may_fail=True), flush=True)


if __name__ == "__main__":
    main()
