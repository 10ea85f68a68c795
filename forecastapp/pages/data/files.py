"""The Files page under Data: what came in, exports, and recent jobs."""

from functools import partial
from typing import Any

from django.http import Http404, HttpResponse, StreamingHttpResponse

from forecastapp.catalog.models import Role
from forecastapp.engine.core.spans import coarser_than
from forecastapp.engine.core.units import Unit
from forecastapp.exchange import exports
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.sales import warnings
from forecastapp.exchange.undoing import latest_imports, undo_import
from forecastapp.exchange.workbook import write_workbook
from forecastapp.finance.models import BudgetVersion, PriceLine
from forecastapp.finance.rates import rates_of
from forecastapp.history.drivers import has_drivers
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.downloads import download, download_workbook, selection_words
from forecastapp.pages.common.jobs import effect_of
from forecastapp.pages.common.scope import required_scope, scope_of
from forecastapp.workflows.refit import Refit
from forecastapp.workflows.run import start_run
from forecastapp.workflows.status import Status, status_of


@plan_view(shows_forecast=False, own_markets=True)
def data(visit: Visit) -> HttpResponse:
    plan, status, products = visit.plan, status_of(visit.plan), visit.catalog.hierarchy.products
    units = rates_of(status.cycle).units_offered if status.cycle else [Unit.UNITS]
    return visit.page(
        "data/files.html",
        status=status,
        can=visit.can_in_whole_plan,
        levels=range(1, products.depths(products.leaves[visit.confined.series]).max(initial=0)),
        spans=coarser_than(plan.calendar),
        units=list(filter(visit.confined.counts_in, units)),
        has_budget=BudgetVersion.objects.filter(plan=plan).as_of().exists(),
        has_markets=visit.catalog.has_markets,
        **({} if visit.confined else _of_whole_plan(visit, status)),
    )


def _of_whole_plan(visit: Visit, status: Status) -> dict[str, Any]:
    plan = visit.plan
    return {
        "kinds": KINDS.values(),
        "warnings": warnings(plan, status.sales) if status.sales else [],
        "imports": [] if visit.withheld else plan.imports.select_related("entry").defer("changes").order_by("-id")[:6],
        "undoable": latest_imports(plan).values(),
        "has_drivers": has_drivers(plan),
        "has_price_lines": PriceLine.objects.filter(plan=plan).as_of().exists(),
        "jobs": plan.jobs.exclude(kind="preview").select_related("started_by").order_by("-id")[:6],
    }


@action(Role.PLANNER)
def undo(visit: Visit, number: int) -> HttpResponse:
    sentences, status = undo_import(visit.user, visit.plan, number), status_of(visit.plan)
    if status.needs_run and status.cycle and status.cycle.is_open:  # it still holds what was undone
        sentences.append(effect_of(visit, Refit(job=start_run(visit.user, visit.plan))))
    return visit.tell(sentences)


@plan_view(shows_forecast=False, own_markets=True)
def export(visit: Visit, what: str = "") -> StreamingHttpResponse:
    query = visit.request.GET
    if (what := what or query.get("what", "")) not in exports.EXPORTS:
        raise Http404
    scope, level = scope_of(visit), visit.number("level", -1)
    selection = exports.Selection(
        visit.node("product"),
        visit.node("market") if query.get("market") else None,
        scope.stages.cycle if scope else None,
        whole_units="whole" in query,
        level=None if level < 0 else level,
        sum_markets="sum_markets" in query,
        wide=exports.MAIN_COLUMNS.get(what, "") if query.get("layout") == "wide" else "",
        unit=visit.unit,
        by=visit.choice("per", "", *coarser_than(visit.plan.calendar)),
        where=visit.where,
    )
    own_markets = "" if selection.market else visit.confined.label  # a confined member gets all of theirs
    about = [*selection_words(visit, visit.selection, own_markets), _counted_in(what, visit.unit)]
    return download(visit, what, exports.export(visit.user, visit.plan, what, selection), about)


def _counted_in(what: str, unit: Unit) -> str:
    """The other exports, such as prices, are not amounts in any one unit."""
    return {"forecast": unit, "sales": Unit.UNITS}.get(what, "")


@plan_view(own_markets=True)
def workbook(visit: Visit) -> StreamingHttpResponse:
    scope = required_scope(visit)
    by = visit.choice("by", "market" if scope.at_sku and visit.catalog.has_markets else "product", "market", "series")
    write = partial(
        write_workbook, visit.user, scope.stages.cycle, (scope.product, scope.market), by, scope.unit, where=scope.where
    )
    return download_workbook(visit, "workbook", write, [*selection_words(visit, scope.selection), scope.unit])
