"""Whether adjusting helped, and what each policy would have scored."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine import measures
from forecastapp.engine.combining import POLICIES, judgment_weights
from forecastapp.reports.outcomes import outcomes, scored_cells
from forecastapp.reports.record import Question, Record


@dataclass(frozen=True)
class Tally:
    count: int
    helped: int
    wrong_way: int
    overshot: int
    realised: float


@dataclass(frozen=True)
class Audit:
    outcomes: pd.DataFrame
    by_direction: dict[str, Tally]
    policies: dict[str, float]  # WAPE

    def summary(self) -> dict[str, object]:
        return {
            "by_direction": {name: vars(each) for name, each in self.by_direction.items()},
            "policies": self.policies,
        }


def audit(actor: Actor, plan: Plan) -> Audit:
    require(actor, plan, Role.VIEWER, "see its audit")
    scored = outcomes(scored_cells(plan))
    by_direction = {name: tally(scored[scored["direction"] == name]) for name in ("up", "down")}
    return Audit(scored, by_direction, _policies(plan))


def tally(scored: pd.DataFrame) -> Tally:
    helped, wrong_way = int(scored["helped"].sum()), int(scored["wrong_way"].sum())
    # Each counts in its own direction, so that ups and downs do not cancel.
    asked = scored["change"].abs().sum()
    realised = (scored["needed"] * np.sign(scored["change"])).sum() / asked if asked else np.nan
    return Tally(len(scored), helped, wrong_way, len(scored) - helped - wrong_way, float(realised))


def _policies(plan: Plan) -> dict[str, float]:
    record = Record(plan, Question(plan.lag))
    both = ~np.isnan(record.stage("system") + record.stage("judgment"))
    system, judgment, actual = (
        record.stage("system")[both],
        record.stage("judgment")[both],
        record.actual[both],
    )
    classes = [record.kept(name)[both].astype(int) for name in ("life_cycle", "variation")]
    return {"system": measures.wape(system, actual)} | {
        policy: measures.wape(system + judgment_weights(policy, plan.matrix, *classes) * (judgment - system), actual)
        for policy in POLICIES
    }
