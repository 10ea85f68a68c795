"""What every method takes and gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.demand import Demand

Parameters: TypeAlias = Mapping[str, float]


@dataclass(frozen=True)
class Method:
    """`forecast(demand, horizon, fixed)` gives (series, horizon), with NaN for a series it does not suit.

    Parameters that `fixed` leaves out are fitted.
    """

    label: str
    family: str
    forecast: Callable[[Demand, int, Parameters], Floats]
    parameters: tuple[str, ...] = ()
    has_season: bool = False  # else it can be run on seasonally adjusted data
    default_indices: str = "none"
    # For a method whose parameters are searched once for all the series that use it.
    search: Callable[[Demand, Parameters], Parameters] | None = None


class Parameter(NamedTuple):
    label: str
    least: float
    most: float


PARAMETERS = {
    "alpha": Parameter("Level α", 0.0, 1.0),
    "beta": Parameter("Trend β", 0.0, 1.0),
    "gamma": Parameter("Season γ", 0.0, 1.0),
    "phi": Parameter("Damping φ", 0.0, 1.0),
    "periods": Parameter("Periods", 1, 104),
}


def flat(level: Floats, horizon: int) -> Floats:
    return np.repeat(level[:, None], horizon, axis=1)


def candidates(fixed: Parameters, name: str, usual: Sequence[float]) -> Sequence[float]:
    return (fixed[name],) if name in fixed else usual
