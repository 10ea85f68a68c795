"""A fiscal year's budget, as it is held against the outlook."""

from dataclasses import dataclass

from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.spans import FiscalYear
from forecastapp.engine.core.units import Unit


@dataclass(frozen=True)
class Budget:
    name: str
    cells: Floats  # (the plan's series, the year's periods): the part within the year, and NaN where no line reaches
    loose: list[tuple[int, int, Floats]]  # what lies on no series: the product, the market, and each period's amount
    is_phased: bool  # whether any line was shared out over several periods

    def is_shared_out(self, product: int, market: int) -> bool:
        """Whether any of this scope's budget was given for a wider one."""
        raise NotImplementedError


def budget_for(plan: Plan, year: FiscalYear, unit: Unit, version: str = "") -> Budget | None:
    """Of the version that counts, unless another is named. None if it gives nothing for that year in that unit."""
    return None


def versions_for(plan: Plan, year: FiscalYear) -> dict[str, list[Unit]]:
    """Those with any line in the year, and the units that they give. The one that counts is first."""
    return {}
