"""One row of the Forecast page's grid."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
from django.utils.safestring import SafeString

from forecastapp import figures
from forecastapp.catalog.selection import Selection
from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.pages.forecast.scaling import Scale


@dataclass(frozen=True)
class Row:
    label: str
    values: Floats  # for each column of periods
    years: Sequence[tuple[float, bool]]  # each year column's figure, and whether it is a growth
    scale: Scale
    stage: str = ""
    selection: Selection | None = None  # without one, the row can be neither edited nor explained
    editable: bool = False
    marks: Mapping[str, Bools] = field(default_factory=dict)
    blanks: int = 0  # year columns in which it has nothing to say

    @property
    def where(self) -> list[str]:
        return list(map(str, self.selection.where)) if self.selection else []

    @property
    def target(self) -> str:
        """What an edit of this row says it is about."""
        assert self.selection is not None
        return json.dumps({"product": self.selection.product, "market": self.selection.market, "where": self.where})

    @property
    def key(self) -> str:
        return f"{self.stage} {self.target}" if self.selection else self.label

    @cached_property
    def cells(self) -> SafeString:
        """Made here because a template takes too long over a few hundred cells. It holds numbers only."""
        cells = [
            (" ".join(name for name, marked in self.marks.items() if marked[place]), self.scale.figure(value))
            for place, value in enumerate(self.values.tolist())
        ]
        cells += [
            ("year growth", _growth(value)) if is_growth else ("year", self.scale.figure(value))
            for value, is_growth in self.years
        ]
        cells += [("year", "")] * self.blanks
        return SafeString("".join(f'<td class="{names}">{escape(text)}</td>' for names, text in cells))


def _growth(percent: float) -> str:
    return "" if np.isnan(percent) else figures.percent(percent, 1 if abs(percent) < 99.95 else 0, signed=True)
