"""Choosing the budget that counts, and removing one or a line of it."""

from datetime import date

import numpy as np
from django import forms
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.periods import YEARS
from forecastapp.engine.core.spans import fiscal_year
from forecastapp.errors import UserError
from forecastapp.finance.budget_changes import UNCHANGED, choose_version, put_lines, remove_version
from forecastapp.pages.common.context import Visit, action
from forecastapp.pages.common.forms import GARBLED, ActionForm, whole_number


class VersionForm(ActionForm):
    version = forms.CharField(error_messages={"required": GARBLED})


class RemovalForm(VersionForm):
    """It names either a year, or one line."""

    year = whole_number(least=YEARS[3], most=YEARS[-3])
    product, market = whole_number(), whole_number()
    first, last = whole_number(most=date.max.toordinal()), whole_number(most=date.max.toordinal())


@action(Role.DIRECTOR)
def choose(visit: Visit) -> HttpResponse:
    name = VersionForm.posted(visit.request).cleaned_data["version"]
    return visit.tell(choose_version(visit.user, visit.plan, name))


@action(Role.PLANNER)
def remove(visit: Visit) -> HttpResponse:
    data, plan = RemovalForm.posted(visit.request).cleaned_data, visit.plan
    if data["year"]:
        sentences = remove_version(visit.user, plan, data["version"], fiscal_year(plan.calendar, data["year"]))
        return visit.tell(sentences or [UNCHANGED])
    if not all(data[name] for name in ("product", "market", "first", "last")):
        raise UserError(GARBLED)
    subject = data["product"], data["market"], data["first"], data["last"]
    gone = Lines.of([(*subject, is_value, np.nan) for is_value in (False, True)])
    return visit.tell(put_lines(visit.user, plan, data["version"], gone, "Removed a line") or [UNCHANGED])
