"""Asking for a mail. Each of these only stores a row, so no request waits for a mail server."""

import threading
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from forecastapp.accounts.models import User
from forecastapp.catalog.access import log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.members import administers
from forecastapp.catalog.models import Plan, Role
from forecastapp.errors import UserError
from forecastapp.mail.models import Letter

# So that nobody can fill a colleague's mailbox from the sign-in page.
BETWEEN_RESETS = timedelta(minutes=10)

letter_waiting = threading.Event()


def queue(kind: Letter.Kind, user: User, address: str, plan: Plan | None = None, asked_by: User | None = None) -> None:
    """It replaces any like it that has not been sent."""
    _waiting(kind).filter(user=user, plan=plan).delete()
    Letter.objects.create(kind=kind, user=user, address=address, plan=plan, asked_by=asked_by)
    transaction.on_commit(letter_waiting.set)


def signs_in_by_password(user: User) -> bool:
    """An account with no password waits for single sign-on, if there is any. A password would shut that out."""
    return not user.oidc_subject and (user.has_usable_password() or not settings.OIDC_ISSUER)


def invite(actor: User, plan: Plan, user: User, address: str = "") -> str:
    """To their own address, or else to the one given. The sentence says what was done."""
    require(actor, plan, Role.ADMIN, "invite a member")
    is_unused = not user.has_usable_password() and not user.oidc_subject
    if address and address.casefold() != user.email.casefold():
        # An address can reset the password. So an account that is in use takes one only from its owner.
        if not is_unused:
            queue(Letter.Kind.ADDRESS, user, address, plan, actor)
            log(actor, plan, Action.MEMBERS, f"Asked {user.username} to confirm the address {address}")
            return f"A mail to {address} will ask {user.username} to confirm that address."
        if not administers(actor, user):
            raise UserError(
                f"{user.username} is also in a plan that you do not administer, so you cannot give them an address. "
                "Leave it empty."
            )
        user.email = address
        user.save(update_fields=["email"])
    if not user.email:
        raise UserError(f"{user.username} has no mail address. Give one.")
    queue(Letter.Kind.INVITATION, user, user.email, plan, actor)
    log(actor, plan, Action.MEMBERS, f"Invited {user.username} by mail to {user.email}")
    return f"An invitation will be sent to {user.email}."


def ask_for_reset(name_or_address: str) -> None:
    """It says nothing, so that nobody learns from it who has an account."""
    named = Q(username__iexact=name_or_address) | Q(email__iexact=name_or_address)
    recent = Letter.objects.filter(kind=Letter.Kind.RESET, queued_at__gt=timezone.now() - BETWEEN_RESETS)
    for user in User.objects.filter(named, is_active=True).exclude(email="").exclude(letters__in=recent):
        if signs_in_by_password(user):
            queue(Letter.Kind.RESET, user, user.email)


def queue_digests(now: datetime) -> None:
    """One a day for each who wants it, however many processes look, and however long the mail server was away."""
    now = timezone.localtime(now)
    if now.hour < settings.DIGEST_HOUR:
        return
    today = Q(day=now.date()) | Q(state=Letter.State.WAITING) | Q(state=Letter.State.SENT, ended_at__date=now.date())
    served = Letter.objects.filter(today, kind=Letter.Kind.DIGEST)
    # Someone who has never signed in may have been invited at a mistyped address.
    users = User.objects.filter(is_active=True, wants_digest=True, last_login__isnull=False).exclude(email="")
    letters = [
        Letter(kind=Letter.Kind.DIGEST, user=user, address=user.email, day=now.date(), queued_at=now, next_try_at=now)
        for user in users.exclude(letters__in=served)
    ]
    if letters:
        Letter.objects.bulk_create(letters, ignore_conflicts=True)


def trouble_of(user: User) -> str:
    """What went wrong with the latest mail to them, if anything did."""
    latest = user.letters.exclude(state=Letter.State.NEEDLESS).order_by("id").last()
    if latest is None or latest.state == Letter.State.SENT or not latest.problem:
        return ""
    if latest.state == Letter.State.REFUSED:
        return f"The mail server refused a mail to {latest.address} ({latest.problem}). Check the address."
    since = timezone.localtime(latest.queued_at)
    return (
        f"A mail to {latest.address} has waited since {since.day} {since:%b, %H:%M}, because the mail server is not "
        "taking it. It is tried again by itself. If this lasts, tell whoever runs the server."
    )


def _waiting(kind: Letter.Kind) -> QuerySet[Letter]:
    return Letter.objects.filter(kind=kind, state=Letter.State.WAITING)
