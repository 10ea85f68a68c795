"""Importing sales."""

from dataclasses import replace

import numpy as np
from django.utils import timezone

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.placement import Source, ensure_series
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Bools, Ints, window, zero_filled
from forecastapp.engine.core.fiscal_periods import PATTERNS
from forecastapp.engine.core.periods import DEFAULT_HORIZON, Calendar, Grain
from forecastapp.engine.history import notes
from forecastapp.errors import Ambiguous, Caution, UserError
from forecastapp.exchange.placing import packings_of, place, record_units
from forecastapp.exchange.sales_check import check_sales
from forecastapp.exchange.sales_values import value_cleared, values_replaced
from forecastapp.figures import counted, decimal, first_few, quantity
from forecastapp.forecasting.cycles import is_empty, open_cycle, standing_releases
from forecastapp.history.sales import GivenCells, Sales, add_sales, current_sales
from forecastapp.tables.limits import MOST_YEARS
from forecastapp.tables.parsing.sales import SalesFile, check_extent, infer_calendar, read_sales
from forecastapp.tables.table import Table

PARTIAL = {"skip": "keep what is stored", "add": "these are further days, so add them", "replace": "replace it"}
CALENDAR_FIELDS = ("grain", "week_start", "quarter_shift", "fiscal_year_start", "pattern", "year_start")


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    stored, calendar = current_sales(plan), plan.calendar
    if is_empty(plan):
        calendar = _settle_calendar(plan, table)
    if stored:
        table = _with_the_plans_markets(plan, table)
    file = read_sales(table, calendar, packings_of(plan) if "unit" in table else {})
    source = Source(is_sales=True, is_past=stored is not None and file.last < stored.through)
    skus, regrouped = place(plan, table, "product", file.skus, source)
    markets, regrouped_markets = place(plan, table, "market", file.markets, source)
    rows = ensure_series(plan, skus.ids[file.series_sku], markets.ids[file.series_market])
    worth = f", worth {decimal(float(np.nansum(file.extras['value'])), 2)}" if "value" in file.extras else ""
    sentences = [
        f"{counted(file.rows, 'row')} for {counted(len(rows), 'series', 'series')}, "
        f"{calendar.span_title(file.first, file.last)}: {quantity(float(np.nansum(file.quantity)))} units{worth}."
    ]
    sentences += record_units(plan, skus.ids, file)
    kept = []
    if stored:
        _check_extent(table, file, stored, rows)
        kept = _settle_partial_periods(table, file, stored, rows)
    given = GivenCells.against(stored, rows, file.first, file.quantity, file.extras)
    if (replaced := given.differs & ~np.isnan(given.stored)).any():
        periods = file.first + np.flatnonzero(replaced.any(axis=0))
        sentences.append(
            Caution(
                f"It replaces {counted(int(replaced.sum()), 'stored cell')} in "
                f"{calendar.span_title(periods[0], periods[-1])}: "
                f"{quantity(given.stored[replaced].sum())} units become {quantity(file.quantity[replaced].sum())}."
            )
        )
    if stored:
        sentences += values_replaced(plan, stored, given)
    changed = given.differs.any(axis=0)
    if stored and (absent := _stored_and_absent(plan, stored, given, markets.ids, kept)).any():
        sentences.append(_about_absent(plan, table, stored, given, absent))
        if table.choices.replace:
            given, changed = replace(given, cleared=absent), changed | absent.any(axis=0)
    if stored:
        sentences += _markets_left_out(plan, stored, given, markets.ids, table.choices.replace)
    through = _last_complete(plan, file, stored, table.choices.through)
    through = through if changed.any() or table.choices.through or not stored else stored.through
    starts_late = _starts_late(file, stored, table.choices.partial)
    sales = add_sales(actor, plan, given, through, table.source, starts_late)
    if file.starts_late and starts_late and file.first == sales.first < through:
        sentences.append(f"{calendar.title(file.first)} is covered only in part, so it is kept but not fitted.")
    elif file.starts_late and sales.first < file.first <= through and np.isnan(given.stored[:, 0]).all():
        sentences.append(
            Caution(
                f"It begins partway through {calendar.title(file.first)}, which counts as a whole "
                f"{plan.grain}. Check that no days are missing."
            )
        )
    if skus.new:
        sentences.append(f"{counted(len(skus.new), 'new SKU')}: {first_few(skus.new)}")
    if stored and (new := list(filter(None, markets.new))):
        sentences.append(f"{counted(len(new), 'new market')}: {first_few(new)}")
    sentences += regrouped + regrouped_markets
    # With nothing stored, the file is the history, and only its last period is in question.
    periods = file.first + np.flatnonzero(changed) if stored else np.array([through])
    sentences += check_sales(
        plan, sales, np.union1d(periods, np.arange(stored.through if stored else through, through) + 1)
    )
    if stored and (
        lapsing := plan.proposals.filter(
            decision=None, last_period__gt=stored.through, last_period__lte=through
        ).count()
    ):
        late = counted(lapsing, "waiting proposal")
        sentences.append(
            Caution(f"It is now too late to accept {late}: these sales cover all the periods proposed for.")
        )
    if (cycle := open_cycle(plan)) and cycle.origin < through:
        sentences.append(
            f"What has changed since the {cycle.title} release is not released, so it will not be scored."
            if standing_releases(plan).filter(origin=cycle.origin).exists()
            else f"The {cycle.title} cycle is not released. With these sales it moves on, unscored; adjustments stay."
        )
    sentences += notes.of_returns(file.quantity, plan.calendar.season)
    return sentences + warnings(plan, sales)


