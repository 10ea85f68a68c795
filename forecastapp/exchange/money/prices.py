"""Importing and exporting a price list: prices, changes in percent and costs, each from a period on."""

from collections.abc import Iterator
from datetime import timedelta

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Floats, Ints
from forecastapp.errors import Caution, UserError
from forecastapp.exchange.matching import scopes
from forecastapp.figures import counted, first_few
from forecastapp.finance import price_list
from forecastapp.finance.models import PriceLine
from forecastapp.finance.price_list import LARGEST_AMOUNT, LARGEST_PERCENT, YEARS, Kind, ListLine
from forecastapp.history.sales import required_sales
from forecastapp.judgment.independence import require_sight
from forecastapp.reports.prices import lines_within
from forecastapp.review.price_remarks import remarks_on
from forecastapp.tables.meaning.header_words import PRICE_ENDS
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.parsing.spans import months_before_weeks
from forecastapp.tables.table import Layout, Table
from forecastapp.tables.text import header_key

PRICES = Layout("prices", ("start",), ("sku", "product", "market", "price", "percent", "cost"))
# Excel keeps 4% as 0.04. Up to this, a column of bare numbers holds such shares, as no list rises by just 0.3%.
LARGEST_SHARE = 0.3


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    """A line replaces the stored one that has the same scope and start. Other lines stay."""
    require_sight(actor, plan)
    required_sales(plan)
    amounts = _amounts(table)
    rows = pd.DataFrame(dict(zip(("product", "market"), _scopes(plan, table, amounts), strict=True)))
    rows["start"] = _starts(plan, table)
    for header in (each for each in table.reading.unused if header_key(each) in PRICE_ENDS):
        table.reading.warn(f"“{header}” is not read: a line holds until a later one. To end a price, add the next one.")
    given = [*_lines(table, rows, amounts, Kind.PRICE, Kind.PERCENT), *_lines(table, rows, amounts, Kind.COST)]
    changes = price_list.changes_for(plan, given)
    sentences = [f"{counted(len(given), 'line')} of prices and costs, {len(changes.new):,} of them new or changed."]
    first, last = (plan.calendar.title(end(line.start for line in given)) for end in (min, max))
    sentences.append(f"The start is {first}." if first == last else f"The starts run from {first} to {last}.")
    if changes.any():
        sentences += _replaced(plan, changes.replaced)
        price_list.store(actor, plan, changes, f"Prices and costs from {table.source}")
    return sentences + remarks_on(plan, changes.new)


def price_frames(plan: Plan, catalog: Catalog, scope: tuple[int, int]) -> Iterator[pd.DataFrame]:
    """The lines that bear on a selection, as a file that can be imported again."""
    selected, calendar = lines_within(plan, *scope), plan.calendar
    rows: dict[tuple[int, int, int], dict[str, object]] = {}
    for line in (selected.reach.listed.lines[number] for number in np.sort(selected.numbers).tolist()):
        names = {"product": catalog.reference(line.product), "market": catalog.reference(line.market)}
        row = rows.setdefault((line.start, *line.scope), {**names, "start": calendar.label(line.start)})
        row[line.kind] = _with_sign(line.amount) if line.kind == Kind.PERCENT else line.amount
    columns = ["product", *["market"] * catalog.has_markets, "start", *Kind.values]
    frame = pd.DataFrame([rows[key] for key in sorted(rows)], columns=columns)
    return iter([frame.astype({"price": float, "cost": float, "percent": object}).fillna({"percent": ""})])


def _with_sign(percent: float) -> str:
    """The sign keeps 0.2% from being read as a share, and a fourth decimal keeps 1.125% from being read as 1,125%."""
    digits = np.format_float_positional(percent, 12, fractional=False, trim="-")
    return digits + "0" * (len(digits.partition(".")[2]) == 3) + "%"


def _amounts(table: Table) -> dict[str, Floats]:
    """By kind, with NaN where a row gives none."""
    if not (kinds := [kind for kind in Kind.values if kind in table]):
        raise UserError(f"{table.source}: it needs a “price”, a “percent” or a “cost” column.")
    price, cost = (numbers(table, kind) if kind in table else np.full(len(table), np.nan) for kind in ("price", "cost"))
    percent = _percents(table) if "percent" in table else np.full(len(table), np.nan)
    table.check("price", price <= 0, "{} is not a price. Give one above zero, or leave the cell blank.")
    table.check("percent", percent <= -100, "a price cannot fall by 100% or more, as {} says. Give a smaller fall.")
    table.check("cost", cost < 0, "{} is negative. Give what one unit costs.")
    table.check("percent", ~np.isnan(price + percent), "the row has both a price and a percent. Leave one blank.")
    amounts = {"price": price, "percent": percent, "cost": cost}
    for kind in kinds:
        largest = LARGEST_PERCENT if kind == Kind.PERCENT else LARGEST_AMOUNT
        table.check(kind, amounts[kind] > largest, "{} is too large. Check the number.")
    is_blank = np.isnan(price) & np.isnan(percent) & np.isnan(cost)
    if is_blank.all():
        raise UserError(f"{table.source}: no row gives a price, a percent or a cost. Fill in at least one.")
    if is_blank.any():
        problem = f"it is blank. Rows with no price, percent or cost change nothing, and there are {is_blank.sum():,}."
        table.reading.warn(table.about(kinds[0], is_blank, problem))
    return amounts


