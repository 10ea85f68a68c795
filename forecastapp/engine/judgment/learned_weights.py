"""Learning the weight of judgment: the one that would have minimised absolute error, as far as the evidence goes.

Each kind of adjustment gives a curve of its total error against the weight. Read as a Laplace likelihood, the curve
says where the best weight lies and how surely. Starting from the matrix, ever narrower kinds each pull on it in turn.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, group_totals

# Wider than a weight can be, so that a curve whose least is at 0 or 1 shows both its sides.
WEIGHTS = np.linspace(-0.5, 1.5, 41)
POSSIBLE = (WEIGHTS >= 0) & (WEIGHTS <= 1)
# How far the best weight is expected to differ: the plan's from the matrix's, and each kind's from the one above.
SPREADS = {"plan": 0.25, "direction": 0.2, "author": 0.3, "reason": 0.15, "cell": 0.1}

Kind: TypeAlias = tuple[Hashable, ...]


class Curves(NamedTuple):
    """Sums over a kind's adjustments. They add up from narrow kinds to wide ones."""

    errors: Floats  # at each of WEIGHTS
    weighted_errors: Floats  # each adjustment counting by the square of its size
    squared_size: float
    adjustments: int


def curves_by_kind(change: Floats, needed: Floats, adjustment: Ints, kind: Ints) -> list[Curves]:
    """The first three are by cell; `kind` numbers each adjustment's."""
    errors: Floats = np.abs(needed - WEIGHTS[:, None] * change).T
    if len(kind) < len(change) or (np.diff(adjustment) != 1).any():
        errors = group_totals(errors, adjustment, len(kind))
    squared_size, kinds = np.bincount(adjustment, np.abs(change)) ** 2, int(kind.max()) + 1
    plain, weighted = (group_totals(each, kind, kinds) for each in (errors, errors * squared_size[:, None]))
    return list(map(Curves, plain, weighted, np.bincount(kind, squared_size), np.bincount(kind)))


class Trust:
    def __init__(self, levels: Sequence[str], curves: dict[Kind, Curves], narrow: Callable[[Kind], Kind]) -> None:
        """`narrow` gives a kind's label at each of the `levels`, which are named as in `SPREADS`."""
        self.spreads = [SPREADS[level] for level in ("plan", *levels)]
        parts: dict[Kind, list[Curves]] = defaultdict(list)
        for kind, own in curves.items():
            for depth in range(len(self.spreads)):
                parts[narrow(kind)[:depth]].append(own)
        summed = {path: Curves._make(map(sum, zip(*each, strict=True))) for path, each in parts.items()}
        self.counts = {path: int(each.adjustments) for path, each in summed.items()}
        self.pulls = {path: _pull(each) for path, each in summed.items()}

    def weight(self, labels: Kind, start: float) -> float:
        weight, variance = start, 0.0
        for depth, spread in enumerate(self.spreads):
            path, variance = labels[:depth], variance + spread**2
            # Where the next kind holds the very same adjustments, they are counted there, once.
            is_repeated = depth < len(labels) and self.counts.get(labels[: depth + 1]) == self.counts.get(path)
            if path in self.pulls and not is_repeated:
                precision, drawn = self.pulls[path]
                weight = (weight + variance * drawn) / (1 + variance * precision)
                variance /= 1 + variance * precision
        return min(max(weight, 0.0), 1.0)


def _pull(curves: Curves) -> tuple[float, float]:
    """The precision of the evidence, and that times the weight that it points to."""
    typical = curves.weighted_errors / curves.squared_size
    # A few adjustments fit their own best weight too well, so their error at any weight counts as two more.
    count = curves.adjustments
    noise = (count * typical[curves.errors.argmin()] + 2 * typical[POSSIBLE].mean()) / (count + 2)
    likelihood = np.exp((curves.errors.min() - curves.errors) / noise)
    centre = np.average(WEIGHTS, weights=likelihood)
    variance = np.average((WEIGHTS - centre) ** 2, weights=likelihood) + np.diff(WEIGHTS)[0] ** 2 / 12
    # A flat curve would seem to point at the middle of WEIGHTS, so that much is taken off.
    precision = 1 / variance - 1 / WEIGHTS.var()
    return max(precision, 0.0), (centre - WEIGHTS.mean()) / variance + max(precision, 0.0) * WEIGHTS.mean()
