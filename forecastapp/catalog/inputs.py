"""Making and undoing what people tell a run: corrections, classes, events and the like."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Input, Plan, Role, ScopedInput
from forecastapp.errors import Conflict, UserError

Kind = TypeVar("Kind", bound=Input)


def latest_input(plan: Plan) -> int:
    return plan.log.filter(action=Input.ACTION).order_by("-id").values_list("id", flat=True).first() or 0


def enter(actor: Actor, plan: Plan, item: Kind, summary: str) -> Kind:
    """The same thing sent again at once, as by a double click, is entered once."""
    require(actor, plan, Role.PLANNER, "change what the forecast is made from")
    _require_own_market(actor, plan, item)
    with changing(plan):
        latest = type(item).objects.filter(plan=plan).as_of().last()
        if latest and content_of(latest) == content_of(item) and latest.made_id >= latest_input(plan):
            return latest
        item.plan, item.made = plan, log(actor, plan, item.ACTION, summary, **_scope(item))
        item.save()
    return item


def replace_all(actor: Actor, plan: Plan, stored: Sequence[Kind], given: Sequence[Kind], summary: str) -> int:
    """Make `given` stand for `stored`, leaving alone those that are the same. Says how many are new."""
    kept = Counter(map(content_of, stored)) & Counter(map(content_of, given))
    gone, new = (list(_beyond(items, kept.copy())) for items in (stored, given))
    if gone or new:
        kind = type([*gone, *new][0])
        entry, rows = log(actor, plan, kind.ACTION, summary), kind.objects
        for item in gone:
            rows.filter(pk=item.pk).update(undone=entry)
        for item in new:
            item.plan, item.made = plan, entry
        rows.bulk_create(new, batch_size=500)
    return len(new)


def _beyond(items: Sequence[Kind], allowed: Counter) -> Iterator[Kind]:
    for item in items:
        allowed[content_of(item)] -= 1
        if allowed[content_of(item)] < 0:
            yield item


def undo(actor: Actor, plan: Plan, kind: type[Kind], number: int) -> Kind:
    require(actor, plan, Role.PLANNER, "change what the forecast is made from")
    with changing(plan):
        item = kind.objects.filter(plan=plan, id=number).first()
        if item is None:
            raise UserError(f"{plan.name} has no such {kind._meta.verbose_name}. Reload the page.")
        _require_own_market(actor, plan, item)
        if item.undone is None:
            item.undone = log(actor, plan, item.ACTION, f"Undid: {item.made.summary}", **_scope(item))
            item.save(update_fields=["undone"])
    return item


def replace_one(actor: Actor, plan: Plan, old: Kind, enter_new: Callable[[], Kind]) -> Kind:
    """An edit: the old record is undone and kept, and a new one stands for it."""
    with changing(plan):
        if not type(old).objects.filter(plan=plan, id=old.pk).as_of().exists():
            raise Conflict(f"That {old._meta.verbose_name} has been changed or removed since. Reload the page.")
        undo(actor, plan, type(old), old.pk)
        return enter_new()


def content_of(item: Input) -> tuple[object, ...]:
    """What it says, whoever entered it and when."""
    values = (
        getattr(item, field.attname)
        for field in item._meta.fields
        if field.name not in ("id", "plan", "made", "undone")
    )
    return tuple(tuple(value) if isinstance(value, list) else value for value in values)


def _require_own_market(actor: Actor, plan: Plan, item: Input) -> None:
    confined = confinement_of(actor, plan)
    if isinstance(item, ScopedInput):
        confined.require_scope(*item.scope)
    else:
        confined.refuse("what holds for the whole plan", "change")


def _scope(item: Input) -> dict[str, tuple[int, int]]:
    return {"scope": item.scope} if isinstance(item, ScopedInput) else {}