def warnings(plan: Plan, sales: Sales) -> list[str]:
    calendar, missing = plan.calendar, sales.missing[: sales.through - sales.first + 1]
    found = notes.of_empty_periods(sales.timeline(sales.through, calendar), missing)
    if sales.last > sales.through:
        found.append(f"Unfinished, so neither fitted nor scored: {calendar.span_title(sales.through + 1, sales.last)}.")
    return found


def _settle_calendar(plan: Plan, table: Table) -> Calendar:
    """An empty plan takes what the import's choices say of its calendar, and the rest from its first file."""
    found = infer_calendar(table)
    if found.grain != plan.grain and {found.grain, plan.grain} != {Grain.MONTH, Grain.PERIOD}:
        plan.horizon, plan.lag, plan.fence = DEFAULT_HORIZON[found.grain], 1, 0
    if found.fiscal and not plan.pattern:
        table.reading.note(f"{plan.name} goes by this {PATTERNS[found.fiscal.pattern]} calendar from now on.")
    plan.grain, plan.quarter_shift = found.grain, found.quarter_shift
    plan.week_start = found.week_start if found.is_weekly else 0
    plan.fiscal_year_start = table.choices.fiscal_year_start
    plan.pattern, plan.year_start = (found.fiscal.pattern, found.fiscal.year_start) if found.fiscal else ("", None)
    plan.named_for_start = bool(found.fiscal and found.fiscal.named_for_start)
    plan.save(update_fields=["horizon", "lag", "fence", "named_for_start", *CALENDAR_FIELDS])
    return plan.calendar


def _with_the_plans_markets(plan: Plan, table: Table) -> Table:
    """Sales with markets beside sales without would count twice."""
    roles = [role for role in table.columns if role.startswith("market")]
    if catalog_of(plan).has_markets == bool(roles):
        return table
    if not roles:
        raise UserError(
            f"{table.source}: {plan.name} goes by market. Add a “market” column, or say which it is (--map "
            "market=COLUMN)."
        )
    header = table.columns[roles[0]].header
    if roles[0] in table.choices.mapping or header.casefold() == roles[0]:
        raise UserError(
            f"{table.source}: it has markets, and {plan.name} has none. "
            f"Leave the column out (--map {roles[0]}=), or import the file into a new plan."
        )
    table.reading.note(f"{plan.name} has no markets, so sales are added up over “{header}”.")
    return replace(table, columns={role: column for role, column in table.columns.items() if role not in roles})


def _check_extent(table: Table, file: SalesFile, stored: Sales, rows: Ints) -> None:
    periods = max(file.last, stored.last) - min(file.first, stored.first) + 1
    if periods > MOST_YEARS * file.calendar.season:
        raise UserError(f"{table.source} lies over {MOST_YEARS} years from the stored sales. Check its years.")
    check_extent(max(int(rows.max()) + 1, len(stored.quantity)), periods, f"With the stored sales, {table.source}")


