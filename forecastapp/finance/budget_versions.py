"""The named versions of a plan's budget, and which of them counts."""

from dataclasses import fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.catalog import bundles, cache
from forecastapp.catalog.models import Plan
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import pair_keys
from forecastapp.engine.core.spans import FiscalYear
from forecastapp.engine.core.units import Unit
from forecastapp.errors import UserError
from forecastapp.figures import first_few
from forecastapp.finance.models import BudgetVersion
from forecastapp.tables.text import code_key

BUDGET_UNITS = (Unit.VALUE, Unit.UNITS)


class Extent(NamedTuple):
    first: int
    last: int
    unit: Unit


def versions_of(plan: Plan) -> list[BudgetVersion]:
    """Those in force, in the order that they were first made. Changing one does not move it."""
    records = list(BudgetVersion.objects.filter(plan=plan).select_related("made").order_by("id"))
    order = {key: place for place, key in enumerate(dict.fromkeys(code_key(each.name) for each in records))}
    return sorted((each for each in records if each.undone_id is None), key=lambda each: order[code_key(each.name)])


def named(versions: list[BudgetVersion], name: str) -> BudgetVersion | None:
    return next((each for each in versions if code_key(each.name) == code_key(name)), None)


def required(versions: list[BudgetVersion], name: str) -> BudgetVersion:
    if found := named(versions, name):
        return found
    names = first_few([f"“{each.name}”" for each in versions])
    raise UserError(f"There is no budget “{name}”. " + (f"Choose from {names}" if versions else "Enter one first."))


def chosen(plan: Plan, versions: list[BudgetVersion]) -> BudgetVersion | None:
    """The one that counts in every year that it has lines for."""
    name = Plan.objects.values_list("budget_version", flat=True).get(pk=plan.pk)
    return named(versions, name) or next(iter(versions), None)


def in_year(plan: Plan, year: FiscalYear) -> list[BudgetVersion]:
    """Those with lines in the year. The first counts: the chosen one, or else the latest."""
    versions = versions_of(plan)
    first = chosen(plan, versions) if versions else None
    found = [each for each in versions[::-1] if units_in(each, year)]
    return sorted(found, key=lambda each: (_only_strays_into(each, year), each != first))


def _only_strays_into(version: BudgetVersion, year: FiscalYear) -> bool:
    """As next year's first week can, by a day or two."""
    return not any(year.span.start <= (first + last) // 2 <= year.span.end for first, last, _ in extents_of(version))


def lines_of(version: BudgetVersion | None) -> Lines:
    if version is None:
        return Lines.of()
    return Lines(*(bundles.read(version.bundle_id, each.name) for each in fields(Lines)))


def extents_of(version: BudgetVersion) -> list[Extent]:
    return cache.remember(("budget extents", version.bundle_id), lambda: extents(lines_of(version)))


def extents(lines: Lines) -> list[Extent]:
    """The distinct spans and units of the lines."""
    keys = pd.unique(pair_keys(lines.first, 2 * lines.last + lines.is_value)).tolist()
    return [Extent(key >> 32, key % 2**32 // 2, Unit.VALUE if key % 2 else Unit.UNITS) for key in keys]


def units_in(version: BudgetVersion, year: FiscalYear) -> list[Unit]:
    given = {each.unit for each in extents_of(version) if counts_in(each.first, each.last, year)}
    return [unit for unit in BUDGET_UNITS if unit in given]


def counts_in(first: int, last: int, year: FiscalYear) -> bool:
    return first <= year.span.end and last >= year.span.start


def nodes_with_budgets(plan: Plan) -> set[int]:
    lines = Lines.joined(Lines.of(), *map(lines_of, versions_of(plan)))
    return set(np.union1d(lines.product, lines.market).tolist())
