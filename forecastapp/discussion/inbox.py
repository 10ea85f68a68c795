"""What waits for one member. Nothing here needs a request, and nothing tells them what they may not see."""

from dataclasses import dataclass
from datetime import datetime, time
from enum import StrEnum
from functools import cached_property

from django.db.models import Max, Q
from django.utils import timezone

from forecastapp.accounts.models import User
from forecastapp.catalog.access import changing, covers
from forecastapp.catalog.confinement import Confinement
from forecastapp.catalog.models import Plan, Role
from forecastapp.discussion.models import Notice, Receipt
from forecastapp.discussion.readers import Reader
from forecastapp.discussion.rounds import Duty, current_round
from forecastapp.discussion.subjects import Subject, checked, subject_of
from forecastapp.forecasting.cycles import current_cycle, standing_releases
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment import proposals
from forecastapp.judgment.models import Decision, Proposal

LONGEST_EXCERPT = 160


class Kind(StrEnum):
    STEP = "step"
    PROPOSAL = "proposal"  # for them to decide
    MENTION = "mention"
    REPLY = "reply"
    DECISION = "decision"  # on their own proposal
    WITHHELD = "withheld"  # stands for all that they may see only after giving their own numbers


@dataclass(frozen=True)
class Item:
    text: str
    since: datetime
    kind: Kind
    subject: Subject | None = None
    duty: Duty | None = None

    @property
    def is_news(self) -> bool:
        """Reading it deals with it. The others leave when the work is done."""
        return self.kind in (Kind.MENTION, Kind.REPLY, Kind.DECISION)


def waiting_for(user: User, plan: Plan) -> list[Item]:
    """Their steps by due date, and then the rest, newest first."""
    return Inbox(Reader(user, plan)).items()


@dataclass
class Inbox:
    reader: Reader

    def count(self) -> int:
        """Every page asks, so it words nothing."""
        if self.reader.role is None:
            return 0
        others = len(self.notices) + len(self.to_decide) + len(self.answered)
        return len(self.duties) + (min(others, 1) if self.reader.withheld else others)

    def items(self) -> list[Item]:
        if self.reader.role is None:
            return []
        others = [*map(self._comment_item, self.notices), *map(_to_decide, self.to_decide)]
        answers = (_answered(each, self.reader.confined) for each in self.answered)
        others = sorted([*others, *answers], key=lambda item: item.since, reverse=True)
        if others and self.reader.withheld:
            text = "Messages wait for you, and you can read them once you have given your own numbers."
            others = [Item(text, others[0].since, Kind.WITHHELD)]
        return [*map(_duty_item, self.duties), *others]

    @cached_property
    def duties(self) -> list[Duty]:
        user, plan = self.reader.user, self.reader.plan
        return [duty for duty in current_round(plan).duties if duty.waits_for(user)] if plan.steps.exists() else []

    @cached_property
    def notices(self) -> list[Notice]:
        unread = Notice.objects.filter(user=self.reader.user, is_read=False, comment__plan=self.reader.plan)
        return [
            each for each in unread.select_related("comment__author") if self.reader.reaches(subject_of(each.comment))
        ]

    @cached_property
    def to_decide(self) -> list[Proposal]:
        if not covers(self.reader.role, Role.DIRECTOR) or self._cycle is None:
            return []
        return list(filter(self.reader.reaches_proposal, proposals.waiting(self._cycle).select_related("author")))

    @cached_property
    def answered(self) -> list[Proposal]:
        """Their proposals that someone else has decided, in this cycle or the last, or that wait again."""
        user, plan = self.reader.user, self.reader.plan
        own = plan.proposals.filter(author=user, renewal=None)
        if not own.exists() or self._cycle is None:
            return []
        older = standing_releases(plan).filter(origin__lt=self._cycle.origin - 1).exclude(run=None)
        since = older.aggregate(latest=Max("released_at"))["latest"] or user.date_joined
        decided = (
            Q(decision__made_at__gt=since) & ~Q(decision__decided_by=user.username) & ~Q(receipt__of_decision=True)
        )
        renewed = Q(decision=None, renews__isnull=False, receipt=None, last_period__gt=self._cycle.origin)
        found = own.filter(decided | renewed).select_related("decision")
        return [each for each in found if self.reader.reaches_proposal(each) and each not in self.to_decide]

    @cached_property
    def _cycle(self) -> Cycle | None:
        return current_cycle(self.reader.plan)

    def _comment_item(self, notice: Notice) -> Item:
        comment, subject = notice.comment, subject_of(notice.comment)
        title = subject.title(self.reader.plan, self.reader.catalog)
        title = title if subject.product else f"the {title[0].lower()}{title[1:]}"
        verb, kind = ("mentioned you", Kind.MENTION) if notice.is_mention else ("commented", Kind.REPLY)
        return Item(
            f"{comment.author.username} {verb} on {title}: {_quoted(comment.text)}", comment.made_at, kind, subject
        )


