"""The Scenarios page: the plan beside up to three scenarios."""

from html import escape
from typing import Any

import numpy as np
from django.http import HttpResponse, StreamingHttpResponse
from django.utils.text import Truncator

from forecastapp.catalog.access import latest_entry
from forecastapp.engine.core.spans import fiscal_year
from forecastapp.exchange import exports
from forecastapp.judgment.models import Scenario
from forecastapp.judgment.scenarios.editing import require_open, scenario_numbered
from forecastapp.judgment.scenarios.playing import open_scenarios, scenarios_of
from forecastapp.pages.common import tree
from forecastapp.pages.common.charts import Figure, plain
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.downloads import download, selection_words
from forecastapp.pages.common.filters import rows_matching
from forecastapp.pages.outlook.question import asked_for
from forecastapp.reports.outlook.against_budget import AgainstBudget, against_budget
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.outlook.comparison import MOST_COMPARED, Compared, compare
from forecastapp.reports.outlook.risks import risks_and_opportunities, touches
from forecastapp.reports.outlook.year import Outlook, first_year_ahead, years_of
from forecastapp.workflows.status import status_of

MOST_SETTLED = 10
LONGEST_LEGEND = 24
# Each compared scenario's colour and dash. scenarios.css gives its column the same colour.
LINES = (("system", "solid"), ("judgment", "dashdot"), ("trial", "dot"))


@plan_view(own_markets=True)
def scenarios(visit: Visit) -> HttpResponse:
    seen, status = latest_entry(visit.plan), status_of(visit.plan)
    if status.cycle is None:
        return visit.page("outlook/empty.html", status=status)
    outlook, listed = (
        asked_for(visit, filtered=True),
        list(open_scenarios(visit.plan, visit.confined).prefetch_related("steps").reverse()),
    )
    against = against_budget(outlook)
    settled = scenarios_of(visit.plan, visit.confined).exclude(state=Scenario.State.OPEN).order_by("-settled_at")
    return visit.page(
        "outlook/scenarios/page.html",
        status=status,
        seen=seen,
        against=against,
        listed=listed,
        settled=settled[:MOST_SETTLED],
        is_short=bool(against and against.gap < 0 and outlook.is_forecast.any() and outlook.cycle.is_open),
        **frame(visit, outlook),
        **(_comparison(visit, outlook, against, listed) if listed and outlook.cycle.is_open else {}),
    )


@plan_view(own_markets=True)
def export(visit: Visit, number: int) -> StreamingHttpResponse:
    require_open(scenario := scenario_numbered(visit.plan, number, visit.confined))
    selection = exports.Selection(
        visit.node("product"), visit.node("market"), unit=visit.unit, scenario=scenario.name, where=visit.where
    )
    frames = exports.export(visit.user, visit.plan, "forecast", selection)
    return download(visit, f"scenario {scenario.name}", frames, [*selection_words(visit, visit.selection), visit.unit])


def frame(visit: Visit, outlook: Outlook) -> dict[str, Any]:
    """The selection, year and unit, and the ways to change them."""
    catalog, now = visit.catalog, first_year_ahead(outlook.cycle)
    years = sorted({now, now + 1, outlook.year.number} & set(years_of(outlook.cycle, outlook.sales)))
    return {
        "outlook": outlook,
        "unit": outlook.unit,
        "units": outlook.stages.rates.units_offered,
        "years": [(number, fiscal_year(visit.plan.calendar, number).title) for number in years],
        "title": catalog.scope_label(outlook.product, outlook.market),
        "product_path": catalog.path(outlook.product),
        "trees": tree.branches(
            catalog,
            catalog.hierarchy,
            rows_matching(outlook.stages.attributes, outlook.where),
            outlook.product,
            outlook.market,
        ),
    }


def _comparison(
    visit: Visit, outlook: Outlook, against: AgainstBudget | None, listed: list[Scenario]
) -> dict[str, Any]:
    chosen = _chosen(visit, outlook, listed)
    comparison = compare(visit.user, outlook, chosen)
    left_out = [each.left_out.sentence(visit.catalog) for each in comparison.plan.values() if each.left_out]
    return {
        "compared": comparison.scenarios,
        "rows": [
            (unit, plan.total, [each.effects[unit] for each in comparison.scenarios])
            for unit, plan in comparison.plan.items()
        ],
        "choices": [(each, each in chosen, _link_toggling(visit, chosen, each)) for each in listed],
        "is_weighed_down": any(each.review.is_weighed_down for each in comparison.scenarios),
        "cautions": list(dict.fromkeys([*cautions_of(outlook, against), *left_out])),
        "figure": _chart(outlook, against, comparison.scenarios) if outlook.is_forecast.any() else None,
        "risks": risks_and_opportunities(outlook),
    }


def _chosen(visit: Visit, outlook: Outlook, listed: list[Scenario]) -> list[Scenario]:
    """Those in the address, or else the newest, with those that touch the selection first."""
    by_number = {str(each.id): each for each in listed}
    asked = [
        by_number[each] for each in dict.fromkeys(visit.request.GET.get("compare", "").split(",")) if each in by_number
    ]
    return (asked or sorted(listed, key=lambda each: not touches(outlook, each)))[:MOST_COMPARED]


def _link_toggling(visit: Visit, chosen: list[Scenario], scenario: Scenario) -> str:
    """A fourth takes the place of the last, and the only one stays."""
    others = [each for each in chosen if each != scenario]
    wanted = (others or chosen) if scenario in chosen else [*others[: MOST_COMPARED - 1], scenario]
    return visit.here(compare=",".join(str(each.id) for each in wanted))


def _chart(outlook: Outlook, against: AgainstBudget | None, compared: list[Compared]) -> Figure:
    """How far each scenario has taken the year from the plan, period by period."""
    ahead = outlook.is_forecast
    labels = [escape(outlook.plan.calendar.title(period)) for period in np.array(outlook.year.periods)[ahead].tolist()]

    def trace(name: str, values: Any, colour: str, dash: str) -> Figure:
        line = {"mode": "lines" if len(labels) > 1 else "markers", "line": {"color": f"--{colour}", "dash": dash}}
        return {"type": "scatter", "name": escape(name), "x": labels, "y": plain(values)} | line

    traces = [
        trace(Truncator(each.scenario.name).chars(LONGEST_LEGEND), each.running_change[ahead], *style)
        for each, style in zip(compared, LINES, strict=False)
    ]
    if against and against.is_whole and against.gap < 0:
        traces.append(trace("Needed for the budget", [-against.gap] * len(labels), "muted", "dash"))
    return {
        "data": traces,
        "layout": {
            "xaxis": {"type": "category", "showgrid": False, "tickangle": 0, "nticks": 5},
            "yaxis": {"type": "linear", "hoverformat": "+,.0f", "rangemode": "tozero"},
            "hovermode": "x unified",
            "showlegend": True,
        },
    }
