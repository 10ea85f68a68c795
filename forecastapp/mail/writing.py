"""What each kind of letter says. It is plain text, and is written from how things stand at sending."""

from collections.abc import Callable
from typing import NamedTuple

from forecastapp.catalog.models import Plan
from forecastapp.discussion.inbox import waiting_for
from forecastapp.mail.addresses import address_code
from forecastapp.mail.letters import signs_in_by_password
from forecastapp.mail.links import link, password_link
from forecastapp.mail.models import Letter

MOST_ITEMS = 20


class Text(NamedTuple):
    subject: str
    paragraphs: list[str]


def write(letter: Letter) -> Text | None:
    """None if there is nothing left to say, or the address is no longer theirs."""
    user = letter.user
    if not user.is_active or (letter.kind != Letter.Kind.ADDRESS and letter.address != user.email):
        return None
    text = WRITERS[Letter.Kind(letter.kind)](letter)
    return text and Text(_one_line(text.subject), [f"Hello {user.username},", *text.paragraphs])


def _invitation(letter: Letter) -> Text | None:
    user, plan = letter.user, letter.plan
    if plan is None or (member := plan.members.filter(user=user).first()) is None:
        return None
    if user.has_usable_password() or not signs_in_by_password(user):
        way_in = [f"Sign in here:\n{link('overview', plan.slug)}"]
    else:
        way_in = [
            f"Choose your password here. The link works once, for a day:\n{password_link(user)}",
            f"After that day, ask for a new link here:\n{link('forgotten')}",
        ]
    inviter = letter.asked_by.username if letter.asked_by else "An administrator"
    added = f"{inviter} has added you to the plan “{_one_line(plan.name)}” in forecastapp, with the {member.role} role."
    return Text(f"You are invited to {plan.name}", [f"{added} Your name there is {user.username}.", *way_in])


def _reset(letter: Letter) -> Text | None:
    if not signs_in_by_password(letter.user):
        return None
    return Text(
        "Choose a new password for forecastapp",
        [
            f"Choose a new password here. The link works once, for a day:\n{password_link(letter.user)}",
            "If you did not ask for this, do nothing. Your password stays as it is.",
        ],
    )


def _address(letter: Letter) -> Text:
    confirm = link("confirm-address", code=address_code(letter.user, letter.address))
    asker = f"{letter.asked_by.username} gave this as your address in forecastapp. " if letter.asked_by else ""
    return Text(
        "Confirm your address for forecastapp",
        [
            f"{asker}To get your daily digest and password resets here, open this link within a day:\n{confirm}",
            f"If you are not {letter.user.username}, do nothing.",
        ],
    )


def _digest(letter: Letter) -> Text | None:
    user, paragraphs, count = letter.user, [], 0
    for plan in Plan.objects.filter(members__user=user).order_by("name"):
        if items := waiting_for(user, plan):
            count += len(items)
            lines = [f"- {_one_line(item.text)}" for item in items[:MOST_ITEMS]]
            lines += [f"- and {len(items) - MOST_ITEMS} more"] * (len(items) > MOST_ITEMS)
            paragraphs.append("\n".join([f"In {_one_line(plan.name)}:", *lines, link("inbox", plan.slug)]))
    if not count or not user.wants_digest:
        return None
    waits = "1 thing waits" if count == 1 else f"{count} things wait"
    ending = f"This comes once a day, while something waits. Turn it off here:\n{link('account')}"
    return Text(f"{waits} for you in forecastapp", [*paragraphs, ending])


def _one_line(text: str) -> str:
    """So that what a user typed can start neither a header nor a line that looks like ours."""
    return " ".join(text.split())


WRITERS: dict[Letter.Kind, Callable[[Letter], Text | None]] = {
    Letter.Kind.INVITATION: _invitation,
    Letter.Kind.RESET: _reset,
    Letter.Kind.ADDRESS: _address,
    Letter.Kind.DIGEST: _digest,
}
