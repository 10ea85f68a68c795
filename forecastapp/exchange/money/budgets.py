"""Importing a budget."""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import NAME_LENGTH, Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Bools, Ints, pair_keys
from forecastapp.errors import Caution, UserError
from forecastapp.exchange.matching import nodes_named
from forecastapp.exchange.money.budget_check import check_size
from forecastapp.exchange.money.budget_unit import in_their_unit
from forecastapp.figures import counted
from forecastapp.finance.budget_changes import Disagreement, in_years_of, name_for, put_lines
from forecastapp.finance.budget_versions import lines_of, named, versions_of
from forecastapp.finance.budget_wording import Wording
from forecastapp.history.sales import required_sales
from forecastapp.tables.meaning.total_words import SURE_TOTAL
from forecastapp.tables.meaning.value_words import is_actual
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.numbers import FORMULA_ERROR, numbers
from forecastapp.tables.parsing.spans import spans
from forecastapp.tables.table import Column, Layout, Table
from forecastapp.tables.text import folded

BUDGET = Layout(
    "budget",
    ("period", "quantity"),
    ("value", "sku", "product", "product_", "market", "version"),
    ("quantity", "value"),
)


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    required_sales(plan)
    catalog = catalog_of(plan)
    lines, rows = _lines(plan, catalog, table)
    places, texts = values.texts(table, "version", longest=NAME_LENGTH)
    versions: dict[str, Bools] = {}
    for place, text in enumerate(texts):
        if is_actual(text) and not all(map(is_actual, texts)):
            table.reading.warn(f"The rows of “{text}” are left out, as they are no budget.")
        elif (is_own := places[rows] == place).any():
            name = name_for(plan, text, lines[is_own])
            versions[name] = versions.get(name, False) | is_own
    given = {name: _added_up(plan, catalog, table, lines[own], rows[own]) for name, own in versions.items()}
    sentences = [f"{counted(sum(map(len, given.values())), 'budget line')}."]
    for name, own in given.items():
        absent = _absent(plan, catalog, table, name, own)
        try:
            sentences += [*put_lines(actor, plan, name, own, table.source, table.choices.replace), *absent]
        except Disagreement as error:
            could_replace = bool(absent) and not table.choices.replace
            whole = " If the file is the whole budget for its years, import it as that (--replace)." * could_replace
            raise UserError(f"{table.source}: {error}{whole}") from error
        sentences += check_size(plan, catalog, name, own)
    return sentences


def _lines(plan: Plan, catalog: Catalog, table: Table) -> tuple[Lines, Ints]:
    """A line for each amount, and the row that it comes from."""
    scopes = _products(catalog, table), nodes_named(catalog, table, "market", "market")
    days = spans(table, "period", plan.calendar)
    if "value" in table and np.isnan(numbers(table, "value")).any():  # sales go in without such a value
        has_failed = table.columns["value"].where(FORMULA_ERROR.fullmatch)
        table.check("value", has_failed, "{} is a formula's error. Correct it, or leave it blank.")
    parts = [
        Lines(*scopes, *days, np.full(len(table), role == "value"), numbers(table, role))
        for role in BUDGET.amounts
        if role in table
    ]
    lines = Lines.joined(*parts)
    if not (is_given := ~np.isnan(lines.amount)).any():
        raise UserError(f"{table.source} has no amounts. Give a quantity, a value or both.")
    return in_their_unit(plan, table, lines[is_given]), np.flatnonzero(is_given) % len(table)


def _products(catalog: Catalog, table: Table) -> Ints:
    """Each row's SKU, else its product, else its groups, else all products."""
    found = np.full(len(table), root := catalog.root("product"))
    for roles in (["sku"], ["product"], table.levels("product")):
        if roles and roles[0] in table and len(rows := np.flatnonzero(found == root)):
            column = _paths([table.columns[role].taken(rows) for role in roles])
            found[rows] = nodes_named(catalog, replace(table, columns={"product": column}), "product", "product")
    return found


def _paths(columns: list[Column]) -> Column:
    """Such as Paint/Primers. A row headed Total is for all products."""
    codes, texts = np.zeros(len(columns[0].codes), dtype=int), [""]
    for column in columns:
        names = ["" if SURE_TOTAL.fullmatch(folded(text)) else text for text in column.texts.tolist()]
        codes, pairs = pd.factorize(codes * len(names) + column.codes)
        texts = ["/".join(filter(None, (texts[pair // len(names)], names[pair % len(names)]))) for pair in pairs]
    return replace(columns[-1], texts=np.array(texts, dtype=object), codes=codes, exact=np.zeros(len(texts), bool))


def _added_up(plan: Plan, catalog: Catalog, table: Table, lines: Lines, rows: Ints) -> Lines:
    """A budget can be kept by day, or by something that the plan does not know, such as the salesperson."""
    subjects = lines.subjects()
    firsts, counts = np.unique(subjects, return_index=True, return_counts=True)[1:]
    if len(firsts) == len(lines):
        return lines
    is_again = pd.Series(pair_keys(subjects, table.columns["period"].codes[rows])).duplicated().to_numpy()
    if is_again.any() and not table.reading.unused:
        subject = Wording(plan, catalog, lines).subject(int(is_again.argmax()))
        is_bad = np.isin(np.arange(len(table)), rows[is_again])
        table.refuse("period", is_bad, f"an earlier row gives {subject} too. Keep one row, or give each its version.")
    summed = replace(lines[firsts], amount=np.bincount(subjects, lines.amount).astype(float))
    listed = Wording(plan, catalog, summed).listed(np.flatnonzero(counts > 1))
    table.reading.warn(f"Rows for the same product, market and period are added up: {listed}.")
    return summed


def _absent(plan: Plan, catalog: Catalog, table: Table, name: str, given: Lines) -> list[str]:
    """About the stored lines of the same years that the file does not restate."""
    stored = lines_of(named(versions_of(plan), name))
    absent = np.flatnonzero((stored.places_in(given) < 0) & in_years_of(plan, stored, given))
    if not len(absent):
        return []
    table.reading.offer("replace")
    count, listed = counted(len(absent), "line"), Wording(plan, catalog, stored).listed(absent)
    if table.choices.replace:
        return [Caution(f"It removes {count} from “{name}”: {listed}.")]
    return [f"“{name}” keeps {count} that this file lacks: {listed}."]
