"""The Outlook page: will the year make its budget, where is the gap, and what has moved?"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse

from forecastapp.catalog.selection import Selection
from forecastapp.finance.budgets import versions_for
from forecastapp.finance.left_out import Footnote
from forecastapp.judgment.scenarios.playing import open_scenarios
from forecastapp.pages.common import tree
from forecastapp.pages.common.charts import Figure
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.filters import groupings, rows_matching
from forecastapp.pages.outlook import charts
from forecastapp.pages.outlook.question import asked_for, years_to_offer
from forecastapp.reports.outlook import behind, bridges, wording
from forecastapp.reports.outlook.against_budget import AgainstBudget, Part, against_budget, parts_of
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.outlook.risks import risks_and_opportunities
from forecastapp.reports.outlook.running import running_totals
from forecastapp.reports.outlook.year import Outlook
from forecastapp.workflows.status import status_of

PARTS_A_PAGE = 12


class Drawn(NamedTuple):
    bridge: bridges.Bridge
    figure: Figure
    links: list[tuple[bridges.Bar, str]]


@plan_view(own_markets=True)
def outlook(visit: Visit) -> HttpResponse:
    status = status_of(visit.plan)
    if status.cycle is None:
        return visit.page("outlook/empty.html", status=status)
    found, catalog = asked_for(visit, filtered=True), visit.catalog
    against = against_budget(found)
    dimensions, attributes = list(filter(found.can_split, ("product", "market"))), groupings(found.stages.attributes)
    by = visit.choice("by", *(dimensions or ["product"]), *attributes)
    parts, cautions = parts_of(found, against, by), cautions_of(found, against)

    def linked(some: Iterable[Part]) -> list[tuple[str, str, Part]]:
        return [(found.part_label(by, part.node), link(part), part) for part in some]

    def link(part: Part) -> str:
        if by in attributes:
            return visit.here(by=None, where=list(map(str, found.narrowed(by, part.node).where)))
        return visit.here(**{by: part.node})

    return visit.page(
        "outlook/year.html",
        status=status,
        cycle=found.cycle,
        outlook=found,
        against=against,
        unit=found.unit,
        units=found.stages.rates.units_offered,
        years=years_to_offer(found),
        versions=list(versions_for(visit.plan, found.year)),
        title=catalog.scope_label(found.product, found.market),
        product_path=catalog.path(found.product),
        trees=tree.branches(
            catalog, catalog.hierarchy, rows_matching(found.stages.attributes, found.where), found.product, found.market
        ),
        headline=wording.headline(found, against),
        causes=linked(wording.causes(against, parts, by) if against else ()),
        cautions=[each for each in cautions if not isinstance(each, Footnote)],
        footnotes=[each for each in cautions if isinstance(each, Footnote)],
        remark=wording.why_no_chance(against) if against else wording.why_no_budget(found),
        risks=risks_and_opportunities(found),
        why_no_last_year=wording.why_no_last_year(found),
        has_scenarios=not found.cycle.is_open and open_scenarios(visit.plan, visit.confined).exists(),
        is_narrowed=found.selection != Selection(catalog.root("product"), catalog.root("market")),
        dimensions=dimensions,
        by=by,
        by_name=attributes.get(by, by),
        groupings=attributes,
        parts=(page := Paginator(parts, PARTS_A_PAGE).get_page(visit.number("page", 1))),
        rows=linked(page),
        shared_out=[part.node for part in page if against and against.is_part_shared_out(part, by)],
        **({} if np.isnan(found.total) else _running(visit, found, against) | _bridges(visit, found, by)),
    )


def _running(visit: Visit, found: Outlook, against: AgainstBudget | None) -> dict[str, Any]:
    running = running_totals(found, against)
    last = np.flatnonzero(found.is_forecast)[-1:]
    interval = [float(bound[last[0]]) for bound in running.band] if running.band else None
    has_budget = "Budget" in running.lines
    is_gap = has_budget and visit.choice("chart", "total", "gap") == "gap"
    figure = charts.running_total(*(running.less_the_budget() if is_gap else running))
    return {"running": figure, "interval": interval, "draws_budget": has_budget, "draws_gap": is_gap}


def _bridges(visit: Visit, found: Outlook, by: str) -> dict[str, Any]:
    release = bridges.release_to_compare(found)

    def drawn(bridge: bridges.Bridge | None) -> Drawn | None:
        if bridge is None:
            return None
        links = [(bar, visit.here(bar=bar.key) + "#behind") for bar in bridge.bars]
        steps = [(bridge.start_label, bridge.start), *((bar.label, bar.amount) for bar in bridge.bars)]
        urls = ["#parts", *(url for _, url in links), "#parts"]
        return Drawn(bridge, charts.bridge([*steps, (found.year.title, bridge.end)], urls), links)

    both = {
        "from_last_year": drawn(bridges.from_last_year(found)),
        "from_release": drawn(bridges.from_release(found, release)),
    }
    bars = {bar.key: bar for each in both.values() if each for bar in each.bridge.bars}
    if (bar := bars.get(visit.choice("bar", "", *bars))) is None:
        return both
    return both | {
        "bar": bar,
        "bar_children": behind.by_child(found, bar, by),
        "bar_series": behind.by_series(found, bar),
        "bar_entries": behind.done_since(found, bar, release) if release else [],
    }
