"""A stage's accuracy in money: the safety stock that its errors call for."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.engine.scoring.measures import safety_stock
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.lead_times import lead_times

FEWEST_ERRORS = 3


class Stock(NamedTuple):
    units: float
    value: float  # at cost, of the series that have one
    yearly_cost: float
    yearly_saving: float  # against the stage before


@dataclass(frozen=True)
class Money:
    stages: dict[str, Stock]
    series: int
    without_cost: int
    own_lead_times: int


def money(report: Accuracy) -> Money:
    """On the cells that every stage has."""
    record, plan = report.record, report.record.plan
    errors = {stage: (record.in_units(stage) - record.units_sold).T for stage in report.stages}
    shared = ~np.isnan(sum(errors.values(), np.zeros(record.actual.T.shape)))
    rows = np.flatnonzero(shared.sum(axis=1) >= FEWEST_ERRORS)
    cost, own_lead_time = (record.catalog.sku_field(name).to_numpy()[rows] for name in ("cost", "lead_time"))
    lead_time = lead_times(plan, record.catalog)[rows]
    if record.question.own_markets:
        cost = np.full(len(rows), np.nan)
    stages, before = {}, np.nan
    for stage, error in errors.items() if len(rows) else ():
        units = safety_stock(np.where(shared, error, np.nan)[rows], lead_time, plan.service_level)
        value = np.nan if np.isnan(cost).all() else float(np.nansum(units * cost))
        yearly = value * plan.holding_cost / 100
        stages[stage], before = Stock(float(units.sum()), value, yearly, before - yearly), yearly
    return Money(stages, len(rows), int(np.isnan(cost).sum()), int((~np.isnan(own_lead_time)).sum()))
