"""The Accuracy pages."""

from typing import Any

import numpy as np
from django.http import HttpResponse
from django.http.response import HttpResponseBase

from forecastapp.catalog.models import Role
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.finance.rates import rates_of
from forecastapp.forecasting.class_overrides import CLASS_TITLES, CLASSES
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.pages.common import report_charts, tree
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import ActionForm, whole_number
from forecastapp.pages.common.jobs import watch
from forecastapp.pages.common.listing import report_page
from forecastapp.pages.reports import accuracy_tables as tables
from forecastapp.reports import accuracy as reports
from forecastapp.reports.contributors import contributors
from forecastapp.reports.findings import findings
from forecastapp.reports.lags import by_lag
from forecastapp.reports.record import Question
from forecastapp.reports.safety_stock import money
from forecastapp.workflows.backtest import start_backtest


@plan_view(shows_forecast=False)
def accuracy(visit: Visit) -> HttpResponseBase:
    report, plan = _report(visit), visit.plan
    if not report.stages:
        return visit.page("reports/accuracy/frame.html", **_frame(visit, report))
    cuts = {"product": "Product", "market": "Market"} | CLASS_TITLES
    if not visit.catalog.has_markets:
        del cuts["market"]
    by, record = visit.choice("by", *cuts), report.record
    products = contributors(record, "product")
    trend = report.trend(Stage.NAIVE, Stage.SYSTEM, Stage.JUDGMENT, Stage.FINAL)
    listings = {
        "stages": tables.stages(report),
        "contributors": tables.worst(visit, record, by, products if by == "product" else contributors(record, by)),
        "periods": tables.periods(report),
    }
    return report_page(
        visit,
        "reports/accuracy/summary.html",
        listings,
        findings=findings(report, products),
        stairstep=report_charts.stairstep(report.stairstep),
        error=report_charts.error_by_period(plan, record.periods, trend),
        bias=report_charts.bias_by_period(
            plan, record.periods, report.trend(Stage.SYSTEM, Stage.JUDGMENT, Stage.FINAL)
        ),
        cuts=cuts,
        by=by,
        **_frame(visit, report),
    )


@plan_view(shows_forecast=False)
def lags(visit: Visit) -> HttpResponseBase:
    report = _report(visit)
    found = by_lag(report.record)
    listings = {"lags": tables.lags(found), "waterfall": tables.waterfall(visit.plan.calendar, found)}
    return report_page(
        visit,
        "reports/accuracy/lags.html",
        listings,
        chart=report_charts.error_by_lag(found.wapes),
        **_frame(visit, report),
    )


@plan_view(shows_forecast=False)
def measures(visit: Visit) -> HttpResponseBase:
    report = _report(visit)
    stock = money(report)
    listings = {"measures": tables.measures(report), "money": tables.money(visit.plan, stock)}
    return report_page(visit, "reports/accuracy/measures.html", listings, money=stock, **_frame(visit, report))


def _report(visit: Visit) -> reports.Accuracy:
    chosen = {name: visit.choice(name, "", *labels) for name, labels in CLASSES.items()}
    question = Question(
        visit.number("lag", visit.plan.lag),
        visit.node("product"),
        visit.node("market"),
        visit.unit,
        visit.choice("source", "releases", "backtests") == "backtests",
        *(CLASSES[name].index(label) if label else None for name, label in chosen.items()),
    )
    return reports.accuracy(visit.user, visit.plan, question)


def _frame(visit: Visit, report: reports.Accuracy) -> dict[str, Any]:
    catalog, record = visit.catalog, report.record
    product, market = visit.node("product"), visit.node("market")
    cycle, has_prices = current_cycle(visit.plan), not np.isnan(record.kept("price")).all()
    return {
        "report": report,
        "record": record,
        "title": catalog.scope_label(product, market),
        "trees": tree.branches(catalog, catalog.hierarchy, catalog.rows_in_use, product, market),
        "filters": {
            f"{CLASS_TITLES[name]}: {label}": visit.here(**{name: None})
            for name, labels in CLASSES.items()
            if (label := visit.choice(name, "", *labels))
        },
        "lags": range(1, visit.plan.horizon + 1),
        "units": rates_of(cycle).units_offered if cycle else [Unit.UNITS, Unit.VALUE][: 1 + has_prices],
        "left_out": visit.unit != Unit.UNITS and (found := record.left_out) and found.sentence(catalog),
        "reconstructed": int(record.reconstructed.sum()),
        "took_drivers_as_known": record.backtests_had_drivers,
        "most_backtests": record.sales.through - record.sales.first if record.sales else 0,
    }


class BacktestForm(ActionForm):
    cycles = whole_number("Give the number of cycles to backtest, such as 12.", required=True)


@action(Role.PLANNER)
def backtest(visit: Visit) -> HttpResponse:
    count = BacktestForm.posted(visit.request).cleaned_data["cycles"]
    return watch(visit, start_backtest(visit.user, visit.plan, count))
