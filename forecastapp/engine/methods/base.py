"""What every method takes and gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from forecastapp.engine.arrays import Floats
from forecastapp.engine.demand import Demand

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
