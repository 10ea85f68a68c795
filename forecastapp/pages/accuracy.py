"""The Accuracy page."""

from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.errors import UserError
from forecastapp.pages import charts
from forecastapp.pages.jobs import watch
from forecastapp.pages.visit import Visit, action, plan_view
from forecastapp.reports import accuracy as reports
from forecastapp.reports.record import Question
from forecastapp.workflows.backtest import start_backtest


@plan_view(shows_forecast=False)
def accuracy(visit: Visit) -> HttpResponse:
    plan = visit.plan
    question = Question(
        lag=visit.number("lag", plan.lag),
        in_value=visit.in_value,
        backtests=visit.choice("source", "releases", "backtests") == "backtests",
    )
    report = reports.accuracy(visit.user, plan, question)
    record, sales = report.record, report.record.sales
    trend = report.trend("naive", "system", "judgment", "final")
    return visit.page(
        "accuracy.html",
        report=report,
        lags=range(1, plan.horizon + 1),
        reconstructed=int(record.reconstructed.sum()),
        most_backtests=sales.through - sales.first if sales else 0,
        trend=charts.percent_chart(plan.calendar, record.periods, trend),
    )


@action(Role.PLANNER)
def backtest(visit: Visit) -> HttpResponse:
    count = visit.request.POST.get("cycles", "")
    if not (count.isascii() and count.isdigit()):
        raise UserError("Give the number of cycles to backtest, such as 12.")
    return watch(visit, start_backtest(visit.user, visit.plan, int(count[:9])))
