"""Scenarios beside the plan, for one selection and year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.engine.core.arrays import Floats, ratio
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.left_out import Footnote
from forecastapp.judgment.models import Scenario
from forecastapp.judgment.scenarios.adopting import how_far
from forecastapp.judgment.scenarios.playing import play
from forecastapp.judgment.scenarios.reviewing import Review, adopter_name, review
from forecastapp.reports.outlook.against_budget import AgainstBudget, against_budget
from forecastapp.reports.outlook.risks import moved, touches
from forecastapp.reports.outlook.year import Outlook

MOST_COMPARED = 3


class Effect(NamedTuple):
    """On the year's outlook in one unit. What cannot be counted in it is NaN."""

    plan: float
    change: float

    @property
    def total(self) -> float:
        return self.plan + self.change

    @property
    def percent(self) -> float:
        return float(100 * ratio(self.change, abs(self.plan)))


@dataclass(frozen=True)
class Compared:
    scenario: Scenario
    plan: Outlook
    outlook: Outlook  # with the scenario
    effects: dict[Unit, Effect]
    problems: list[str]  # steps that no longer count
    left_out: list[str]  # series that it moves, and that a unit cannot count
    review: Review

    @cached_property
    def against(self) -> AgainstBudget | None:
        return against_budget(self.outlook)

    @property
    def is_elsewhere(self) -> bool:
        """None of it lies in the selection and year."""
        return not touches(self.plan, self.scenario)

    @property
    def goes_further(self) -> bool:
        """It also moves other products, markets or years."""
        before, after = self.plan.stages, self.outlook.stages
        here = np.abs(self.plan.ahead(after, Stage.FINAL) - self.plan.ahead(before, Stage.FINAL)).sum()
        return not np.isclose(here, np.nansum(np.abs(after[Stage.FINAL] - before[Stage.FINAL])))

    @property
    def is_incomplete(self) -> bool:
        return bool(self.problems) or not all(isinstance(each, Footnote) for each in self.left_out)

    @property
    def running_change(self) -> Floats:
        """For each of the year's periods."""
        change = np.cumsum((self.outlook.cells - self.plan.cells).sum(axis=0))
        return change + 0 * self.effects[self.plan.unit].change

    @property
    def if_adopted(self) -> str:
        """In the whole plan, and in every year."""
        return how_far(self.plan.stages, self.outlook.stages, "would move")


@dataclass(frozen=True)
class Comparison:
    plan: dict[Unit, Outlook]
    scenarios: list[Compared]


def compare(actor: Actor, outlook: Outlook, scenarios: Sequence[Scenario]) -> Comparison:
    """In units, value and margin, as far as the plan has them. The outlook is of the open cycle."""
    offered = [
        unit for unit in outlook.stages.rates.units_offered if not outlook.confined or outlook.confined.counts_in(unit)
    ]
    units = [
        unit for unit in Unit if unit == outlook.unit or (unit in offered and (unit.is_money or unit == Unit.UNITS))
    ]
    plan = {unit: outlook if unit == outlook.unit else replace(outlook, unit=unit) for unit in units}
    compared = []
    for scenario in scenarios:
        stages, problems = play(outlook.cycle, scenario, adopter_name(actor, outlook.plan))
        moves = {unit: moved(each, outlook.stages, stages) for unit, each in plan.items()}
        compared.append(
            Compared(
                scenario,
                outlook,
                replace(outlook, stages=stages),
                {unit: Effect(plan[unit].total, move.amount) for unit, move in moves.items()},
                problems,
                [move.left_out.sentence(outlook.catalog) for move in moves.values() if move.left_out],
                review(actor, outlook.cycle, scenario),
            )
        )
    return Comparison(plan, compared)
