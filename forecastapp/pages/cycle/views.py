"""The cycle: its steps, running it and releasing it."""

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.utils.timezone import now

from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.actions import MOVING_NUMBERS, Action
from forecastapp.catalog.models import Role
from forecastapp.forecasting.cycles import all_cycles, catalog_at
from forecastapp.judgment.stages import stages_of
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import SeenForm
from forecastapp.pages.common.jobs import watch
from forecastapp.reports.changes import changes_since_release
from forecastapp.reports.release_check import release_check
from forecastapp.workflows import release as releasing
from forecastapp.workflows.run import start_run
from forecastapp.workflows.status import status_of

MOST_GROUPS = 10


@plan_view()
def cycle(visit: Visit) -> HttpResponse:
    seen, status = latest_entry(visit.plan), status_of(visit.plan)
    releases = all_cycles(visit.plan).exclude(released_at=None).order_by("-origin", "-revision")
    stages = stages_of(status.cycle) if status.cycle else None
    changes = changes_since_release(stages, visit.unit) if stages else None
    entries = visit.plan.log.filter(action__in=MOVING_NUMBERS).exclude(
        action__in=(Action.RUN, Action.REFIT, Action.BACKTEST)
    )
    if changes:
        entries = entries.filter(
            at__range=(changes.release.released_at, (status.cycle and status.cycle.released_at) or now())
        )
    return visit.page(
        "cycle/cycle.html",
        status=status,
        seen=seen,
        check=release_check(status.cycle, visit.unit) if status.cycle and status.is_open else None,
        revocable=releasing.can_be_taken_back(visit.plan),
        changes=changes,
        groups=[(catalog_at(stages.cycle).nodes[node], change) for node, change in changes.groups[:MOST_GROUPS]]
        if changes and stages
        else [],
        others=changes and changes.beyond(MOST_GROUPS),
        entries=entries.order_by("-id")[:MOST_GROUPS],
        units=stages.rates.units_offered if stages else [],
        releases=Paginator(releases, 12).get_page(visit.number("page", 1)),
    )


@action(Role.PLANNER)
def run(visit: Visit) -> HttpResponse:
    return watch(visit, start_run(visit.user, visit.plan))


@action(Role.DIRECTOR)
def release(visit: Visit) -> HttpResponse:
    released = releasing.release(visit.user, visit.plan, SeenForm.posted(visit.request).cleaned_data["seen"])
    return visit.back(f"The {released.title} cycle is released.")


@action(Role.DIRECTOR)
def take_back(visit: Visit, number: int) -> HttpResponse:
    taken = releasing.take_back(visit.user, visit.plan, number)
    return visit.back(
        f"The release of the {taken.title} cycle is taken back. Tell whoever has already used its numbers."
    )
