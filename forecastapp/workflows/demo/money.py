"""The demo company's budget, a price rise, and two scenarios."""

from collections.abc import Callable

import pandas as pd

from forecastapp.accounts.models import User
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.forecasting.cycles import required_open_cycle
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.judgment.scenarios.editing import save_step, set_likelihood
from forecastapp.reports.outlook.year import Question, first_year_ahead, outlook_of

# How much more than its forecast each group's budget asks for, in percent. So there is a gap on any date.
AMBITION = {"Interior paint": -2, "Exterior paint": 9, "Wood care": 6, "Primers": 10, "Fillers": 1, "Marine": -1}
# The name, likelihood, group, market, percent, reason and note.
SCENARIOS = (
    ("Win the housing tender", 40, "Interior paint", "Trade", 20, "customer", "A tender for 900 flats is decided soon"),
    ("The chain cuts its range", 25, "Wood care", "Retail", -30, "customer", "The chain is reviewing its shelves"),
)
SCENARIO_MONTHS = 6


def enter_money(director: User, plan: Plan, load: Callable[[pd.DataFrame, str, str], None]) -> None:
    cycle, catalog = required_open_cycle(plan), catalog_of(plan)
    now, year = cycle.periods.start, first_year_ahead(cycle)
    rise = pd.DataFrame({"product": ["Primers"], "start": plan.calendar.label(now), "percent": 4})
    load(rise, "generated-prices.csv", "prices")
    lines = []
    for number in (year, year + 1):
        for group, more in AMBITION.items():
            outlook = outlook_of(director, plan, Question(number, catalog.find("product", group)))
            if outlook.is_whole:
                lines.append((group, number, round(outlook.total + outlook.forecast * more / 100, -3)))
    load(pd.DataFrame(lines, columns=["product", "period", "value"]), "generated-budget.csv", "budget")
    for name, likelihood, group, market, percent, reason, note in SCENARIOS:
        scope = catalog.find("product", group), catalog.find("market", market)
        line = DraftLine(*scope, now, now + SCENARIO_MONTHS - 1, Operation.PERCENT, percent)
        step = save_step(director, plan, name, Draft([line], reason, note, firm=True))
        set_likelihood(director, plan, step.scenario_id, likelihood)
