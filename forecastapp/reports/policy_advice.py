"""Whether the record clearly favours another policy than the one in use."""

from typing import NamedTuple

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Floats, ratio
from forecastapp.engine.judgment.combining import POLICIES, Policy
from forecastapp.engine.scoring.confidence import student
from forecastapp.figures import counted, percent
from forecastapp.judgment.outcomes import outcomes_of
from forecastapp.reports.policies import Scores, policy_scores
from forecastapp.reports.tallies import FEWEST_TO_JUDGE

FEWEST_CYCLES = 6
SMALLEST_GAIN = 0.02  # of the present error
# Stricter than the audit's 95%, since four rivals are tried, and tried again after every cycle.
CONFIDENCE = 0.998


class Advice(NamedTuple):
    present: str
    better: str
    present_wape: float
    better_wape: float
    cycles: int  # in which the two differed
    wins: int

    @property
    def name(self) -> str:
        return POLICIES[self.better]

    @property
    def what_happened(self) -> str:
        return (
            f"In past cycles, weighing adjustments by “{self.name}” would have given an error of "
            f"{percent(self.better_wape)}, against {percent(self.present_wape)} for the policy in use."
        )

    @property
    def how_sure(self) -> str:
        return (
            f"It did better than “{POLICIES[self.present]}” in {self.wins} of the {counted(self.cycles, 'cycle')} "
            "in which the two differed. A lead that large is unlikely to be luck."
        )


def advice_for(plan: Plan) -> Advice | None:
    if (~outcomes_of(plan)["firm"]).sum() < FEWEST_TO_JUDGE:
        return None
    return advice_from(policy_scores(plan), plan.policy)


def advice_from(scores: Scores, present: str) -> Advice | None:
    """Of the policies that clearly beat the present one, that with the least error."""
    found = [advice for rival in POLICIES if rival != present and (advice := _compare(scores, present, rival))]
    return min(found, key=lambda advice: advice.better_wape, default=None)


def _compare(scores: Scores, present: str, rival: str) -> Advice | None:
    gains = _gains(scores.errors[present], scores.errors[rival])
    # The matrix may have been changed since, so what is said of it must hold for today's too.
    today = scores.errors | {Policy.MATRIX: scores.todays_matrix}
    for errors in (scores.errors, today):
        if not _is_clear(_gains(errors[present], errors[rival]), errors[present].sum()):
            return None
    return Advice(present, rival, scores.wape(present), scores.wape(rival), len(gains), int((gains > 0).sum()))


def _gains(present: Floats, rival: Floats) -> Floats:
    """The error saved in each cycle in which the two differed."""
    return (present - rival)[~np.isclose(present, rival, 1e-9, 1e-6)]


def _is_clear(gains: Floats, error: float) -> bool:
    if len(gains) < FEWEST_CYCLES or gains.sum() < SMALLEST_GAIN * error:
        return False
    return bool((gains > 0).mean() > 0.5 and _least_total(gains) > 0)


def _least_total(gains: Floats) -> float:
    """A lower bound on their sum. An adjustment lasts for several cycles, so runs of like gains count as fewer."""
    off = gains - gains.mean()
    alike = float(ratio(off[1:] @ off[:-1], off @ off, 0.0))
    alike = float(np.clip(alike + (1 + 4 * alike) / len(gains), 0, 1))  # a short record understates it by that much
    independent = max(len(gains) * (1 - alike) / (1 + alike), 3)
    margin = student(CONFIDENCE, independent - 1) * gains.std(ddof=1) / np.sqrt(independent)
    return float(len(gains) * (gains.mean() - margin))
