"""The cycle: its steps, running it and releasing it."""

from django.core.paginator import Paginator
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.forecasting.cycles import all_cycles
from forecastapp.pages.jobs import watch
from forecastapp.pages.status import status_of
from forecastapp.pages.visit import Visit, action, plan_view
from forecastapp.workflows import release as releasing
from forecastapp.workflows.run import start_run


@plan_view()
def cycle(visit: Visit) -> HttpResponse:
    releases = all_cycles(visit.plan).exclude(released_at=None).order_by("-origin", "-revision")
    page = Paginator(releases, 12).get_page(visit.number("page", 1))
    return visit.page("cycle.html", status=status_of(visit.plan), releases=page)


@action(Role.PLANNER)
def run(visit: Visit) -> HttpResponse:
    return watch(visit, start_run(visit.user, visit.plan))


@action(Role.DIRECTOR)
def release(visit: Visit) -> HttpResponse:
    released = releasing.release(visit.user, visit.plan)
    return visit.back(f"The {released.title} cycle is released.")
