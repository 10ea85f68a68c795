"""What a member who is kept to their own markets may be told of adjustments and proposals."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.snapshot import Catalog
from forecastapp.errors import Conflict
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.drafts import DraftLine
from forecastapp.judgment.models import Adjustment, Line
from forecastapp.pages.common.context import Visit
from forecastapp.review.consequences import Standing


class Told(NamedTuple):
    description: str
    note: str
    is_whole: bool  # nothing of it is kept from this member


def sees_all(confined: Confinement, lines: Iterable[Line | DraftLine]) -> bool:
    return all(
        confined.sees(line.market_id if isinstance(line, Line) else line.market) and confined.counts_in(line.unit)
        for line in lines
    )


def require_all(confined: Confinement, lines: Iterable[Line | DraftLine]) -> None:
    if not sees_all(confined, lines):
        confined.refuse("a change that covers other markets, or is in margin")


def told_of(visit: Visit, catalog: Catalog, adjustment: Adjustment) -> Told:
    """A wider adjustment moves their numbers, so they learn that it is there, but not its amount or its note."""
    lines = list(adjustment.lines.all())
    if sees_all(visit.confined, lines):
        return Told(describe(visit.plan, catalog, lines), adjustment.note, True)
    periods = visit.plan.calendar.span_title(min(line.first_period for line in lines), adjustment.last_period)
    is_wider = not all(visit.confined.sees(line.market_id) for line in lines)
    return Told(f"A change {'that also covers other markets' if is_wider else 'in money'}, {periods}", "", False)


def as_told(visit: Visit, conflict: Conflict) -> Conflict:
    """A conflict quotes the other change, which may be about other markets."""
    plain = "These cells have changed since you looked. Check the numbers, then try again."
    return Conflict(plain) if visit.confined else conflict


def consequences_for(visit: Visit, standing: Standing) -> Sequence[str]:
    """They are about the whole plan. Working them out also flags what has come to reach nothing."""
    sentences = standing.consequences()
    return [] if visit.confined else sentences
