"""The History tab: sales against cleaned history, the changes between them, and overruled classes."""

from typing import Any, NamedTuple

import numpy as np
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from forecastapp.catalog import inputs
from forecastapp.catalog.models import Role, ScopedInput
from forecastapp.engine.core.arrays import total
from forecastapp.engine.history.cleaning import Cause
from forecastapp.engine.history.outliers import UsualSales
from forecastapp.figures import quantity
from forecastapp.forecasting import class_overrides
from forecastapp.forecasting.models import Marking
from forecastapp.history import corrections
from forecastapp.history.models import Correction
from forecastapp.pages.common import charts
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.jobs import effect_of
from forecastapp.pages.common.scope import Scope, scope_of
from forecastapp.pages.forecast.driver_parts import taken_out
from forecastapp.pages.forecast.history_forms import ClassOverrideForm, CorrectionForm
from forecastapp.pages.forecast.views import frame
from forecastapp.workflows.refit import refitting

MOST_LISTED = 30
UNDOABLE: dict[str, type[ScopedInput]] = {"correction": Correction, "marking": Marking}
RULE_WORDS = {
    Cause.SHORTAGE: "Shortage: demand was more than was sold",
    Cause.OUTLIER: "Outlier, replaced with the usual",
    Cause.PROMOTION: "An event, replaced with the periods before",
    Cause.UPLIFT: "A promotion's uplift or dip, as learned from all past promotions, taken out",
    Cause.DIP: "The dip after a promotion",
    Cause.HOLIDAY: "A moving holiday's effect, taken out",
    Cause.TAGGED_ORDER: "A pre-season or one-off order, taken out",
    Cause.PIPELINE_FILL: "A launch's pipeline fill, taken out",
    Cause.REVERSAL: "A sale and the credit that reverses it, netted",
    Cause.ORDERED: "What was ordered, whenever it was shipped",
}


class Changed(NamedTuple):
    scope: tuple[int, int]
    label: str
    period: int
    sold: float
    cleaned: float
    why: str


@plan_view(own_markets=True)
def history(visit: Visit) -> HttpResponse:
    scope = scope_of(visit)
    if scope is None or not len(scope.rows):
        return redirect(visit.url("forecast") + visit.here())
    by_rule, more = _by_rule(scope)
    classes = {name: labels[scope.stages[name][scope.rows[0]]] for name, labels in class_overrides.CLASSES.items()}
    return visit.page(
        "forecast/history.html",
        **frame(visit, scope),
        figure=_chart(scope),
        without_drivers=taken_out(scope),
        by_hand=_by_hand(visit, scope),
        by_rule=by_rule,
        more=more,
        outliers=_outliers(scope) if scope.is_series else [],
        kinds=[each for each in Correction.Kind if scope.is_series or each != Correction.Kind.SET],
        past=range(scope.periods.start - 1, scope.inputs.sales.first - 1, -1),
        classes=[
            (name, class_overrides.CLASS_TITLES[name], labels, scope.is_series and classes[name])
            for name, labels in class_overrides.CLASSES.items()
        ],
    )


@action(Role.PLANNER, own_markets=True)
def correct(visit: Visit) -> HttpResponse:
    with refitting(visit.user, visit.plan) as refit:
        correction = CorrectionForm.posted(visit.request).correction(visit.node("product"), visit.node("market"))
        refit.scopes = [corrections.correct(visit.user, visit.plan, correction).scope]
    return visit.back(f"History is corrected. {effect_of(visit, refit)}")


@action(Role.PLANNER, own_markets=True)
def mark(visit: Visit) -> HttpResponse:
    marking = ClassOverrideForm.posted(visit.request).marking(visit.node("product"), visit.node("market"))
    with refitting(visit.user, visit.plan) as refit:
        refit.scopes = [class_overrides.mark(visit.user, visit.plan, marking).scope]
    return visit.back(f"Saved. {effect_of(visit, refit)}")


@action(Role.PLANNER, own_markets=True)
def undo(visit: Visit, kind: str, number: int) -> HttpResponse:
    if kind not in UNDOABLE:
        raise Http404
    with refitting(visit.user, visit.plan) as refit:
        refit.scopes = [inputs.undo(visit.user, visit.plan, UNDOABLE[kind], number).scope]
    return visit.back(f"Undone. {effect_of(visit, refit)}")


def _chart(scope: Scope) -> charts.Figure:
    known, calendar = scope.inputs, scope.calendar
    past = range(known.sales.first, known.origin + 1)
    sold, cleaned = (
        scope.closed(past.start, len(past)),
        total(scope.as_sold(known.demand.values[scope.rows], past.start)),
    )
    traces = [
        charts.line(calendar, past, sold, "last-year", "Sales"),
        charts.line(calendar, past, cleaned, "sales", "Cleaned history"),
    ]
    return charts.over_time(
        calendar, [*traces, charts.line(calendar, scope.periods, scope.total("baseline"), "baseline")]
    )


def _by_hand(visit: Visit, scope: Scope) -> list[tuple[str, Any, bool]]:
    """Each with its kind, and whether this member sees all its markets."""
    as_of = None if scope.stages.cycle.is_open else scope.inputs.basis.as_of
    found = [
        (kind, each, visit.confined.sees(each.market_id))
        for kind, model in UNDOABLE.items()
        for each in model.objects.filter(plan=visit.plan).as_of(as_of).select_related("made")
    ]
    return sorted((pair for pair in found if scope.overlaps(*pair[1].scope)), key=lambda pair: -pair[1].made_id)[
        :MOST_LISTED
    ]


def _by_rule(scope: Scope) -> tuple[list[Changed], int]:
    """The latest, and how many more there are."""
    cleaning = scope.inputs.cleaning
    columns, places = np.nonzero(np.isin(cleaning.cause[scope.rows], list(RULE_WORDS)).T)
    latest = list(zip(scope.rows[places].tolist(), columns.tolist(), strict=True))[: -MOST_LISTED - 1 : -1]
    found = [_changed(scope, *cell, cleaning.values[cell], RULE_WORDS[cleaning.cause[cell]]) for cell in latest]
    return found, len(columns) - len(found)


def _outliers(scope: Scope) -> list[Changed]:
    known, row = scope.inputs, scope.rows[0]
    usual = UsualSales(known.demand.take(scope.rows))
    found = usual.outliers(known.rules.outlier_test, known.rules.outlier_limit)[0]
    found &= ~known.cleaning.kept[row] & (known.cleaning.cause[row] == Cause.NONE)

    def outlier(column: int) -> Changed:
        underlying = f"Without the drivers' effects it is {quantity(known.demand.values[row, column])}."
        return _changed(
            scope, row, column, usual.expected[0, column], underlying * bool(known.past_factors[row, column] != 1)
        )

    return list(map(outlier, np.flatnonzero(found)[::-1].tolist()))


def _changed(scope: Scope, row: int, column: int, cleaned: float, why: str) -> Changed:
    catalog, known = scope.catalog, scope.inputs
    is_credit = known.cleaning.cause[row, column] == Cause.REVERSAL
    return Changed(
        catalog.series_nodes(row),
        catalog.series_label(row),
        int(known.sales.first + column),
        known.sales.quantity[row, column] if is_credit else known.sold.values[row, column],
        cleaned,
        why,
    )
