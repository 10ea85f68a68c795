"""The pages outside any plan: choosing a plan and making one."""

import re
from itertools import count
from typing import Any

from django import forms
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import slugify
from django.views.decorators.http import require_POST, require_safe

from forecastapp.accounts.models import User
from forecastapp.catalog.models import Member, Plan, Role
from forecastapp.catalog.plans import create_plan, may_create_plans
from forecastapp.engine.core.periods import PLAIN_GRAINS, Grain
from forecastapp.errors import UserError
from forecastapp.figures import NUMBER_FORMATS
from forecastapp.finance.budget_versions import versions_of
from forecastapp.judgment.independence import is_withheld
from forecastapp.pages.common.context import to_referrer
from forecastapp.pages.common.forms import CALENDARS, YearStartField
from forecastapp.pages.data.wizard import begin, posted_file
from forecastapp.tables.sources.files import check_size

LANDING: dict[str, str] = {
    Role.SALES: "forecast",
    Role.DIRECTOR: "forecast",
    Role.PLANNER: "review",
    Role.VIEWER: "last-period",
}


class NumberFormatForm(forms.Form):
    format = forms.ChoiceField(choices=[(example, example) for example in NUMBER_FORMATS])


class NewPlanForm(forms.Form):
    name = forms.CharField(max_length=80)
    grain = forms.ChoiceField(
        choices=[(grain, grain) for grain in PLAIN_GRAINS], initial=Grain.MONTH, label="Forecast by"
    )
    calendar = forms.ChoiceField(choices=[("", "Calendar months"), *CALENDARS.items()], required=False)
    year_start = YearStartField(required=False)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if bool(data.get("calendar")) != bool(data.get("year_start")) and not self.errors:
            missing = "year_start" if data["calendar"] else "calendar"
            self.add_error(missing, "Give both the calendar and the first day of a fiscal year, or neither.")
        elif data.get("calendar") and data.get("grain") != Grain.MONTH:
            self.add_error("grain", "Choose month: this calendar's periods take the place of months.")
        return data


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    member = Member.objects.filter(user=request.user.pk).order_by("plan").first()
    assert isinstance(request.user, User)
    if member is None:
        return redirect("new-plan") if may_create_plans(request.user) else render(request, "accounts/no_plan.html")
    has_begun = member.plan.cycles.exclude(run=None).exists()
    if (
        has_begun
        and member.role == Role.DIRECTOR
        and versions_of(member.plan)
        and not is_withheld(member.user, member.plan)
    ):
        return redirect("outlook", member.plan.slug)
    return redirect(LANDING.get(member.role, "overview") if has_begun else "overview", member.plan.slug)


@require_POST
def number_format(request: HttpRequest) -> HttpResponse:
    form = NumberFormatForm(request.POST)
    User.objects.filter(id=request.user.pk or 0).update(
        number_format=form.cleaned_data["format"] if form.is_valid() else ""
    )
    return to_referrer(request, "/")


def new_plan(request: HttpRequest) -> HttpResponse:
    assert isinstance(request.user, User)
    if not may_create_plans(request.user):
        raise PermissionDenied
    if "file" in request.FILES:
        try:
            return _plan_from(request.user, posted_file(request))
        except UserError as error:
            return render(
                request, "accounts/new_plan.html", {"form": NewPlanForm(label_suffix=""), "problem": str(error)}
            )
    form = NewPlanForm(request.POST or None, label_suffix="")
    if form.is_valid():
        try:
            return redirect("data", create_plan(request.user, **form.cleaned_data).slug)
        except UserError as error:
            form.add_error("name", str(error))
    return render(request, "accounts/new_plan.html", {"form": form})


def _plan_from(user: User, file: UploadedFile) -> HttpResponse:
    """Named after the file. Its grain is settled when the file is imported."""
    check_size(file.size or 0, file.name or "")
    stem = re.sub(r"[\W_]+", " ", (file.name or "").partition(".")[0]).strip()[:70].capitalize() or "Plan"
    names = (f"{stem} {number}" if number > 1 else stem for number in count(1))
    name = next(name for name in names if not Plan.objects.filter(slug=slugify(name, allow_unicode=True)).exists())
    return begin(user, create_plan(user, name, Grain.MONTH), file)
