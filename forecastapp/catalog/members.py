"""A plan's members: their roles and their own markets."""

from collections.abc import Sequence

from django.contrib.auth.tokens import default_token_generator
from django.db.models import F

from forecastapp.accounts.models import Actor, System, User
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Member, Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.errors import UserError


def set_member(actor: Actor, plan: Plan, user: User, role: str, markets: Sequence[int] | None = None) -> None:
    """Without `markets`, those that the member has are kept."""
    require(actor, plan, Role.ADMIN, "change members")
    if role not in Role.values:
        raise UserError(f"“{role}” is not a role. Choose from {', '.join(Role.values)}.")
    catalog = catalog_of(plan)
    for market in markets or ():
        catalog.check_scope(catalog.root("product"), market)
    with changing(plan):
        if role != Role.ADMIN:
            _keep_an_administrator(actor, plan, user)
        member, _ = Member.objects.update_or_create(plan=plan, user=user, defaults={"role": role})
        if markets is not None:
            member.markets.set(markets)
        where = " in " + ", ".join(catalog.nodes[market].label for market in markets) if markets else ""
        log(actor, plan, Action.MEMBERS, f"Gave {user.username} the {role} role{where}")


def remove_member(actor: Actor, plan: Plan, user: User) -> None:
    require(actor, plan, Role.ADMIN, "change members")
    with changing(plan):
        _keep_an_administrator(actor, plan, user)
        if plan.members.filter(user=user).delete()[0]:
            log(actor, plan, Action.MEMBERS, f"Removed {user.username}")


def administers(actor: User, user: User) -> bool:
    """Whether the actor administers all of the user's plans, and so would gain no right by becoming them."""
    ours = actor.memberships.filter(role=Role.ADMIN).values("plan")
    return actor.is_superuser or not (user.is_superuser or user.memberships.exclude(plan__in=ours).exists())


def password_token(actor: User, plan: Plan, user: User) -> str:
    """It lets its holder become the user."""
    require(actor, plan, Role.ADMIN, "reset a password")
    if not plan.members.filter(user=user).exists() or not administers(actor, user):
        raise UserError(
            f"{user.username} has rights beyond the plans that you administer. "
            "Whoever runs the server can use `forecastapp resetpassword`."
        )
    if user.oidc_subject:
        raise UserError(f"{user.username} signs in with single sign-on. Reset their password there.")
    log(actor, plan, Action.MEMBERS, f"Made a link for {user.username} to set a password")
    return default_token_generator.make_token(user)


def own_markets(actor: Actor, plan: Plan) -> list[int]:
    member = None if isinstance(actor, System) else plan.members.filter(user=actor).first()
    markets = member and member.markets.order_by(F("end").desc(nulls_first=True), "id")  # any that have closed last
    return list(markets.values_list("id", flat=True)) if markets else [catalog_of(plan).root("market")]


def owns_market(actor: Actor, plan: Plan, market: int) -> bool:
    tree = catalog_of(plan).hierarchy.markets
    return any(tree.contains(own, market) for own in own_markets(actor, plan))


def _keep_an_administrator(actor: Actor, plan: Plan, user: User) -> None:
    if not isinstance(actor, System) and not plan.members.filter(role=Role.ADMIN).exclude(user=user).exists():
        raise UserError(f"{user.username} is the plan's only administrator. Give someone else that role first.")
