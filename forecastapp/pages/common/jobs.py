"""Progress of the jobs under way, on whatever page is open."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django_htmx.http import HttpResponseClientRefresh

from forecastapp.catalog.models import Role
from forecastapp.figures import quantity
from forecastapp.jobs import running
from forecastapp.jobs.models import Job
from forecastapp.pages.common.context import WATCHED_JOBS, Visit, action, plan_view
from forecastapp.workflows import tasks
from forecastapp.workflows.refit import Refit


def watch(visit: Visit, job: Job) -> HttpResponse:
    """Remember a job that this user started, so that they hear how it ends however soon that is."""
    remember(visit, job)
    return visit.back()


def effect_of(visit: Visit, refit: Refit) -> str:
    """What a change did to the forecast, or when it will."""
    if refit.job:
        remember(visit, refit.job)
        return "The forecast is being run again."
    if refit.system is None:
        return "It applies from the next run."
    before, after = map(quantity, refit.system)
    return "The system forecast for the year ahead " + (
        f"stays at {after}." if before == after else f"went from {before} to {after}."
    )


def remember(visit: Visit, job: Job) -> None:
    session = visit.request.session
    session[WATCHED_JOBS] = [*session.get(WATCHED_JOBS, []), job.id]


@plan_view(shows_forecast=False, own_markets=True)
def progress(visit: Visit, job: int) -> HttpResponse:
    found = get_object_or_404(visit.jobs, id=job)
    session = visit.request.session
    if found.is_running or "stay" in visit.request.GET or found.id not in session.get(WATCHED_JOBS, []):
        return visit.partial("components/job.html", job=found, outcome=visit.message_of(found))
    return HttpResponseClientRefresh()


@action(Role.PLANNER)
def cancel(visit: Visit, job: int) -> HttpResponse:
    running.cancel(visit.user, get_object_or_404(visit.plan.jobs, id=job))
    return visit.back()


@action(Role.PLANNER)
def retry(visit: Visit, job: int) -> HttpResponse:
    return watch(visit, tasks.retry(visit.user, get_object_or_404(visit.plan.jobs, id=job)))
