"""Scaling a budget's detail to a new total, as when a group's figure is typed over a copy of a release."""

from dataclasses import replace

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.units import Unit
from forecastapp.finance.budget_spans import years_over
from forecastapp.finance.budget_versions import extents
from forecastapp.finance.budgets import shared_out


def scaled_to_fit(plan: Plan, stored: Lines, given: Lines) -> Lines:
    """`stored`, where the lines within a given one that disagrees with them have all changed by the same factor."""
    hierarchy, lines = catalog_of(plan).hierarchy, Lines.joined(stored, given)
    factors = np.full(len(stored), np.nan)
    for year in years_over(plan.calendar, [each[:2] for each in extents(given)]):
        for unit in {each.unit for each in extents(given)}:
            is_here = lines.touch(year.span.start, year.span.end) & (lines.is_value == (unit == Unit.VALUE))
            if not len(places := np.flatnonzero(is_here)):
                continue
            faults = shared_out(plan, lines[places], year, unit).faults
            for line, found in zip(places[faults.clashing].tolist(), faults.found.tolist(), strict=True):
                if line >= len(stored) and found > 0:
                    is_inside = is_here & (lines.first >= lines.first[line]) & (lines.last <= lines.last[line])
                    is_inside &= lines.within(hierarchy, int(lines.product[line]), int(lines.market[line]))
                    if is_inside[len(stored) :].sum() == 1:  # what was given with it is never scaled
                        factors[is_inside[: len(stored)]] = lines.amount[line] / found
    return replace(stored, amount=stored.amount * np.nan_to_num(factors, nan=1.0))
