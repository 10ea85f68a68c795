"""Whether a driver of the whole plan, such as housing starts, comes some periods before its effect."""

from statistics import NormalDist

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, ratio
from forecastapp.engine.known_ahead.drivers.fitting import Design
from forecastapp.engine.known_ahead.drivers.regression import Regression
from forecastapp.engine.known_ahead.drivers.terms import Terms, delayed

LONGEST_LEAD = 13
BY_CHANCE = 0.01  # how often a driver that says nothing may be given a lead


def best_lead(terms: Terms, number: int, rows: Ints, periods: int) -> int:
    """From the first `periods` of the history. 0 unless another lead fits better than chance could among so many."""
    offsets, season = terms.drivers[number], terms.panel.demand.season
    leads = range(min(max(season // 2, 2), LONGEST_LEAD, periods // 4) + 1)
    if offsets.driver.is_price or len(leads) < 2 or not offsets.driver.is_plan_wide(periods):
        return 0
    sales, is_usable, _ = Design(terms.only([number])).of(rows)
    candidates = np.array([delayed(offsets.values[:, :periods], lead)[0] for lead in leads])
    own = Regression(sales[:, :periods], is_usable[:, :periods], np.zeros((len(rows), 1, periods), "f4"), season)
    logs = ratio(own.logarithms().sum(axis=0), own.weights.sum(axis=0), 0.0)
    # Two seasons always match at some lead, so with two years to go by the season is taken out whole.
    is_seasonal = periods >= 2 * season
    plan = Regression(
        np.ones((1, periods)), own.weights.sum(axis=0)[None] > 0, candidates[None], season, 0.999 * is_seasonal
    )
    sold, driven = plan.without_season(logs[None, None].astype("f4"))[0, 0], plan.centred[0]
    match = np.abs(ratio(driven @ sold, np.linalg.norm(driven, axis=1) * np.linalg.norm(sold), 0.0))
    # Neighbouring periods are alike, and so count for less than as many independent ones (Bartlett's formula).
    alike = float(_autocorrelations(sold, len(leads)) @ _autocorrelations(driven[0], len(leads)))
    independent = (plan.weights.sum() - season * is_seasonal) / (1 + 2 * max(alike, 0)) - 3
    strength = np.arctanh(np.minimum(match, 0.999)) * np.sqrt(max(independent, 0))
    # The period after has a term of its own, so a lead of 1 needs a real advantage too.
    is_clear = strength.max() > max(NormalDist().inv_cdf(1 - BY_CHANCE / 2 / len(leads)), strength[0] + 1)
    return int(strength.argmax()) if is_clear else 0


def _autocorrelations(values: Floats, lags: int) -> Floats:
    return ratio([values[lag:] @ values[:-lag] for lag in range(1, lags + 1)], values @ values, 0.0)
