"""A month with more working days sells more, in a business that does not trade at weekends."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, mean, ratio, zero_filled
from forecastapp.engine.core.demand import Demand

FEWEST_CHANGES, LIFT = 6, 0.1
STANDARD_ERRORS = 2.5  # that the effect must pass
# A series is left as it is if the effect would make it this much more restless, as it would a fixed monthly amount.
MORE_RESTLESS = 1.5


def learn_effect(demand: Demand) -> float:
    """By how many percent the plan's sales rise for each percent more working days: from 0 to 1."""
    if demand.timeline is None or demand.periods <= demand.season + FEWEST_CHANGES or not len(demand):
        return 0.0
    days = _changes(np.log(demand.timeline.working_share(demand.periods))[None], demand.season)[0]
    changes = _changes(_logs(demand.values), demand.season)
    # A steady series says more, but none says more than the middle one.
    weight = ratio(1.0, mean(changes**2) + 1e-6, 0.0)
    weight = np.minimum(weight, np.median(weight))[:, None] * ~np.isnan(changes)
    sales = ratio((weight * zero_filled(changes)).sum(axis=0), weight.sum(axis=0), 0.0)
    effect = float(ratio(sales @ days, days @ days - 1e-12, 0.0))
    error = np.sqrt(ratio(((sales - effect * days) ** 2).sum(), (len(days) - 1) * (days @ days), np.inf))
    return min(effect, 1.0) if effect > STANDARD_ERRORS * error else 0.0


def factors(demand: Demand, horizon: int, effect: float) -> Floats:
    """(series, periods + horizon): what the working days multiply each period by."""
    if demand.timeline is None or not effect:
        return np.ones((len(demand), demand.periods + horizon))
    factor = demand.timeline.working_share(demand.periods + horizon) ** effect
    before, after = (mean(np.diff(each) ** 2) for each in (demand.values, demand.values / factor[: demand.periods]))
    return np.where((after > MORE_RESTLESS * before)[:, None], 1.0, factor)


def _logs(values: Floats) -> Floats:
    """Lifted, so that a zero has one, and stretched back to the slope of a plain logarithm at the mean."""
    return (1 + LIFT) * np.log(ratio(values, mean(values)[:, None]) + LIFT)


def _changes(logs: Floats, season: int) -> Floats:
    """From one period to the next, less the same a year before, which leaves out level, trend and season."""
    return np.diff(logs[:, season:] - logs[:, :-season])
