"""Audit › Weights: what each policy would have scored, and adopting another."""

from django.http import HttpResponse
from django.http.response import HttpResponseBase

from forecastapp.catalog.access import changing
from forecastapp.catalog.models import Role
from forecastapp.catalog.plans import change_settings
from forecastapp.engine.judgment.combining import POLICIES, Policy
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.listing import (
    Column,
    Listing,
    precise_percent,
    report_page,
    text,
    whole_percent,
)
from forecastapp.reports import audit as reports
from forecastapp.reports.policies import adopt_weights, policy_wapes, supported_weights
from forecastapp.review.consequences import Standing


@plan_view(shows_forecast=False)
def weights(visit: Visit) -> HttpResponseBase:
    plan, report = visit.plan, reports.audit(visit.user, visit.plan)
    wapes, cells = policy_wapes(plan), supported_weights(plan)
    policies = Listing(
        "What each policy would have scored",
        [text("Policy"), Column(f"Error at lag {plan.lag}", precise_percent, "wape")],
        [
            (POLICIES.get(name, "System alone") + " (in use)" * (name == plan.policy), wape)
            for name, wape in wapes.items()
        ],
        "Each cycle is scored with only what was known at the time: the matrix as it then stood, and weights learned "
        "from earlier cycles. Firm adjustments count in full under every policy but the first.",
    )
    matrix = Listing(
        "The weight that the record supports",
        [
            text("Life cycle"),
            text("Variation"),
            Column("Present", whole_percent),
            Column("Supported", whole_percent),
            Column("Adjustments"),
        ],
        cells,
    )
    return report_page(
        visit,
        "reports/audit/weights.html",
        {"policies": policies, "matrix": matrix},
        report=report,
        differs=any(cell.supported not in (None, cell.present) for cell in cells),
    )


@action(Role.ADMIN)
def adopt(visit: Visit) -> HttpResponse:
    with changing(visit.plan):
        standing = Standing.of(visit.plan)
        if "learned" in visit.request.POST:
            change_settings(visit.user, visit.plan, policy=Policy.LEARNED)
            done = "Weights are now learned from the record"
        else:
            adopt_weights(visit.user, visit.plan)
            done = "The matrix has the supported weights"
        return visit.tell([f"{done}, from the open cycle on.", *standing.consequences()])
