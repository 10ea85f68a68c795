"""Learning the members' weights from backtests across a plan. Picking a winner for each series would overfit."""

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.statistical.auto.members import MEMBERS

# The pull toward the prior: a floor, as members err alike, and more where trials are few.
LEAST_PULL = 0.02
TRIALS_TO_DOUBLE_IT = 300
# All the trials come from the same year or two, so however many there are, this share stays with the prior.
FIXED_SHARE = 0.2


# The first lag has weights of its own, which give way to the whole horizon's over about this many years.
NEAR_YEARS = 1 / 6


def prior_weights() -> Floats:
    """(kinds, 2, members): for the first lag, and for the horizon as a whole."""
    shares = np.array([member.prior for member in MEMBERS.values()], dtype=float).T
    return np.stack([shares / shares.sum(axis=1, keepdims=True)] * 2, axis=1)


def by_lag(weights: Floats, horizon: int, season: int) -> Floats:
    """(kinds, members, horizon)."""
    near = np.exp(-np.arange(horizon) / (NEAR_YEARS * season))
    return weights[:, 0, :, None] * near + weights[:, 1, :, None] * (1 - near)


def learn_weights(errors: Floats, kind: Ints) -> Floats:
    """`errors` is (members, trials, lags), scaled, and NaN where the outcome is not known."""
    return np.stack([_learn(errors[:, :, :1], kind, 4), _learn(errors, kind, 1)], axis=1)


def _learn(errors: Floats, kind: Ints, caution: float) -> Floats:
    weights = prior_weights()[:, 0]
    # Dividing by the root of each trial's size minimises the sum of root mean squares, so no trial dominates.
    size = np.sqrt(mean((errors**2).mean(axis=0)))
    balanced = zero_filled(ratio(errors, np.sqrt(size)[:, None]))
    for each, prior in enumerate(weights):
        trials = (kind == each) & (size > 1e-9)
        if trials.any():
            flat = balanced[:, trials].reshape(len(errors), -1)
            products = np.einsum("an,bn->ab", flat, flat)
            pull = caution * LEAST_PULL * (1 + TRIALS_TO_DOUBLE_IT / trials.sum())
            typical = max(np.median(products.diagonal()), 1e-6 * products.diagonal().max())
            weights[each] = FIXED_SHARE * prior + (1 - FIXED_SHARE) * _on_simplex(products / typical, prior, pull)
    return weights


def _on_simplex(products: Floats, prior: Floats, pull: float) -> Floats:
    """Minimise wᵀ·products·w + pull·|w − prior|² with Σw = 1, dropping members until none is negative."""
    kept = np.arange(len(prior))
    while True:
        system = np.pad(products[np.ix_(kept, kept)] + pull * np.eye(len(kept)), (0, 1), constant_values=1.0)
        system[-1, -1] = 0.0
        solution = np.linalg.solve(system, np.append(pull * prior[kept], 1.0))[:-1]
        if solution.min() >= 0:
            return np.bincount(kept, solution, len(prior)).astype(float)
        kept = np.delete(kept, solution.argmin())
