"""Where each of the plan's steps stands in the cycle that is under way."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from django.utils import timezone

from forecastapp.accounts.models import User
from forecastapp.catalog.access import covers
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Member, Plan, Role
from forecastapp.discussion.models import Step, Tick
from forecastapp.forecasting.cycles import standing_releases
from forecastapp.history.models import SalesVersion
from forecastapp.judgment.models import Decision
from forecastapp.review import queue

Kind = Step.Kind
# The least role that can do each step. Its members own the step where nobody is named.
ROLES: dict[str, str] = {
    Kind.SALES: Role.PLANNER,
    Kind.RUN: Role.PLANNER,
    Kind.REVIEW: Role.PLANNER,
    Kind.NUMBERS: Role.SALES,
    Kind.DECIDE: Role.DIRECTOR,
    Kind.RELEASE: Role.DIRECTOR,
    Kind.OTHER: Role.VIEWER,
}
TICKED_BY_HAND = (Kind.REVIEW, Kind.NUMBERS, Kind.OTHER)
ABOUT_THE_WHOLE_PLAN = (Kind.SALES, Kind.RUN, Kind.RELEASE)


def can_own(member: Member, kind: str) -> bool:
    needs_all_markets = kind in ABOUT_THE_WHOLE_PLAN and member.plan.own_markets_only
    return covers(member.role, ROLES[kind]) and not (needs_all_markets and confinement_of(member.user, member.plan))


@dataclass
class Round:
    """A cycle as people work through it. It starts before its sales are in, and so before it has a `Cycle`."""

    plan: Plan
    origin: int
    period: int  # whose working days the due dates count
    has_sales: bool

    @property
    def title(self) -> str:
        return self.plan.calendar.title(self.origin + 1)

    @property
    def start(self) -> date:
        return self.plan.calendar.first_day(self.period)

    def working_day(self, number: int) -> date:
        return date.fromisoformat(str(np.busday_offset(self.start, number - 1, roll="forward")))

    @cached_property
    def is_run(self) -> bool:
        return self.plan.cycles.filter(origin=self.origin).exclude(run=None).exists()

    @cached_property
    def is_released(self) -> bool:
        return standing_releases(self.plan).filter(origin=self.origin).exclude(run=None).exists()

    @cached_property
    def members(self) -> list[Member]:
        return list(self.plan.members.filter(user__is_active=True).select_related("user").order_by("user__username"))

    @cached_property
    def duties(self) -> list["Duty"]:
        """In the order in which they are due."""
        steps = self.plan.steps.prefetch_related("owners")
        ordered = sorted(steps, key=lambda step: (step.day, Kind.values.index(step.kind), step.id))
        return [Duty(self, step) for step in ordered]

    @cached_property
    def ticks(self) -> list[Tick]:
        return list(Tick.objects.filter(step__plan=self.plan, origin=self.origin).select_related("user"))

    @property
    def numbers(self) -> "Duty | None":
        return next((duty for duty in self.duties if duty.step.kind == Kind.NUMBERS), None)

    def changes_by(self, user: User) -> int:
        """The proposals and adjustments that they have made in this cycle, and not withdrawn."""
        here = {"author": user, "origin": self.origin}
        proposals = self.plan.proposals.filter(**here, renews=None).exclude(
            decision__outcome=Decision.Outcome.WITHDRAWN
        )
        return proposals.count() + self.plan.adjustments.filter(**here, withdrawal=None, decision=None).count()


@dataclass
class Duty:
    """One step in one round."""

    round: Round
    step: Step

    @property
    def due(self) -> date:
        return self.round.working_day(self.step.day)

    @cached_property
    def owners(self) -> list[User]:
        """Those named who can still do it, or else everyone with its usual role."""
        able = [member for member in self.round.members if can_own(member, self.step.kind)]
        if named := [member.user for member in able if member in self.step.owners.all()]:
            return named
        usual = Role.values.index(Role.PLANNER if self.step.kind == Kind.OTHER else ROLES[self.step.kind])
        # Someone must do the other steps, so they pass up to the next role that has members.
        for role in Role.values[usual : usual + 1 if self.step.kind == Kind.NUMBERS else None]:
            if holders := [member.user for member in able if member.role == role]:
                return holders
        return []

    @cached_property
    def answers(self) -> dict[User, str]:
        return {tick.user: tick.answer for tick in self.round.ticks if tick.step_id == self.step.id}

    @property
    def missing(self) -> list[User]:
        """Of the step in which each owner gives numbers."""
        return [user for user in self.owners if user not in self.answers]

    @cached_property
    def is_done(self) -> bool:
        this, plan = self.round, self.round.plan
        match self.step.kind:
            case Kind.SALES:
                return this.has_sales
            case Kind.RUN:
                return this.is_run
            case Kind.REVIEW:
                return bool(self.answers) or (this.is_run and not queue.waiting(plan, this.origin))
            case Kind.NUMBERS:
                return not self.missing
            case Kind.DECIDE:
                # With none waiting, more may yet come.
                are_all_in = timezone.localdate() >= self.due or bool(this.numbers and this.numbers.is_done)
                waiting = plan.proposals.filter(decision=None, last_period__gt=this.origin)
                return this.is_run and (are_all_in or this.is_released) and not waiting.exists()
            case Kind.RELEASE:
                return this.is_released
        return bool(self.answers)

    @property
    def is_closed(self) -> bool:
        """The release closes all but the plan's own steps, done or not."""
        return self.step.kind != Kind.OTHER and self.round.is_released

    @property
    def is_open(self) -> bool:
        return not self.is_closed and not self.is_done

    @property
    def is_overdue(self) -> bool:
        return timezone.localdate() > self.due and self.is_open

    @property
    def state(self) -> str:
        if self.is_open:
            return "overdue" if self.is_overdue else "to do"
        return "done" if self.is_done else "not done"

    def is_open_for(self, user: User) -> bool:
        return user in self.owners and user not in self.answers and self.is_open

    def waits_for(self, user: User) -> bool:
        """Once it can be done: from its due date, or from when its turn comes."""
        if user not in self.owners or not self.is_possible or not self.is_open_for(user):
            return False
        if timezone.localdate() >= self.due or self.step.kind == Kind.NUMBERS:
            return True
        return not any(duty.is_open for duty in self.round.duties[: self.round.duties.index(self)])

    @property
    def is_possible(self) -> bool:
        if self.step.kind in (Kind.SALES, Kind.OTHER):
            return True
        return self.round.has_sales if self.step.kind == Kind.RUN else self.round.is_run


def current_round(plan: Plan) -> Round:
    """A released cycle gives way to the next when its period ends, or sooner if the next sales come in."""
    today = plan.calendar.period_of(timezone.localdate())
    origin = SalesVersion.objects.filter(current__plan=plan).values_list("through", flat=True).first()
    if origin is None:
        return Round(plan, today - 1, today, has_sales=False)
    found = round_at(plan, origin)
    if today > found.period and found.is_released:
        return Round(plan, origin + 1, found.period + 1, has_sales=False)
    return found


def round_at(plan: Plan, origin: int) -> Round:
    """Sales that come in periods late would make every step long overdue, so days then count from when they came."""
    came = plan.sales_versions.filter(through=origin).order_by("id").values_list("imported_at", flat=True).first()
    period = max(origin + 1, plan.calendar.period_of(timezone.localdate(came)))
    return Round(plan, origin, period, has_sales=True)


def yet_to_give_numbers(plan: Plan, origin: int) -> list[str]:
    """For the check before a release."""
    this = round_at(plan, origin)
    return [
        user.username + (" (started, not finished)" if this.changes_by(user) else "")
        for user in (this.numbers.missing if this.numbers else [])
    ]
