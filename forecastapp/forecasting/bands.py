"""The 90% interval around the system forecast of any set of series."""

from collections.abc import Sequence

import numpy as np

from forecastapp.catalog import bundles, cache
from forecastapp.engine.core.arrays import Floats, Ints, zero_filled
from forecastapp.engine.core.demand import Demand, from_first_sale
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical.top_down import group_interval
from forecastapp.forecasting.models import Run
from forecastapp.forecasting.run_inputs import inputs_of_run


def bands(run: Run, scopes: Sequence[Ints], in_value: bool = False) -> list[Floats]:
    """For each scope's rows, (2, horizon): the lower and upper bounds."""

    def total(cells: Floats, rows: Ints) -> Floats:
        unit = zero_filled(bundles.read(run.bundle_id, "price")[rows]) if in_value else np.ones(len(rows))
        return unit @ zero_filled(cells[rows])

    def stage(name: str, rows: Ints) -> Floats:
        return total(bundles.read(run.bundle_id, name), rows)

    keys = [("band", run.bundle_id, hash(rows.tobytes()), in_value) for rows in scopes]
    found = {key: cache.recall(key) for key in keys}
    groups = {key: rows for key, rows in zip(keys, scopes, strict=True) if found[key] is None and len(rows) > 1}
    if groups:
        demand = inputs_of_run(run.plan, run).demand
        totals = from_first_sale(np.array([total(demand.values, rows) for rows in groups.values()]))
        baseline, system = (
            np.array([stage(name, rows) for rows in groups.values()]) for name in (Stage.BASELINE, Stage.SYSTEM)
        )
        bounds = np.maximum(np.array(group_interval(Demand(totals, demand.season), baseline)) + system - baseline, 0.0)
        found |= {key: cache.keep(key, bounds[:, place]) for place, key in enumerate(groups)}
    return [
        found[key] if len(rows) > 1 else np.array([stage("lower", rows), stage("upper", rows)])
        for key, rows in zip(keys, scopes, strict=True)
    ]
