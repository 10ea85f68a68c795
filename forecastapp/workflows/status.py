"""Where a plan's cycle stands."""

from dataclasses import dataclass
from functools import cached_property

from forecastapp.catalog.models import Plan
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import is_up_to_date
from forecastapp.history.sales import Sales, current_sales
from forecastapp.judgment.adjustments import held_by
from forecastapp.judgment.proposals import waiting
from forecastapp.review import queue


@dataclass(frozen=True)
class Status:
    sales: Sales | None
    cycle: Cycle | None
    behind: bool  # the sales have moved to another origin
    stale: bool  # a new run would give other numbers

    @property
    def needs_run(self) -> bool:
        return self.sales is not None and (self.cycle is None or self.behind or (self.stale and self.cycle.is_open))

    @property
    def is_open(self) -> bool:
        return self.cycle is not None and self.cycle.is_open and not self.behind

    @property
    def is_released(self) -> bool:
        return self.cycle is not None and not self.cycle.is_open and not self.behind

    @cached_property
    def proposals(self) -> int:
        return waiting(self.cycle).count() if self.cycle else 0

    @cached_property
    def flags(self) -> int:
        return queue.waiting(self.cycle.plan, self.cycle.origin) if self.cycle else 0

    @property
    def adjustments(self) -> int:
        return held_by(self.cycle).count() if self.cycle else 0


def status_of(plan: Plan) -> Status:
    sales, cycle = current_sales(plan), current_cycle(plan)
    if sales is None or cycle is None or cycle.run is None:
        return Status(sales, None, False, False)
    return Status(sales, cycle, sales.through != cycle.origin, not is_up_to_date(cycle.run, plan, sales))
