"""What every view of a plan starts from."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Any

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme, urlencode

from forecastapp.accounts.models import User
from forecastapp.catalog.access import covers, require
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Member, Plan, Role
from forecastapp.catalog.plans import may_create_plans
from forecastapp.catalog.selection import Selection, Where, parse_where
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Caution, UserError
from forecastapp.jobs.models import Job, State
from forecastapp.judgment.independence import is_withheld, require_sight

WATCHED_JOBS = "watched_jobs"


@dataclass
class Visit:
    request: HttpRequest
    user: User
    plan: Plan
    role: str

    @cached_property
    def catalog(self) -> Catalog:
        return catalog_of(self.plan)

    @cached_property
    def can(self) -> dict[str, bool]:
        """For showing only what would work. The services do the checking."""
        return {role: covers(self.role, role) for role in Role.values}

    @property
    def can_in_whole_plan(self) -> dict[str, bool]:
        """In place of `can`, on a page whose forms change all markets."""
        return {role: role == Role.VIEWER for role in Role.values} if self.confined else self.can

    @cached_property
    def withheld(self) -> bool:
        return is_withheld(self.user, self.plan)

    @cached_property
    def confined(self) -> Confinement:
        return confinement_of(self.user, self.plan)

    @property
    def unit(self) -> Unit:
        return Unit(self.choice("unit", *filter(self.confined.counts_in, Unit)))

    @property
    def where(self) -> Where:
        return parse_where(filter(None, self.request.GET.getlist("where")))

    @property
    def selection(self) -> Selection:
        return Selection(self.node("product"), self.node("market"), self.where)

    def node(self, dimension: str) -> int:
        node = self.number(dimension, self.confined.home if dimension == "market" else self.catalog.root(dimension))
        if node not in self.catalog.nodes or self.catalog.nodes[node].dimension != dimension:
            raise Http404
        if dimension == "market":
            self.confined.require(node)
        elif not self.confined.knows(node):
            raise Http404
        return node

    def number(self, name: str, default: int) -> int:
        number = _whole_number(self.request.GET.get(name, ""))
        return default if number is None else number

    def choice(self, name: str, *choices: str) -> str:
        """The first is the default."""
        value = self.request.GET.get(name, "")
        return value if value in choices else choices[0]

    def url(self, name: str, *args: Any, **query: Any) -> str:
        return reverse(name, args=[self.plan.slug, *args], query=query)

    def here(self, **changes: Any) -> str:
        """This page's query with some of it changed, from its first page."""
        query = dict(self.request.GET.lists()) | {"page": None} | changes
        return "?" + urlencode({name: value for name, value in query.items() if value is not None}, doseq=True)

    def partial(self, template: str, **context: Any) -> HttpResponse:
        shared = {
            "plan": self.plan,
            "can": self.can,
            "role": self.role,
            "unit": self.unit,
            "withheld": self.withheld,
            "confined": self.confined,
        }
        return render(self.request, template, shared | context)

    def page(self, template: str, **context: Any) -> HttpResponse:
        return self.partial(
            template,
            section=self.request.path.split("/")[3] or "overview",
            plans=Plan.objects.filter(members__user=self.user).order_by("name"),
            may_create_plans=may_create_plans(self.user),
            running_jobs=self.jobs.exclude(kind="preview").filter(
                Q(state=State.RUNNING) | Q(id__in=self.request.session.get(WATCHED_JOBS, []))
            ),
            **context,
        )

    @property
    def jobs(self) -> QuerySet[Job]:
        """A confined member hears only of runs, which move their numbers too."""
        return self.plan.jobs.filter(kind="run") if self.confined else self.plan.jobs.all()

    def message_of(self, job: Job) -> str:
        """A job's own message is about the whole plan."""
        if not self.confined:
            return job.message
        return "The forecast has been run." if job.state == State.DONE else "The forecast's run did not finish."

    def report_ended_jobs(self) -> None:
        """Those that this user started. It comes before the page reads anything, so the page shows their result."""
        session, ended = self.request.session, self.plan.jobs.exclude(state=State.RUNNING).order_by("id")
        while job := ended.filter(id__in=session.get(WATCHED_JOBS, [])).first():
            level = {State.DONE: messages.SUCCESS, State.FAILED: messages.ERROR}.get(State(job.state), messages.INFO)
            messages.add_message(self.request, level, self.message_of(job))
            session[WATCHED_JOBS] = [other for other in session[WATCHED_JOBS] if other != job.id]
            if job.parameters.get("then_run"):
                session[WATCHED_JOBS] += self.plan.jobs.filter(kind="run", id__gt=job.id).values_list("id", flat=True)[
                    :1
                ]

    def redirect_to(self, name: str, message: str, **query: Any) -> HttpResponse:
        messages.success(self.request, message)
        return redirect(self.url(name, **query))

    def say(self, sentences: Sequence[str]) -> None:
        """What was done, and apart from it whatever needs a second look."""
        messages.success(self.request, " ".join(each for each in sentences if each and not isinstance(each, Caution)))
        if cautions := [each for each in sentences if isinstance(each, Caution)]:
            messages.warning(self.request, "\n".join(cautions))

    def tell(self, sentences: Sequence[str]) -> HttpResponse:
        self.say(sentences)
        return self.back()

    def back(self, message: str = "") -> HttpResponse:
        """To the page that sent the request."""
        if message:
            messages.success(self.request, message)
        return to_referrer(self.request, self.url("overview"))


