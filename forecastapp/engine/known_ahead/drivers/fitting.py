"""Fitting the terms of some series, and saying how sure the result is."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.known_ahead.drivers.findings import CONFIDENCE
from forecastapp.engine.known_ahead.drivers.pooling import PLAN_PRIOR, Level, Pool, levels_of
from forecastapp.engine.known_ahead.drivers.regression import Regression, Sums, yearly_likeness
from forecastapp.engine.known_ahead.drivers.terms import Panel, delayed
from forecastapp.engine.scoring.confidence import Estimate, student

STEPS = 2
BLOCKS = (7, 26)  # luck can last for a few periods or for many, so the wider of two intervals is taken


class TermSet(Protocol):
    """Drivers' terms, or events'."""

    @property
    def panel(self) -> Panel: ...

    @property
    def owners(self) -> Ints:
        """For each term, the number of what it belongs to. A backtest keeps or drops those of one owner together."""

    @property
    def signs(self) -> Ints:
        """For each term, the only sign that its slope can have, or 0."""

    def of(self, rows: Ints) -> Floats:
        """(rows, terms, periods)."""

    def can_teach(self, rows: Ints, is_usable: Bools) -> Bools: ...


@dataclass(frozen=True)
class Design:
    """The terms over the history. Where the plan has events, two more follow the drivers' own and take their effect."""

    terms: TermSet
    repeats: float = 0.0
    plan_prior: float = PLAN_PRIOR

    @property
    def signs(self) -> Ints:
        return self.widened(self.terms.signs, 0)

    def widened(self, of_terms: np.ndarray, for_events: object) -> np.ndarray:
        more = np.full((*of_terms.shape[:-1], 2 * (self.terms.panel.events is not None)), for_events)
        return np.concatenate([of_terms, more], axis=-1)

    def of(self, rows: Ints) -> tuple[Floats, Bools, Floats]:
        """The sales, where they can be learned from, and the terms."""
        panel, past = self.terms.panel, self.terms.panel.demand.periods
        sales, terms = panel.demand.values[rows], self.terms.of(rows)[:, :, :past]
        if panel.demand.timeline:
            sales = sales / panel.demand.timeline.lengths(past)
        if panel.events is not None:
            events = panel.events[rows].astype(np.float32)
            terms = np.concatenate([terms, events[:, None], delayed(events, 1)[:, None]], axis=1)
        return sales, self.terms.can_teach(rows, panel.is_usable[rows] & ~np.isnan(sales)), terms

    def regression(self, rows: Ints) -> Regression:
        return Regression(*self.of(rows), self.terms.panel.demand.season, self.repeats)

    def levels(self, rows: Ints) -> list[Level]:
        return levels_of(self.terms.panel.groups[rows], self.terms.panel.skus[rows], self.plan_prior)


def fitted(regression: Regression, levels: list[Level], is_used: Bools, signs: Ints, steps: int = STEPS) -> Sums:
    sums = regression.first_sums()
    for _ in range(steps):
        sums = regression.next_sums(Pool(sums, levels).slopes(is_used, signs))
    return sums


def measure_repeats(terms: TermSet, rows: Ints) -> float:
    """How alike the years are in what the drivers do not explain, or in sales if the two cannot be told apart."""
    design = Design(terms)
    regression, signs = design.regression(rows), design.signs
    slopes = Pool(regression.first_sums(), design.levels(rows)).slopes(np.ones(len(signs), dtype=bool), signs)
    return yearly_likeness(regression.misses(slopes), regression.season)


def slopes_of(design: Design, rows: Ints, is_used: Bools) -> Floats:
    """(rows, the drivers' terms). `is_used` has the same shape. A large plan takes its steps a batch at a time."""
    is_used, parts, signs = design.widened(is_used, True), batches(np.arange(len(rows))), design.signs
    steps = STEPS if len(parts) == 1 else 1
    sums = [fitted(design.regression(rows[n]), design.levels(rows[n]), is_used[n], signs, steps) for n in parts]
    return Pool(Sums.joined(sums), design.levels(rows)).slopes(is_used, signs)[:, : len(design.terms.owners)]


def estimates(design: Design, rows: Ints) -> list[Estimate]:
    """Of each term's slope over these series together, whatever its sign.

    All series have their luck in common within a few periods, so only such blocks count as independent.
    """
    regression, everyone = design.regression(rows), [Level(0 * rows, 0.01)]
    is_used, signs = np.ones(len(design.signs), dtype=bool), 0 * design.signs
    pool = Pool(fitted(regression, everyone, is_used, signs, STEPS + 1), everyone)
    slopes, centred = pool.slopes(is_used, signs), regression.centred.transpose(2, 0, 1).astype(float)
    scores = np.einsum("s,skt->tk", pool.weights, regression.scores(slopes))
    squares = (centred * pool.weights[:, None]).transpose(0, 2, 1) @ centred
    told = np.flatnonzero(regression.weights.any(axis=0))
    whole = squares.sum(axis=0) + np.diag(0.01 * pool.a_period)

    def half_width(most_blocks: int) -> Floats:
        """By the jackknife: from how far the slopes would move without each block."""
        blocks = np.array_split(told, np.clip(len(told) // 2, 2, most_blocks))
        moves = [np.linalg.solve(whole - squares[each].sum(axis=0), scores[each].sum(axis=0)) for each in blocks]
        return np.linalg.norm(moves, axis=0) * student((1 + CONFIDENCE) / 2, len(blocks) - 1)

    half = np.max(list(map(half_width, BLOCKS)), axis=0)
    return [
        Estimate(*map(float, (slope, slope - each, slope + each))) for slope, each in zip(slopes[0], half, strict=True)
    ]
