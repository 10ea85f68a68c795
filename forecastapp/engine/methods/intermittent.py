"""Methods for series that sell nothing in many periods. They forecast a rate."""

import numpy as np

from forecastapp.engine.arrays import Floats, Ints, mean, ratio
from forecastapp.engine.demand import Demand
from forecastapp.engine.methods.base import Parameters
from forecastapp.engine.methods.simple import flat

# Few sales cannot support a fit, so these are the customary values.
DEFAULT_ALPHA = 0.1


def wait_before_first_sale(demand: Demand) -> Ints:
    """Starting at a sale overstates a rate. Allow the usual gap between sales, as far as history has room."""
    sales = (demand.values > 0).sum(axis=1)
    usual_gap = ratio(demand.length - sales, sales, 0.0)
    return np.minimum(np.round(usual_gap), demand.start).astype(np.int64)


def croston(demand: Demand, horizon: int, fixed: Parameters) -> Floats:
    """Smooth the size of a sale and the interval between sales; the rate is their ratio."""
    alpha = fixed.get("alpha", DEFAULT_ALPHA)
    sold = demand.values > 0
    wait = wait_before_first_sale(demand)
    size = mean(np.where(sold, demand.values, np.nan), otherwise=0.0)
    interval = ratio(demand.length + wait, sold.sum(axis=1), 1.0)
    last_sale = demand.start - wait - 1
    for t in range(demand.periods):
        now = sold[:, t]
        size[now] += alpha * (demand.values[now, t] - size[now])
        interval[now] += alpha * (t - last_sale[now] - interval[now])
        last_sale[now] = t
    return flat(size / interval, horizon)
