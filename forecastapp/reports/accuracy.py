"""Error and bias for each stage, and the value that each stage adds."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Floats, ratio, total, zero_filled
from forecastapp.engine.judgment.combining import LAYERS, STAGES, Stage
from forecastapp.engine.scoring import measures
from forecastapp.errors import UserError
from forecastapp.history.sales import current_sales
from forecastapp.reports.demand import has_orders
from forecastapp.reports.lead_times import has_lead_times
from forecastapp.reports.record import Question, Record, summed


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

    def cells(self, *forecasts: Floats) -> list[Floats]:
        """The forecasts and then the sales, on the cells that they all have, summed to the level asked for."""
        every = [*forecasts, self.record.actual]
        is_lacking = np.isnan(sum(forecasts, self.record.actual))
        return [summed(np.where(is_lacking, np.nan, each), self.record.level_groups) for each in every]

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
        so_far = record.stage(Stage.BASELINE)
        for name in LAYERS:
            if record.past.has(name) and (layer := zero_filled(record.stage(name) + 0 * so_far)).any():
                found[name] = self._compared(so_far, so_far + layer)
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
            forecast, actual = self.cells(self.record.stage(stage))
            errors, sold = forecast - actual, np.nansum(actual, axis=1)
            self._totals[stage] = Totals(total(np.abs(errors), axis=1), total(errors, axis=1), sold)
        return self._totals[stage]

    def trend(self, *stages: str) -> dict[str, Totals]:
        return {stage: self.by_period(stage) for stage in stages if stage in self.stages}

    def compare(self, earlier: str, later: str) -> Comparison:
        return self._compared(self.record.stage(earlier), self.record.stage(later))

    def _compared(self, earlier: Floats, later: Floats) -> Comparison:
        *forecasts, actual = self.cells(earlier, later)
        shared = ~np.isnan(actual)
        first, second = (measures.wape(each[shared], actual[shared]) for each in forecasts)
        return Comparison(first, second, int(shared.sum()))

    def score(self, stage: str, before: str | None = None) -> Score | None:
        if not (cells := int((~np.isnan(summed(self.record.stage(stage), self.record.level_groups))).sum())):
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
    confined = confinement_of(actor, plan)
    if confined:
        question = replace(question, market=question.market or confined.home, own_markets=confined.markets)
        confined.require(question.market or confined.home, question.unit)
    _check_offered(plan, confined.catalog, question)
    return Accuracy(Record(plan, question))


def _check_offered(plan: Plan, catalog: Catalog, question: Question) -> None:
    if question.at_lead_time and not has_lead_times(catalog):
        raise UserError(
            "No SKU has a lead time of its own. Add a lead_time column to the products file, or give a lag."
        )
    if question.against_orders and not has_orders(current_sales(plan)):
        raise UserError("The sales do not say what was ordered. Add an “ordered” column to the sales file.")
    if question.level is not None:
        products = catalog.hierarchy.products
        if not 0 <= question.level <= (deepest := products.depths(products.leaves).max(initial=0)):
            raise UserError(f"There is no level {question.level}. Choose from 0, the total, to {deepest}, the SKUs.")
