"""Adopting, dropping and changing a scenario."""

from django import forms
from django.http import HttpResponse

from forecastapp.catalog.access import changing
from forecastapp.catalog.models import Role
from forecastapp.judgment.scenarios import adopting, editing
from forecastapp.pages.common.context import Visit, action
from forecastapp.pages.common.forms import ActionForm, whole_number


class AdoptionForm(ActionForm):
    seen = whole_number(required=True)
    note = forms.CharField(required=False)


class ScenarioForm(ActionForm):
    name = forms.CharField(required=False)
    likelihood = whole_number("Give the likelihood as a whole percentage, such as 40, or leave it empty.")


class StepForm(ActionForm):
    firm = forms.BooleanField(required=False)
    reason = forms.CharField(required=False)
    note = forms.CharField(required=False)


@action(Role.PLANNER, own_markets=True)
def adopt(visit: Visit, number: int) -> HttpResponse:
    scenario = adopting.adopt(visit.user, visit.plan, number, **AdoptionForm.posted(visit.request).cleaned_data)
    return visit.back(adopting.adopted_message(scenario))


@action(Role.PLANNER, own_markets=True)
def drop(visit: Visit, number: int) -> HttpResponse:
    return visit.back(f"“{editing.drop(visit.user, visit.plan, number).name}” is dropped. The forecast has not moved.")


@action(Role.PLANNER, own_markets=True)
def change(visit: Visit, number: int) -> HttpResponse:
    sent = ScenarioForm.posted(visit.request).cleaned_data
    with changing(visit.plan):
        editing.rename(visit.user, visit.plan, number, sent["name"])
        scenario = editing.set_likelihood(visit.user, visit.plan, number, sent["likelihood"])
    listed = " It is listed under risks and opportunities." if scenario.likelihood else ""
    return visit.back(f"“{scenario.name}” is saved.{listed}")


@action(Role.PLANNER, own_markets=True)
def change_step(visit: Visit, number: int) -> HttpResponse:
    step = editing.change_step(visit.user, visit.plan, number, **StepForm.posted(visit.request).cleaned_data)
    return visit.back("The step is saved." + " It counts in full." * step.firm)


@action(Role.PLANNER, own_markets=True)
def remove_step(visit: Visit, number: int) -> HttpResponse:
    editing.remove_step(visit.user, visit.plan, number)
    return visit.back("The step is removed.")
