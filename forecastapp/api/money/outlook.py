"""The year's outlook."""

from typing import Any

from ninja import Field, Query, Router

from forecastapp.api.base import Filtered, InScope, Request, Text, answers, plan_of
from forecastapp.engine.core.units import Unit
from forecastapp.figures import json_ready
from forecastapp.reports.outlook.year import Question
from forecastapp.workflows.outlook import outlook_report

router = Router(tags=["Money"])


class OutlookQuery(InScope, Filtered):
    year: int | None = Field(None, description="A fiscal year. Default: that of the first period forecast")
    unit: Unit | None = Field(None, description="Default: value where the plan has prices, else units")
    budget: Text = Field("", description="A version's name. Default: the one that counts")
    scenario: Text = Field("", description="A scenario's name, to see the outlook as it would be with it")


@router.get("/plans/{plan}/outlook", response=answers(dict[str, Any]))
def get_outlook(request: Request, plan: str, query: Query[OutlookQuery]) -> Any:
    """As `forecastapp outlook --json`: the `outlook`, `budget`, `gap`, `chance`, `bridge` and more."""
    found = plan_of(request, plan, own_markets=True)
    question = Question(query.year, *query.nodes(found, request.auth), query.unit, query.budget, query.filters())
    return json_ready(outlook_report(request.auth, found, question, query.scenario))