def _scopes(plan: Plan, table: Table, amounts: dict[str, Floats]) -> tuple[Ints, Ints]:
    """A blank product means all for a percent. One price or cost for everything is more likely a slip."""
    if "product" not in table:
        return scopes(catalog_of(plan), table)
    is_blank = np.logical_and.reduce([table.columns[role].blank for role in ("sku", "product") if role in table])
    for kind in (Kind.PRICE, Kind.COST):
        problem = f"it is empty, and a {kind} needs a SKU or a group. Name one. Only a percent is for all when blank."
        table.check("product", is_blank & ~np.isnan(amounts[kind]), problem)
    if (is_for_all := is_blank & ~np.isnan(amounts[Kind.PERCENT])).any():
        table.reading.note(table.about("product", is_for_all, "it is empty, so the percent is for all products."))
    return scopes(catalog_of(plan), table, may_be_blank=True)


def _percents(table: Table) -> Floats:
    """“4%” and 4 are both +4%. So is 0.04, if all the numbers without a percent sign are that small."""
    found, column = numbers(table, "percent", percent=True), table.columns["percent"]
    is_bare = ~column.where(lambda text: "%" in text) & (np.abs(found) > 0)
    largest = np.abs(found[is_bare]).max(initial=0)
    if largest >= 1:
        if (is_tiny := is_bare & (np.abs(found) < 0.1)).any():
            table.reading.warn(
                table.about("percent", is_tiny, "{} is read as a percent like the others, not as a share.")
            )
        return found
    if largest > LARGEST_SHARE:
        remedy = "Write 50 for 50%, and 0.5% with its sign. In Excel, format the column as text first."
        table.refuse("percent", is_bare & (np.abs(found) == largest), f"{{}} could be a percent or a share. {remedy}")
    if largest:
        table.reading.warn(f"“{column.header}” is read as shares, so 0.04 is +4%. If you mean 0.04%, write the % sign.")
    return np.where(is_bare, np.round(100 * found, 9), found)


def _starts(plan: Plan, table: Table) -> Ints:
    """The period that holds each start. A numbered week goes to the plan's week that holds most of it."""
    read, calendar = months_before_weeks(table, "start"), plan.calendar
    is_wrong = np.array([label.day.year not in YEARS for label in read.labels])[read.codes]
    table.check("start", is_wrong, f"{{}} is not between {YEARS[0]} and {YEARS[-1]}. Check its year.")
    is_week = [label.span == "week" and calendar.is_weekly for label in read.labels]
    periods = [
        calendar.period_of(day + timedelta(3 * week)) for (_, day), week in zip(read.labels, is_week, strict=True)
    ]
    firsts = np.array([calendar.first_day(period) for period in periods])
    starts = np.array(periods)[read.codes]
    is_inside = (firsts[read.codes] != read.first_days()) & ~np.array(is_week)[read.codes]
    if is_inside.any():
        period, others = int(starts[is_inside.argmax()]), int(is_inside.sum()) - 1
        verb = "starts" if calendar.is_weekly and read.labels[read.codes[is_inside.argmax()]].span != "day" else "lies"
        problem = f"{{}} {verb} within {calendar.title(period)}, so the line counts for all of that {plan.grain}."
        problem += f" The same goes for {counted(others, 'more row')}." * bool(others)
        table.reading.warn(table.about("start", is_inside, problem))
    return starts


def _lines(table: Table, rows: pd.DataFrame, amounts: dict[str, Floats], *kinds: str) -> list[ListLine]:
    """Of kinds that replace each other. A row that is repeated counts once."""
    place = list(rows.columns)
    found = pd.concat([rows.assign(kind=str(kind), amount=amounts[kind]) for kind in kinds]).dropna().sort_index()
    found = found.drop_duplicates()
    if len(later := found[found.duplicated(place)]):
        first = found[(found[place] == later[place].iloc[0]).all(axis=1)]
        other = table.columns[first["kind"].iloc[0]].place(int(first.index[0]))
        table.refuse(
            later["kind"].iloc[0],
            rows.index.isin(later.index),
            f"{{}} disagrees with {other}, for the same product, market and starting period. Keep one of them.",
        )
    return [ListLine(*row) for row in found.itertuples(index=False, name=None)]


def _replaced(plan: Plan, lines: list[ListLine]) -> list[str]:
    typed = set(
        PriceLine.objects.filter(plan=plan, made__details__has_key="scopes").as_of().values_list("id", flat=True)
    )
    catalog = catalog_of(plan)

    def named(some: list[ListLine]) -> str:
        return first_few([f"“{line.describe(plan, catalog)}”" for line in some[:6]])

    by_hand, by_file = ([line for line in lines if (line.id in typed) == wanted] for wanted in (True, False))
    found = [f"It replaces {counted(len(by_file), 'earlier line')}: {named(by_file)}"] * bool(by_file)
    return found + [Caution(f"It overwrites what was entered by hand: {named(by_hand)}")] * bool(by_hand)
