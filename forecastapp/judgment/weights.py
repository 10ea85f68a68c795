"""The weight that each adjustment's change is given."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.judgment.combining import Policy, cell_weights
from forecastapp.engine.judgment.learned_weights import Curves, Kind, Trust, curves_by_kind
from forecastapp.forecasting.cycles import record_key
from forecastapp.judgment.outcomes import scored_cells


class Source(NamedTuple):
    author: str = ""
    reason: str = ""


class TrackRecord:
    """What the adjustments had shown by one origin. Firm ones count in full anyway, so they teach nothing."""

    def __init__(self, cells: pd.DataFrame, origin: int) -> None:
        self.curves = _curves(cells[(cells["period"] <= origin) & ~cells["firm"] & (cells["after"] != cells["before"])])

    @cached_property
    def by_source(self) -> Trust:
        return Trust(("direction", "author", "reason", "cell"), self.curves, lambda kind: kind)

    @cached_property
    def by_cell(self) -> Trust:
        return Trust(("cell",), self.curves, lambda kind: kind[-1:])


def _curves(cells: pd.DataFrame) -> dict[Kind, Curves]:
    if cells.empty:
        return {}
    adjustment = pd.factorize(cells["adjustment"])[0]
    change, needed = ((cells[name] - cells["before"]).to_numpy() for name in ("after", "actual"))
    labels = cells.iloc[np.unique(adjustment, return_index=True)[1]].assign(up=np.bincount(adjustment, change) >= 0)
    kinds = labels.groupby(["up", "author", "reason", "cell"], observed=True)
    curves = curves_by_kind(change, needed, adjustment, kinds.ngroup().to_numpy())
    return dict(zip(kinds.size().index, curves, strict=True))


def track_record(plan: Plan, origin: int) -> TrackRecord:
    return cache.remember(("track record", record_key(plan), origin), lambda: TrackRecord(scored_cells(plan), origin))


@dataclass(frozen=True)
class Weigher:
    """Weights run from 0 to 1, and there is one for each cell of the matrix."""

    fixed: Floats
    record: TrackRecord | None = None
    _known: dict[tuple[bool, Source], Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, plan: Plan, origin: int, policy: str, matrix: Mapping[str, Sequence[float]]) -> "Weigher":
        return cls(cell_weights(policy, matrix), track_record(plan, origin) if policy == Policy.LEARNED else None)

    @cached_property
    def usual(self) -> Floats:
        """Whoever adjusts, and whichever way."""
        if self.record is None:
            return self.fixed
        return np.array([self.record.by_cell.weight((cell,), start) for cell, start in enumerate(self.fixed)])

    def weights(self, up: bool, source: Source) -> Floats:
        if self.record is None:
            return self.fixed
        if (up, source) not in self._known:
            learned = [
                self.record.by_source.weight((up, *source, cell), start) for cell, start in enumerate(self.fixed)
            ]
            self._known[up, source] = np.array(learned)
        return self._known[up, source]
