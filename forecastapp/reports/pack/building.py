"""Putting a cycle's pack together."""

from dataclasses import replace
from datetime import datetime

from django.utils import timezone

from forecastapp import figures
from forecastapp.engine.core.spans import fiscal_year
from forecastapp.finance.budgets import versions_for
from forecastapp.finance.left_out import Footnote
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import is_up_to_date
from forecastapp.history.sales import Sales, required_sales
from forecastapp.judgment.stages import stages_of
from forecastapp.reports.outlook.against_budget import AgainstBudget, against_budget
from forecastapp.reports.outlook.cautions import cautions_of
from forecastapp.reports.outlook.year import Outlook, Question, outlook_at
from forecastapp.reports.pack import adjusted, last_period, planned, scored, undecided, year
from forecastapp.reports.pack.content import FORMAT, Pack, Section, section, sentence, table, texts

CAUTIONS_BESIDE_THE_CHART = 320  # characters. More get a section of their own.
MOST_FOOTNOTES = 2
CANNOT_KNOW = (
    "Its forecast and sales are those of the release. It cannot know the risks and open decisions of the time. Its "
    "names, groups and budget are those of the day it was made. So are the sales that accuracy is scored on, and any "
    "costs."
)


def sections_of(cycle: Cycle) -> list[Section]:
    """Of the open cycle as it stands, or as much of a released one as its frozen arrays can tell."""
    outlook = _outlook(cycle)
    against = against_budget(outlook)
    if cycle.is_open:
        not_in_the_numbers = [undecided.risks_section(outlook), undecided.decisions_section(outlook)]
    else:
        unknown = "Not known, as this pack was made after the release."
        not_in_the_numbers = [section(topic, unknown) for topic in (undecided.RISKS, undecided.DECISIONS)]
    closed, *misses = last_period.sections(outlook)
    opening = _outlook_with_cautions(outlook, against)
    parts = year.parts_sections(outlook, against)
    rest = [
        year.last_year_section(outlook),
        year.release_section(outlook),
        *_next_year(outlook),
        adjusted.adjustments_section(outlook),
        planned.prices_section(outlook),
        planned.events_section(outlook),
        *not_in_the_numbers,
        scored.accuracy_section(outlook),
    ]
    rows = [[each["topic"], each["title"]] for each in (closed, *opening[1:], *rest)]
    cautions = [block["text"] for block in opening[0]["blocks"] if block["kind"] == "sentence"]
    summary = section(
        "In brief", opening[0]["title"], table("", [texts("Topic"), texts("Finding", 4.5)], rows), footnotes=cautions
    )
    return [summary, *(each for each in (closed, *misses, *opening, *parts, *rest) if each["blocks"])]


def bound(cycle: Cycle, sections: list[Section], is_late: bool = False) -> Pack:
    """The sections behind a cover, which says whose numbers they are."""
    now = timezone.now()
    if cycle.released_at is None:
        about = [f"Draft, made on {moment(now)}. The cycle is open, so its numbers can still change."]
    else:
        about = [f"Released by {cycle.released_by} on {moment(cycle.released_at)}."]
    if is_late:
        about.append(f"This pack was made later, on {moment(now)}. {CANNOT_KNOW}")
    about.append(f"It covers the whole plan. Each table names its unit, and accuracy is at lag {cycle.plan.lag}.")
    return Pack(
        format=FORMAT,
        plan=cycle.plan.name,
        cycle=cycle.title,
        state="draft" if cycle.is_open else "released",
        made_at=now.isoformat(timespec="seconds"),
        about=about,
        marks=figures.marks.get(),
        sections=figures.json_ready(sections),
    )


def moment(time: datetime) -> str:
    local = timezone.localtime(time)
    return f"{local.day} {local:%b %Y at %H:%M %Z}"


def _outlook(cycle: Cycle) -> Outlook:
    """In the unit that the budget has, else in value, else in units."""
    assert cycle.run is not None
    sales = required_sales(cycle.plan) if cycle.is_open else Sales(cycle.run.sales)
    outlook = outlook_at(stages_of(cycle), sales, Question())
    budgeted = next(iter(versions_for(cycle.plan, outlook.year).values()), [])
    units = [unit for unit in budgeted if unit in outlook.stages.rates.units_offered]
    return replace(outlook, unit=units[0]) if units and outlook.unit not in units else outlook


def _next_year(outlook: Outlook) -> list[Section]:
    """In the year's last quarter, or once next year has a budget, the meeting is about that too."""
    plan = outlook.plan
    following = replace(outlook, year=fiscal_year(plan.calendar, outlook.year.number + 1))
    is_late = plan.calendar.fiscal_quarter(outlook.cycle.periods.start)[1] == 4
    if not following.is_forecast.any() or not (is_late or versions_for(plan, following.year)):
        return []
    against = against_budget(following)
    found = year.outlook_section(following, against, [], cautions_of(following, against)[:MOST_FOOTNOTES])
    found["topic"] = "Next year"
    return [found]


def _outlook_with_cautions(outlook: Outlook, against: AgainstBudget | None) -> list[Section]:
    cycle, cautions = outlook.cycle, cautions_of(outlook, against)
    if cycle.is_open and cycle.run and not is_up_to_date(cycle.run, cycle.plan, outlook.sales):
        cautions.append(
            "Data or settings have changed since the forecast was run, and the forecast does not have them."
        )
    minor: list[str] = [each for each in cautions if isinstance(each, Footnote)]
    cautions = [each for each in cautions if each not in minor]
    blocks = [sentence(each, is_caution=True) for each in cautions]
    if len(cautions) <= 2 and sum(map(len, cautions)) <= CAUTIONS_BESIDE_THE_CHART:
        return [year.outlook_section(outlook, against, blocks, minor)]
    title = f"The outlook comes with {figures.counted(len(cautions), 'caution')}."
    return [year.outlook_section(outlook, against, [], minor), section("Cautions", title, *blocks)]
