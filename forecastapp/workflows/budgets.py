"""Making a budget from a release."""

from dataclasses import replace

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, require
from forecastapp.catalog.models import Plan, Role
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.engine.core.periods import days_within
from forecastapp.engine.core.spans import By, spans_over
from forecastapp.engine.core.units import Unit
from forecastapp.errors import Caution, UserError
from forecastapp.figures import percent as as_percent
from forecastapp.finance.budget_changes import differing, in_years_of, put_lines
from forecastapp.finance.budget_versions import lines_of, named, versions_of
from forecastapp.forecasting.cycles import standing_releases
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales
from forecastapp.judgment.independence import require_sight
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.outlook.wording import periods_title
from forecastapp.reports.outlook.year import Outlook, Question, outlook_at

MOST_PERCENT = 1000


def releases_to_copy(plan: Plan) -> list[Cycle]:
    """The latest first. An imported cycle has no sales of its own."""
    return list(standing_releases(plan).exclude(run=None).order_by("-origin", "-revision"))


def copy_release(
    actor: Actor, plan: Plan, year: int, name: str = "", cycle: int | None = None, percent: float = 0
) -> list[str]:
    """The sales that the release knew plus its final forecast at its own prices, for each series. Default: the last."""
    require(actor, plan, Role.PLANNER, "change the budget")
    require_sight(actor, plan)
    if not -100 < percent <= MOST_PERCENT:
        raise UserError(f"A budget cannot be {as_percent(percent, 0, True)} on a release. Give a percent such as 5.")
    release = next((each for each in releases_to_copy(plan) if cycle in (None, each.id)), None)
    if release is None or release.run is None:
        raise UserError(
            f"{plan.name} has no {'such ' * bool(cycle)}release to copy. Release a cycle, or choose another."
        )
    outlook = outlook_at(stages_of(release), Sales(release.run.sales), Question(year, unit=Unit.UNITS))
    in_value, spans = replace(outlook, unit=Unit.VALUE), _Spans(outlook)
    outlooks = [outlook, in_value] if in_value.is_counted else [outlook]
    lines = Lines.joined(*(spans.lines(each, 1 + percent / 100) for each in outlooks))
    if not len(lines):
        raise UserError(f"The {release.title} release has nothing for {outlook.year.title}. Choose a later release.")
    source = f"Copied from the {release.title} release" + f", {as_percent(percent, signed=True)}" * bool(percent)
    with changing(plan):
        name = name.strip() or f"{release.title} release"
        stored = lines_of(named(versions_of(plan), name))
        if (is_there := in_years_of(plan, stored, lines)).any() and len(differing(stored[is_there], lines)):
            raise UserError(
                f"“{name}” already has other lines for {outlook.year.title}. Give the copy another name, "
                "or remove those first."
            )
        sentences = put_lines(actor, plan, name, lines, source) or [f"“{name}” already holds that copy."]
    if (is_left_out := ~spans.is_copied).any():
        sentences.append(
            Caution(
                f"The release does not cover all of {outlook.year.title}, so “{name}” has no budget, or only part of "
                f"one, for {periods_title(outlook, is_left_out)}."
            )
        )
    if len(outlooks) > 1 and in_value.left_out:
        sentences.append(Caution(in_value.left_out.sentence(outlook.catalog)))
    return sentences


class _Spans:
    """The periods that a release covers. Weeks are copied as months, which no fiscal year cuts in two."""

    def __init__(self, outlook: Outlook) -> None:
        year, calendar = outlook.year, outlook.plan.calendar
        edges = calendar.edges(year.periods.start, len(year.periods))
        days = np.column_stack([edges[:-1], edges[1:] - 1])
        if calendar.is_weekly:
            days = np.array([(each.start, each.end) for each in spans_over(calendar, year.periods, By.MONTH)])
        days = days[(days[:, 0] >= year.span.start) & (days[:, 1] <= year.span.end)]
        parts = days_within(edges, *days.T) / days_within(edges, year.span.start, year.span.end)
        is_whole = ~parts[:, ~outlook.is_covered].any(axis=1)
        self.days, self.parts = days[is_whole], parts[is_whole]  # (spans, 2) and (spans, periods)
        self.is_copied: Bools = np.isclose(self.parts.sum(axis=0), 1)

    def lines(self, outlook: Outlook, factor: float) -> Lines:
        """A series with nothing in the whole year gets none."""
        amounts: Floats = outlook.cells @ self.parts.T * factor
        has_any, catalog, count = amounts.any(axis=1), outlook.catalog, len(self.days)
        rows, hierarchy = outlook.rows[has_any], catalog.hierarchy
        markets = hierarchy.markets.leaves[rows] if catalog.has_markets else np.full(len(rows), catalog.root("market"))
        first, last = np.tile(self.days.T, len(rows)).astype(np.int32)
        return Lines(
            hierarchy.products.leaves[rows].repeat(count),
            markets.repeat(count),
            first,
            last,
            np.full(len(rows) * count, outlook.unit == Unit.VALUE),
            amounts[has_any].ravel(),
        )
