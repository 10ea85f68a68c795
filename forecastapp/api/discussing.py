"""Comments, the inbox and the cycle's steps."""

from datetime import date, datetime
from typing import Any, Literal
from uuid import NAMESPACE_URL, uuid5

from ninja import Field, Path, Query, Router, Schema, Status
from pydantic import AwareDatetime

from forecastapp.api.base import InScope, Number, Page, Paging, Request, Text, answers, plan_of
from forecastapp.discussion import comments
from forecastapp.discussion.inbox import Kind, mark_read, waiting_for
from forecastapp.discussion.models import Comment, Step
from forecastapp.discussion.readers import Reader
from forecastapp.discussion.rounds import current_round
from forecastapp.discussion.subjects import Subject, subject_of
from forecastapp.errors import UserError

router = Router(tags=["Comments and the inbox"])


class About(InScope):
    period: Text = Field("", description="For one cell of that product and market", examples=["2026-03"])
    proposal: Number | None = Field(None, description="Its id, in place of a product and market")
    scenario: Number | None = Field(None, description="Likewise")

    def subject(self, reader: Reader) -> Subject:
        if not self.proposal and not self.scenario:
            period = reader.plan.calendar.parse(self.period) if self.period else None
            return reader.admit(Subject(*self.nodes(reader.plan, reader.user), period))
        if self.product or self.market or self.period:
            raise UserError("A comment on a proposal or a scenario has no product, market or period. Leave them out.")
        return reader.admit(Subject(proposal=self.proposal, scenario=self.scenario))


class PagedAbout(About, Paging):
    pass


class CommentIn(About):
    key: Text = Field(min_length=1, description="Your own name for this request. Sent again, it posts nothing more.")
    text: Text = Field(description="@name mentions a member")


class SubjectOut(Schema):
    product: str | None = None
    market: str | None = None
    period: str | None = None
    proposal: int | None = None
    scenario: int | None = None


class CommentOut(SubjectOut):
    id: int
    author: str
    made_at: datetime
    cycle: str | None = Field(description="The first period of the cycle that it was written in")
    text: str


class PostedOut(CommentOut):
    told: list[str] = Field(description="The members whose inbox it went to")
    warnings: list[str] = Field(description="Such as that a name matches nobody")


class ItemOut(SubjectOut):
    kind: Kind
    text: str
    since: datetime


class ReadIn(Schema):
    until: AwareDatetime | None = Field(None, description="What came later stays unread. Default: now")


class StepOut(Schema):
    title: str
    cycle: str = Field(description="Its first period")
    due: date
    state: Literal["done", "to do", "overdue", "not done"]
    owners: list[str]
    yet_to_give_numbers: list[str]


def _subject_out(reader: Reader, subject: Subject) -> dict[str, Any]:
    names = dict(zip(("product", "market"), map(reader.catalog.reference, subject.nodes), strict=False))
    return subject.given | names | {"period": _label(reader, subject.period)}


def _label(reader: Reader, period: int | None) -> str | None:
    return None if period is None else reader.plan.calendar.label(period)


def _comment_out(reader: Reader, comment: Comment) -> dict[str, Any]:
    return _subject_out(reader, subject_of(comment)) | {
        "id": comment.id,
        "author": comment.author.username,
        "made_at": comment.made_at,
        "cycle": _label(reader, None if comment.origin is None else comment.origin + 1),
        "text": comment.text,
    }


def _reader(request: Request, plan: str) -> Reader:
    return Reader(request.auth, plan_of(request, plan, own_markets=True))


@router.get("/plans/{plan}/comments", response=answers(Page[CommentOut]))
def list_comments(request: Request, plan: str, wanted: Query[PagedAbout]) -> dict[str, Any]:
    """Newest first. A product or market gives those beneath it too, and no filter gives all that you may see."""
    reader = _reader(request, plan)
    subject = wanted.subject(reader) if any(wanted.dict(exclude={"limit", "offset"}).values()) else None
    if subject is None or subject.is_node:
        numbers = reader.comments_under(subject)
    else:
        numbers = list(reader.thread(subject).reverse().values_list("id", flat=True))
    found = reader.plan.comments.filter(id__in=numbers[wanted.part]).select_related("author").order_by("-id")
    return {"count": len(numbers), "items": [_comment_out(reader, comment) for comment in found]}


@router.post("/plans/{plan}/comments", response=answers(PostedOut, 201))
def post_a_comment(request: Request, plan: str, given: CommentIn) -> Status[dict[str, Any]]:
    reader = _reader(request, plan)
    key = uuid5(NAMESPACE_URL, f"{reader.plan.id}/{reader.user.id}/{given.key}")
    posted = comments.post(reader.user, reader.plan, given.subject(reader), given.text, key)
    return Status(201, _comment_out(reader, posted.comment) | {"told": posted.told, "warnings": posted.warnings})


@router.post("/plans/{plan}/comments/{comment}/removal", response=answers(dict[str, int]))
def remove_a_comment(request: Request, plan: str, comment: Path[Number]) -> dict[str, int]:
    """Only your own."""
    comments.remove(request.auth, plan_of(request, plan, own_markets=True), comment)
    return {"removed": comment}


@router.get("/plans/{plan}/inbox", response=answers(Page[ItemOut]))
def list_what_waits(request: Request, plan: str, paging: Query[Paging]) -> dict[str, Any]:
    """Listing it marks nothing as read."""
    reader = _reader(request, plan)
    items = waiting_for(reader.user, reader.plan)
    listed = [vars(item) | _subject_out(reader, item.subject or Subject()) for item in items[paging.part]]
    return {"count": len(items), "items": listed}


@router.post("/plans/{plan}/inbox/reading", response=answers(dict[str, int]))
def mark_messages_as_read(request: Request, plan: str, given: ReadIn) -> dict[str, int]:
    """Steps, and proposals to decide, stay until they are done. It gives the number of items that are left."""
    reader = _reader(request, plan)
    mark_read(reader.user, reader.plan, until=given.until)
    return {"count": len(waiting_for(reader.user, reader.plan))}


@router.get("/plans/{plan}/steps", response=answers(Page[StepOut]))
def list_the_cycles_steps(request: Request, plan: str) -> dict[str, Any]:
    this = current_round(found := plan_of(request, plan, own_markets=True))
    listed = [
        {
            "title": duty.step.title,
            "cycle": found.calendar.label(this.origin + 1),
            "due": duty.due,
            "state": duty.state,
            "owners": [user.username for user in duty.owners],
            "yet_to_give_numbers": [user.username for user in duty.missing if duty.step.kind == Step.Kind.NUMBERS],
        }
        for duty in this.duties
    ]
    return {"count": len(listed), "items": listed}
