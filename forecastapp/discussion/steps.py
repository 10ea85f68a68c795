"""Setting the plan's steps, and saying that one is done."""

from collections.abc import Sequence
from dataclasses import dataclass

from forecastapp.accounts.models import Actor, User
from forecastapp.catalog.access import changing, covers, log, require, role_of
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Member, Plan, Role
from forecastapp.discussion.models import Step, Tick
from forecastapp.discussion.rounds import ROLES, TICKED_BY_HAND, Duty, can_own, current_round
from forecastapp.errors import Conflict, NotAllowed, UserError

Kind = Step.Kind
LAST_DAY = 65  # the working days of a quarter
MOST_STEPS = 20
LONGEST_NAME = 80


@dataclass(frozen=True)
class StepDraft:
    kind: str
    day: int
    owners: Sequence[User] = ()
    name: str = ""  # of one of the plan's own steps
    id: int | None = None  # of the own step that it changes, which then keeps its ticks

    @property
    def title(self) -> str:
        return self.name.strip() if self.kind == Kind.OTHER else Kind(self.kind).label


def set_steps(actor: Actor, plan: Plan, drafts: Sequence[StepDraft]) -> None:
    """They take the place of all that the plan had, in this cycle and every later one."""
    require(actor, plan, Role.PLANNER, "set the cycle's steps")
    if len(drafts) > MOST_STEPS:
        raise UserError(f"A cycle can have at most {MOST_STEPS} steps. Leave some out.")
    with changing(plan):
        members, kept = {member.user: member for member in plan.members.select_related("user")}, []
        for draft in drafts:
            _check(plan, draft, members)
            same = plan.steps.filter(kind=draft.kind)
            step = (same.filter(id=draft.id or 0) if draft.kind == Kind.OTHER else same).first()
            step = step or Step(plan=plan, kind=draft.kind)
            step.name, step.day = draft.title if draft.kind == Kind.OTHER else "", draft.day
            step.save()
            step.owners.set(members[user] for user in draft.owners)
            kept.append(step.id)
        plan.steps.exclude(id__in=kept).delete()
        log(actor, plan, Action.STEPS, "Set the cycle's steps" if drafts else "Removed the cycle's steps")


def _check(plan: Plan, draft: StepDraft, members: dict[User, Member]) -> None:
    if not 0 < len(draft.title) <= LONGEST_NAME:
        raise UserError(f"Give each step of your own a name, of at most {LONGEST_NAME} characters.")
    if not 1 <= draft.day <= LAST_DAY:
        raise UserError(f"Give “{draft.title}” a working day from 1 to {LAST_DAY}.")
    for user in draft.owners:
        if user not in members or not covers(members[user].role, ROLES[draft.kind]):
            raise UserError(
                f"“{draft.title}” takes the {ROLES[draft.kind]} role in {plan.name}, which {user.username} lacks. "
                "Choose another owner."
            )
        if not can_own(members[user], draft.kind):
            raise UserError(
                f"“{draft.title}” is about all markets, and {user.username} sees only their own. Choose another owner."
            )


def tick(user: User, plan: Plan, number: int, origin: int, answer: str | None) -> Duty:
    """`origin` is that of the cycle which they were looking at. With no `answer`, it takes their word back."""
    require(user, plan, Role.VIEWER, "tick a step")
    with changing(plan):
        this = current_round(plan)
        duty = next((each for each in this.duties if each.step.id == number), None)
        if duty is None or this.origin != origin:
            raise Conflict("The cycle or its steps have changed since you looked. Look at them again.")
        _check_tick(user, duty, answer)
        ticks = duty.step.ticks.filter(origin=origin)
        # Each owner gives their own numbers. Any other step is done, or not, for all.
        ticks = ticks.filter(user=user) if duty.step.kind == Kind.NUMBERS else ticks
        if ticks.values_list("answer", flat=True).first() == answer:
            return duty
        ticks.delete()
        if answer:
            duty.step.ticks.create(origin=origin, user=user, answer=answer)
        log(user, plan, Action.STEPS, f"{'Finished' if answer else 'Reopened'} “{duty.step.title}” for {this.title}")
    return duty


def may_tick(user: User, role: str | None, duty: Duty) -> bool:
    """A planner can stand in for an owner, but gives nobody else's numbers."""
    stands_in = duty.step.kind != Kind.NUMBERS and covers(role, Role.PLANNER)
    return duty.step.kind in TICKED_BY_HAND and (user in duty.owners or stands_in)


def _check_tick(user: User, duty: Duty, answer: str | None) -> None:
    step, is_numbers = duty.step, duty.step.kind == Kind.NUMBERS
    if step.kind not in TICKED_BY_HAND:
        raise UserError(f"“{step.title}” ticks itself when it is done.")
    if not may_tick(user, role_of(user, duty.round.plan), duty):
        raise NotAllowed(f"“{step.title}” is not your step. A planner can change its owners.")
    if answer not in (None, *(Tick.Answer.values if is_numbers else [Tick.Answer.DONE])):
        raise UserError("That is no answer to this step. Reload the page.")
    if is_numbers and answer == Tick.Answer.DONE and not duty.round.changes_by(user):
        raise UserError(
            f"No numbers have come from you in the {duty.round.title} cycle. "
            "Send them from the Forecast page, or choose “No changes from me”."
        )
