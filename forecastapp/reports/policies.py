"""What each policy would have scored, from only what was known at each origin."""

import json
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.plans import change_settings
from forecastapp.engine.core.arrays import Floats, Ints, padded, ratio, zero_filled
from forecastapp.engine.history.classes import LIFE_CYCLES, MATRIX_CELLS, matrix_cell
from forecastapp.engine.judgment.combining import Policy, Stage, cell_weights
from forecastapp.engine.judgment.debiasing import correction
from forecastapp.forecasting.cycles import open_cycle, record_key, standing_releases, stored_array
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import current_sales
from forecastapp.judgment.multiplier import Multipliers, multiplier_of
from forecastapp.judgment.weights import Source, Weigher
from forecastapp.reports.dates import ALL_DATES, Dates
from forecastapp.reports.record import Question, Record
from forecastapp.reports.tallies import FEWEST_TO_JUDGE

COMPARED = (Policy.SYSTEM, Policy.AS_ENTERED, Policy.EQUAL, Policy.MATRIX, Policy.LEARNED, Policy.DEBIASED)


class Supported(NamedTuple):
    """A cell of the matrix. Weights are in percent."""

    life_cycle: str
    variation: str
    present: int
    supported: int | None  # None where it is too early to tell
    adjustments: int


class Scores(NamedTuple):
    """At the plan's lag, on the cells that have both a system forecast and a judgment. Each array is by cycle."""

    errors: dict[str, Floats]  # for each policy, the sum of absolute errors
    todays_matrix: Floats  # the same, had the matrix always been as it is now
    sold: Floats

    def wape(self, policy: str) -> float:
        return float(100 * ratio(self.errors[policy].sum(), self.sold.sum()))


def policy_scores(plan: Plan, dates: Dates = ALL_DATES) -> Scores:
    key = "policies", record_key(plan), plan.lag, json.dumps(plan.matrix), dates
    return cache.remember(key, lambda: _scores(Record(plan, Question(plan.lag, dates=dates))))


def policy_wapes(plan: Plan, dates: Dates = ALL_DATES) -> dict[str, float]:
    scores = policy_scores(plan, dates)
    return {policy: scores.wape(policy) for policy in COMPARED}


def _scores(record: Record) -> Scores:
    system, judgment = record.stage(Stage.SYSTEM), record.stage(Stage.JUDGMENT)
    firm_only, learned = (
        np.where(np.isnan(kept), system, kept) for kept in map(record.stage, ("firm_only", "learned"))
    )
    cells = matrix_cell(*(zero_filled(record.kept(name)) for name in ("life_cycle", "variation")))
    soft, both = judgment - firm_only, ~np.isnan(system + judgment)
    by_matrix, debiased = np.zeros(system.shape), judgment.copy()
    for row, origin in enumerate(record.origins):
        if cycle := record.cycle_at(origin):
            by_matrix[row] = cell_weights(Policy.MATRIX, cycle.matrix or record.plan.matrix)[cells[row]]
            if cycle.is_imported:
                learned[row] += _learned_change(cycle, record.question.lag, judgment[row] - system[row], cells[row])
            if cycle.policy == Policy.DEBIASED and not cycle.is_imported:
                debiased[row] = record.stage(Stage.COMBINED)[row]
            elif soft[row, both[row]].any():
                debiased[row] += correction(multiplier_of(cycle), system[row], system[row] + soft[row], judgment[row])

    def errors(forecast: Floats) -> Floats:
        return np.abs(np.maximum(forecast, 0) - record.actual).sum(axis=1, where=both)

    forecasts = system, judgment, firm_only + soft / 2, firm_only + by_matrix * soft, learned, debiased
    return Scores(
        dict(zip(COMPARED, map(errors, forecasts), strict=True)),
        errors(firm_only + cell_weights(Policy.MATRIX, record.plan.matrix)[cells] * soft),
        record.actual.sum(axis=1, where=both),
    )


def todays_multiplier(plan: Plan) -> float:
    """The open cycle's, else the one that the next cycle would get."""
    if cycle := open_cycle(plan):
        return multiplier_of(cycle)
    return Multipliers.of(plan).at(sales.through) if (sales := current_sales(plan)) else 1.0


def _learned_change(cycle: Cycle, lag: int, change: Floats, cells: Ints) -> Floats:
    """An imported cycle was never weighed here, so that is done now."""

    def read(name: str) -> np.ndarray:
        values = stored_array(cycle, name)
        assert values is not None
        return padded(values[:, lag - 1], len(change), 0) if values.ndim == 2 else values

    weigher = Weigher.of(cycle.plan, cycle.origin, Policy.LEARNED, cycle.matrix or cycle.plan.matrix)
    moved = pd.DataFrame({"up": change > 0, "author": read("author"), "reason": read("reason")})[np.abs(change) > 0]
    weight = np.zeros(len(change))
    for _, kind in moved.groupby(list(moved)):
        up, author, reason = kind.iloc[0]
        source = Source(str(read("author_labels")[author]), str(read("reason_labels")[reason]))
        weight[kind.index] = weigher.weights(bool(up), source)[cells[kind.index]]
    return weight * change


def supported_weights(plan: Plan) -> list[Supported]:
    """They start from the matrix that the record began with, so adopting them never counts its evidence twice."""
    sales, first = current_sales(plan), standing_releases(plan).order_by("origin", "revision").first()
    weigher = Weigher.of(plan, sales.through if sales else 0, Policy.LEARNED, (first and first.matrix) or plan.matrix)
    assert weigher.record is not None
    found = []
    for cell, present in enumerate(100 * cell_weights(Policy.MATRIX, plan.matrix)):
        count = weigher.record.by_cell.counts.get((cell,), 0)
        supported = 5 * round(20 * weigher.usual[cell]) if count >= FEWEST_TO_JUDGE else None
        found.append(Supported(*MATRIX_CELLS[cell], round(present), supported, count))
    return found


def adopt_weights(actor: Actor, plan: Plan) -> None:
    matrix: dict[str, list[int]] = {life_cycle: [] for life_cycle in LIFE_CYCLES}
    for cell in supported_weights(plan):
        matrix[cell.life_cycle].append(cell.present if cell.supported is None else cell.supported)
    change_settings(actor, plan, matrix=matrix)
