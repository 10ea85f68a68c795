"""A cycle's meeting pack, as data and as a PowerPoint deck."""

from datetime import datetime
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from ninja import Field, Query, Router, Schema

from forecastapp.api.base import Number, Request, answers, plan_of
from forecastapp.exchange.deck import PPTX, deck_of, file_name
from forecastapp.reports.pack.content import Pack
from forecastapp.workflows.packs import pack_of

router = Router(tags=["Money"])
A_DECK = {"description": "OK", "content": {PPTX: {"schema": {"type": "string", "format": "binary"}}}}


class WhichPack(Schema):
    cycle: Number | None = Field(None, description="The id of a release. Default: the current cycle")


class PackSectionOut(Schema):
    topic: str
    title: str = Field(description="Its finding")
    blocks: list[dict[str, Any]] = Field(description="The `kind` is sentence, figures, table, lines, bars or bridge")
    footnote: str


class PackOut(Schema):
    format: int
    plan: str
    cycle: str
    state: str = Field(description="draft, released or taken back")
    made_at: datetime
    about: list[str] = Field(description="The sentences on its cover")
    marks: str = Field(description="The thousands mark and the decimal mark that its figures are written with")
    sections: list[PackSectionOut]


@router.get("/plans/{plan}/pack", response=answers(PackOut))
def get_the_pack(request: Request, plan: str, which: Query[WhichPack]) -> Pack:
    """That of a released cycle never changes."""
    return pack_of(request.auth, plan_of(request, plan), which.cycle)


@router.get("/plans/{plan}/pack/deck", response=answers(None), openapi_extra={"responses": {200: A_DECK}})
def download_the_deck(request: Request, plan: str, which: Query[WhichPack]) -> HttpResponse:
    pack = pack_of(request.auth, found := plan_of(request, plan), which.cycle)
    disposition = content_disposition_header(True, file_name(found.slug, pack))
    return HttpResponse(deck_of(pack), content_type=PPTX, headers={"Content-Disposition": disposition})
