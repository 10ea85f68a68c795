"""Audit › Weights: how much of an estimate counts and why, and what each policy would have scored."""

from typing import NamedTuple

from django.http import HttpResponse
from django.http.response import HttpResponseBase

from forecastapp.catalog.access import changing
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.judgment.combining import POLICIES, Policy
from forecastapp.figures import is_missing
from forecastapp.judgment.multiplier import how_it_applies
from forecastapp.judgment.outcomes import outcomes_of
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.listing import Column, Listing, precise_percent, report_page, text, whole_percent
from forecastapp.reports.policies import (
    COMPARED,
    Supported,
    adopt_weights,
    policy_wapes,
    supported_weights,
    todays_multiplier,
)
from forecastapp.reports.policy_advice import advice_for
from forecastapp.review.consequences import Standing
from forecastapp.workflows.policy_changes import effect_of_switching

MEANINGS: dict[str, str] = {
    Policy.SYSTEM: "No adjustment counts. It is here for comparison.",
    Policy.AS_ENTERED: "An estimate counts in full: +10% counts as +10%.",
    Policy.EQUAL: "An estimate counts by half: +10% counts as +5%.",
    Policy.MATRIX: "An estimate counts most for new and erratic products.",
    Policy.LEARNED: "An estimate counts as far as similar ones have come true.",
    Policy.DEBIASED: "An estimate is corrected if past ones ran high or low.",
}


class PolicyRow(NamedTuple):
    policy: str
    name: str
    meaning: str
    wape: float | None


@plan_view(shows_forecast=False, own_markets=True)
def weights(visit: Visit) -> HttpResponseBase:
    """The scores and the supported weights are of the whole plan, so a confined member gets neither."""
    plan = visit.plan
    has_record = not visit.confined and not outcomes_of(plan).empty
    wapes = policy_wapes(plan) if has_record else {}
    is_scored = not is_missing(wapes.get(plan.policy))
    policies = [
        PolicyRow(each, POLICIES.get(each, "System alone"), MEANINGS[each], wapes.get(each))
        for each in (COMPARED if is_scored else POLICIES)
    ]
    cells = supported_weights(plan) if has_record else _present_weights(plan)
    tried = visit.choice("try", plan.policy, *POLICIES) if visit.can[Role.ADMIN] else plan.policy
    return report_page(
        visit,
        "reports/audit/weights.html",
        {"policies": _policies_listing(plan, policies), "matrix": _matrix_listing(cells, has_record)},
        policies=policies,
        in_use=next(row for row in policies if row.policy == plan.policy),
        multiplied=how_it_applies(todays_multiplier(plan)) if plan.policy == Policy.DEBIASED else "",
        is_scored=is_scored,
        has_record=has_record,
        advice=advice_for(plan) if is_scored else None,
        cells=cells,
        uses_matrix=plan.policy in (Policy.MATRIX, Policy.LEARNED),
        example=10 * plan.matrix["mature"][0] / 100,
        differs=any(cell.supported not in (None, cell.present) for cell in cells),
        tried=next(row for row in policies if row.policy == tried),
        tried_multiplier=how_it_applies(todays_multiplier(plan)) if tried == Policy.DEBIASED else "",
        effect=effect_of_switching(plan, tried) if tried != plan.policy else "",
    )


@action(Role.ADMIN)
def adopt(visit: Visit) -> HttpResponse:
    with changing(visit.plan):
        standing = Standing.of(visit.plan)
        adopt_weights(visit.user, visit.plan)
        return visit.tell(["The matrix has the supported weights, from the open cycle on.", *standing.consequences()])


def _present_weights(plan: Plan) -> list[Supported]:
    return [
        Supported(life_cycle, variation, round(weight), None, 0)
        for life_cycle in LIFE_CYCLES
        for variation, weight in zip(VARIATIONS, plan.matrix[life_cycle], strict=True)
    ]


def _policies_listing(plan: Plan, policies: list[PolicyRow]) -> Listing:
    return Listing(
        "What each policy would have scored",
        [text("Policy"), Column(f"Error at lag {plan.lag}", precise_percent, "wape")],
        [(row.name + " (in use)" * (row.policy == plan.policy), row.wape) for row in policies],
    )


def _matrix_listing(cells: list[Supported], has_record: bool) -> Listing:
    columns = [text("Life cycle"), text("Variation"), Column("Present", whole_percent)]
    columns += [Column("Supported", whole_percent), Column("Adjustments")] * has_record
    return Listing("The matrix", columns, [cell[: len(columns)] for cell in cells])
