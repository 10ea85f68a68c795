"""What someone should know before an adjustment is saved, and while it stays in force."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecastapp.catalog.actions import MOVING_JUDGMENT, Action
from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.models import LogEntry, Plan
from forecastapp.catalog.selection import reaches, within
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import quantity
from forecastapp.forecasting.bands import bands
from forecastapp.judgment.drafts import Preview
from forecastapp.judgment.models import Line
from forecastapp.judgment.multiplier import how_it_applies
from forecastapp.judgment.replay import Replay
from forecastapp.judgment.stages import Stages

SCOPES_AT_ONCE = 32
# The system forecast has moved the same way by this share of an adjustment.
COUNTED_TWICE_SHARE = 0.5


def outside_interval(preview: Preview) -> str:
    """The first scope and period that the draft takes out of the 90% interval, or further out; else nothing."""
    cycle = preview.before.cycle
    assert cycle.run is not None
    for start in range(0, len(preview.lines), SCOPES_AT_ONCE):
        changes = preview.changes[start : start + SCOPES_AT_ONCE]
        found = bands(cycle.run, [change.rows for change in changes])
        for line, change, band in zip(preview.lines[start:], changes, found, strict=False):
            lower, upper = band[:, change.columns]
            before, after = (
                stages[Stage.JUDGMENT][change.cells].sum(axis=0) for stages in (preview.before, preview.after)
            )
            slack = 1e-9 * upper
            out = (after > np.maximum(upper, before) + slack) | (after < np.minimum(lower, before) - slack)
            if out.any():
                scope = line.selection.label(catalog_of(cycle.plan))
                return f"{scope} in {cycle.plan.calendar.title(line.first_period + int(out.argmax()))}"
    return ""


def multiplier_note(before: Stages, after: Stages) -> str:
    """What the policy `debiased` did to an estimate, given the cycle without and with it. Nothing if it did nothing."""
    if after.replay is None or after.replay.sheet.multiplier == 1:
        return ""
    entered, counted = (float(after[stage].sum() - before[stage].sum()) for stage in (Stage.JUDGMENT, Stage.COMBINED))
    if np.isclose(entered, counted, 1e-9, 1e-6):
        return ""
    why = how_it_applies(after.replay.sheet.multiplier)
    if entered * counted >= 0 or abs(entered) < 1e-6:
        return why
    turn = "rise into a cut" if entered > 0 else "cut into a rise"
    amounts = f"{quantity(counted, signed=True)} units instead of {quantity(entered, signed=True)}"
    return f"{why} That turns this {turn}: {amounts}."


def unseen_changes(plan: Plan, lines: Sequence[Line], seen: int | None) -> list[LogEntry]:
    """What has changed these lines' cells since that log entry."""
    if seen is None:
        return []
    entries = list(plan.log.filter(id__gt=seen, action__in=MOVING_JUDGMENT).order_by("id"))
    hierarchy = catalog_of(plan).hierarchy
    theirs = Line.objects.filter(adjustment__in=[entry.details.get("adjustment", 0) for entry in entries])
    clashing = {
        other.adjustment_id
        for other in theirs
        for line in lines
        if other.first_period <= line.last_period
        and line.first_period <= other.last_period
        and _share_series(hierarchy, line, other)
    }

    def is_here(entry: LogEntry) -> bool:
        """An entry that names no adjustment and no scopes can have changed anything."""
        if "adjustment" in entry.details:
            return entry.details["adjustment"] in clashing
        scopes = entry.details.get("scopes")
        return scopes is None or any(
            hierarchy.overlaps(each, (line.product_id, line.market_id)) for each in scopes for line in lines
        )

    return list(filter(is_here, entries))


def may_read(confined: Confinement | None, entry: LogEntry) -> bool:
    """Of the log, a confined member reads only what is known to lie wholly in their markets."""
    if not confined:
        return True
    if "adjustment" in entry.details:
        return confined.sees_all(Line.objects.filter(adjustment=entry.details["adjustment"]))
    return entry.action == Action.INPUT and "scope" in entry.details and confined.sees(entry.details["scope"][1])


def told_to(confined: Confinement | None, entry: LogEntry) -> str:
    """Who did what."""
    what = entry.summary.rstrip(".") if may_read(confined, entry) else "a change for more than your markets"
    return f"{entry.actor}: {what}"


def _share_series(hierarchy: Hierarchy, line: Line, other: Line) -> bool:
    scope, others = (line.product_id, line.market_id), (other.product_id, other.market_id)
    if not hierarchy.overlaps(scope, others):
        return False
    if line.subset is None and other.subset is None:
        return True
    return reaches(others, other.subset, hierarchy, within(line.subset, hierarchy, hierarchy.rows(*scope)))


class Doubled(NamedTuple):
    """In units, over an adjustment's periods that are still ahead."""

    change: float
    system_moved: float


def counted_twice(replay: Replay) -> dict[int, Doubled]:
    """By adjustment: those that the system forecast has since caught up with."""
    sums: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for effect in replay.effects.values():
        sums[effect.adjustment] += effect.change_then, effect.system_moved
    return {
        adjustment: Doubled(change, moved)
        for adjustment, (change, moved) in sums.items()
        if abs(change) > 1e-9 and moved / change >= COUNTED_TWICE_SHARE - 1e-9
    }


def overruled(replay: Replay) -> set[int]:
    """Adjustments with a target that locked cells now exceed."""
    return {effect.adjustment for effect in replay.effects.values() if effect.overruled}
