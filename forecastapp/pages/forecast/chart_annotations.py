"""What is known to happen in a scope, for marking its chart."""

from collections import defaultdict
from datetime import date
from typing import Any

import numpy as np

from forecastapp.catalog.models import Input
from forecastapp.history.models import Event, Holiday, Launch, Succession
from forecastapp.pages.common.scope import YEARS_ON_CHART, Scope


def annotations_of(scope: Scope) -> dict[date, list[str]]:
    """By the first day of each period."""
    calendar, nodes, marks = scope.calendar, scope.catalog.nodes, defaultdict(list)
    shown = range(max(scope.periods.start - YEARS_ON_CHART * calendar.season, scope.sales.first), scope.periods.stop)

    def here(model: type[Input], **filters: Any) -> list[Any]:
        items: Any = model.objects.filter(plan=scope.run.plan_id, **filters).as_of(scope.run.basis["as_of"])
        return [
            each
            for each in items
            if scope.overlaps(*each.scope) or scope.overlaps(getattr(each, "old_id", 0), each.market_id)
        ]

    for event in here(Event, start__gte=calendar.first_day(shown.start)):
        marks[calendar.period_of(event.start)].append(f"{event.title}: {nodes[event.product_id].label}")
    for holiday in here(Holiday):
        for day in holiday.dates:
            marks[calendar.period_of(date.fromisoformat(day))].append(holiday.name)
    for launch in here(Launch):
        marks[launch.start].append(f"Launch of {nodes[launch.product_id].label}")
    for each in here(Succession):
        marks[each.phase_in].append(f"{nodes[each.product_id].label} replaces {nodes[each.old_id].label}")
    if scope.stages.has("on_order"):
        for column in np.flatnonzero(scope.total("on_order") > 0):
            marks[scope.periods[column]].append("Orders on hand")
    return {calendar.first_day(period): texts for period, texts in sorted(marks.items()) if period in shown}
