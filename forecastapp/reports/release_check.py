"""What a director should know before a release."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.actions import Action
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.discussion.rounds import yet_to_give_numbers
from forecastapp.engine.core.arrays import Floats, padded, window, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import at_most, counted, percent, quantity
from forecastapp.finance.sold import sold_in
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import is_up_to_date
from forecastapp.history.sales import required_sales
from forecastapp.judgment import proposals
from forecastapp.judgment.impact import Shift
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.like_for_like import is_unlike_last_year
from forecastapp.review import queue
from forecastapp.review.driver_use import changes_of_use

MOST_MOVERS = 5
MOST_NAMED = 8


class Mover(NamedTuple):
    scope: tuple[int, int]
    label: str
    shift: Shift


class Warned(NamedTuple):
    """An import or a change that was made in spite of warnings."""

    title: str
    warnings: list[str]


@dataclass(frozen=True)
class ReleaseCheck:
    """Totals are of the final forecast over `periods`: the year ahead, or as much of it as is forecast."""

    cycle: Cycle
    seen: int  # the latest log entry when it was made
    unit: str
    periods: range
    total: float
    last_year: float  # NaN without a whole year of sales
    left_out: str  # of the totals, for want of a price or the like
    release: Cycle | None
    shared: range  # the periods that the last release forecast too
    against_release: Shift | None
    movers: list[Mover]
    is_stale: bool
    flags: int
    proposals: int
    yet_to_give: list[str]
    stranded: list[str]
    drivers: list[str]
    warned: list[Warned]

    @property
    def growth(self) -> float:
        return Shift(self.last_year, self.total).percent

    @property
    def totals(self) -> list[str]:
        span = self.cycle.plan.calendar.span_title
        found = (
            f"The final forecast for {span(self.periods[0], self.periods[-1])} is {quantity(self.total)} {self.unit}"
        )
        if not np.isnan(self.growth):
            found += f", {percent(self.growth, signed=True)} on the {quantity(self.last_year)} sold a year before"
        sentences = [f"{found}."]
        if self.release and (shift := self.against_release):
            sentences.append(
                f"For {span(self.shared[0], self.shared[-1])} it is {quantity(shift.after)}, where the "
                f"{self.release.title} release had {quantity(shift.before)} ({quantity(shift.change, signed=True)})."
            )
        return sentences + [self.left_out] * bool(self.left_out)

    @property
    def warnings(self) -> list[str]:
        return [*self.open_points, *(f"{title}: {each}" for title, warnings in self.warned for each in warnings)]

    @property
    def open_points(self) -> list[str]:
        counts = {
            "Data or settings have changed since the last run, and are not in these numbers. Run the forecast again.": (
                self.is_stale
            ),
            f"{counted(self.flags, 'flagged series', 'flagged series')} not yet reviewed.": self.flags,
            f"{counted(self.proposals, 'proposal')} not yet decided.": self.proposals,
            f"Yet to give their numbers: {', '.join(self.yet_to_give)}.": self.yet_to_give,
        }
        return [*(text for text, holds in counts.items() if holds), *self.stranded, *self.drivers]


def release_check(cycle: Cycle, unit: Unit = Unit.UNITS) -> ReleaseCheck:
    plan = cycle.plan
    seen, sales, stages, season = latest_entry(plan), required_sales(plan), stages_of(cycle), plan.calendar.season
    catalog, series, periods = catalog_of(plan), len(stages["active"]), cycle.periods[:season]
    final = stages.cells(Stage.FINAL, np.arange(series), unit)[:, : len(periods)]
    rows = np.flatnonzero(stages["active"])
    sold, left_out = (
        sold_in(plan, sales, unit).cells(rows, periods.start - season, len(periods)),
        stages.left_out(rows, unit),
    )
    release = cycles.previous_release(cycle)
    shared = range(periods.start, min(periods.stop, release.periods.stop)) if release else range(0)
    shift, movers = None, []
    if release and shared:
        released = stages_of(release)
        cells = released.cells(Stage.FINAL, np.arange(len(released["active"])), unit)
        then = window(padded(cells, series), shared.start - release.periods.start, len(shared))
        # An imported release can have forecast only some of the cells.
        known = ~np.isnan(then) | (not release.is_imported)
        before: Floats = zero_filled(then).sum(axis=1)
        after = (final[:, : len(shared)] * known).sum(axis=1)
        shift = Shift(float(before.sum()), float(after.sum()))
        movers = [
            Mover(catalog.series_nodes(row), catalog.series_label(row), Shift(float(before[row]), float(after[row])))
            for row in np.argsort(-np.abs(after - before), kind="stable")[:MOST_MOVERS].tolist()
            if not np.isclose(before[row], after[row])
        ]
    lost = [f"{item.title(plan)} {why}." for item, why in queue.unsettled(cycle)]
    return ReleaseCheck(
        cycle=cycle,
        seen=seen,
        unit=unit.suffix(plan.currency),
        periods=periods,
        total=float(final.sum()),
        last_year=np.nan if is_unlike_last_year(stages, sales, unit, rows, 0 * rows, 1)[0] else float(sold.sum()),
        left_out=left_out.sentence(catalog) if left_out else "",
        release=release,
        shared=shared,
        against_release=shift,
        movers=movers,
        is_stale=cycle.run is not None and not is_up_to_date(cycle.run, plan, sales),
        flags=queue.waiting(plan, cycle.origin),
        proposals=proposals.waiting(cycle).count(),
        yet_to_give=yet_to_give_numbers(plan, cycle.origin),
        stranded=at_most(MOST_NAMED, lost, lambda more: f"{quantity(more)} more reach nothing; Review lists them."),
        drivers=changes_of_use(cycle, release)
        + at_most(MOST_NAMED, queue.unsettled_drivers(plan), lambda more: f"Review lists {more} more about drivers."),
        warned=_warned(cycle, release),
    )


def _warned(cycle: Cycle, release: Cycle | None) -> list[Warned]:
    """Since the last release, without the imports that were undone."""
    entries = cycle.plan.log.filter(details__has_key="warnings").order_by("id")
    if release and not release.is_imported:
        entries = entries.filter(at__gt=release.released_at)
    undone = set(
        cycle.plan.log.filter(action=Action.IMPORT, details__has_key="undoes").values_list("details__undoes", flat=True)
    )
    return [
        Warned(
            f"The import of {entry.details['source']} by {entry.actor}"
            if entry.action == Action.IMPORT
            else f"“{entry.details['source']}” by {entry.actor}",
            entry.details["warnings"],
        )
        for entry in entries
        if entry.id not in undone and entry.details["warnings"]
    ]
