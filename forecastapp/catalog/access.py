"""Who may do what in a plan, and the record of what they did."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django.db import transaction

from forecastapp.accounts.models import Actor, System
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import LogEntry, Member, Plan, Role
from forecastapp.errors import Caution, NotAllowed


def role_of(actor: Actor, plan: Plan) -> str | None:
    if isinstance(actor, System):
        return Role.ADMIN
    members = Member.objects.filter(plan=plan, user=actor, user__is_active=True)
    return members.values_list("role", flat=True).first()


def covers(role: str | None, needed: str) -> bool:
    return role is not None and Role.values.index(role) >= Role.values.index(needed)


def require(actor: Actor, plan: Plan, needed: str, to: str) -> None:
    role = role_of(actor, plan)
    if not covers(role, needed):
        standing = f"has the {role} role in" if role else "is not a member of"
        raise NotAllowed(
            f"{actor.username} {standing} {plan.name}, and it takes the {needed} role to {to}. "
            "An administrator of the plan can change that."
        )


@contextmanager
def changing(plan: Plan) -> Iterator[None]:
    """One transaction, and one writer at a time in a plan. `plan` is brought up to date."""
    with transaction.atomic():
        plan.refresh_from_db(from_queryset=Plan.objects.select_for_update(no_key=True))
        yield


def log(actor: Actor, plan: Plan, action: Action, summary: str, **details: Any) -> LogEntry:
    return LogEntry.objects.create(plan=plan, actor=actor.username, action=action, summary=summary, details=details)


def log_warnings(actor: Actor, plan: Plan, sentences: Sequence[str]) -> None:
    """The cautions about the change just logged, which the check before the release repeats."""
    if warnings := [each for each in sentences if isinstance(each, Caution)]:
        log(actor, plan, Action.WARN, " ".join(warnings), source=plan.log.latest("id").summary, warnings=warnings)


def latest_entry(plan: Plan) -> int:
    """Grows with every change to the plan, so a page can say later how much of it was seen."""
    return plan.log.order_by("-id").values_list("id", flat=True).first() or 0
