"""What the tabs of Accuracy share: the question in the address, and the heading that changes it."""

from typing import Any

import numpy as np

from forecastapp.engine.core.units import Unit
from forecastapp.finance.rates import rates_of
from forecastapp.forecasting.class_overrides import CLASS_TITLES, CLASSES
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.pages.common import tree
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.downloads import selection_words
from forecastapp.pages.reports.dates import date_menus, dates_asked, span_words
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.demand import has_orders
from forecastapp.reports.lead_times import has_lead_times
from forecastapp.reports.levels import level_title
from forecastapp.reports.record import Question, Record
from forecastapp.reports.remarks import remarks

AT_LEAD_TIME = "lead-time"


def asked_for(visit: Visit) -> Question:
    classes = {name: CLASSES[name].index(label) for name, label in _classes(visit).items()}
    level = visit.number("level", -1)
    return Question(
        visit.number("lag", visit.plan.lag),
        visit.node("product"),
        visit.node("market"),
        visit.unit,
        visit.choice("source", "releases", "backtests") == "backtests",
        life_cycle=classes.get("life_cycle"),
        variation=classes.get("variation"),
        abc=classes.get("abc"),
        where=visit.where,
        dates=dates_asked(visit),
        level=None if level < 0 else level,
        at_lead_time=visit.request.GET.get("lag") == AT_LEAD_TIME,
        against_orders=visit.choice("against", "sales", "orders") == "orders",
    )


def _classes(visit: Visit) -> dict[str, str]:
    return {name: label for name, labels in CLASSES.items() if (label := visit.choice(name, "", *labels))}


def frame(visit: Visit, report: Accuracy) -> dict[str, Any]:
    catalog, record, question = visit.catalog, report.record, report.record.question
    product, market = record.selection.scope
    cycle, has_prices = current_cycle(visit.plan), not np.isnan(record.kept("price")).all()
    units = rates_of(cycle).units_offered if cycle else [Unit.UNITS, Unit.VALUE][: 1 + has_prices]
    filters = {f"{CLASS_TITLES[name]}: {label}": visit.here(**{name: None}) for name, label in _classes(visit).items()}
    if question.level is not None:
        filters[f"Scored on {level_title(catalog, question.level)}"] = visit.here(level=None)
    can_backtest = visit.can["planner"] and not visit.confined
    return {
        "report": report,
        "record": record,
        "unit": question.unit,
        "title": catalog.scope_label(product, market),
        "trees": tree.branches(catalog, catalog.hierarchy, catalog.rows_in_use, product, market),
        "filters": filters,
        "lags": range(1, visit.plan.horizon + 1),
        "span": record.periods and visit.plan.calendar.span_title(record.periods[0], record.periods[-1]),
        "lag_title": record.lag_title,
        "has_lead_times": has_lead_times(catalog),
        "has_orders": has_orders(record.sales),
        "date_menus": date_menus(visit.plan.calendar, question.dates, record.past.scorable),
        "units": list(filter(visit.confined.counts_in, units)),
        "left_out": question.unit != Unit.UNITS and (found := record.left_out) and found.sentence(catalog),
        "remarks": remarks(record),
        "reconstructed": int(record.reconstructed.sum()),
        "took_drivers_as_known": record.past.backtests_had_drivers,
        "most_backtests": record.sales.through - record.sales.first if record.sales and can_backtest else 0,
    }


def about(visit: Visit, record: Record, lag: str = "") -> list[str]:
    """For the name of a download. `lag` replaces the record's."""
    question = record.question
    return [
        *selection_words(visit, record.selection),
        " ".join(f"{CLASS_TITLES[name]} {label}" for name, label in _classes(visit).items()),
        "" if question.level is None else f"level {question.level}",
        question.unit,
        lag or ("at lead times" if question.at_lead_time else f"lag {question.lag}"),
        "against orders" * question.against_orders,
        "backtests" * record.of_backtests,
        span_words(visit.plan.calendar, record.periods),
    ]
