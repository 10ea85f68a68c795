"""What a thread of comments is about."""

from datetime import date
from typing import NamedTuple

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.discussion.models import Comment
from forecastapp.engine.core.periods import YEARS
from forecastapp.errors import UserError
from forecastapp.judgment.proposals import describe


class Subject(NamedTuple):
    """A product in a market, with a period for one cell; or a proposal, or a scenario. All go by their ids."""

    product: int | None = None
    market: int | None = None
    period: int | None = None
    proposal: int | None = None
    scenario: int | None = None

    @property
    def given(self) -> dict[str, int]:
        return {name: value for name, value in self._asdict().items() if value is not None}

    @property
    def nodes(self) -> list[int]:
        return [self.product, self.market] if self.product and self.market else []

    @property
    def is_node(self) -> bool:
        return self.product is not None and self.period is None

    def title(self, plan: Plan, catalog: Catalog) -> str:
        """With today's names."""
        if self.proposal:
            proposal = plan.proposals.select_related("author").get(id=self.proposal)
            return f"Proposal by {proposal.author.username} for {describe(proposal)}"
        if self.scenario:
            return f"Scenario “{plan.scenarios.get(id=self.scenario).name}”"
        assert self.product and self.market
        when = "" if self.period is None else f", {plan.calendar.title(self.period)}"
        return catalog.scope_label(self.product, self.market) + when

    def holders(self, catalog: Catalog) -> list["Subject"]:
        """The nodes that it is, or lies beneath."""
        if not self.product or not self.market:
            return []
        markets = catalog.path(self.market)
        return [Subject(product.id, market.id) for product in catalog.path(self.product) for market in markets]


def subject_of(comment: Comment) -> Subject:
    return Subject(comment.product_id, comment.market_id, comment.period, comment.proposal_id, comment.scenario_id)


def checked(plan: Plan, catalog: Catalog, subject: Subject) -> Subject:
    """A proposal that waits again, after its adjustment was withdrawn, carries on the thread of the first."""
    named = set(subject.given)
    if named == {"proposal"} and plan.proposals.filter(id=subject.proposal or 0).exists():
        return Subject(proposal=first_proposal(subject.proposal or 0, renewals(plan)))
    if named == {"scenario"} and plan.scenarios.filter(id=subject.scenario or 0).exists():
        return subject
    if named - {"period"} != {"product", "market"}:
        raise UserError(f"A comment is about one product in one market, one proposal or one scenario of {plan.name}.")
    catalog.check_scope(subject.product or 0, subject.market or 0)
    if subject.period is not None and not _is_period(plan, subject.period):
        raise UserError(f"That is not a {plan.grain} of this plan. Choose one from the forecast.")
    return subject


def renewals(plan: Plan) -> dict[int, int]:
    """For each proposal that renews another, that other."""
    return dict(plan.proposals.exclude(renews=None).values_list("id", "renews"))


def first_proposal(proposal: int, renewed: dict[int, int]) -> int:
    while proposal in renewed:
        proposal = renewed[proposal]
    return proposal


def _is_period(plan: Plan, period: int) -> bool:
    return plan.calendar.period_of(date(YEARS[0], 12, 31)) <= period <= plan.calendar.period_of(date(YEARS[-1], 1, 1))
