"""Error and bias for each stage, and the value that each stage adds."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.arrays import Floats, ratio, total, zero_filled
from forecastapp.engine.judgment.combining import LAYERS, STAGES, Stage
from forecastapp.engine.scoring import measures
from forecastapp.errors import UserError
from forecastapp.reports.record import Question, Record


@dataclass(frozen=True)
class Score:
    wape: float
    bias: float
    cells: int
    volume_wape: float  # errors netted within the node in each period
    # Against the stage before, on the cells that both have.
    value_added: float
    compared_with: str | None
    compared_cells: int


class Comparison(NamedTuple):
    """Two stages' WAPE on the cells that both have."""

    earlier: float
    later: float
    cells: int

    @property
    def gain(self) -> float:
        return self.earlier - self.later


class Totals(NamedTuple):
    """For each period, over the cells that a stage has."""

    absolute_error: Floats
    error: Floats
    sold: Floats

    @property
    def wape(self) -> Floats:
        return 100 * ratio(self.absolute_error, self.sold)

    @property
    def bias(self) -> Floats:
        return 100 * ratio(self.error, self.sold)


class Accuracy:
    def __init__(self, record: Record) -> None:
        self.record = record
        self._totals: dict[str, Totals] = {}

    @cached_property
    def stages(self) -> dict[str, Score]:
        """Those that have any cells."""
        scores: dict[str, Score] = {}
        for stage in STAGES:
            if score := self.score(stage, next(reversed(scores), None)):
                scores[stage] = score
        return scores

    @cached_property
    def layers(self) -> dict[str, Comparison]:
        """What each layer between baseline and system did, added to those before it."""
        record, found = self.record, {}
        known = ~np.isnan(record.stage(Stage.BASELINE))
        so_far, actual = record.stage(Stage.BASELINE)[known], record.actual[known]
        for name in LAYERS:
            if record.has(name) and (layer := zero_filled(record.stage(name)[known])).any():
                found[name] = Comparison(
                    measures.wape(so_far, actual), measures.wape(so_far + layer, actual), len(actual)
                )
                so_far = so_far + layer
        return found

    @property
    def stairstep(self) -> dict[str, float]:
        """WAPE after each step. The last layer's is the system's."""
        wapes = {name: score.wape for name, score in self.stages.items()}
        wapes |= {name: step.later for name, step in self.layers.items()}
        return {name: wapes[name] for name in (*STAGES[:2], *LAYERS, *STAGES[2:]) if name in wapes}

    def by_period(self, stage: str) -> Totals:
        if stage not in self._totals:
            errors = self.record.stage(stage) - self.record.actual
            sold = np.where(np.isnan(errors), 0.0, self.record.actual).sum(axis=1)
            self._totals[stage] = Totals(total(np.abs(errors), axis=1), total(errors, axis=1), sold)
        return self._totals[stage]

    def trend(self, *stages: str) -> dict[str, Totals]:
        return {stage: self.by_period(stage) for stage in stages if stage in self.stages}

    def compare(self, earlier: str, later: str) -> Comparison:
        record = self.record
        shared = ~np.isnan(record.stage(earlier) + record.stage(later))
        actual = record.actual[shared]
        first, second = (measures.wape(record.stage(each)[shared], actual) for each in (earlier, later))
        return Comparison(first, second, len(actual))

    def score(self, stage: str, before: str | None = None) -> Score | None:
        if not (cells := int((~np.isnan(self.record.stage(stage))).sum())):
            return None
        absolute, error, sold = self.by_period(stage)
        wape, bias, volume = (float(100 * ratio(np.nansum(each), sold.sum())) for each in (absolute, error, abs(error)))
        step = self.compare(before, stage) if before else Comparison(np.nan, np.nan, 0)
        return Score(wape, bias, cells, volume, step.gain, before, step.cells)


def accuracy(actor: Actor, plan: Plan, question: Question | None = None) -> Accuracy:
    require(actor, plan, Role.VIEWER, "see its accuracy")
    question = question or Question(plan.lag)
    if question.lag < 1:
        raise UserError(f"The lag must be 1 or more: 1 is the forecast for the next {plan.grain}.")
    return Accuracy(Record(plan, question))
