"""Learning what promotions really add, by the regression that drivers use.

It starts from each promotion's planned or suggested uplift, and learns a correction to that: for the periods before,
during and after it, for its price cut and for its kind. A backtest can veto it.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, ratio, window, zero_filled
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.known_ahead.drivers.findings import Backtest
from forecastapp.engine.known_ahead.drivers.fitting import Design, measure_repeats, slopes_of
from forecastapp.engine.known_ahead.drivers.gains import CLEAR_GAIN
from forecastapp.engine.known_ahead.drivers.regression import effect_of
from forecastapp.engine.known_ahead.drivers.selection import Trial, sample_of
from forecastapp.engine.known_ahead.drivers.terms import Panel
from forecastapp.engine.known_ahead.promotions import DIP_DAYS, Promotion, Promotions, beyond, lift_of

FEWEST_PROMOTIONS = 10
FEWEST_OF_A_KIND = 5
MOST_KINDS = 6
LIFTS = (0.05, 50.0)  # the least and the most that a plan is taken to multiply sales by
PLANS_PRIOR = 100  # the periods of one series that the planned uplifts are worth as evidence
DEEPEST_CUT = 90
CORE, DEPTH, FIRST_KIND = range(3)  # the owners of terms


class Coverage(NamedTuple):
    """Of the series that have promotions: (rows, periods of history and ahead)."""

    covered: Floats
    depth: Floats  # the price cut in logarithms, less that of the usual promotion
    kinds: Floats  # (kinds, rows, periods)


@dataclass(frozen=True)
class EventTerms:
    panel: Panel
    promoted: Ints  # the rows of the panel that the arrays cover
    coverage: Coverage
    planned: Floats  # the logarithm of the planned factor
    delays: Sequence[int]  # from the period before a promotion to the end of its dip

    @cached_property
    def _terms(self) -> list[tuple[int, Floats, int]]:
        coverage = self.coverage
        return [
            *((CORE, cells, delay) for cells in (self.planned, coverage.covered) for delay in self.delays),
            *((DEPTH, coverage.depth, delay) for delay in (0, 1)),
            *((FIRST_KIND + number, cells, 0) for number, cells in enumerate(coverage.kinds)),
        ]

    @property
    def owners(self) -> Ints:
        return np.array([owner for owner, _, _ in self._terms])

    @property
    def signs(self) -> Ints:
        return np.array([owner == DEPTH and delay == 0 for owner, _, delay in self._terms], dtype=int)

    def of(self, rows: Ints) -> Floats:
        places, periods = np.searchsorted(self.promoted, rows), self.planned.shape[1]
        shifted = [zero_filled(window(cells[places], -delay, periods)) for _, cells, delay in self._terms]
        return np.stack(shifted, axis=1, dtype=np.float32)

    def can_teach(self, rows: Ints, is_usable: Bools) -> Bools:
        return is_usable

    def varies(self, owner: int) -> Bools:
        """For each series of the panel."""
        found, past = np.zeros(len(self.panel.demand), dtype=bool), self.panel.demand.periods
        for cells in (cells for own, cells, _ in self._terms if own == owner):
            found[self.promoted] |= (np.abs(cells[:, :past]) > 1e-6).any(axis=1)
        return found


@dataclass(frozen=True)
class Uplifts:
    promotions: Promotions
    items: Sequence[Promotion]  # those that it stands for
    suggested: dict[int, float]  # the percentages of those with no planned uplift
    terms: EventTerms
    slopes: Floats  # (the promoted rows, terms)
    backtest: Backtest

    @cached_property
    def numbers(self) -> frozenset[int]:
        return frozenset(each.number for each in self.items)

    @property
    def rows(self) -> Ints:
        return self.terms.promoted

    def past_factors(self) -> Floats:
        """(rows, periods of history)."""
        return np.exp(self.terms.planned + self._corrections(self.terms))[:, : self.promotions.past]

    def ahead(self, forecast: Floats, held: Floats, ended: Bools) -> Floats:
        """What they add to (series, horizon), where the drivers have added `held` to `forecast` already."""
        past, rows, added = self.promotions.past, self.rows, np.zeros(forecast.shape)
        lifts = _lifts(self.promotions, self.items, self.suggested, forecast, 1.0 - ended, past)
        lifts, driven = beyond(lifts, held)[rows], (forecast + held)[rows]
        # A plan beyond any so far gets the correction of the largest.
        seen = self.terms.planned[:, :past]
        planned = np.hstack([seen, np.clip(_logs(lifts, driven), seen.min(), seen.max())])
        corrections = self._corrections(replace(self.terms, planned=planned))[:, past:]
        added[rows] = np.maximum(driven + lifts, 0.0) * np.exp(corrections) - driven
        return added

    def _corrections(self, terms: EventTerms) -> Floats:
        parts = batches(np.arange(len(self.rows)))
        return np.vstack([effect_of(self.slopes[places], terms.of(self.rows[places])) for places in parts])


def can_be_learned(promotions: Promotions) -> list[Promotion]:
    """Nothing until enough have ended. Other events, and those that take sales from a product, count as entered."""
    items = [each for each in promotions.items if each.has_dip and not len(each.donors)]
    return items if sum(each.number in promotions.realised for each in items) >= FEWEST_PROMOTIONS else []


def learn_uplifts(promotions: Promotions, panel: Panel, usual: Floats) -> Uplifts | None:
    """`usual` is the history with every promotion replaced."""
    items, past = can_be_learned(promotions), promotions.past
    rows = np.unique(np.concatenate([each.rows for each in items]))
    driven = 1.0 if promotions.driven is None else promotions.driven
    level = np.pad(_smoothed(usual, panel.demand.season), ((0, 0), (0, panel.horizon)), "edge")
    suggested = _suggested_then(promotions, items)
    lifts = _lifts(promotions, items, suggested, level, np.ones(level.shape), 0)
    planned = _logs(beyond(lifts, level * (driven - 1)), level * driven)
    as_planned = panel.demand.like(panel.demand.values / np.exp(planned[:, :past]))
    is_usable = panel.is_usable & (promotions.without({each.number for each in items}).covered() == 0)
    panel = replace(panel, demand=as_planned, is_usable=is_usable, events=None)

    length = float(np.diff(promotions.edges).mean())
    delays = range(-1 if length < DIP_DAYS else 0, int(np.ceil(DIP_DAYS / length)) + 1)
    terms = EventTerms(panel, rows, _coverage(promotions, items, rows), planned[rows], delays)
    varies = {owner: found for owner in set(terms.owners.tolist()) if (found := terms.varies(owner)).any()}
    sample, core = sample_of(list(varies.values())), frozenset({CORE})
    design = Design(terms, measure_repeats(terms, sample), PLANS_PRIOR)
    trial = Trial(design, sample, np.exp(planned[sample, :past]))
    if not trial.stretches:
        return None
    gains = trial.choose({owner: each[sample] for owner, each in varies.items() if owner != CORE}, core)
    used = core | {owner for owner, each in gains.items() if each.helps}
    # The rival is the way of plans with few promotions. It has the whole history's dip, so it is if anything favoured.
    tested = slice(trial.stretches[0].start, past)
    unlearned = 1 + promotions.comes_true * np.expm1(planned[sample, tested]) - promotions.dips()[sample, tested]
    rival = trial.forecast_of(usual[sample]) * unlearned / np.exp(planned[sample, tested])
    gain = trial.compared(rival, trial.forecast(used), varies[CORE][sample])
    # The promotions count either way. A close result is mostly luck, and must not swap the method every cycle.
    if gain.backtest is None or gain.strength < -CLEAR_GAIN:
        return None
    is_used = np.tile(np.isin(terms.owners, list(used)), (len(rows), 1))
    return Uplifts(promotions, items, suggested, terms, slopes_of(design, rows, is_used), gain.backtest)


def _logs(lifts: Floats, usual: Floats) -> Floats:
    """Of the factor that the lifts come to. Where nothing is usually sold there is none."""
    return np.log(np.clip(1 + ratio(lifts, usual, 0.0), *LIFTS))


def _smoothed(usual: Floats, season: int) -> Floats:
    """The mean of the half year around each period."""
    columns = np.arange(usual.shape[1])
    nearby = (np.abs(columns - columns[:, None]) <= season // 4).astype(float)
    return ratio(zero_filled(usual) @ nearby, ~np.isnan(usual) @ nearby, 0.0)


def _lifts(
    promotions: Promotions,
    items: Sequence[Promotion],
    percents: dict[int, float],
    usual: Floats,
    live: Floats,
    first: int,
) -> Floats:
    """As planned or suggested, in units. The arrays are (series, periods from `first`)."""
    lifts, columns = np.zeros(usual.shape), slice(first, first + usual.shape[1])
    for item in items:
        if not (days := promotions.days(item)[0][columns]).any():
            continue
        cells, share = np.ix_(item.rows, np.flatnonzero(days)), (days / np.diff(promotions.edges)[columns])[days > 0]
        percent = percents.get(item.number, item.percent or 0)
        lifts[cells] += lift_of(item, percent, days[days > 0], share, usual[cells], live[cells])
    return lifts


def _suggested_then(promotions: Promotions, items: Sequence[Promotion]) -> dict[int, float]:
    """For each without a plan, the percentage that like promotions had added before it. It never sees its own."""
    ended = sorted((each for each in items if each.number in promotions.realised), key=lambda each: -each.end)
    sums: dict[object, np.ndarray] = defaultdict(lambda: np.zeros(2))

    def likenesses(item: Promotion) -> list[object]:
        return [(item.rows[0], item.name), item.rows[0], item.name, None]

    found = {}
    for item in sorted((each for each in items if not each.is_planned), key=lambda each: each.start):
        while ended and ended[-1].end < item.start:
            for key in likenesses(earlier := ended.pop()):
                sums[key] += promotions.realised[earlier.number]
        uplift, usual = next((sums[key] for key in likenesses(item) if sums[key][1] > 0), (0.0, 1.0))
        found[item.number] = 100 * uplift / usual
    return found


def _coverage(promotions: Promotions, items: Sequence[Promotion], rows: Ints) -> Coverage:
    ended = [each for each in items if each.number in promotions.realised]
    counts = Counter(each.kind for each in ended).most_common(MOST_KINDS)
    kinds = [kind for kind, count in counts if FEWEST_OF_A_KIND <= count < len(ended)]
    cuts = {each.number: -np.log1p(-min(each.depth, DEEPEST_CUT) / 100) for each in items if each.depth is not None}
    usual_cut = np.mean([cuts[each.number] for each in ended if each.number in cuts] or [0.0])
    arrays = np.zeros((FIRST_KIND + len(kinds), len(rows), len(promotions.edges) - 1), dtype=np.float32)
    for item in items:
        share = promotions.days(item)[0] / np.diff(promotions.edges)
        cells, share = np.ix_(np.searchsorted(rows, item.rows), np.flatnonzero(share)), share[share > 0]
        arrays[CORE][cells] += share
        arrays[DEPTH][cells] += share * (cuts.get(item.number, usual_cut) - usual_cut)
        if item.kind in kinds:
            arrays[FIRST_KIND + kinds.index(item.kind)][cells] += share
    return Coverage(np.minimum(arrays[CORE], 1), arrays[DEPTH], arrays[FIRST_KIND:])
