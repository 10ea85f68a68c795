"""The Overview: where the cycle stands, and the headline figures."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from django.http import HttpResponse

from forecastapp.engine.core.arrays import group_totals
from forecastapp.engine.judgment.combining import Stage
from forecastapp.judgment.impact import Shift
from forecastapp.pages.common import report_charts
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.scope import Scope, scope_of
from forecastapp.pages.outlook.question import asked_for
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.like_for_like import is_unlike_last_year
from forecastapp.reports.outlook import wording
from forecastapp.reports.outlook.against_budget import against_budget, parts_of
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.record import Question
from forecastapp.workflows.status import status_of

MOST_GROUPS = 8


@plan_view(shows_forecast=False, own_markets=True)
def overview(visit: Visit) -> HttpResponse:
    plan, scope = visit.plan, scope_of(visit)
    answer = _answer(visit) if scope and not visit.withheld else None
    if scope and answer:  # the whole page is in one unit, and is never filtered
        scope = replace(scope, unit=answer["outlook"].unit, where=())
    report = accuracy(visit.user, plan, Question(plan.lag, market=visit.node("market")))
    trend = report.trend(Stage.SYSTEM, Stage.FINAL)
    return visit.page(
        "cycle/overview.html",
        status=status_of(plan, visit.confined.only(visit.node("market"))),
        market=visit.catalog.nodes[visit.node("market")],
        own_markets=[visit.catalog.nodes[each] for each in visit.confined.markets],
        report=report,
        answer=answer,
        unit=scope.unit if scope else visit.unit,
        trend=report_charts.error_by_period(plan, report.record.periods, trend) if trend else None,
        record=audit(visit.user, plan).overall,
        activity=[] if visit.withheld or visit.confined else plan.log.order_by("-id")[:7],
        **(_year_ahead(scope) if scope and not visit.withheld else {}),
    )


def _answer(visit: Visit) -> dict[str, Any]:
    """The sentence that the Outlook page starts with."""
    outlook = asked_for(visit)
    against = against_budget(outlook)
    causes = wording.causes(against, parts_of(outlook, against, "product")) if against else []
    return {
        "outlook": outlook,
        "against": against,
        "headline": wording.headline(outlook, against),
        "causes": [(visit.catalog.nodes[part.node], part) for part in causes],
        "cautions": cautions_of(outlook, against),
    }


def _year_ahead(scope: Scope) -> dict[str, Any]:
    """The year ahead, or as much of it as is forecast, against the same periods a year before."""
    season = scope.calendar.season
    count = min(season, len(scope.periods))
    final = scope.stages.cells(Stage.FINAL, scope.rows, scope.unit)[:, :count]
    sold = scope.sold_cells(scope.periods.start - season, count)
    nodes, place = scope.stages.hierarchy.products.split(scope.product, scope.rows)
    ahead, behind = (group_totals(cells, place, max(len(nodes), 1)).sum(axis=1) for cells in (final, sold))
    if np.isnan(sold).any():
        behind[:] = np.nan
    is_unlike = partial(is_unlike_last_year, scope.stages, scope.sales, scope.unit, scope.rows)
    last_year = np.nan if is_unlike(0 * place, 1)[0] else behind.sum()
    behind[is_unlike(place, len(behind))] = np.nan
    ahead[(ahead == 0) & (np.bincount(place, scope.factors.any(axis=1), len(ahead)) == 0)] = np.nan
    largest = np.argsort(-ahead)[: min(MOST_GROUPS, len(nodes))]
    return {
        "scope": scope,
        "periods_ahead": count,
        "year": Shift(last_year, np.nansum(ahead)),
        "against_system": Shift(scope.total(Stage.SYSTEM)[:count].sum(), np.nansum(ahead)),
        "groups": [(scope.catalog.nodes[nodes[each]], Shift(behind[each], ahead[each])) for each in largest],
        "units": scope.stages.rates.units_offered,
        "outlook": scope.chart({"last-year": scope.last_year(), Stage.FINAL: scope.total(Stage.FINAL)}),
    }
