"""What the address asks of the outlook, on each of its tabs."""

from dataclasses import replace

from forecastapp.engine.core.spans import fiscal_year
from forecastapp.engine.core.units import Unit
from forecastapp.finance.budgets import versions_for
from forecastapp.pages.common.context import Visit
from forecastapp.reports.outlook.year import Outlook, Question, first_year_ahead, outlook_of, years_of


def asked_for(visit: Visit, filtered: bool = False) -> Outlook:
    """Unless a unit is chosen, it is in the one that has a budget. Only a page that shows its filters is `filtered`."""
    unit = visit.choice("unit", "", *filter(visit.confined.counts_in, Unit))
    question = Question(
        visit.number("year", 0) or None,
        visit.node("product"),
        visit.node("market"),
        Unit(unit) if unit else None,
        visit.request.GET.get("budget", ""),
        visit.where if filtered else (),
    )
    outlook = outlook_of(visit.user, visit.plan, question)
    versions = versions_for(visit.plan, outlook.year)
    if question.budget not in versions:  # such as that of another year
        outlook = replace(outlook, budget_version="")
    units = versions.get(question.budget) or next(iter(versions.values()), [])
    return outlook if unit or not units or outlook.unit in units else replace(outlook, unit=units[0])


def years_to_offer(outlook: Outlook) -> list[tuple[int, str]]:
    """Last year, this year and the next, and any that is being looked at."""
    now, known = first_year_ahead(outlook.cycle), years_of(outlook.cycle, outlook.sales)
    numbers = sorted({now - 1, now, now + 1, outlook.year.number} & set(known))
    return [(number, fiscal_year(outlook.plan.calendar, number).title) for number in numbers]
