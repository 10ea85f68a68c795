"""Changing the price list by hand, and choosing the window of the realised price. Each says what it did."""

from typing import NamedTuple

from django.db import transaction

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, log_warnings, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.selection import reaches
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.errors import Caution, Conflict, UserError
from forecastapp.figures import percent, quantity
from forecastapp.finance import price_list
from forecastapp.finance.models import PriceLine
from forecastapp.finance.price_list import Changes, Kind, ListLine, price_list_of
from forecastapp.finance.rates import MONTHS_A_YEAR
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.history.sales import required_sales
from forecastapp.judgment import adjustments
from forecastapp.judgment.cautions import multiplier_note
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.impact import impact_of
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.models import Line
from forecastapp.judgment.replay import in_force, replayed
from forecastapp.reports.price_window import WINDOWS, backtest_windows
from forecastapp.review.consequences import Standing
from forecastapp.review.price_remarks import remarks_on
from forecastapp.review.price_volume import UNCHANGED, Volume, volume_for

REASON = "price"
NO_FORECAST = "There is no forecast yet, so it counts from the first run."


class Outcome(NamedTuple):
    summary: str  # such as “Primers: +4% from Mar 2026”
    sentences: list[str]
    is_change: bool = True
    volume: str = ""  # what is expected of it
    offer: str = ""  # the adjustment that can be saved with the line, and what the plan's weights make of it
    adjustment: int | None = None  # if it was saved

    @property
    def report(self) -> list[str]:
        if not self.is_change:
            return [f"“{self.summary}” is in the price list already."]
        volume = self.volume
        if self.offer:
            volume += f" That is saved too. {self.offer}" if self.adjustment else " No adjustment is made for that."
        return [f"Saved “{self.summary}”.", *self.sentences, *filter(None, [volume])]


def enter_line(
    actor: Actor, plan: Plan, line: ListLine, replaces: int | None = None, with_volume: bool = False
) -> Outcome:
    """`replaces` is the line that it is an edit of. With `with_volume`, the change in volume is saved as well."""
    _require_planner(actor, plan)
    with changing(plan):
        required_sales(plan)
        price_list.check_line(plan, catalog := catalog_of(plan), line)
        summary, edited = line.describe(plan, catalog), _in_force(plan, replaces)
        changes = price_list.changes_for(plan, [line], edited)
        if not changes.any():
            return Outcome(summary, [], is_change=False)
        if replaces and not edited:
            raise Conflict("That line has been changed or removed since. Reload the page.")
        standing, earlier = Standing.of(plan), _adjusted_for(plan, [line, *changes.replaced])
        _store(actor, plan, changes, summary)
        volume = _volume(plan, line, standing)
        draft = Draft(volume.lines, REASON, f"The measured effect on volume of “{summary}”")
        offer, refusal = _offer(actor, plan, draft) if volume.lines else ("", None)
        if with_volume and refusal:
            raise refusal
        adjustment = adjustments.adjust(actor, plan, draft).id if with_volume and offer else None
        sentences = [*_replaced(plan, changes), *_consequences(plan, standing), *remarks_on(plan, changes.new)]
        if earlier and (offer or changes.replaced):
            sentences.append(Caution(f"{earlier} Check that the change in volume is not counted twice."))
        log_warnings(actor, plan, sentences)
    expected = f"{volume.sentence} That cannot be saved with the line: {refusal}" if refusal else volume.sentence
    return Outcome(summary, sentences, True, expected, offer, adjustment)


def preview_line(
    actor: Actor, plan: Plan, line: ListLine, replaces: int | None = None, with_volume: bool = False
) -> Outcome:
    """It is the entry itself, rolled back, so the two cannot differ."""
    with transaction.atomic():
        outcome = enter_line(actor, plan, line, replaces, with_volume)
        transaction.set_rollback(True)
    return outcome


def remove_line(actor: Actor, plan: Plan, number: int) -> list[str]:
    _require_planner(actor, plan)
    with changing(plan):
        if not (gone := _in_force(plan, number)):
            if not PriceLine.objects.filter(plan=plan, id=number).exists():
                raise UserError(f"{plan.name} has no such line in its price list.")
            return ["That line has been removed or replaced already."]
        standing, summary = Standing.of(plan), f"Removed “{gone[0].describe(plan, catalog_of(plan))}”"
        _store(actor, plan, Changes([], gone), summary)
        sentences = _consequences(plan, standing)
        if earlier := _adjusted_for(plan, gone):
            sentences.append(Caution(f"{earlier} Withdraw it on the Forecast page if it was made for this line."))
        log_warnings(actor, plan, sentences)
    return [f"{summary}.", *sentences]


