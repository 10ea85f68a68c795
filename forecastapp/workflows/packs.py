"""The meeting pack of a cycle: a draft while it is open, and the one that was kept once it is released."""

from django.db.models import QuerySet

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError
from forecastapp.finance.models import KeptPack
from forecastapp.forecasting.cycles import all_cycles, current_cycle
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.independence import require_sight
from forecastapp.reports.pack.building import bound, moment, sections_of
from forecastapp.reports.pack.content import FORMAT, Pack


def cycles_with_packs(plan: Plan) -> QuerySet[Cycle]:
    """The latest first. An imported cycle has no outlook, and so no pack."""
    return all_cycles(plan).exclude(run=None).order_by("-id")


def pack_of(actor: Actor, plan: Plan, number: int | None = None) -> Pack:
    """Of the cycle with that id. Without one, of the open cycle, or else the one last released."""
    _require_access(actor, plan)
    cycle = current_cycle(plan) if number is None else all_cycles(plan).filter(id=number).first()
    if cycle is None and number is None:
        raise UserError(f"{plan.name} has no forecast yet. Run it first.")
    if cycle is None:
        raise UserError(f"{plan.name} has no such cycle. Choose one of its releases.")
    if cycle.is_imported:
        raise UserError(f"The {cycle.title} cycle was imported, so it has no pack. Choose one that was released here.")
    if cycle.is_open:
        return bound(cycle, sections_of(cycle))
    pack = _kept(cycle)
    if cycle.taken_back_at:
        pack["state"] = "taken back"
        pack["about"].insert(
            0,
            f"{cycle.taken_back_by} took this release back on {moment(cycle.taken_back_at)}. "
            "Its numbers no longer stand.",
        )
    return pack


def cycle_named(actor: Actor, plan: Plan, period: str) -> Cycle:
    """The last release that stands of those that first forecast this period; else the latest such cycle."""
    _require_access(actor, plan)
    found = cycles_with_packs(plan).filter(origin=plan.calendar.parse(period) - 1)
    if cycle := found.exclude(released_at=None).filter(taken_back_at=None).first() or found.first():
        return cycle
    origins = dict.fromkeys(cycles_with_packs(plan).values_list("origin", flat=True))
    if not origins:
        raise UserError(f"{plan.name} has no forecast yet. Run it first.")
    latest = ", ".join(plan.calendar.label(origin + 1) for origin in list(origins)[:6])
    raise UserError(
        f"{plan.name} has no pack for {period}. A cycle is named for the first period that it forecasts. "
        f"The latest are {latest}."
    )


def _require_access(actor: Actor, plan: Plan) -> None:
    require(actor, plan, Role.VIEWER, "see its meeting pack")
    require_sight(actor, plan)


def _kept(cycle: Cycle) -> Pack:
    """A cycle that was released before there were packs gets its own now."""
    kept = KeptPack.objects.filter(cycle=cycle)
    if not kept.exists():
        with changing(cycle.plan):
            if not kept.exists():
                KeptPack.objects.create(cycle=cycle, content=bound(cycle, sections_of(cycle), is_late=True))
    pack: Pack = kept.get().content
    if pack["format"] > FORMAT:
        raise UserError(f"The pack of {cycle.title} was made by a newer version of forecastapp. Upgrade to open it.")
    return pack
