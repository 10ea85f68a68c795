"""The grid's columns: periods, or periods summed to fiscal quarters or years."""

from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar

SPANS = ("period", "quarter", "year")


class Column(NamedTuple):
    title: str
    first: int
    last: int
    remark: str = ""


@dataclass(frozen=True)
class Columns:
    """The last column is the year ahead. A quarter or year that has begun starts with its `closed` periods."""

    all: list[Column]
    ahead: range

    @property
    def first(self) -> int:
        return self.all[0].first

    @property
    def closed(self) -> int:
        return self.ahead.start - self.first

    def summed(self, values: Floats) -> Floats:
        *spans, year = (slice(column.first - self.first, column.last + 1 - self.first) for column in self.all)
        sums = np.add.reduceat(values, [span.start for span in spans], axis=-1)
        return np.concatenate([sums, values[..., year].sum(axis=-1, keepdims=True)], axis=-1)


def columns_of(calendar: Calendar, ahead: range, span: str) -> Columns:
    year = ahead[: calendar.season]
    total = Column(f"{len(year)} {calendar.grain}s", year[0], year[-1])
    if span == "period":
        return Columns([*(Column(calendar.title(period), period, period) for period in ahead), total], ahead)

    def title(period: int) -> str:
        year, quarter = calendar.fiscal_quarter(period)
        return f"{f'Q{quarter} ' if span == 'quarter' else ''}{'FY' if calendar.fiscal_year_start > 1 else ''}{year}"

    columns = []
    for name, group in groupby(range(ahead.start - calendar.season - 1, ahead.stop + 1), title):
        first, *_, last = 2 * list(group)
        if last >= ahead.start and first < ahead.stop:
            remark = f"to {calendar.title(ahead[-1])}" if last > ahead[-1] else "with sales" if first < ahead[0] else ""
            columns.append(Column(name, first, min(last, ahead[-1]), remark))
    return Columns([*columns, total], ahead)
