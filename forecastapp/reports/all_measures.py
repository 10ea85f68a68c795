"""The measures beyond error and bias, for each stage."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, padded
from forecastapp.engine.core.demand import to_demand
from forecastapp.engine.scoring import measures
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.record import Record

PLAIN = {
    "mae": measures.mae,
    "rmse": measures.rmse,
    "mape": measures.mape,
    "mpe": measures.mpe,
    "r2": measures.r_squared,
}


def further_measures(report: Accuracy) -> dict[str, dict[str, float]]:
    """Relative measures are against the stage before."""
    if not report.stages:
        return {}
    record, found = report.record, {}
    scale = _naive_errors(record) * np.abs(record.factors)
    for stage, score in report.stages.items():
        forecasts, actuals = report.cells(record.stage(stage))
        own = ~np.isnan(actuals)
        forecast, actual = forecasts[own], actuals[own]
        before = record.stage(score.compared_with) if score.compared_with else np.full(record.actual.shape, np.nan)
        later, earlier, sold = report.cells(record.stage(stage), before)
        shared = ~np.isnan(sold)
        pair = later[shared], sold[shared], earlier[shared]
        found[stage] = {name: measure(forecast, actual) for name, measure in PLAIN.items()} | {
            "zero_actuals": int((actual <= 0).sum()),
            "mase": measures.mase(forecast, actual, scale[own]) if record.question.level is None else np.nan,
            "relative_mae": measures.relative_mae(*pair),
            "avg_rel_mae": measures.average_relative_mae(*pair, np.nonzero(shared)[1]),
            "tracking_signal": float(measures.tracking_signal(report.by_period(stage).error[None])[0]),
        }
    return found


def _naive_errors(record: Record) -> Floats:
    """From the sales before the first period that is scored."""
    assert record.sales is not None
    season = record.plan.calendar.season
    history = to_demand(record.sales.to_fit(record.periods[0] - 1), season).values
    return padded(measures.naive_error(history, season), len(record.catalog))