def mark_read(user: User, plan: Plan, subject: Subject | None = None, until: datetime | None = None) -> None:
    """The news of one thread, or all that came `until` then. What is withheld from them stays unread."""
    inbox = Inbox(reader := Reader(user, plan))
    if reader.role is None or reader.withheld:
        return

    def is_meant(about: Subject, since: datetime) -> bool:
        return (until is None or since <= until) and (not subject or subject == checked(plan, reader.catalog, about))

    notices = [each.id for each in inbox.notices if is_meant(subject_of(each.comment), each.comment.made_at)]
    answered = [
        each for each in inbox.answered if is_meant(Subject(proposal=each.id), getattr(each, "decision", each).made_at)
    ]
    if not notices and not answered:
        return  # opening a thread then need not wait for another writer
    with changing(plan):
        Notice.objects.filter(id__in=notices).update(is_read=True)
        for proposal in answered:
            Receipt.objects.update_or_create(proposal=proposal, defaults={"of_decision": hasattr(proposal, "decision")})


def _to_decide(proposal: Proposal) -> Item:
    text = f"{proposal.author.username} asks you to decide on {proposals.describe(proposal)}: {_quoted(proposal.note)}"
    return Item(text, proposal.made_at, Kind.PROPOSAL, Subject(proposal=proposal.id))


def _answered(proposal: Proposal, confined: Confinement) -> Item:
    subject, what = Subject(proposal=proposal.id), f"your proposal for {proposals.describe(proposal)}"
    decision: Decision | None = getattr(proposal, "decision", None)
    if decision is None:
        text = f"The adjustment made from {what} was withdrawn, so the proposal waits for a new decision."
        return Item(text, proposal.made_at, Kind.DECISION, subject)
    verb = "accepted, with changes," if decision.outcome == Decision.Outcome.CHANGED else decision.outcome
    what += " as an estimate, which is weighed" * (decision.outcome == Decision.Outcome.ACCEPTED)
    why = f": {_quoted(decision.comment)}" if decision.comment else "."
    text = f"{decision.decided_by} {verb} {what}{why} {proposals.saved_as(proposal, confined)}".strip()
    return Item(text, decision.made_at, Kind.DECISION, subject)


def _duty_item(duty: Duty) -> Item:
    today, due = timezone.localdate(), duty.due
    when = "is due today" if due == today else f"{'was' if due < today else 'is'} due on {due:%A} {due.day} {due:%B}"
    since = timezone.make_aware(datetime.combine(due if due <= today else min(duty.round.start, today), time()))
    return Item(f"Your step “{duty.step.title}” in the {duty.round.title} cycle {when}.", since, Kind.STEP, duty=duty)


def _quoted(text: str) -> str:
    line = " ".join(text.split())
    return f"“{line}”" if len(line) <= LONGEST_EXCERPT else f"“{line[:LONGEST_EXCERPT].rstrip()}…”"
