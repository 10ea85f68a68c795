"""The Accuracy pages."""

from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.utils.text import capfirst

from forecastapp.catalog.models import Role
from forecastapp.engine.judgment.combining import Stage
from forecastapp.forecasting.attributes import BY_ATTRIBUTE, CLASS_ATTRIBUTES
from forecastapp.forecasting.class_overrides import CLASS_TITLES
from forecastapp.pages.common import report_charts
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import ActionForm, whole_number
from forecastapp.pages.common.jobs import watch
from forecastapp.pages.common.listing import report_page
from forecastapp.pages.reports import accuracy_tables as tables
from forecastapp.pages.reports.accuracy_frame import about, asked_for, frame
from forecastapp.reports import accuracy as reports
from forecastapp.reports.contributors import contributors
from forecastapp.reports.findings import findings
from forecastapp.reports.lags import by_lag
from forecastapp.reports.levels import levels
from forecastapp.reports.record import Record
from forecastapp.reports.safety_stock import money
from forecastapp.workflows.backtest import start_backtest


@plan_view(shows_forecast=False, own_markets=True)
def accuracy(visit: Visit) -> HttpResponseBase:
    report, plan = _report(visit), visit.plan
    if not report.stages:
        return visit.page("reports/accuracy/frame.html", **frame(visit, report))
    record = report.record
    cuts, by = _cuts(visit, record)
    products, each_level = contributors(record, "product"), levels(record)
    trend = report.trend(Stage.NAIVE, Stage.SYSTEM, Stage.JUDGMENT, Stage.FINAL)
    parts = products if by == "product" else contributors(record, by)
    listings = {
        "levels": tables.levels(record, each_level),
        "stages": tables.stages(report),
        "contributors": tables.worst(visit, record, by, cuts[by], parts),
        "periods": tables.periods(report),
    }
    return report_page(
        visit,
        "reports/accuracy/summary.html",
        listings,
        about(visit, record),
        findings=findings(report, products),
        levels=each_level,
        stairstep=report_charts.stairstep(report.stairstep),
        error=report_charts.error_by_period(plan, record.periods, trend),
        bias=report_charts.bias_by_period(
            plan, record.periods, report.trend(Stage.SYSTEM, Stage.JUDGMENT, Stage.FINAL)
        ),
        cuts=cuts,
        by=by,
        **frame(visit, report),
    )


def _cuts(visit: Visit, record: Record) -> tuple[dict[str, str], str]:
    """The titles of what the error can be divided by, and the one that is asked for."""
    cuts = {"product": "Product"} | ({"market": "Market"} if visit.catalog.has_markets else {}) | CLASS_TITLES
    names, by = record.attributes.of_skus, visit.request.GET.get("by", "")
    if by.startswith(BY_ATTRIBUTE):
        name = record.attributes.name(by.removeprefix(BY_ATTRIBUTE))
        by = BY_ATTRIBUTE + name if name in names else CLASS_ATTRIBUTES[name][0]
    cuts |= {BY_ATTRIBUTE + name: capfirst(name) for name in names}
    return cuts, by if by in cuts else "product"


@plan_view(shows_forecast=False, own_markets=True)
def lags(visit: Visit) -> HttpResponseBase:
    report = _report(visit)
    found = by_lag(report.record)
    listings = {"lags": tables.lags(found), "waterfall": tables.waterfall(visit.plan.calendar, found)}
    return report_page(
        visit,
        "reports/accuracy/lags.html",
        listings,
        about(visit, report.record, "every lag"),
        chart=report_charts.error_by_lag(found.wapes),
        **frame(visit, report),
    )


@plan_view(shows_forecast=False, own_markets=True)
def measures(visit: Visit) -> HttpResponseBase:
    report = _report(visit)
    stock = money(report)
    listings = {"measures": tables.measures(report), "money": tables.money(visit.plan, stock, not visit.confined)}
    template = "reports/accuracy/measures.html"
    return report_page(visit, template, listings, about(visit, report.record), money=stock, **frame(visit, report))


def _report(visit: Visit) -> reports.Accuracy:
    return reports.accuracy(visit.user, visit.plan, asked_for(visit))


class BacktestForm(ActionForm):
    cycles = whole_number("Give the number of cycles to backtest, such as 12.", required=True)


@action(Role.PLANNER)
def backtest(visit: Visit) -> HttpResponse:
    count = BacktestForm.posted(visit.request).cleaned_data["cycles"]
    return watch(visit, start_backtest(visit.user, visit.plan, count))
