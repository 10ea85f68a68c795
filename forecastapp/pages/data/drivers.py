"""The Drivers page: what each driver does, its settings, and its planned values."""

from itertools import islice
from typing import Any

import numpy as np
from django import forms
from django.http import HttpResponse
from django.shortcuts import redirect
from django_htmx.http import HttpResponseClientRefresh

from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.models import Role
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.known_ahead.drivers.given import Statement
from forecastapp.errors import Conflict, UserError
from forecastapp.forecasting.run_inputs import Inputs
from forecastapp.history.drivers import as_statement, has_drivers
from forecastapp.history.models import DriverValues
from forecastapp.history.planned_drivers import BadCell
from forecastapp.history.sales import current_sales
from forecastapp.pages.common import tree
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import GARBLED, ActionForm
from forecastapp.pages.common.jobs import remember
from forecastapp.pages.data.drivers_chart import driver_chart
from forecastapp.pages.data.drivers_form import PlannedForm, key_of
from forecastapp.pages.data.drivers_grid import PlanGrid
from forecastapp.reports.drivers import described
from forecastapp.review.driver_scopes import reaches
from forecastapp.review.driver_warnings import warnings_for
from forecastapp.tables.text import code_key
from forecastapp.workflows import driver_changes
from forecastapp.workflows.driver_changes import Done, todays_inputs
from forecastapp.workflows.driver_preview import preview as outcome_of
from forecastapp.workflows.status import status_of

MOST_LISTED = 30


@plan_view()
def drivers(visit: Visit) -> HttpResponse:
    plan, catalog, seen = visit.plan, visit.catalog, latest_entry(visit.plan)
    product, market = visit.node("product"), visit.node("market")
    if current_sales(plan) is None or not has_drivers(plan):
        return visit.page("data/drivers/empty.html")
    known, rows = todays_inputs(plan), catalog.rows_in_use(product, market)
    listed, wanted = described(known), code_key(visit.request.GET.get("driver", ""))
    chosen = min(
        listed,
        key=lambda each: (
            code_key(each.finding.name) != wanted,
            not each.offsets.driver.reaches[rows].any(),
            not each.finding.is_used,
        ),
    )
    status = status_of(plan)
    return visit.page(
        "data/drivers/page.html",
        title=catalog.scope_label(product, market),
        trees=tree.branches(catalog, catalog.hierarchy, catalog.rows_in_use, product, market),
        status=status,
        listed=listed,
        chosen=chosen,
        could_be_a_price=chosen.offsets.driver.is_price
        or driver_changes.could_be_a_price(chosen.offsets.driver.values),
        reached=int(chosen.offsets.driver.reaches[rows].sum()),
        warnings=list(warnings_for(known, rows)),
        figure=driver_chart(known, None if status.behind else status.cycle, chosen.offsets, rows),
        grid=PlanGrid(
            known, (product, market), chosen.offsets, visit.choice("by", "product", "market"), visit.number("page", 1)
        ),
        seen=seen,
        **_typed(known, rows),
    )


def _typed(known: Inputs, rows: Ints) -> dict[str, Any]:
    """The latest entries for periods ahead. At the top of the plan, also those that reach no series."""
    records: Any = DriverValues.objects.filter(plan=known.plan, is_typed=True).as_of().select_related("made").reverse()
    is_here = np.bincount(rows, minlength=len(known.catalog)) > 0
    is_top = bool((is_here | known.catalog.removed).all())

    def is_listed(statement: Statement) -> bool:
        is_ahead = statement.first + statement.values.shape[1] > known.origin + 1
        return is_ahead and (is_top or bool(reaches(known.catalog, statement, is_here).any()))

    found = list(islice((each for each in records if is_listed(as_statement(each))), MOST_LISTED + 1))
    return {"typed": found[:MOST_LISTED], "has_more_typed": len(found) > MOST_LISTED}


@action(Role.PLANNER)
def preview(visit: Visit) -> HttpResponse:
    return _previewed(visit)


def _previewed(visit: Visit, **context: Any) -> HttpResponse:
    latest = latest_entry(visit.plan)
    try:
        form, known = PlannedForm.posted(visit.request), todays_inputs(visit.plan)
        if planned := driver_changes.checked(known, form.cells(known)):
            unseen = driver_changes.unseen_entries(known, planned, form.cleaned_data["seen"])
            is_confirmed = bool(unseen) and (form.cleaned_data["confirmed"] or 0) >= max(each.id for each in unseen)
            context |= {"outcome": outcome_of(known, planned), "unseen": unseen, "is_confirmed": is_confirmed}
    except UserError as error:
        context |= {"problem": str(error), "cell": key_of(error.cell) if isinstance(error, BadCell) else ""}
    return visit.partial("data/drivers/preview.html", latest=latest, **context)


@action(Role.PLANNER)
def save(visit: Visit) -> HttpResponse:
    """A refusal is shown beside the grid, which keeps what was typed."""
    try:
        form = PlannedForm.posted(visit.request)
        if not (cells := form.cells(todays_inputs(visit.plan))):
            raise UserError("There is nothing to save. Type a value first.")
        seen = form.cleaned_data["confirmed"] or form.cleaned_data["seen"]
        _say(visit, driver_changes.plan_values(visit.user, visit.plan, cells, seen))
    except Conflict:
        return _previewed(visit, is_refused=True)
    except UserError as error:
        return _previewed(visit, problem=str(error))
    return HttpResponseClientRefresh()


@action(Role.PLANNER)
def undo(visit: Visit, number: int) -> HttpResponse:
    _say(visit, driver_changes.undo_planned(visit.user, visit.plan, number))
    return visit.back()


class SettingsForm(ActionForm):
    driver = forms.CharField(error_messages={"required": GARBLED})
    is_on = forms.BooleanField(required=False)
    is_price = forms.BooleanField(required=False)


@action(Role.PLANNER)
def switch(visit: Visit) -> HttpResponse:
    sent = SettingsForm.posted(visit.request).cleaned_data
    _say(visit, driver_changes.switch(visit.user, visit.plan, sent["driver"], sent["is_on"], sent["is_price"]))
    return visit.back()


@action(Role.PLANNER)
def remove(visit: Visit) -> HttpResponse:
    _say(
        visit, driver_changes.remove(visit.user, visit.plan, SettingsForm.posted(visit.request).cleaned_data["driver"])
    )
    return redirect(visit.url("drivers" if has_drivers(visit.plan) else "data"))


def _say(visit: Visit, done: Done) -> None:
    visit.say(done.sentences)
    if done.job:
        remember(visit, done.job)
