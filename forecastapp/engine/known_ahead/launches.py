"""New products: a launch plan that hands over to statistics, and succession.

Columns count from history's first. `refit` forecasts any histories over the horizon.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, group_totals, ratio

Refit: TypeAlias = Callable[[Floats], Floats]
PACK, BRAND, DRIVER, LIKE, ESTIMATE = "pack", "brand", "driver", "like", "estimate"


class Launch(NamedTuple):
    kind: str
    rows: Ints  # the new SKU's series
    sources: Ints  # the series that it draws on, and for each its place in `rows`
    places: Ints
    amount: float  # a share or ratio of the source; for an estimate, units a period
    start: int
    ramp: int
    pipeline: float = 0.0
    units: float = 1.0  # of the new pack, for each of the old

    def planned(self, paths: Floats) -> Floats:
        """(rows, periods), from each source's history and forecast. The pipeline fill is not in it."""
        source, age = group_totals(paths, self.places, len(self.rows)), np.arange(paths.shape[1]) - self.start
        if self.kind == ESTIMATE:
            source = ratio(source.sum(axis=1, keepdims=True), source.sum(), 1 / len(source))
        elif self.kind == LIKE:
            source = source[:, np.clip((source.sum(axis=0) > 0).argmax() + age, 0, len(age) - 1)]
        return source * self.amount * self.units * np.clip((age + 1) / self.ramp, 0, 1)

    def fill(self, sizes: Floats, first: int, count: int) -> Floats:
        shares = ratio(sizes, sizes.sum(), 1 / len(sizes))
        return self.pipeline * shares[:, None] * (np.arange(first, first + count) == self.start)

    def weight(self, past: int, season: int) -> float:
        """Of the plan against statistics. It falls to nothing over the ramp and half a year more."""
        return float(np.clip(1 - (past - self.start) / (self.ramp + season / 2), 0, 1))

    def apply(self, history: Floats, forecast: Floats, season: int, refit: Refit) -> Floats:
        """Change `forecast` in place, and give what was planned for the periods gone by."""
        past, weight = history.shape[1], self.weight(history.shape[1], season)
        if not weight:
            return np.zeros(len(self.rows))
        before, ahead = history[self.sources], forecast[self.sources]
        if self.kind == PACK and self.start < past:
            # The old pack's own history has begun to lose the share, so the two are forecast as one.
            before = before + history[self.rows][self.places] / self.units
            ahead = refit(before)
        planned = self.planned(np.concatenate([before, ahead], axis=1))
        new = weight * planned[:, past:] + (1 - weight) * forecast[self.rows]
        if self.kind == PACK:
            new[self.places] = np.minimum(new[self.places], ahead * self.units)
            forecast[self.sources] = ahead - new[self.places] / self.units
        forecast[self.rows] = new + self.fill(planned.sum(axis=1), past, forecast.shape[1])
        return planned[:, :past].sum(axis=1)


class Links(NamedTuple):
    """Succession, with one entry for each old series and new series. It holds no cycle."""

    old: Ints
    new: Ints
    share: Floats
    phase_in: Ints  # the first period in which the new one sells
    phase_out: Ints  # the last in which the old one does

    def apply(self, history: Floats, forecast: Floats, season: int, refit: Refit) -> None:
        """Change `forecast` in place. What one series gains, another loses.

        Demand first flows down the generations as if every change were over. What is not yet due then flows back.
        """
        history, whole, generation = history.copy(), forecast.copy(), np.zeros(len(forecast), dtype=int)
        while (generation[self.new] <= generation[self.old]).any():
            np.maximum.at(generation, self.new, generation[self.old] + 1)
        rounds = [
            Links._make(each[generation[self.new] == number] for each in self)
            for number in range(1, generation.max() + 1)
        ]
        parts = [links._pass_on(history, forecast, whole, season, refit) for links in rounds]
        ahead = history.shape[1] + np.arange(forecast.shape[1])
        for links, part in zip(rounds[::-1], parts[::-1], strict=True):
            done = (ahead - links.phase_in[:, None] + 1) / (links.phase_out - links.phase_in + 2)[:, None]
            staying = forecast[links.new] * part * (1 - np.clip(done, 0, 1))
            np.subtract.at(forecast, links.new, staying)
            np.add.at(forecast, links.old, staying)

    def _pass_on(self, history: Floats, forecast: Floats, whole: Floats, season: int, refit: Refit) -> Floats:
        """`whole` is each series' forecast before it passed any on. Gives each link's part of its new series'."""
        past, (heirs, place) = history.shape[1], np.unique(self.new, return_inverse=True)
        inherited, passed = self.share[:, None] * history[self.old], self.share[:, None] * whole[self.old]
        history[heirs] += group_totals(inherited, place, len(heirs))
        joined = forecast[heirs] + group_totals(passed, place, len(heirs))
        np.subtract.at(forecast, self.old, passed)
        part = ratio(passed, joined[place], 0.0)
        # Once the change has begun, neither one's own history tells the demand; only the two together do.
        if (begun := np.bincount(place, self.phase_in < past) > 0).any():
            joined[begun] = refit(history[heirs[begun]])
            began = np.full(len(heirs), past)
            np.minimum.at(began, place, self.phase_in)
            ago = began[place, None] - np.arange(past)
            own, both = ((each * ((ago > 0) & (ago <= season))).sum(axis=1) for each in (inherited, history[self.new]))
            part[begun[place]] = ratio(own, both, 0.0)[begun[place], None]
        forecast[heirs] = whole[heirs] = joined
        return part
