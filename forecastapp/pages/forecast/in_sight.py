"""What a member who is kept to their own markets may be told of adjustments and their effects."""

from collections.abc import Sequence
from typing import NamedTuple

from forecastapp.catalog.snapshot import Catalog
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.models import Adjustment
from forecastapp.pages.common.context import Visit
from forecastapp.review.consequences import Standing


class Told(NamedTuple):
    description: str
    note: str
    is_whole: bool  # nothing of it is kept from this member


def told_of(visit: Visit, catalog: Catalog, adjustment: Adjustment) -> Told:
    """A wider adjustment moves their numbers, so they learn that it is there, but not its amount or its note."""
    lines = list(adjustment.lines.all())
    if visit.confined.sees_all(lines):
        return Told(describe(visit.plan, catalog, lines), adjustment.note, True)
    periods = visit.plan.calendar.span_title(min(line.first_period for line in lines), adjustment.last_period)
    is_wider = not all(visit.confined.sees(line.market_id) for line in lines)
    return Told(f"A change {'that also covers other markets' if is_wider else 'in money'}, {periods}", "", False)


def consequences_for(visit: Visit, standing: Standing) -> Sequence[str]:
    """They are about the whole plan. Working them out also flags what has come to reach nothing."""
    sentences = standing.consequences()
    return [] if visit.confined else sentences
