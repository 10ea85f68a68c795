"""The frozen fence: the first periods of a cycle, where final stays as last released."""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, padded, window
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import Change
from forecastapp.forecasting.cycles import stored_array
from forecastapp.forecasting.models import Cycle


@dataclass(frozen=True)
class Fence:
    release: int
    released: Floats  # (series, horizon), NaN beyond the fence and where that release had no forecast
    crossed: Bools
    crossings: frozenset[int]  # the release, and any after it that were taken back

    @classmethod
    def of(cls, cycle: Cycle, release: Cycle, series: int) -> "Fence":
        final = stored_array(release, Stage.FINAL)
        assert final is not None
        released = window(padded(final, series), cycle.origin - release.origin, cycle.horizon)
        released[:, cycle.plan.fence :] = np.nan
        later = cycle.plan.cycles.exclude(taken_back_at=None).filter(released_at__gt=release.released_at)
        crossings = frozenset({release.id, *later.values_list("id", flat=True)})
        return cls(release.id, released, np.zeros(released.shape, dtype=bool), crossings)

    @property
    def held(self) -> Bools:
        return ~np.isnan(self.released) & ~self.crossed

    def copy(self) -> "Fence":
        return Fence(self.release, self.released, self.crossed.copy(), self.crossings)

    def cross(self, change: Change, free: Bools) -> bool:
        """Let the cells that the change can move follow the combined forecast. Says whether any is inside."""
        inside = free & ~np.isnan(self.released[change.cells])
        self.crossed[change.cells] |= inside
        return bool(inside.any())

    def hold(self, combined: Floats) -> Floats:
        return np.where(self.held, self.released, combined)
