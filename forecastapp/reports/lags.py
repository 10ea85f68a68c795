"""How the forecast for a period changed as it came nearer, and how error grows with the lag."""

from dataclasses import dataclass, replace

import numpy as np

from forecastapp.catalog import cache
from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.cycles import record_key
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.record import Record

MOST_LAGS = 12
STAGES: tuple[str, ...] = (Stage.NAIVE, Stage.SYSTEM, Stage.FINAL)


@dataclass(frozen=True)
class Lags:
    stage: str
    wapes: dict[int, dict[str, float]]  # by lag, then stage
    periods: dict[int, int]  # how many each lag is scored on
    said: dict[tuple[int, int], float]  # the node's total, by origin and period
    sold: dict[int, float]


def by_lag(record: Record) -> Lags:
    question = replace(record.question, lag=1, at_lead_time=False, backtests=record.of_backtests)

    def gather() -> Lags:
        found = Lags(record.last_stage, {}, {}, {}, {})
        for lag in range(min(record.plan.horizon, MOST_LAGS), 0, -1):
            report = Accuracy(Record(record.plan, replace(question, lag=lag)))
            if not report.record.periods or report.record.of_backtests != record.of_backtests:
                continue
            totals = {stage: report.by_period(stage) for stage in STAGES}
            found.wapes[lag] = {
                stage: float(100 * ratio(np.nansum(each.absolute_error), each.sold.sum()))
                for stage, each in totals.items()
            }
            found.periods[lag] = len(report.record.periods)
            for period, error, sold in zip(report.record.periods, *totals[found.stage][1:], strict=True):
                if not np.isnan(error):
                    found.said[period - lag, period], found.sold[period] = sold + error, sold
        return found

    return cache.remember(("lags", record_key(record.plan), question, record.last_stage, record.plan.horizon), gather)
