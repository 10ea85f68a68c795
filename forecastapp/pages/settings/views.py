"""The Settings page."""

from collections.abc import Iterator, Mapping
from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect

from forecastapp.catalog.access import changing
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Role
from forecastapp.catalog.plans import change_settings
from forecastapp.errors import UserError
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import ActionForm
from forecastapp.pages.settings import forms as cards
from forecastapp.review.consequences import Standing
from forecastapp.workflows.deleting import delete_plan


@plan_view(Role.ADMIN, methods=("GET", "POST"))
def settings(visit: Visit) -> HttpResponse:
    sections = {
        "weights": cards.WeightsSection,
        "general": cards.PlanSection,
        "process": cards.ProcessSection,
        "targets": cards.TargetsSection,
    }
    if visit.catalog.has_markets or visit.plan.own_markets_only:
        sections["own_markets"] = cards.OwnMarketsSection
    return _page(visit, "settings/plan.html", sections)


@plan_view(Role.ADMIN, methods=("GET", "POST"))
def review(visit: Visit) -> HttpResponse:
    sections = {
        "flags": cards.FlagsSection,
        "classes": cards.ClassesSection,
        "cleaning": cards.CleaningSection,
        "strategies": cards.StrategiesSection,
    }
    return _page(visit, "settings/review.html", sections)


@plan_view(Role.ADMIN)
def log(visit: Visit) -> HttpResponse:
    entries = visit.plan.log.order_by("-id")
    everything = visit.choice("show", "settings", "all") == "all"
    page = Paginator(
        entries if everything else entries.filter(action__in=(Action.SETTINGS, Action.MEMBERS)), 40
    ).get_page(visit.number("page", 1))
    rows = [
        (
            entry,
            [
                *_differences(entry.details.get("before", {}), entry.details.get("after", {})),
                *entry.details.get("warnings", ()),
            ],
        )
        for entry in page
    ]
    return visit.page("settings/log.html", page=page, rows=rows, everything=everything)


class DeleteForm(ActionForm):
    name = forms.CharField(required=False)


@action(Role.ADMIN)
def delete(visit: Visit) -> HttpResponse:
    delete_plan(visit.user, visit.plan, DeleteForm.posted(visit.request).cleaned_data["name"])
    messages.success(visit.request, f"{visit.plan.name} is deleted.")
    return redirect("home")


def _differences(before: Mapping[str, Any], after: Mapping[str, Any]) -> Iterator[str]:
    def shown(value: Any) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        return (
            ", ".join(map(str, value)) or "none"
            if isinstance(value, list)
            else "not set"
            if value in (None, "")
            else str(value)
        )

    for name, new in after.items():
        if isinstance(new, dict):
            yield from _differences(before.get(name) or {}, new)
        elif new != before.get(name):
            yield f"{name.replace('_', ' ')}: {shown(before.get(name))} → {shown(new)}"


def _page(visit: Visit, template: str, kinds: Mapping[str, type[cards.Section]], **context: Any) -> HttpResponse:
    posted = visit.request.POST.get("section", "")
    sections = {name: form(visit.plan, visit.request.POST if name == posted else None) for name, form in kinds.items()}
    if posted in sections and sections[posted].is_valid():
        try:
            with changing(visit.plan):
                standing = Standing.of(visit.plan)
                change_settings(visit.user, visit.plan, **sections[posted].settings())
                moved = standing.consequences()
        except UserError as error:
            sections[posted].add_error(None, str(error))
        else:
            return visit.tell(["Settings saved.", *sections[posted].remarks, *moved])
    return visit.page(template, **sections, **context)
