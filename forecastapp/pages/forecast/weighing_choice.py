"""The choice at saving: what a draft does to the final forecast as an estimate, and as a known fact."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from forecastapp import figures
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.errors import UserError
from forecastapp.judgment.cautions import multiplier_note
from forecastapp.judgment.drafts import Draft, Preview
from forecastapp.judgment.impact import Shift, final_shift

Attempt: TypeAlias = Callable[[Draft], Preview]


@dataclass(frozen=True)
class Choice:
    """Both come from trying the draft, so they hold under any policy. Either is None if it could not be saved so."""

    estimate: Shift | None
    fact: Shift | None
    in_percent: bool  # as the draft was typed
    unit: str  # as it follows an amount
    multiplied: str = ""  # what the policy `debiased` does to the draft

    @property
    def as_estimate(self) -> str:
        return f"counts as {self._words(self.estimate)}" if self.estimate else "is not possible here"

    @property
    def as_fact(self) -> str:
        return f"counts in full, {self._words(self.fact)}" if self.fact else "is not possible here"

    @property
    def is_contrary(self) -> bool:
        """As for a target between the final forecast and what was entered earlier."""
        if self.estimate is None or self.fact is None:
            return False
        is_moved = not np.isclose(self.fact.before, self.fact.after, 1e-9)
        return bool(is_moved and self.estimate.change * self.fact.change < 0)

    def _words(self, shift: Shift) -> str:
        if self.in_percent and not figures.is_missing(shift.percent):
            return figures.percent(shift.percent, 2 if 0 < abs(shift.percent) < 0.1 else 1, signed=True)
        return f"{figures.compact(shift.change, signed=True)} {self.unit}"


def choice_for(draft: Draft, result: Preview, attempt: Attempt | None, unit: Unit) -> Choice:
    """`result` is the draft as it is, and `attempt` tries it the other way. Without that, it is an estimate."""
    try:
        other = _counts_as(attempt(replace(draft, firm=not draft.firm)), unit) if attempt else None
    except UserError:
        other = None
    own = _counts_as(result, unit)
    in_percent = all(line.operation == Operation.PERCENT for line in draft.lines)
    estimate, fact = (other, own) if draft.firm and attempt else (own, other)
    multiplied = "" if draft.firm and attempt else multiplier_note(result.without or result.before, result.after)
    return Choice(estimate, fact, in_percent, unit.suffix(result.before.cycle.plan.currency), multiplied)


def _counts_as(result: Preview, unit: Unit) -> Shift:
    """An edit is measured as it was when first entered, and not against the adjustment that it replaces."""
    return final_shift(replace(result, before=result.without, replaced=[]) if result.without else result, unit)


def is_held_by_orders(result: Preview) -> bool:
    """Whether the final forecast follows less of the draft, as it never falls below the orders on hand."""
    before, after = result.before[Stage.COMBINED], result.after[Stage.COMBINED]
    return bool(((before != after) & (result.after["on_order"] > np.minimum(before, after))).any())
