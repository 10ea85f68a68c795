"""Importing a file: see what was understood, correct it, confirm."""

from dataclasses import replace

from django.contrib import messages
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django_htmx.http import HttpResponseClientRefresh

from forecastapp.accounts.models import User
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.models import Upload
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.jobs import remember
from forecastapp.pages.data.wizard_form import (
    ATTRIBUTE,
    DRIVER,
    TREATMENTS,
    ChoicesForm,
    filters_of,
    table_label,
    taken_as_drivers,
    with_filters,
    with_roles,
)
from forecastapp.tables.table import Choices
from forecastapp.workflows import upload as uploads

ROLE_LABELS = {
    "sku": "SKU",
    "product_1": "Product group",
    "product_2": "Subgroup",
    "product_3": "Group, level 3",
    "depth": "Price cut, %",
    "percent": "Price change, %",
    "unit": "Unit of measure",
    "market_1": "Market group",
    "market_2": "Market group, level 2",
    "market_3": "Market group, level 3",
}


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
    seen += [DRIVER] * (layout.is_sales or layout.is_drivers) + [ATTRIBUTE] * layout.is_products
    roles = {role: ROLE_LABELS.get(role, role.replace("_", " ").capitalize()) for role in (*layout.roles, *seen)}
    preview, filters = upload.preview or {}, filters_of(upload)
    if preview.get("option") == "table":
        preview = preview | {"answers": {name: table_label(name, at) for name, at in preview["answers"].items()}}
    return visit.page(
        "data/wizard.html",
        upload=upload,
        form=ChoicesForm(upload),
        roles=roles,
        taken=taken_as_drivers(upload),
        filters=filters,
        treatments=TREATMENTS,
        asks_about_rows=any(not treatment for _, tallies in filters for *_, treatment in tallies),
        **preview,
    )


def _answer(visit: Visit, upload: Upload) -> HttpResponse:
    """A confirmation with anything changed shows the preview again instead."""
    posted = visit.request.POST.copy()
    if upload.preview and upload.preview["option"] and "answer" in posted:
        posted[upload.preview["option"]] = posted.get("answer", "")
    if "header" in posted:
        posted["header_row"], posted["table"] = posted.get("header", ""), ""
    form = ChoicesForm(upload, posted)
    if not form.is_valid():
        raise UserError("One of the choices does not fit this file. Check them, and try again.")
    kind, before = form.cleaned_data.get("kind", ""), Choices(**upload.choices)
    choices = form.choices()
    if "table" not in form.fields and "header" not in posted:
        choices = replace(choices, table=before.table)
    if (kind, choices.sheet) != (upload.kind or kind, before.sheet):
        choices = replace(choices, replace=False, rename=False, header_row=0, table="", unit="")
    elif (choices.header_row, choices.table) == (before.header_row, before.table):  # else its columns are others
        choices = with_filters(
            with_roles(choices, upload, posted), upload, posted, form.cleaned_data.get("filter_by", "")
        )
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
