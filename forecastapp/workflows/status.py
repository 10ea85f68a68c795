"""Where a plan's cycle stands."""

from dataclasses import dataclass
from functools import cached_property

from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.models import Plan
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import is_up_to_date
from forecastapp.history.sales import Sales, current_sales
from forecastapp.judgment.adjustments import held_by, seen_by
from forecastapp.judgment.proposals import is_seen_by, waiting
from forecastapp.review import queue


@dataclass(frozen=True)
class Status:
    sales: Sales | None
    cycle: Cycle | None
    behind: bool  # the sales have moved to another origin
    stale: bool  # a new run would give other numbers
    confined: Confinement | None = None  # whose markets the counts are of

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
        if self.cycle and self.confined:
            return sum(is_seen_by(self.confined, each) for each in waiting(self.cycle))
        return waiting(self.cycle).count() if self.cycle else 0

    @cached_property
    def flags(self) -> int:
        if self.cycle and self.confined:
            product = self.confined.catalog.root("product")
            filters = (queue.Filter(product, market, is_confined=True) for market in self.confined.markets)
            return sum(len(queue.queue(self.cycle.plan, each)) for each in filters)
        return queue.waiting(self.cycle.plan, self.cycle.origin) if self.cycle else 0

    @property
    def adjustments(self) -> int:
        if self.cycle and self.confined:
            return seen_by(self.confined, held_by(self.cycle)).count()
        return held_by(self.cycle).count() if self.cycle else 0


def status_of(plan: Plan, confined: Confinement | None = None) -> Status:
    sales, cycle = current_sales(plan), current_cycle(plan)
    if sales is None or cycle is None or cycle.run is None:
        return Status(sales, None, False, False)
    return Status(sales, cycle, sales.through != cycle.origin, not is_up_to_date(cycle.run, plan, sales), confined)