def choose_window(actor: Actor, plan: Plan, months: int) -> list[str]:
    """A shorter one only if it wins the backtest."""
    require(actor, plan, Role.ADMIN, "choose the window of the realised price")
    if months not in WINDOWS:
        raise UserError(f"Choose a window of {', '.join(map(str, WINDOWS[:-1]))} or {WINDOWS[-1]} months.")
    summary, winner = f"Realised prices are the mean of the last {months} months", backtest_windows(plan).winner
    with changing(plan):
        if months == plan.price_months:
            return [f"{summary} already."]
        if months not in (MONTHS_A_YEAR, winner):
            raise UserError(
                f"A window of {months} months does not win the backtest of revenue, so it cannot be chosen. "
                f"Choose {winner} months."
            )
        standing, plan.price_months = Standing.of(plan), months
        plan.save(update_fields=["price_months"])
        log(actor, plan, Action.PRICE, summary)
        sentences = _consequences(plan, standing)
        log_warnings(actor, plan, sentences)
    return [f"{summary}.", *sentences]


def _require_planner(actor: Actor, plan: Plan) -> None:
    require(actor, plan, Role.PLANNER, "change prices and costs")
    require_sight(actor, plan)


def _in_force(plan: Plan, number: int | None) -> list[ListLine]:
    return [line for line in price_list_of(plan).lines if line.id == number]


def _store(actor: Actor, plan: Plan, changes: Changes, summary: str) -> None:
    price_list.store(actor, plan, changes, summary, scopes=[line.scope for line in (*changes.new, *changes.replaced)])


def _replaced(plan: Plan, changes: Changes) -> list[str]:
    catalog, records = catalog_of(plan), PriceLine.objects.select_related("made")
    return [
        f"It replaces “{line.describe(plan, catalog)}”, which {records.get(id=line.id).made.actor} entered."
        for line in changes.replaced
    ]


def _consequences(plan: Plan, standing: Standing) -> list[str]:
    return standing.consequences() if current_cycle(plan) else [NO_FORECAST]


def _volume(plan: Plan, line: ListLine, standing: Standing) -> Volume:
    if line.kind == Kind.COST:
        return Volume("")
    if (cycle := current_cycle(plan)) is None or standing.replay is None:
        return Volume(UNCHANGED)
    return volume_for(line, standing.replay.rates.price, replayed(cycle), required_sales(plan).through)


def _offer(actor: Actor, plan: Plan, draft: Draft) -> tuple[str, UserError | None]:
    """What the adjustment would do, or why this actor cannot save it."""
    try:
        adjustments.check_explanation(plan, draft)
        result = adjustments.preview(actor, plan, draft)
    except UserError as refusal:
        return "", refusal
    impact = impact_of(result, Unit.UNITS)
    final = impact.stages.get(Stage.FINAL, impact.stages[Stage.COMBINED])
    # Where some series rise and others fall, no one percentage leads from the net change to the final one.
    entered = impact.stages[Stage.JUDGMENT].change
    is_one_way = abs(100 * ratio(final.change * entered, entered**2) - impact.survives) < 1
    share = percent(impact.survives, 0) if is_one_way else "only part"
    weighed = f" The plan's weights let {share} of it count." * bool(impact.survives < 99.5)
    if note := multiplier_note(result.before, result.after):
        weighed = f" {note}"
    return (
        f"It is the adjustment “{adjustments.describe(plan, catalog_of(plan), result.lines)}”, with the reason "
        f"“{REASON}”.{weighed} It moves the final forecast by {quantity(final.change, signed=True)} units."
    ), None


def _adjusted_for(plan: Plan, lines: list[ListLine]) -> str:
    """Of the latest adjustment for a price that is in force in the cells of any of these lines."""
    if (cycle := current_cycle(plan)) is None:
        return ""
    catalog, prices = catalog_of(plan), [line for line in lines if line.kind != Kind.COST]
    for other in Line.objects.filter(adjustment__in=in_force(cycle).filter(reason=REASON).values("id")).order_by("-id"):
        scope, hierarchy = (other.product_id, other.market_id), catalog.hierarchy
        near = [line for line in prices if other.last_period >= line.start and hierarchy.overlaps(scope, line.scope)]
        if any(
            not other.subset or reaches(scope, other.subset, hierarchy, hierarchy.rows(*line.scope)) for line in near
        ):
            return (
                f"The adjustment “{adjustments.describe(plan, catalog, [other])}” is for a price, and stays in force."
            )
    return ""
