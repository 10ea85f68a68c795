"""The Files page under Data: what came in, exports, and recent jobs."""

from functools import partial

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
from forecastapp.pages.common.downloads import download, download_workbook
from forecastapp.pages.common.jobs import effect_of
from forecastapp.pages.common.scope import required_scope, scope_of
from forecastapp.workflows.refit import Refit
from forecastapp.workflows.run import start_run
from forecastapp.workflows.status import status_of


@plan_view(shows_forecast=False)
def data(visit: Visit) -> HttpResponse:
    plan, status, products = visit.plan, status_of(visit.plan), visit.catalog.hierarchy.products
    return visit.page(
        "data/files.html",
        status=status,
        kinds=KINDS.values(),
        warnings=warnings(plan, status.sales) if status.sales else [],
        imports=[] if visit.withheld else plan.imports.select_related("entry").defer("changes").order_by("-id")[:6],
        undoable=latest_imports(plan).values(),
        levels=range(1, products.depths(products.leaves).max(initial=0)),
        spans=coarser_than(plan.calendar),
        has_drivers=has_drivers(plan),
        units=rates_of(status.cycle).units_offered if status.cycle else [Unit.UNITS],
        has_price_lines=PriceLine.objects.filter(plan=plan).as_of().exists(),
        has_budget=BudgetVersion.objects.filter(plan=plan).as_of().exists(),
        has_markets=visit.catalog.has_markets,
        jobs=plan.jobs.exclude(kind="preview").select_related("started_by").order_by("-id")[:6],
    )


@action(Role.PLANNER)
def undo(visit: Visit, number: int) -> HttpResponse:
    sentences, status = undo_import(visit.user, visit.plan, number), status_of(visit.plan)
    if status.needs_run and status.cycle and status.cycle.is_open:  # it still holds what was undone
        sentences.append(effect_of(visit, Refit(job=start_run(visit.user, visit.plan))))
    return visit.tell(sentences)


@plan_view(shows_forecast=False)
def export(visit: Visit, what: str = "") -> StreamingHttpResponse:
    query = visit.request.GET
    if (what := what or query.get("what", "")) not in exports.EXPORTS:
        raise Http404
    scope, level = scope_of(visit), visit.number("level", -1)
    selection = exports.Selection(
        visit.node("product"),
        visit.node("market"),
        scope.stages.cycle if scope else None,
        whole_units="whole" in query,
        level=None if level < 0 else level,
        sum_markets="sum_markets" in query,
        wide=exports.MAIN_COLUMNS.get(what, "") if query.get("layout") == "wide" else "",
        unit=visit.unit,
        by=visit.choice("per", "", *coarser_than(visit.plan.calendar)),
        where=visit.where,
    )
    return download(visit, what, exports.export(visit.user, visit.plan, what, selection))


@plan_view()
def workbook(visit: Visit) -> StreamingHttpResponse:
    scope = required_scope(visit)
    by = visit.choice("by", "market" if scope.at_sku and visit.catalog.has_markets else "product", "market", "series")
    write = partial(
        write_workbook, visit.user, scope.stages.cycle, (scope.product, scope.market), by, scope.unit, where=scope.where
    )
    return download_workbook(visit, "workbook", write)
