"""The cycle's steps: where they stand, setting them, and ticking one."""

from typing import Any

from django import forms
from django.http import HttpResponse

from forecastapp.catalog.models import Role
from forecastapp.discussion import steps as stepping
from forecastapp.discussion.models import Step, Tick
from forecastapp.discussion.rounds import ROLES, Round, can_own, current_round
from forecastapp.errors import UserError
from forecastapp.pages.common.context import Visit, action, plan_view
from forecastapp.pages.common.forms import GARBLED, ActionForm, whole_number

Kind = Step.Kind
# Working days to start from, for the steps that the product knows, in their order.
USUAL_DAYS, WEEKLY_DAYS = (2, 2, 4, 7, 9, 10), (1, 1, 2, 3, 4, 4)
KNOWN_KINDS = [kind for kind in Kind if kind != Kind.OTHER]
SPARE_ROWS = 2
USUAL_OWNERS: dict[str, str] = {
    Role.VIEWER: "The planners",
    Role.PLANNER: "The planners",
    Role.SALES: "Every sales member",
    Role.DIRECTOR: "The directors",
}


class StepForm(forms.Form):
    kind = forms.ChoiceField(choices=Kind.choices, widget=forms.HiddenInput)
    id = forms.IntegerField(required=False, min_value=1, max_value=10**15, widget=forms.HiddenInput)
    name = forms.CharField(required=False, max_length=stepping.LONGEST_NAME)
    day = whole_number(f"Give each step a working day from 1 to {stepping.LAST_DAY}.", least=1, most=stepping.LAST_DAY)

    def __init__(self, *args: Any, this: Round, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kind = self["kind"].value() if self["kind"].value() in Kind.values else Kind.OTHER
        self.title = "" if kind == Kind.OTHER else Kind(kind).label
        self.usual_owners = USUAL_OWNERS[ROLES[kind]]
        self.able = {str(each.user_id): each.user for each in this.members if can_own(each, kind)}
        choices = [(number, user.username) for number, user in self.able.items()]
        self.fields["owners"] = forms.MultipleChoiceField(
            choices=choices, required=False, widget=forms.CheckboxSelectMultiple
        )

    def draft(self) -> stepping.StepDraft | None:
        """None for a step that is left out."""
        for errors in self.errors.values():
            raise UserError(str(errors[0]))
        sent = self.cleaned_data
        if not sent.get("day"):
            if sent.get("name") and not sent["id"]:
                raise UserError(f"Give “{sent['name']}” a working day.")
            return None
        owners = [self.able[number] for number in sent["owners"]]
        return stepping.StepDraft(sent["kind"], sent["day"], owners, sent["name"], sent["id"])


StepForms = forms.formset_factory(StepForm, extra=0, max_num=2 * stepping.MOST_STEPS, absolute_max=100)


class TickForm(ActionForm):
    origin = whole_number(required=True)
    answer = forms.ChoiceField(choices=Tick.Answer.choices, required=False, error_messages={"invalid_choice": GARBLED})


@plan_view(shows_forecast=False, own_markets=True)
def steps(visit: Visit) -> HttpResponse:
    return visit.page("inbox/steps_page.html")


@plan_view(Role.PLANNER, ("GET", "HEAD", "POST"), shows_forecast=False)
def edit(visit: Visit) -> HttpResponse:
    this, problem = current_round(visit.plan), ""
    if visit.request.method != "POST":
        rows = StepForms(initial=_rows(this), form_kwargs={"this": this})
    else:
        rows = StepForms(visit.request.POST, form_kwargs={"this": this})
        if not rows.management_form.is_valid():
            raise UserError(GARBLED)
        try:
            drafts = [draft for row in rows if (draft := row.draft())]
            stepping.set_steps(visit.user, visit.plan, drafts)
        except UserError as error:
            problem = str(error)
        else:
            if not drafts:
                return visit.redirect_to("cycle", "The cycle has no owners or due dates now.")
            return visit.redirect_to("steps", "The steps are set, for this cycle and every later one.")
    days = [this.working_day(number) for number in range(1, stepping.LAST_DAY + 1)]
    return visit.page(
        "inbox/edit_steps.html",
        rows=rows,
        round=this,
        problem=problem,
        days=[f"{day:%a} {day.day} {day:%b}" for day in days],
    )


def _rows(this: Round) -> list[dict[str, Any]]:
    rows = [
        {"kind": step.kind, "id": step.id, "name": step.name, "day": step.day}
        | {"owners": [str(member.user_id) for member in step.owners.all()]}
        for step in (duty.step for duty in this.duties)
    ]
    days = WEEKLY_DAYS if this.plan.calendar.is_weekly else USUAL_DAYS
    unused = [
        {"kind": kind, "day": None if rows else day}
        for kind, day in zip(KNOWN_KINDS, days, strict=True)
        if all(row["kind"] != kind for row in rows)
    ]
    return [*rows, *unused, *[{"kind": Kind.OTHER}] * SPARE_ROWS]


@action(Role.VIEWER, shows_forecast=False, own_markets=True)
def tick(visit: Visit, number: int) -> HttpResponse:
    sent = TickForm.posted(visit.request).cleaned_data
    duty = stepping.tick(visit.user, visit.plan, number, sent["origin"], sent["answer"] or None)
    if not sent["answer"]:
        return visit.back(f"“{duty.step.title}” is open again.")
    if duty.step.kind != Kind.NUMBERS:
        return visit.back(f"“{duty.step.title}” is done.")
    said = "your numbers are in" if sent["answer"] == Tick.Answer.DONE else "you have no changes"
    hidden = " The forecast stays hidden from you until you send numbers, or it is released." * visit.withheld
    return visit.back(f"The {duty.round.title} cycle now shows that {said}.{hidden}")
