"""The 90% interval around the system forecast of any set of series."""

from collections.abc import Sequence

import numpy as np

from forecastapp.catalog import bundles, cache
from forecastapp.engine.core.arrays import Floats, Ints, ratio, zero_filled
from forecastapp.engine.core.demand import from_first_sale
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical import group_intervals, intervals
from forecastapp.forecasting.models import Run
from forecastapp.forecasting.run_inputs import inputs_of_run
from forecastapp.forecasting.runs import lessons_of

TOGETHER_IN_A_LAUNCH = 0.9  # if its plan is wrong for one period, it is wrong for all


def bands(run: Run, scopes: Sequence[Ints], factors: Floats | None = None) -> list[Floats]:
    """For each scope's rows, (2, horizon): the lower and upper bounds.

    `factors` is (series, horizon): what a unit counts for, if the bounds are not to be in units.
    """

    def stage(name: str, rows: Ints) -> Floats:
        return _total(bundles.read(run.bundle_id, name), rows, factors)

    groups = iter(_of_groups(run, [rows for rows in scopes if len(rows) > 1], factors))
    return [
        next(groups)[:2] if len(rows) > 1 else np.sort([stage("lower", rows), stage("upper", rows)], axis=0)
        for rows in scopes
    ]


def band_of_total(run: Run, rows: Ints, lags: slice, factors: Floats | None = None) -> tuple[float, float]:
    """The bounds of the system forecast's sum over several periods."""
    lower, upper = bands(run, [rows], factors)[0][:, None, lags]
    system = _total(bundles.read(run.bundle_id, Stage.SYSTEM), rows, factors)[None, lags]
    together, stored = np.full((1, 2), group_intervals.PRIOR_TOGETHER), bundles.names(run.bundle_id)
    if "launches" in stored and (bundles.read(run.bundle_id, "launches")[rows] > 0).any(axis=1).all():
        together[:] = TOGETHER_IN_A_LAUNCH
    elif len(rows) > 1:
        together[:] = _of_groups(run, [rows], factors)[0][2, 0]
    elif "together" in stored:
        together = bundles.read(run.bundle_id, "together")[rows]
    if system.sum() < 0:  # a loss is bounded as a profit would be
        least, most = intervals.of_total(-upper, -system, -lower, together)
        return -float(most[0]), -float(least[0])
    least, most = intervals.of_total(lower, system, upper, together)
    return float(least[0]), float(most[0])


def _total(cells: Floats, rows: Ints, factors: Floats | None) -> Floats:
    return zero_filled(cells[rows] if factors is None else cells[rows] * factors[rows]).sum(axis=0)


def _of_groups(run: Run, groups: list[Ints], factors: Floats | None) -> list[Floats]:
    """For each, (3, horizon): the bounds, and how far its periods miss together."""
    keys = [
        ("band", run.bundle_id, hash(rows.tobytes()), factors is not None and hash(factors[rows].tobytes()))
        for rows in groups
    ]
    found = {key: cache.recall(key) for key in keys}
    if wanted := {key: rows for key, rows in zip(keys, groups, strict=True) if found[key] is None}:
        bounds = _worked_out(run, list(wanted.values()), factors)
        found |= {key: cache.keep(key, bounds[:, place]) for place, key in enumerate(wanted)}
    return [found[key] for key in keys]


def _worked_out(run: Run, groups: list[Ints], factors: Floats | None) -> Floats:
    """At the first period's factors throughout, so that a change of price is not taken for one of demand."""
    steady = None if factors is None else np.abs(factors[:, :1])

    def totals(cells: Floats, counted_at: Floats | None = steady) -> Floats:
        return np.array([_total(cells, rows, counted_at) for rows in groups])

    def stage(name: str) -> Floats:
        return totals(bundles.read(run.bundle_id, name))

    demand, baseline, system = inputs_of_run(run.plan, run).demand, stage(Stage.BASELINE), stage(Stage.SYSTEM)
    history = demand.like(from_first_sale(totals(demand.values)))
    lower, upper, together = group_intervals.group_interval(history, baseline, lessons_of(run)["working_days"][0])
    margins = np.array([baseline - lower, upper - baseline])
    driven = 1 + ratio(stage("drivers"), baseline, 0.0) if "drivers" in bundles.names(run.bundle_id) else 1.0
    margins *= driven
    if "baseline_upper" in bundles.names(run.bundle_id):
        # What the layers have added to the series' own margins, as for a launch, is not in the group's history.
        for margin, bound in zip(margins, ("lower", "upper"), strict=True):
            now, before = np.abs(stage(bound) - system), np.abs(stage(f"baseline_{bound}") - baseline)
            margin[:] = np.hypot(margin, np.maximum(now - before * driven, 0.0))
    margins[0] = np.minimum(margins[0], system)
    if factors is not None:
        cells = bundles.read(run.bundle_id, Stage.SYSTEM)
        margins *= ratio(totals(cells, np.abs(factors)), system, 1.0)
        system = totals(cells, factors)
    return np.array([system - margins[0], system + margins[1], np.broadcast_to(together[:, :1], system.shape)])
