"""The Review page: the queue of flagged series."""

from typing import Any, NamedTuple

import numpy as np
from django.core.paginator import Paginator
from django.http import HttpResponse

from forecastapp import figures
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.statistical.assignment import AUTO, METHOD_LABELS, RIVALS
from forecastapp.forecasting.attributes import attributes_of
from forecastapp.forecasting.class_overrides import CLASS_TITLES, CLASSES
from forecastapp.history.drivers import has_drivers
from forecastapp.pages.common import tree
from forecastapp.pages.common.context import Visit, plan_view
from forecastapp.pages.common.filters import rows_matching
from forecastapp.pages.common.scope import Scope, scope_of
from forecastapp.pages.review.grouping import queue_groups
from forecastapp.pages.review.sparkline import sparkline
from forecastapp.review.models import Comment
from forecastapp.review.queue import STATES, Entry, Filter, queue
from forecastapp.review.rules import DRIVER_FLAGS, RULES, describe

ENTRIES_A_PAGE = 25
PERIODS_TO_CORRECT = 24


class Shown(NamedTuple):
    entry: Entry
    label: str
    chart: str
    reasons: list[tuple[str, str]]
    comments: list[Comment]
    is_priority: bool
    suggested: tuple[int, str]  # a period to correct, and its usual sales


def chosen_filter(visit: Visit) -> Filter:
    name, _, value = visit.request.GET.get("class", "").partition(":")
    classes = {name: CLASSES[name].index(value)} if value in CLASSES.get(name, ()) else {}
    return Filter(
        visit.node("product"),
        visit.node("market"),
        visit.choice("state", *STATES),
        visit.choice("flag", "", *RULES),
        {"priority": True} if name == "priority" else classes,
        None if (owner := visit.number("owner", -1)) < 0 else owner,
        where=visit.where,
        is_confined=bool(visit.confined),
    )


def frame(visit: Visit) -> dict[str, Any]:
    catalog, product, market = visit.catalog, visit.node("product"), visit.node("market")
    attributes = attributes_of(visit.plan)
    where = visit.where if attributes.cycle else ()  # classes come with the first run, which the page then asks for
    return {
        "title": catalog.scope_label(product, market),
        "trees": tree.branches(catalog, catalog.hierarchy, rows_matching(attributes, where), product, market),
    }


@plan_view(own_markets=True)
def review(visit: Visit) -> HttpResponse:
    scope = scope_of(visit)
    if scope is None:
        return visit.page("review/frame.html", **frame(visit))
    chosen = chosen_filter(visit)
    entries = queue(visit.plan, chosen)
    page = Paginator(entries, ENTRIES_A_PAGE).get_page(visit.number("page", 1))
    comments = list(Comment.objects.filter(plan=visit.plan, product__in=[each.product for each in page]).order_by("id"))
    origin, unused = scope.periods.start - 1, () if has_drivers(visit.plan) else DRIVER_FLAGS
    return visit.page(
        "review/queue.html",
        scope=scope,
        page=page,
        rows=[_shown(visit, scope, entry, comments) for entry in page],
        wanted=chosen,
        states=STATES,
        kinds={name: rule.label for name, rule in RULES.items() if name not in unused},
        classes={CLASS_TITLES[name]: {f"{name}:{each}": each for each in labels} for name, labels in CLASSES.items()},
        owners=visit.plan.members.exclude(role="viewer").select_related("user").order_by("user__username"),
        methods={name: METHOD_LABELS[name] for name in (AUTO, "best", *RIVALS)},
        past=range(origin, max(origin - max(PERIODS_TO_CORRECT, scope.calendar.season), scope.sales.first - 1), -1),
        **queue_groups(visit, scope, entries),
        **frame(visit),
    )


def _shown(visit: Visit, whole: Scope, entry: Entry, comments: list[Comment]) -> Shown:
    stages, season, first = whole.stages, whole.calendar.season, entry.flags[0]
    rows = stages.rows(entry.product, entry.market) if first.row is None else np.array([first.row])
    rows = rows[rows < min(len(stages["active"]), len(whole.sales.quantity))]
    sold = np.nansum(whole.sales.until(stages.cycle.origin)[rows, -max(2 * season, 12) :], axis=0)
    dated = [flag.facts[:3] for flag in entry.flags if flag.kind in ("outlier", "large_error")]
    period, _, usual = dated[0] if dated else (stages.cycle.origin, None, None)
    return Shown(
        entry,
        visit.catalog.scope_label(entry.product, entry.market),
        sparkline(sold, stages.total(Stage.FINAL, rows)[: max(season // 2, 4)]),
        [(RULES[flag.kind].label, describe(visit.plan, flag)) for flag in entry.flags],
        [each for each in comments if (each.product_id, each.market_id) == (entry.product, entry.market)],
        bool(stages["priority"][rows].any()),
        (int(period), "" if usual is None else figures.quantity(max(usual, 0))),
    )