def _settle_partial_periods(table: Table, file: SalesFile, stored: Sales, rows: Ints) -> list[int]:
    """Daily rows that cover part of a stored period never replace it unasked. Gives the columns that keep theirs."""
    ends = {0: file.starts_late}
    last = file.last - file.first
    ends[last] = ends.get(last, False) or (file.stops_early and file.last <= stored.through)
    for column in (column for column, is_partial in ends.items() if is_partial):
        if np.isnan(stored.cells("quantity", rows, file.first + column, 1)).all():
            continue
        if not table.choices.partial:
            period = file.calendar.title(file.first + column)
            cause = f"{table.source} covers only part of {period}, which already has sales."
            raise Ambiguous(cause, "partial", PARTIAL)
        if table.choices.partial == "skip":
            amount, reading = float(np.nansum(file.quantity[:, column])), table.reading
            reading.step(
                f"Skipped the part of {file.calendar.title(file.first + column)}, which keeps what is stored", -amount
            )
            reading.went_in = float(np.nansum(file.quantity) - amount)
        for name, cells in {"quantity": file.quantity, **file.extras}.items():
            if table.choices.partial == "skip":
                cells[:, column] = np.nan
            elif table.choices.partial == "add" and name != "fill_rate" and stored.extra(name) is not None:
                cells[:, column] += np.nan_to_num(stored.cells(name, rows, file.first + column, 1)[:, 0])
    return [column for column, is_partial in ends.items() if is_partial and table.choices.partial != "replace"]


def _starts_late(file: SalesFile, stored: Sales | None, partial: str) -> bool:
    """Whether the plan's first period will be covered only in part."""
    if stored is None or file.first < stored.first or (file.first == stored.first and partial == "replace"):
        return file.starts_late
    return stored.version.starts_late and (file.first > stored.first or file.starts_late)


def _stored_and_absent(plan: Plan, stored: Sales, given: GivenCells, markets: Ints, kept: list[int]) -> Bools:
    """(stored series, the file's periods): sales in the file's markets that it has no row for."""
    catalog, series = catalog_of(plan), len(stored.quantity)
    absent = zero_filled(window(stored.quantity, given.first - stored.first, given.quantity.shape[1])) != 0
    absent &= (np.isin(catalog.hierarchy.markets.leaves, markets) & ~catalog.removed)[:series, None]
    known = given.rows < series
    absent[given.rows[known]] &= np.isnan(given.quantity[known])
    absent[:, kept] = False
    return absent


def _about_absent(plan: Plan, table: Table, stored: Sales, given: GivenCells, absent: Bools) -> Caution:
    table.reading.offer("replace")
    cells = window(stored.quantity, given.first - stored.first, absent.shape[1]) * absent
    row, column = np.unravel_index(np.nanargmax(np.abs(cells)), cells.shape)
    found = (
        f"{counted(int(absent.sum()), 'stored cell')} in its periods and markets, with "
        f"{quantity(float(np.nansum(cells)))} units; the largest is "
        f"{catalog_of(plan).series_label(int(row))}, {plan.calendar.title(given.first + int(column))}"
    )
    if table.choices.replace:
        return Caution(f"It clears {found}.{value_cleared(stored, given, absent)}")
    return Caution(f"It has no row for {found}. They stay, unless you import it as a full extract (--replace).")


def _markets_left_out(plan: Plan, stored: Sales, given: GivenCells, markets: Ints, is_whole: bool) -> list[str]:
    """Their stored sales stay. That is a surprise only if the file has most of what was stored."""
    catalog, series = catalog_of(plan), len(stored.quantity)
    sold = zero_filled(window(stored.quantity, given.first - stored.first, given.quantity.shape[1])).sum(axis=1)
    sold, market = sold * ~catalog.removed[:series], catalog.hierarchy.markets.leaves[:series]
    left_out, has_most = ~np.isin(market, markets) & (sold != 0), np.nansum(given.stored) > sold.sum() / 2
    if not (left_out.any() and (has_most or is_whole)):
        return []
    names = first_few([catalog.nodes[each].label for each in np.unique(market[left_out]).tolist()])
    sentence = (
        f"It has no rows at all for {names} The {quantity(sold[left_out].sum())} units stored there for these periods "
        "stay. To clear a market, import a row for it with quantity 0 as a full extract."
    )
    return [Caution(sentence) if has_most else sentence]


def _last_complete(plan: Plan, file: SalesFile, stored: Sales | None, through: str | None) -> int:
    calendar = plan.calendar
    first = min(file.first, stored.first) if stored else file.first
    last = max(file.last, stored.last) if stored else file.last
    if through:
        period = calendar.parse(through)
        if not first <= period <= last:
            raise UserError(f"The last complete period must lie within the sales, {calendar.span_title(first, last)}.")
        return period
    period = file.last_complete(timezone.localdate())
    if stored:
        return max(period, stored.through)
    if period < first:
        raise UserError(f"The file has no complete {calendar.grain} to forecast from. Add earlier sales.")
    return period
