"""Shorthand for the tests of scenarios."""

from forecastapp.accounts.models import SYSTEM
from forecastapp.engine.core.units import Unit
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.scenarios.editing import save_step
from forecastapp.reports.outlook.year import Question, outlook_of

SECOND_HALF = "2024-07", "2024-12"


def save(company, name, *args, by="planner", reason="customer", note="A note", firm=False, **options):
    """Add one line to the scenario of that name, and give the scenario."""
    draft = Draft([company.line(*args, **options)], reason, note, firm)
    return save_step(company.users[by], company.plan, name, draft).scenario


def tender(shop, **options):
    """A sells 50 more a month from July: 300 units, 3,000 in value and 1,200 in margin."""
    return save(shop, "Win the tender", "A", "percent", 50, *SECOND_HALF, **options)


def outlook(company, product="", unit=None, year=None, market=None):
    question = Question(year, company.node(product), company.node(market, "market"), unit and Unit(unit))
    return outlook_of(SYSTEM, company.plan, question)


def budget(company, *rows, columns="product,period,value"):
    company.load("\n".join([columns, *rows]), "budget")
