"""Making plans, and changing their settings and members."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.text import slugify

from forecastapp.accounts.models import Actor, System, User
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Member, Node, Plan, Role
from forecastapp.engine.core.periods import DEFAULT_HORIZON, PLAIN_GRAINS, Grain, chosen_fiscal_periods
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.judgment.combining import POLICIES
from forecastapp.errors import NotAllowed, UserError
from forecastapp.tables.limits import MOST_YEARS_AHEAD

FIXED_FIELDS = {"id", "slug", "grain", "week_start", "quarter_shift", "catalog_stamp"}


def find_plan(name: str) -> Plan:
    plan = Plan.objects.filter(slug=slugify(name, allow_unicode=True)).first()
    plan = plan or Plan.objects.filter(name=name).first()
    if plan is None:
        known = ", ".join(Plan.objects.order_by("slug").values_list("slug", flat=True)) or "none"
        raise UserError(f"There is no plan “{name}” (plans: {known}). Make it with `forecastapp createplan`.")
    return plan


def may_create_plans(actor: Actor) -> bool:
    return isinstance(actor, System) or actor.is_superuser or actor.memberships.filter(role=Role.ADMIN).exists()


@transaction.atomic
def create_plan(
    actor: Actor,
    name: str,
    grain: str,
    horizon: int | None = None,
    *,
    calendar: str = "",
    year_start: str = "",
    **settings: Any,
) -> Plan:
    """A user who makes a plan becomes its administrator. With a `calendar`, such as 445, it goes by those periods."""
    if not may_create_plans(actor):
        raise NotAllowed("Only an administrator of some plan can make a new one.")
    if fiscal := chosen_fiscal_periods(grain, calendar, year_start):
        grain, settings = Grain.PERIOD, settings | {"pattern": fiscal.pattern, "year_start": fiscal.year_start}
    elif not grain:
        raise UserError("Choose week, month or quarter (--grain), or a fiscal calendar (--calendar).")
    elif grain not in PLAIN_GRAINS:
        raise UserError(f"“{grain}” is not a grain. Choose week, month or quarter.")
    slug = slugify(name, allow_unicode=True)
    if not slug:
        raise UserError("A plan's name needs a letter or a digit.")
    if Plan.objects.filter(slug=slug).exists():
        raise UserError(f"There is already a plan “{name}”. Choose another name.")
    horizon = DEFAULT_HORIZON[grain] if horizon is None else horizon
    plan = Plan(name=name.strip(), slug=slug, grain=grain, horizon=horizon, **settings)
    _check(plan)
    plan.save()
    for dimension in Node.Dimension.values:
        Node.objects.create(plan=plan, dimension=dimension, name=f"All {dimension}s")
    if isinstance(actor, User):
        Member.objects.create(plan=plan, user=actor, role=Role.ADMIN)
    log(actor, plan, Action.SETTINGS, "Made the plan")
    return plan


def change_settings(actor: Actor, plan: Plan, **settings: Any) -> None:
    require(actor, plan, Role.ADMIN, "change settings")
    if fixed := FIXED_FIELDS & settings.keys():
        raise UserError(f"A plan's {fixed.pop()} cannot change. Make a new plan instead.")
    with changing(plan):
        before = {name: getattr(plan, name) for name in settings if getattr(plan, name) != settings[name]}
        if not before:
            return
        changed = Plan.objects.get(pk=plan.pk)
        for name in before:
            setattr(changed, name, settings[name])
        if before.keys() & {"run_every", "run_hour"}:
            changed.schedule_seen_at = timezone.now()
        _check(changed)
        changed.save()
        plan.refresh_from_db()
        summary = "Changed " + ", ".join(name.replace("_", " ") for name in before)
        log(actor, plan, Action.SETTINGS, summary, before=before, after={name: settings[name] for name in before})


def _check(plan: Plan) -> None:
    longest = MOST_YEARS_AHEAD * plan.calendar.season
    rules = {
        f"The horizon must be from 1 to {longest} {plan.grain}s.": 1 <= plan.horizon <= longest,
        f"The lag must be from 1 to the horizon, {plan.horizon}.": 1 <= plan.lag <= plan.horizon,
        f"The frozen fence must be from 0 to the horizon, {plan.horizon}.": 0 <= plan.fence <= plan.horizon,
        "Only sales members and directors can judge independently.": (
            set(plan.independent_roles) <= {Role.SALES, Role.DIRECTOR}
        ),
        "A scheduled run starts at an hour from 0 to 23.": 0 <= plan.run_hour <= 23,
        "The fiscal year must start in a month from 1 to 12.": 1 <= plan.fiscal_year_start <= 12,
        f"“{plan.policy}” is not a policy. Choose from {', '.join(POLICIES)}.": plan.policy in POLICIES,
        "The service level must be from 50% to 99.99%.": 50 <= plan.service_level <= 99.99,
        "Keep at least one reason for adjustments.": bool(plan.reasons),
        "Keep each reason to 40 characters.": all(len(reason) <= 40 for reason in plan.reasons),
        "Every weight in the matrix must be from 0 to 100.": all(
            len(plan.matrix.get(name, ())) == len(VARIATIONS) and all(0 <= w <= 100 for w in plan.matrix[name])
            for name in LIFE_CYCLES
        ),
        "The limit for low variation must be under the one for medium.": (
            plan.thresholds.low_variation_percent < plan.thresholds.medium_variation_percent
        ),
    }
    for message, holds in rules.items():
        if not holds:
            raise UserError(message)
    try:
        plan.clean_fields()
    except ValidationError as error:
        field, messages = next(iter(error.message_dict.items()))
        raise UserError(f"{field.replace('_', ' ').capitalize()}: {messages[0]}") from None
