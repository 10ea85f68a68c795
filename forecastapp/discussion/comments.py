"""Writing and removing comments, and telling those whom they concern."""

import unicodedata
from typing import NamedTuple
from uuid import UUID, uuid4

from forecastapp.accounts.models import User
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.discussion.mentions import mentions_in
from forecastapp.discussion.models import Comment, Notice
from forecastapp.discussion.readers import Reader, members_of
from forecastapp.discussion.subjects import Subject, subject_of
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.tables.text import LONGEST_NOTE


class Posted(NamedTuple):
    comment: Comment
    told: list[str]  # the members whose inbox it went to
    warnings: list[str]  # about the names that it has not reached


def post(author: User, plan: Plan, subject: Subject, text: str, key: UUID | None = None) -> Posted:
    """Sent again with the same `key`, it posts nothing more."""
    text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").strip()
    with changing(plan):
        subject, members = Reader(author, plan).admit(subject), members_of(plan)
        if not text:
            raise UserError("Write the comment first.")
        if len(text) > LONGEST_NOTE or "\0" in text:
            raise UserError(f"Keep the comment to {LONGEST_NOTE:,} characters of plain text.")
        mentioned, warnings = _mentioned(plan, subject, text, members)
        comment = Comment.objects.filter(key=key).first() if key else None
        if comment is None:
            cycle = current_cycle(plan)
            comment = plan.comments.create(
                key=key or uuid4(),
                author=author,
                origin=cycle.origin if cycle else None,
                text=text,
                **{name if name == "period" else f"{name}_id": value for name, value in subject.given.items()},
            )
            _notify(comment, members, mentioned)
        elif (comment.author_id, subject_of(comment), comment.text) != (author.id, subject, text):
            raise Conflict("That key was used for another comment. Give each its own.")
        told = comment.notices.order_by("user__username").values_list("user__username", flat=True)
        return Posted(comment, list(told), warnings)


def remove(actor: User, plan: Plan, number: int) -> None:
    """It leaves every inbox too. A repeat does nothing."""
    require(actor, plan, Role.VIEWER, "remove a comment")
    with changing(plan):
        if plan.comments.filter(id=number).exclude(author=actor).exists():
            raise NotAllowed("Only its author can remove a comment.")
        plan.comments.filter(id=number).delete()


def _mentioned(plan: Plan, subject: Subject, text: str, members: list[User]) -> tuple[list[User], list[str]]:
    by_name = {member.username: member for member in members}
    found = list(mentions_in(text, by_name))
    unknown = dict.fromkeys(text[each.start : each.end] for each in found if each.name is None)
    warnings = [f"{written} matches no member of this plan. Type @ and choose a name." for written in unknown]
    named = [by_name[name] for name in dict.fromkeys(each.name for each in found) if name]
    for reader in (Reader(user, plan) for user in named):
        if not reader.reaches(subject):
            warnings.append(f"{reader.user.username} sees only their own markets, so cannot see this and was not told.")
        elif reader.withheld:
            warnings.append(f"{reader.user.username} can read this only after giving their own numbers.")
    return named, warnings


def _notify(comment: Comment, members: list[User], mentioned: list[User]) -> None:
    plan, subject = comment.plan, subject_of(comment)
    thread = plan.comments.filter(**subject._asdict())
    concerned = {
        *(user.id for user in mentioned),
        *thread.values_list("author", flat=True),
        *Notice.objects.filter(comment__in=thread).values_list("user", flat=True),
    }
    if (about := comment.proposal or comment.scenario) and about.author_id:
        concerned.add(about.author_id)
    Notice.objects.bulk_create(
        Notice(comment=comment, user=user, is_mention=user in mentioned)
        for user in members
        if user.id in concerned and user != comment.author and Reader(user, plan).reaches(subject)
    )
