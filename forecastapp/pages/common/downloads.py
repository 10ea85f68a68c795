"""Tables as files for the browser."""

from collections.abc import Callable, Iterable
from functools import partial
from tempfile import TemporaryFile
from typing import IO

import pandas as pd
from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from forecastapp.pages.common.context import Visit
from forecastapp.tables.writers.csv import csv_text
from forecastapp.tables.writers.xlsx import XLSX, write_xlsx


def download(visit: Visit, name: str, frames: Iterable[pd.DataFrame]) -> StreamingHttpResponse:
    if visit.choice("format", "csv", "xlsx") == "xlsx":
        return download_workbook(visit, name, partial(write_xlsx, frames))
    return StreamingHttpResponse(
        csv_text(frames),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{visit.plan.slug}-{name}.csv")},
    )


def download_workbook(visit: Visit, name: str, write: Callable[[IO[bytes]], None]) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115  The response closes it.
    write(file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{visit.plan.slug}-{name}.xlsx", content_type=XLSX)
