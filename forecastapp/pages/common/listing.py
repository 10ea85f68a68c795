"""A table of figures, which is shown on a page and downloaded from the same rows."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
from django.core.paginator import Page, Paginator
from django.http import Http404
from django.http.response import HttpResponseBase
from django.utils.html import format_html

from forecastapp import figures
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.downloads import download

ROWS_A_PAGE = 25
TONES = {"helped": "good", "wrong way": "bad", "overshot": "warn"}
TONES |= {"error fell": "good", "error rose": "bad"}

signed_percent = partial(figures.percent, signed=True)
points = partial(figures.decimal, decimals=2, signed=True)
precise_percent = partial(figures.percent, decimals=2)
whole_percent = partial(figures.percent, decimals=0)
three_decimals = partial(figures.decimal, decimals=3)


def tag(text: str) -> str:
    return format_html('<span class="tag {}">{}</span>', TONES.get(text, ""), text)


class Column(NamedTuple):
    header: str
    show: Callable[[Any], str] = figures.quantity
    explain: str = ""  # a term of the glossary
    is_text: bool = False


def text(header: str, show: Callable[[Any], str] = str, explain: str = "") -> Column:
    return Column(header, show, explain, True)


class Linked(NamedTuple):
    text: str
    url: str


class Coded(NamedTuple):
    """It is shown in words, and downloads as the code that scripts read."""

    code: str
    words: str


class Ranged(NamedTuple):
    """A figure with its interval. It downloads as three columns."""

    value: float
    low: float
    high: float


@dataclass
class Listing:
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]  # None is an empty cell
    aside: str = ""
    paged: bool = False
    file_name: str = ""  # where its name in the address would not tell what it is
    name: str = field(default="", init=False)
    page: Page | None = field(default=None, init=False)

    def shown(self) -> Iterable[list[tuple[Column, str]]]:
        for row in self.rows if self.page is None else self.page:
            yield [(column, _shown(column, cell)) for column, cell in zip(self.columns, row, strict=True)]

    def frame(self) -> pd.DataFrame:
        columns: dict[str, Sequence[Any]] = {}
        for column, *cells in zip(self.columns, *self.rows, strict=True):
            columns[column.header] = [cell[0] if isinstance(cell, Linked | Coded | Ranged) else cell for cell in cells]
            if cells and isinstance(cells[0], Ranged):
                columns[f"{column.header}, from"] = [cell.low for cell in cells]
                columns[f"{column.header}, to"] = [cell.high for cell in cells]
        return pd.DataFrame(columns)


def _shown(column: Column, cell: Any) -> str:
    if isinstance(cell, Linked):
        return format_html('<a href="{}">{}</a>', cell.url, cell.text)
    if isinstance(cell, Ranged):
        interval = "" if figures.is_missing(cell.low) else f"{whole_percent(cell.low)} to {whole_percent(cell.high)}"
        return format_html("{}<small>{}</small>", column.show(cell.value), interval)
    return "" if cell is None else column.show(cell)


def report_page(
    visit: Visit, template: str, listings: dict[str, Listing], about: Sequence[str] = (), **context: Any
) -> HttpResponseBase:
    """The page or, given `?download=`, one of its tables. `about` names that, if it is not of the whole plan."""
    if wanted := visit.request.GET.get("download"):
        if wanted not in listings:
            raise Http404
        about = about or ["whole plan", "units", f"lag {visit.plan.lag}"]
        return download(visit, listings[wanted].file_name or wanted, [listings[wanted].frame()], about)
    for name, listing in listings.items():
        listing.name = name
        if listing.paged:
            listing.page = Paginator(listing.rows, ROWS_A_PAGE).get_page(visit.number("page", 1))
    return visit.page(template, listings=listings, **context)