def to_referrer(request: HttpRequest, otherwise: str) -> HttpResponse:
    referrer = request.headers.get("Referer", "")
    return redirect(referrer if url_has_allowed_host_and_scheme(referrer, request.get_host()) else otherwise)


def _whole_number(text: str) -> int | None:
    return int(text) if text.isascii() and text.isdigit() and len(text) < 16 else None


def plan_view(
    role: str = Role.VIEWER,
    methods: tuple[str, ...] = ("GET", "HEAD"),
    shows_forecast: bool = True,
    own_markets: bool = False,
) -> Callable[[Callable[..., HttpResponseBase]], Callable[..., HttpResponseBase]]:
    """The view takes a `Visit`. To anyone but a member, the plan does not exist.

    Someone from whom the forecast is withheld reaches only the views that say they keep it from them.
    Likewise, a confined member reaches only the views that say they keep to that member's `own_markets`.
    """

    def decorate(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
        @wraps(view)
        def wrapped(request: HttpRequest, slug: str, **kwargs: Any) -> HttpResponseBase:
            member = get_object_or_404(
                Member.objects.select_related("plan", "user"), plan__slug=slug, user=request.user
            )
            if request.method not in methods:
                return HttpResponseNotAllowed(methods)
            visit = Visit(request, member.user, member.plan, member.role)
            try:
                if not visit.can[role]:
                    require(visit.user, visit.plan, role, "do this")
                if not own_markets:
                    visit.confined.refuse("this page, which is about the whole plan", "use")
                if shows_forecast:
                    require_sight(visit.user, visit.plan)
                if request.method == "GET" and not request.headers.get("HX-Request"):
                    visit.report_ended_jobs()
                return view(visit, **kwargs)
            except UserError as error:
                return _refusal(visit, error)

        return wrapped

    return decorate


def action(
    role: str, shows_forecast: bool = True, own_markets: bool = False
) -> Callable[[Callable[..., HttpResponseBase]], Callable[..., HttpResponseBase]]:
    return plan_view(role, ("POST",), shows_forecast, own_markets)


def _refusal(visit: Visit, error: UserError) -> HttpResponse:
    status = error.http_status
    if visit.request.headers.get("HX-Request"):
        return HttpResponse(str(error), content_type="text/plain; charset=utf-8", status=status)
    if visit.request.method == "POST" and status != 403:
        messages.error(visit.request, str(error))
        return visit.back()
    response = visit.page("errors/refused.html", problem=str(error), is_refused=True)
    response.status_code = status
    return response
