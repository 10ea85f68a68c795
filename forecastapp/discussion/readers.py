"""Who may see which comments. It is asked when they are read, since roles, markets and settings change."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from django.db.models import Count, QuerySet

from forecastapp.accounts.models import User
from forecastapp.catalog.access import require, role_of
from forecastapp.catalog.confinement import Confinement, confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.discussion.models import Comment
from forecastapp.discussion.subjects import Subject, checked, first_proposal, renewals
from forecastapp.judgment.independence import is_withheld, require_sight
from forecastapp.judgment.models import Proposal
from forecastapp.judgment.proposals import is_seen_by
from forecastapp.judgment.scenarios.playing import scenarios_of


@dataclass
class Reader:
    """One person in one plan. It remembers what it has looked up, so make a new one after a change."""

    user: User
    plan: Plan

    @cached_property
    def role(self) -> str | None:
        return role_of(self.user, self.plan)

    @cached_property
    def catalog(self) -> Catalog:
        return catalog_of(self.plan)

    @cached_property
    def confined(self) -> Confinement:
        return confinement_of(self.user, self.plan)

    @cached_property
    def withheld(self) -> bool:
        return is_withheld(self.user, self.plan)

    def reaches(self, subject: Subject) -> bool:
        """Whether the subject is theirs to see, at the latest once they have given their own numbers."""
        if self.role is None or not self.confined:
            return self.role is not None
        if subject.proposal:
            return self.reaches_proposal(self.plan.proposals.get(id=subject.proposal))
        if subject.scenario:
            return subject.scenario in self._scenarios
        return all(map(self.confined.knows, subject.nodes))

    def reaches_proposal(self, proposal: Proposal) -> bool:
        return is_seen_by(self.confined, proposal)

    def sees(self, subject: Subject) -> bool:
        """A proposal or a scenario is someone's judgment, even in its title."""
        return self.reaches(subject) and not (self.withheld and subject.product is None)

    def admit(self, subject: Subject) -> Subject:
        """As it is stored, if they may see its thread."""
        require(self.user, self.plan, Role.VIEWER, "see comments")
        subject = checked(self.plan, self.catalog, subject)
        if not self.reaches(subject):
            self.confined.refuse("comments about anything else")
        if not self.sees(subject):
            require_sight(self.user, self.plan)
        return subject

    def thread(self, subject: Subject) -> QuerySet[Comment]:
        """Of a subject that they see, oldest first."""
        return self._comments.filter(**subject._asdict()).select_related("author").order_by("id")

    def comments_under(self, node: Subject | None) -> list[int]:
        """The ids of the comments on a node and beneath it, or of all, newest first."""
        under = [each for each in self._counts if node is None or node in each.holders(self.catalog)]
        wanted, rows = set(filter(self.sees, under)), self._comments.order_by("-id").values_list("id", *Subject._fields)
        return [row[0] for row in rows if Subject(*row[1:]) in wanted]

    def count(self, subject: Subject) -> int:
        """Of a subject that they see. A node's count takes in its cells and the nodes beneath it."""
        if subject.proposal:
            subject = Subject(proposal=first_proposal(subject.proposal, self._renewals))
        return (self._totals if subject.is_node else self._counts)[subject]

    @cached_property
    def _counts(self) -> Counter[Subject]:
        rows = self._comments.values_list(*Subject._fields).annotate(count=Count("id"))
        return Counter({Subject(*row[:-1]): row[-1] for row in rows})

    @cached_property
    def _totals(self) -> Counter[Subject]:
        totals: Counter[Subject] = Counter()
        for subject, count in self._counts.items():
            if subject.nodes and self.sees(subject):
                totals.update(dict.fromkeys(subject.holders(self.catalog), count))
        return totals

    @cached_property
    def _scenarios(self) -> set[int]:
        return set(scenarios_of(self.plan, self.confined).values_list("id", flat=True))

    @cached_property
    def _renewals(self) -> dict[int, int]:
        return renewals(self.plan)

    @property
    def _comments(self) -> QuerySet[Comment]:
        """Anyone else's comment may quote the forecast."""
        return self.plan.comments.filter(author=self.user) if self.withheld else self.plan.comments.all()


def members_of(plan: Plan) -> list[User]:
    return list(User.objects.filter(memberships__plan=plan, is_active=True).order_by("username"))
