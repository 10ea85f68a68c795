"""Tables as files for the browser. A file's name says what it is of, so that its rows hold only the figures."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from tempfile import TemporaryFile
from typing import IO

import pandas as pd
from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

from forecastapp.catalog.selection import Selection, where_label
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.pages.common.context import Visit
from forecastapp.tables.writers.csv import csv_text
from forecastapp.tables.writers.xlsx import XLSX, write_xlsx

LONGEST_NAME = 200  # in bytes. File systems take 255, and a browser may add to the name.
CUT_SHORT = "~"


def download(visit: Visit, name: str, frames: Iterable[pd.DataFrame], about: Sequence[str]) -> StreamingHttpResponse:
    """`about` is its selection, its unit, and whatever else chose its figures. The plan and the cycle are added."""
    if visit.choice("format", "csv", "xlsx") == "xlsx":
        return download_workbook(visit, name, partial(write_xlsx, frames), about)
    return StreamingHttpResponse(
        csv_text(frames),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, f"{_file_name(visit, name, about)}.csv")},
    )


def download_workbook(
    visit: Visit, name: str, write: Callable[[IO[bytes]], None], about: Sequence[str]
) -> FileResponse:
    file = TemporaryFile()  # noqa: SIM115  The response closes it.
    write(file)
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{_file_name(visit, name, about)}.xlsx", content_type=XLSX)


def selection_words(visit: Visit, selection: Selection, markets: str = "") -> list[str]:
    """`markets` names them where they are more than the selection's one."""
    nodes = visit.catalog.nodes
    market = nodes[selection.market].label if visit.catalog.has_markets else ""
    return [nodes[selection.product].label, markets or market, where_label(selection.where)]


def _file_name(visit: Visit, name: str, about: Sequence[str]) -> str:
    cycle = current_cycle(visit.plan)
    return joined([visit.plan.slug, name, *about, f"cycle {cycle.title}" if cycle else ""])


def joined(parts: Sequence[str]) -> str:
    """Such as `acme_stages_primers_units_lag-1`. The longest parts are shortened to fit, so that none is lost."""
    words = [word for part in parts if (word := _plain(part))]
    while len("_".join(words).encode()) > LONGEST_NAME:
        longest = max(range(len(words)), key=lambda place: len(words[place].encode()))
        words[longest] = words[longest].removesuffix(CUT_SHORT)[:-1] + CUT_SHORT
    return "_".join(words)


def _plain(text: str) -> str:
    """Only the letters and digits of any script, with their accents, joined by dashes."""
    kept = (each if unicodedata.category(each)[0] in "LMN" else " " for each in text[:LONGEST_NAME].lower())
    return re.sub(" +", "-", "".join(kept).strip())
