"""Importing a file: see what was understood, correct it, confirm."""

from calendar import month_name
from dataclasses import fields, replace
from typing import Any

from django import forms
from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_htmx.http import HttpResponseClientRefresh

from forecastapp.accounts.models import User
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.core.periods import PERIODS_A_YEAR
from forecastapp.errors import UserError
from forecastapp.exchange.adjustments import CONFLICTS
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.models import Upload
from forecastapp.exchange.sales import PARTIAL
from forecastapp.forecasting.cycles import is_empty
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.jobs import remember
from forecastapp.tables.table import Choices
from forecastapp.workflows import upload as uploads

ROLE_LABELS = {
    "sku": "SKU",
    "product_1": "Product group",
    "product_2": "Subgroup",
    "product_3": "Group, level 3",
    "market_1": "Market group",
    "market_2": "Market group, level 2",
    "market_3": "Market group, level 3",
}


def _options(label: str, choices: dict[Any, str], otherwise: str = "As the file shows") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", otherwise), *choices.items()])


class ChoicesForm(forms.Form):
    kind = forms.ChoiceField(choices=[(name, kind.label) for name, kind in KINDS.items()], label="It holds")
    sheet = _options("Sheet", {})
    grain = _options("Forecast by", {grain: grain.capitalize() for grain in PERIODS_A_YEAR})
    reason = _options("Reason", {})
    note = forms.CharField(required=False, max_length=2000)
    through = forms.CharField(
        required=False, label="Last complete period", widget=forms.TextInput({"placeholder": "As the file shows"})
    )
    decimal = _options("Decimal mark", {"point": "Point: 1,234.5", "comma": "Comma: 1.234,5"})
    dates = _options("Dates", {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"})
    fiscal_year_start = _options("Fiscal year starts in", dict(list(enumerate(month_name))[1:]), "As in Settings")
    encoding = forms.CharField(
        required=False, max_length=30, widget=forms.TextInput({"placeholder": "As the file shows"})
    )
    partial = _options("Part of a stored period", PARTIAL, "Ask")
    conflicts = _options("Cells that have moved", CONFLICTS, "Ask")
    replace = forms.BooleanField(required=False)
    rename = forms.BooleanField(
        required=False, label="The group was renamed, so the SKUs that this file leaves out go along"
    )

    MAIN = ("kind", "sheet", "grain", "reason", "note")
    OFFERS = ("replace", "rename")

    def __init__(self, upload: Upload, data: Any = None) -> None:
        super().__init__(data, initial=upload.choices | {"kind": upload.kind}, label_suffix="")
        sheets = upload.preview["reading"]["sheets"] if upload.preview else []
        self.fields["sheet"] = _options("Sheet", {name: name for name in sheets})
        self.fields["reason"] = _options(
            "Reason", {each: each for each in upload.plan.reasons}, "As in the file, or other"
        )
        is_sales, is_judgment = upload.kind == "sales", upload.kind == "adjustments"
        wanted = {"sheet": len(sheets) > 1, "grain": is_sales and is_empty(upload.plan), "through": is_sales}
        wanted |= {"kind": bool(upload.kind), "partial": is_sales} | dict.fromkeys(
            ("reason", "note", "conflicts"), is_judgment
        )
        offered = upload.preview["reading"].get("offers", ()) if upload.preview else ()
        wanted |= {name: name in offered or bool(upload.choices.get(name)) for name in self.OFFERS}
        self.fields["replace"].label = (
            "This is a full extract: clear the stored sales that it has no row for"
            if is_sales
            else "This is the whole calendar: cancel the coming events that it lacks"
        )
        self.fields = {name: field for name, field in self.fields.items() if wanted.get(name, True)}

    def choices(self, mapping: dict[str, str]) -> Choices:
        data: dict[str, Any] = self.cleaned_data | {
            "fiscal_year_start": int(self.cleaned_data["fiscal_year_start"] or 0)
        }
        return Choices(mapping, **{field.name: data[field.name] for field in fields(Choices) if data.get(field.name)})


def posted_file(request: HttpRequest) -> UploadedFile:
    file = request.FILES.get("file")
    if not isinstance(file, UploadedFile) or not file.size:
        raise UserError("That file is empty. Choose another." if file else "Choose a file first.")
    return file


def begin(user: User, plan: Plan, file: UploadedFile) -> HttpResponse:
    upload = uploads.receive(user, plan, file.name or "file", file.size or 0, file.chunks(uploads.PART_BYTES))
    uploads.start_preview(upload)
    return redirect("wizard", plan.slug, upload.id)


@action(Role.PLANNER)
def upload(visit: Visit) -> HttpResponse:
    return begin(visit.user, visit.plan, posted_file(visit.request))


@plan_view(Role.PLANNER, methods=("GET", "POST"))
def wizard(visit: Visit, number: int) -> HttpResponse:
    upload = get_object_or_404(visit.plan.uploads, id=number, user=visit.user)
    posted, job = visit.request.POST, upload.job
    if job and job.kind == "import" and not job.has_failed:
        return redirect(visit.url("forecast" if job.parameters["then_run"] else "data"))
    if "cancel" in posted:
        upload.delete()
        return redirect(visit.url("data"))
    if posted:
        return _answer(visit, upload)
    if visit.request.headers.get("HX-Request"):
        return HttpResponse(status=204) if job and job.is_running else HttpResponseClientRefresh()
    layout = KINDS[upload.kind or "sales"].layout
    seen = [role for _, role, _ in upload.preview["reading"]["columns"] if role] if upload.preview else []
    roles = {role: ROLE_LABELS.get(role, role.replace("_", " ").capitalize()) for role in (*layout.roles, *seen)}
    return visit.page(
        "data/wizard.html", upload=upload, form=ChoicesForm(upload), roles=roles, **(upload.preview or {})
    )


def _answer(visit: Visit, upload: Upload) -> HttpResponse:
    """A confirmation with anything changed shows the preview again instead."""
    posted = visit.request.POST.copy()
    if upload.preview and upload.preview["option"] and "answer" in posted:
        posted[upload.preview["option"]] = posted.get("answer", "")
    form = ChoicesForm(upload, posted)
    if not form.is_valid():
        raise UserError("One of the choices does not fit this file. Check them, and try again.")
    kind, before = form.cleaned_data.get("kind", ""), Choices(**upload.choices)
    is_other = (kind, form.cleaned_data.get("sheet", "")) != (upload.kind or kind, before.sheet)
    choices = form.choices({} if is_other else _mapping(upload, posted.getlist("role")))
    if is_other:
        choices = replace(choices, replace=False, rename=False)
    if "confirm" in posted and uploads.is_outdated(upload):
        messages.warning(
            visit.request, "The plan has changed since this file was checked. Look at it again, then import."
        )
    elif (
        "confirm" in posted
        and (kind, choices) == (upload.kind, before)
        and upload.preview
        and upload.preview["sentences"]
    ):
        remember(visit, uploads.start_import(upload, "then_run" in posted))
        return redirect(visit.url("forecast" if "then_run" in posted or kind == "adjustments" else "data"))
    uploads.start_preview(upload, kind, choices)
    return redirect(visit.request.path)


def _mapping(upload: Upload, roles: list[str]) -> dict[str, str]:
    """What was mapped, with the user's changes. A column that takes a role frees the one that had it."""
    mapping = dict(upload.choices["mapping"])
    columns = upload.preview["reading"]["columns"] if upload.preview else []
    changed = [(header, was, role) for (header, was, _), role in zip(columns, roles, strict=False) if role != was]
    mapping |= {was: "" for _, was, _ in changed if was}
    return mapping | {role: header for header, _, role in changed if role}
