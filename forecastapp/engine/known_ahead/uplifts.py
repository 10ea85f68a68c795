"""Learning what promotions really add, by the regression that drivers use.

It starts from each promotion's planned or suggested uplift, and learns a correction to that: for the periods before,
during and after it, for its price cut and for its kind. Every term is in proportion to that uplift, so a small
promotion gets a small correction. A backtest can veto it.
"""

from collections import Counter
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
from forecastapp.engine.known_ahead.planned_lifts import as_logs, cut_of, lifts_of, smoothed, suggested_then
from forecastapp.engine.known_ahead.promotions import DIP_DAYS, Promotion, Promotions, beyond

FEWEST_PROMOTIONS = 10
FEWEST_OF_A_KIND = 5
MOST_KINDS = 6
PLANS_PRIOR = 100  # the periods of one series that the planned uplifts are worth as evidence
CORE, DEPTH, FIRST_KIND = range(3)  # the owners of terms


class Coverage(NamedTuple):
    """Means over each cell's promotions, for the series that have any: (rows, periods of history and ahead)."""

    is_planned: Floats  # the others' uplift is suggested, and so is what past promotions delivered already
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
        """Each with its owner, and the periods by which it acts later."""
        coverage, planned = self.coverage, self.planned.astype(np.float32)
        return [
            *((CORE, planned * share, 0) for share in (coverage.is_planned, 1 - coverage.is_planned)),
            *((CORE, planned, delay) for delay in self.delays if delay),
            (DEPTH, planned * coverage.depth, 0),
            *((FIRST_KIND + number, planned * cells, 0) for number, cells in enumerate(coverage.kinds)),
        ]

    @property
    def act_at_once(self) -> Bools:
        return np.array([delay == 0 for _, _, delay in self._terms])

    @property
    def owners(self) -> Ints:
        return np.array([owner for owner, _, _ in self._terms])

    @property
    def signs(self) -> Ints:
        return np.array(self.owners == DEPTH, dtype=int)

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
        return np.exp(np.add(*self._logs(self.terms)))[:, : self.promotions.past]

    def ahead(self, forecast: Floats, held: Floats, ended: Bools) -> Floats:
        """What they add to (series, horizon), where the drivers have added `held` to `forecast` already."""
        past, rows, added = self.promotions.past, self.rows, np.zeros(forecast.shape)
        lifts = lifts_of(self.promotions, self.items, self.suggested, forecast, 1.0 - ended, past)
        lifts, driven = beyond(lifts, held)[rows], (forecast + held)[rows]
        # A plan beyond any so far comes true by the same share as the largest.
        seen = self.terms.planned[:, :past]
        planned = np.clip(as_logs(lifts, driven), seen.min(), seen.max())
        own, around = (each[:, past:] for each in self._logs(replace(self.terms, planned=np.hstack([seen, planned]))))
        share = ratio(np.abs(np.expm1(own)), np.abs(np.expm1(planned)), 1.0)
        added[rows] = driven * np.expm1(own + around) + share * (lifts - driven * np.expm1(planned))
        return added

    def _logs(self, terms: EventTerms) -> tuple[Floats, Floats]:
        """The effects of the promotions in each period, and of those around it. A lift never turns into a loss."""
        own, around = np.zeros((2, *terms.planned.shape))
        for places in batches(np.arange(len(self.rows))):
            cells, slopes = terms.of(self.rows[places]), self.slopes[places]
            own[places] = terms.planned[places] + effect_of(slopes * terms.act_at_once, cells)
            around[places] = effect_of(slopes * ~terms.act_at_once, cells)
        return np.where(own * terms.planned > 0, own, 0.0), around


def can_be_learned(promotions: Promotions) -> list[Promotion]:
    """Nothing until enough have ended. Other events, and those that take sales from a product, count as entered."""
    items = [each for each in promotions.items if each.has_dip and not len(each.donors)]
    return items if sum(each.number in promotions.realised for each in items) >= FEWEST_PROMOTIONS else []


def learn_uplifts(promotions: Promotions, panel: Panel, usual: Floats) -> Uplifts | None:
    """`usual` is the history with every promotion replaced."""
    items, past = can_be_learned(promotions), promotions.past
    rows = np.unique(np.concatenate([each.rows for each in items]))
    driven = 1.0 if promotions.driven is None else promotions.driven
    level = np.pad(smoothed(usual, panel.demand.season), ((0, 0), (0, panel.horizon)), "edge")
    suggested = suggested_then(promotions, items)
    lifts = lifts_of(promotions, items, suggested, level, np.ones(level.shape), 0)
    planned = as_logs(beyond(lifts, level * (driven - 1)), level * driven)
    as_planned = panel.demand.like(panel.demand.values / np.exp(planned[:, :past]))
    is_usable = panel.is_usable & (promotions.without({each.number for each in items}).covered() == 0)
    panel = replace(panel, demand=as_planned, is_usable=is_usable, events=None)

    length = float(np.diff(promotions.edges).mean())
    delays = range(-1 if length < DIP_DAYS else 0, int(np.ceil(DIP_DAYS / length)) + 1)
    terms = EventTerms(panel, rows, _coverage(promotions, items, rows), planned[rows], delays)
    varies = {owner: found for owner in set(terms.owners.tolist()) if (found := terms.varies(owner)).any()}
    if CORE not in varies:
        return None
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


def _coverage(promotions: Promotions, items: Sequence[Promotion], rows: Ints) -> Coverage:
    ended = [each for each in items if each.number in promotions.realised]
    counts = Counter(each.kind for each in ended).most_common(MOST_KINDS)
    kinds = [kind for kind, count in counts if FEWEST_OF_A_KIND <= count < len(ended)]
    cuts = {each.number: cut_of(each) for each in items if each.depth is not None}
    usual_cut = np.mean([cuts[each.number] for each in ended if each.number in cuts] or [0.0])
    arrays = np.zeros((FIRST_KIND + len(kinds), len(rows), len(promotions.edges) - 1), dtype=np.float32)
    covered = np.zeros_like(arrays[CORE])
    for item in items:
        share = promotions.days(item)[0] / np.diff(promotions.edges)
        cells, share = np.ix_(np.searchsorted(rows, item.rows), np.flatnonzero(share)), share[share > 0]
        covered[cells] += share
        arrays[CORE][cells] += share * item.is_planned
        arrays[DEPTH][cells] += share * (cuts.get(item.number, usual_cut) - usual_cut)
        if item.kind in kinds:
            arrays[FIRST_KIND + kinds.index(item.kind)][cells] += share
    arrays /= np.maximum(covered, 1e-6)
    return Coverage(arrays[CORE], arrays[DEPTH], arrays[FIRST_KIND:])
