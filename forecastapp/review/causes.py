"""Notes on why a forecast missed. They move no number, so every member may write them."""

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import UserError
from forecastapp.history.sales import current_sales
from forecastapp.review.models import Cause
from forecastapp.tables.text import check_note


def note_cause(actor: Actor, plan: Plan, series: tuple[int, int], period: int, text: str) -> None:
    """The same note sent twice is kept once."""
    require(actor, plan, Role.VIEWER, "note the cause of a miss")
    check_note(text)
    if not text.strip():
        raise UserError("Write the cause first.")
    with changing(plan):
        catalog, sales = catalog_of(plan), current_sales(plan)
        catalog.check_scope(*series)
        confinement_of(actor, plan).require_scope(*series)
        if not any(catalog.series_nodes(row) == series for row in catalog.hierarchy.rows(*series)[:1].tolist()):
            raise UserError("A cause is noted for one SKU in one market. Choose it under Accuracy › Last period.")
        if sales is None or not sales.first <= period <= sales.through:
            raise UserError(f"That {plan.grain} has no sales yet. Note the cause once they have come in.")
        Cause.objects.get_or_create(
            plan=plan,
            product_id=series[0],
            market_id=series[1],
            period=period,
            author=actor.username,
            text=text.strip(),
        )


def remove_cause(actor: Actor, plan: Plan, number: int) -> None:
    """One's own, or anyone's for an administrator. The log says that it was removed."""
    require(actor, plan, Role.VIEWER, "remove a note")
    with changing(plan):
        if (cause := Cause.objects.filter(plan=plan, id=number).first()) is None:
            raise UserError("That note has already been removed.")
        if cause.author != actor.username:
            require(actor, plan, Role.ADMIN, "remove a colleague's note")
        confinement_of(actor, plan).require(cause.market_id)
        series = catalog_of(plan).scope_label(cause.product_id, cause.market_id)
        log(
            actor, plan, Action.REVIEW, f"Removed a note on the miss of {series} in {plan.calendar.title(cause.period)}"
        )
        cause.delete()
