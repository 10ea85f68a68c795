"""The Audit page."""

from django.core.paginator import Paginator
from django.http import HttpResponse

from forecastapp.engine.combining import POLICIES
from forecastapp.pages.visit import Visit, plan_view
from forecastapp.reports import audit as reports


@plan_view(shows_forecast=False)
def audit(visit: Visit) -> HttpResponse:
    plan = visit.plan
    report = reports.audit(visit.user, plan)
    page = Paginator(range(len(report.outcomes)), 25).get_page(visit.number("page", 1))
    rows = [
        row
        | {"scope": visit.catalog.scope_label(row["product"], row["market"])}
        | {"periods": plan.calendar.span_title(row["first"], row["last"])}
        for row in report.outcomes.iloc[list(page)].to_dict("records")
    ]
    waiting = plan.adjustments.filter(withdrawal=None).values_list("id", flat=True)
    return visit.page(
        "audit.html",
        page=page,
        rows=rows,
        directions=[(name, tally, 100 * tally.realised) for name, tally in report.by_direction.items()],
        policies=[(name, POLICIES.get(name, "System alone"), wape) for name, wape in report.policies.items()],
        waiting=len(set(waiting) - set(report.outcomes.index)),
    )
