"""What every operation shares: the token, the plan, paging and errors."""

from typing import Annotated, Any, Generic, TypeVar

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from ninja import Field, NinjaAPI, Schema, Swagger
from ninja.errors import HttpError, ValidationError
from ninja.security import HttpBearer

from forecastapp.accounts.models import SYSTEM, Actor, User
from forecastapp.accounts.tokens import user_of
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Where, parse_where
from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError

Item = TypeVar("Item")
Text = Annotated[str, Field(max_length=2000, pattern=r"^[^\x00]*$")]
Number = Annotated[int, Field(ge=1, le=2**53)]


class Request(HttpRequest):
    auth: User


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return user_of(token)


class Problem(Schema):
    detail: str = Field(description="What is wrong, and what to do about it")


class Page(Schema, Generic[Item]):
    count: int = Field(description="Of all the items")
    items: list[Item]


class Paging(Schema):
    limit: int = Field(100, ge=1, le=1000)
    offset: int = Field(0, ge=0, le=10**9)

    @property
    def part(self) -> slice:
        return slice(self.offset, self.offset + self.limit)


class InScope(Schema):
    product: Text = Field("", description="A code, name or path; default: all")
    market: Text = Field("", description="Likewise. A member kept to their own markets gets those by default.")

    def nodes(self, plan: Plan, actor: Actor = SYSTEM) -> tuple[int, int]:
        find = confinement_of(actor, plan).find
        return find("product", self.product), find("market", self.market)

    def listed(self, plan: Plan, actor: Actor) -> tuple[int, int | None]:
        """For a list, which can hold all of a confined member's markets: no market unless one is given."""
        product, market = self.nodes(plan, actor)
        return product, market if self.market else None


class Filtered(Schema):
    where: list[Text] = Field([], max_length=200, description="Filters on attributes, each written like `brand=Own`")

    def filters(self) -> Where:
        return parse_where(self.where)


class PagedScope(InScope, Paging):
    pass


class OfflineDocs(Swagger):
    def render_page(self, request: HttpRequest, api: NinjaAPI, **kwargs: Any) -> HttpResponse:
        options = {"url": self.get_openapi_url(api, kwargs), "layout": "BaseLayout"}
        return render(request, "api/docs.html", {"options": options})


api = NinjaAPI(
    title="forecastapp",
    version="1",
    description="Make a token under your name in the application. It has your role in each plan. "
    "Periods are written `2026-03`, `2026-Q1`, or for a week or a fiscal period the date of its first day.",
    auth=TokenAuth(),
    docs=OfflineDocs(),
    urls_namespace="api",
)


def answers(schema: Any, status: int = 200) -> dict[Any, Any]:
    return {status: schema, frozenset({400, 401, 403, 404, 409, 422}): Problem}


def plan_of(request: Request, plan: str, own_markets: bool = False) -> Plan:
    """To anyone but a member, the plan does not exist.

    A confined member reaches only the operations that say they keep to that member's `own_markets`.
    """
    found = Plan.objects.filter(slug=plan.replace("\0", " "), members__user=request.auth).first()
    if found is None:
        raise HttpError(404, "There is no such plan for this token. GET /api/v1/plans lists them.")
    if not own_markets:
        confinement_of(request.auth, found).refuse("this operation, which is about the whole plan", "use")
    return found


@api.exception_handler(UserError)
def _refused(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": str(error)}, status=error.http_status)


@api.exception_handler(ValidationError)
def _invalid(request: HttpRequest, error: Any) -> HttpResponse:
    problems = [f"{'.'.join(map(str, each['loc']))}: {each['msg']}." for each in error.errors[:5]]
    return api.create_response(request, {"detail": " ".join(problems)}, status=422)


@api.exception_handler(Http404)
def _missing(request: HttpRequest, error: Any) -> HttpResponse:
    return api.create_response(request, {"detail": "There is no such thing in this plan."}, status=404)


class InUnit(Schema):
    unit: Unit | None = Field(None, description="What amounts are counted in. Default: units")
    in_value: bool = Field(False, description="The same as the unit `value`")

    def counted_in(self) -> Unit:
        if self.in_value and self.unit not in (None, Unit.VALUE):
            raise UserError(f"in_value says value, and unit says {self.unit}. Leave one of them out.")
        return Unit.VALUE if self.in_value else self.unit or Unit.UNITS
