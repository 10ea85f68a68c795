"""Making and undoing what people tell a run: corrections, classes, events and the like."""

from typing import TypeVar

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.models import Input, Plan, Role, ScopedInput
from forecastapp.errors import UserError

ACTION = "input"
Kind = TypeVar("Kind", bound=Input)


def latest_input(plan: Plan) -> int:
    return plan.log.filter(action=ACTION).order_by("-id").values_list("id", flat=True).first() or 0


def enter(actor: Actor, plan: Plan, item: Kind, summary: str) -> Kind:
    """The same thing sent again at once, as by a double click, is entered once."""
    require(actor, plan, Role.PLANNER, "change what the forecast is made from")
    with changing(plan):
        latest = type(item).objects.filter(made=latest_input(plan)).as_of().first()
        if latest and _fields(latest) == _fields(item):
            return latest
        item.plan, item.made = plan, log(actor, plan, ACTION, summary, **_scope(item))
        item.save()
    return item


def undo(actor: Actor, plan: Plan, kind: type[Kind], number: int) -> Kind:
    require(actor, plan, Role.PLANNER, "change what the forecast is made from")
    with changing(plan):
        item = kind.objects.filter(plan=plan, id=number).first()
        if item is None:
            raise UserError(f"{plan.name} has no such {kind._meta.verbose_name}. Reload the page.")
        if item.undone is None:
            item.undone = log(actor, plan, ACTION, f"Undid: {item.made.summary}", **_scope(item))
            item.save(update_fields=["undone"])
    return item


def _fields(item: Input) -> list[object]:
    return [getattr(item, field.attname) for field in item._meta.fields if field.name not in ("id", "plan", "made")]


def _scope(item: Input) -> dict[str, tuple[int, int]]:
    return {"scope": item.scope} if isinstance(item, ScopedInput) else {}
