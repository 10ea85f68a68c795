"""Error and bias for each stage, and the value that each stage adds."""

from dataclasses import dataclass

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine import measures
from forecastapp.engine.arrays import Floats, ratio
from forecastapp.engine.combining import STAGES
from forecastapp.errors import UserError
from forecastapp.reports.record import Question, Record


@dataclass(frozen=True)
class Score:
    wape: float
    bias: float
    cells: int
    # Against the stage before, on the cells that both have.
    value_added: float
    compared_with: str | None
    compared_cells: int


@dataclass(frozen=True)
class Accuracy:
    record: Record
    stages: dict[str, Score]  # those that have any cells

    def trend(self, *stages: str) -> dict[str, Floats]:
        """WAPE by period, for those of the stages that have any."""
        return {stage: self.wape_by_period(stage) for stage in stages if stage in self.stages}

    def wape_by_period(self, stage: str) -> Floats:
        forecast, actual = self.record.stage(stage), self.record.actual
        known = ~np.isnan(forecast)
        return 100 * ratio(np.nansum(np.abs(forecast - actual), axis=1), np.where(known, actual, 0).sum(axis=1))

    def summary(self) -> dict[str, object]:
        record = self.record
        return {
            "lag": record.question.lag,
            "stages": {name: vars(score) for name, score in self.stages.items()},
            "periods": [self.record.plan.calendar.label(period) for period in record.periods],
            "reconstructed_cells": int(record.reconstructed.sum()),
        }


def accuracy(actor: Actor, plan: Plan, question: Question | None = None) -> Accuracy:
    require(actor, plan, Role.VIEWER, "see its accuracy")
    question = question or Question(plan.lag)
    if question.lag < 1:
        raise UserError(f"The lag must be 1 or more: 1 is the forecast for the next {plan.grain}.")
    record = Record(plan, question)
    scores: dict[str, Score] = {}
    for stage in STAGES:
        if not np.isnan(record.stage(stage)).all():
            scores[stage] = _score(record, stage, next(reversed(scores), None))
    return Accuracy(record, scores)


def _score(record: Record, stage: str, before: str | None) -> Score:
    forecast, actual = record.stage(stage), record.actual
    own = ~np.isnan(forecast)
    earlier = record.stage(before) if before else np.full(forecast.shape, np.nan)
    shared = own & ~np.isnan(earlier)
    return Score(
        wape=measures.wape(forecast[own], actual[own]),
        bias=measures.bias(forecast[own], actual[own]),
        cells=int(own.sum()),
        value_added=measures.wape(earlier[shared], actual[shared]) - measures.wape(forecast[shared], actual[shared]),
        compared_with=before,
        compared_cells=int(shared.sum()),
    )
