"""Risks and opportunities: the open scenarios that have a likelihood."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog.selection import reaches
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.left_out import MINOR_SHARE, LeftOut
from forecastapp.judgment.models import Scenario
from forecastapp.judgment.scenarios.playing import open_scenarios, play
from forecastapp.judgment.scenarios.steps import lines_of
from forecastapp.judgment.stages import Stages
from forecastapp.reports.outlook.year import Outlook


class Risk(NamedTuple):
    scenario: Scenario
    likelihood: int  # in percent
    amount: float  # its change to the outlook, in the outlook's unit. NaN if none of that can be counted in it.
    weighted: float  # the likelihood times the amount
    problems: list[str]  # what the amount leaves out


class Moved(NamedTuple):
    amount: float  # NaN if none of the series that move can be counted in the outlook's unit
    left_out: LeftOut | None


def risks_and_opportunities(outlook: Outlook) -> list[Risk]:
    """Those that touch the selection and year, the largest first. Scenarios are no part of a release."""
    if not outlook.cycle.is_open:
        return []
    risks = []
    for scenario in open_scenarios(outlook.plan, outlook.confined).exclude(likelihood=None).prefetch_related("steps"):
        if scenario.likelihood is not None and touches(outlook, scenario):
            stages, problems = play(outlook.cycle, scenario)
            amount, left_out = moved(outlook, outlook.stages, stages)
            if left_out and left_out.share >= MINOR_SHARE:  # a trifle is in the outlook's own footnote
                problems.append(left_out.sentence(outlook.catalog))
            risks.append(Risk(scenario, scenario.likelihood, amount, scenario.likelihood / 100 * amount, problems))
    return sorted(risks, key=lambda risk: -abs(np.nan_to_num(risk.amount)))


def touches(outlook: Outlook, scenario: Scenario) -> bool:
    periods, hierarchy = outlook.year.periods, outlook.catalog.hierarchy
    return any(
        line.first < periods.stop
        and line.last >= periods.start
        and hierarchy.overlaps((line.product, line.market), (outlook.product, outlook.market))
        and (
            not (line.subset or outlook.where)
            or reaches((line.product, line.market), line.subset, hierarchy, outlook.rows)
        )
        for step in scenario.steps.all()
        for line in lines_of(step)
    )


def moved(outlook: Outlook, before: Stages, after: Stages, stage: str = Stage.FINAL) -> Moved:
    """How far a stage moves within the outlook's selection and year, in its unit."""
    change = outlook.ahead(after, stage) - outlook.ahead(before, stage)
    is_unknown = np.isnan(outlook.in_year(before, before.rates.factor(outlook.unit)))
    left_out = LeftOut.among(outlook.unit, outlook.rows, change, is_unknown)
    is_counted = left_out is None or (change * ~is_unknown).any()
    return Moved(float((change * outlook.factors).sum()) if is_counted else np.nan, left_out)
