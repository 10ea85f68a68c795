"""The advice on Overview to weigh by another policy, and the administrator's answer."""

from django import forms
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.engine.judgment.combining import POLICIES
from forecastapp.errors import UserError
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.workflows.policy_changes import advice_to_offer, effect_of_switching, keep_policy, switch_policy


class AnswerForm(forms.Form):
    policy = forms.ChoiceField(choices=POLICIES.items())
    keep = forms.BooleanField(required=False)
    from_weights = forms.BooleanField(required=False)


@plan_view(Role.ADMIN)
def advice(visit: Visit) -> HttpResponse:
    """Overview asks for it once it has loaded, since scoring every policy takes a while."""
    if (found := advice_to_offer(visit.plan)) is None:
        return HttpResponse()
    effect = effect_of_switching(visit.plan, found.better)
    return visit.partial("reports/audit/policy_advice.html", advice=found, effect=effect)


@action(Role.ADMIN)
def answer(visit: Visit) -> HttpResponse:
    form = AnswerForm(visit.request.POST)
    if not form.is_valid():
        raise UserError("That is not a policy. Choose one under Audit › Weights.")
    given = form.cleaned_data
    said = (
        keep_policy(visit.user, visit.plan) if given["keep"] else switch_policy(visit.user, visit.plan, given["policy"])
    )
    return visit.redirect_to("audit-weights" if given["from_weights"] else "overview", said)
