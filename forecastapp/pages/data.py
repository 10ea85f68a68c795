"""The Data page: files in, files out, and recent jobs."""

from django import forms
from django.http import Http404, HttpResponse, StreamingHttpResponse

from forecastapp.catalog.models import Role
from forecastapp.errors import UserError
from forecastapp.exchange import exports
from forecastapp.exchange.imports import KINDS
from forecastapp.exchange.sales import warnings
from forecastapp.history.sales import undo_import
from forecastapp.pages.downloads import download
from forecastapp.pages.forecast import scope_of
from forecastapp.pages.jobs import watch
from forecastapp.pages.status import status_of
from forecastapp.pages.visit import Visit, action, plan_view
from forecastapp.workflows.upload import start_import


class UploadForm(forms.Form):
    file = forms.FileField(error_messages={"required": "Choose a file first.", "empty": "That file is empty."})
    kind = forms.ChoiceField(choices=[(name, kind.label) for name, kind in KINDS.items()], label="It holds")
    through = forms.CharField(required=False, label="Last complete period")


@plan_view(shows_forecast=False)
def data(visit: Visit) -> HttpResponse:
    status = status_of(visit.plan)
    return visit.page(
        "data.html",
        status=status,
        form=UploadForm(label_suffix=""),
        kinds=KINDS.values(),
        warnings=warnings(visit.plan, status.sales) if status.sales else [],
        jobs=visit.plan.jobs.select_related("started_by").order_by("-id")[:8],
    )


@action(Role.PLANNER)
def upload(visit: Visit) -> HttpResponse:
    form = UploadForm(visit.request.POST, visit.request.FILES)
    if not form.is_valid():
        raise UserError(str(next(iter(form.errors.values()))[0]))
    file, kind, through = (form.cleaned_data[name] for name in ("file", "kind", "through"))
    return watch(visit, start_import(visit.user, visit.plan, file.read(), file.name, kind, through))


@action(Role.PLANNER)
def undo(visit: Visit, version: int) -> HttpResponse:
    undo_import(visit.user, visit.plan, version)
    return visit.back("The import is undone.")


@plan_view(shows_forecast=False)
def export(visit: Visit, what: str) -> StreamingHttpResponse:
    if what not in exports.EXPORTS:
        raise Http404
    scope = scope_of(visit)
    selection = exports.Selection(
        visit.node("product"),
        visit.node("market"),
        scope.stages.cycle if scope else None,
        "whole" in visit.request.GET,
    )
    return download(visit, what, exports.export(visit.user, visit.plan, what, selection))
