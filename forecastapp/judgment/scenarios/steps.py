"""A scenario's step: one draft, as it is stored and as it is read back."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.judgment.adjustments import describe
from forecastapp.judgment.drafts import Draft, DraftLine, Preview, still_ahead
from forecastapp.judgment.models import Line, ScenarioStep


def stored_lines(draft: Draft, result: Preview) -> list[dict[str, Any]]:
    """Each period keeps its share of a total, as in an adjustment, so that a closed period's share does not roll on."""
    stored = []
    for wanted, line in zip(draft.lines, result.lines, strict=True):
        is_total = wanted.operation != Operation.PERCENT and not wanted.each_period and wanted.first < wanted.last
        stored.append(asdict(replace(wanted, amounts=line.amounts) if is_total else wanted))
    return stored


def lines_of(step: ScenarioStep) -> list[DraftLine]:
    return [DraftLine(**fields) for fields in step.lines]


def draft_of(step: ScenarioStep, ahead: range) -> Draft:
    """The part of the step that lies in periods which have not closed."""
    return Draft(still_ahead(lines_of(step), ahead.start - 1), step.reason, step.note, step.firm)


def as_unsaved(lines: Sequence[DraftLine]) -> list[Line]:
    """Enough of each line to describe it, and to tell which cells it is about."""
    return [
        Line(
            product_id=line.product,
            market_id=line.market,
            first_period=line.first,
            amounts=[0] * (line.last - line.first + 1),
            **{name: getattr(line, name) for name in ("operation", "amount", "unit", "each_period", "subset")},
        )
        for line in lines
    ]


def describe_step(plan: Plan, step: ScenarioStep) -> str:
    """As it was entered, with the names that its products and markets have now."""
    return describe(plan, catalog_of(plan), as_unsaved(lines_of(step)))
