"""Shorthand for the tests of budgets."""

import numpy as np

from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.spans import fiscal_year
from forecastapp.engine.core.units import Unit
from forecastapp.finance.budget_changes import put_lines
from forecastapp.finance.budget_spans import span_named
from forecastapp.finance.budgets import budget_for


def put(company, *rows, version="", unit="units", by="planner", **options):
    """Each row is a product, perhaps a market, a period and an amount."""
    lines = []
    for product, *market, period, amount in rows:
        scope, span = company.scope(product, *market).values(), span_named(company.plan.calendar, period)
        lines.append((*scope, span.start, span.end, unit == "value", amount))
    return put_lines(company.users[by], company.plan, version, Lines.of(lines), "Typed in", **options)


def budget(company, year=2025, unit="units", version=""):
    company.plan.refresh_from_db()
    return budget_for(company.plan, fiscal_year(company.plan.calendar, year), Unit(unit), version)


def total(company, product="", market=None, **which):
    return budget(company, **which).total_of(*company.scope(product, market).values())


def by_period(company, product="", **which):
    found = budget(company, **which)
    return np.nansum(found.cells[found.catalog.hierarchy.rows(*company.scope(product).values())], axis=0).tolist()
