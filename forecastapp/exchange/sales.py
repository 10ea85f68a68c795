"""Importing sales."""

import numpy as np
from django.utils import timezone

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.catalog.upkeep import ensure_series, place_leaves
from forecastapp.engine.arrays import Ints, padded, window
from forecastapp.errors import UserError
from forecastapp.figures import counted, quantity
from forecastapp.history.sales import Sales, add_sales, current_sales
from forecastapp.tables import values
from forecastapp.tables.reading import Table
from forecastapp.tables.sales import SalesFile, infer_calendar, read_sales


def load(actor: Actor, plan: Plan, table: Table, through: str | None = None) -> list[str]:
    stored = current_sales(plan)
    if plan.grain == "week":
        _settle_week_start(plan, table, stored)
    file = read_sales(table, plan.calendar)
    if stored:
        _check_markets(plan, table, file)
    skus = place_leaves(plan, "product", file.skus)
    markets = place_leaves(plan, "market", file.markets)
    rows = ensure_series(plan, skus.ids[file.series_sku], markets.ids[file.series_market])
    if stored:
        _check_against_stored(table, file, stored, rows)
    last_complete = _last_complete(plan, file, stored, through)
    sales = add_sales(actor, plan, rows, file.first, file.quantity, file.extras, last_complete, table.source)

    worth = f", worth {np.nansum(file.extras['value']):,.2f}" if "value" in file.extras else ""
    sentences = [
        f"Imported {counted(file.rows, 'row')} for {counted(len(rows), 'series', 'series')}, "
        f"{plan.calendar.span_title(file.first, file.last)}: {quantity(float(np.nansum(file.quantity)))} units{worth}."
    ]
    if stored and skus.new:
        sentences.append(f"{counted(skus.new, 'new SKU')}.")
    if skus.moved:
        sentences.append(f"{counted(skus.moved, 'SKU')} moved to another group.")
    if returns := int((file.quantity < 0).sum()):
        sentences.append(
            f"Returns exceed sales in {counted(returns, 'cell')}: kept as given, and fitted as zero demand."
        )
    return sentences + warnings(plan, sales)


def warnings(plan: Plan, sales: Sales) -> list[str]:
    calendar, found = plan.calendar, []
    missing = sales.first + np.flatnonzero(sales.missing[: sales.through - sales.first + 1])
    if len(missing):
        named = ", ".join(calendar.title(period) for period in missing[:4]) + ("…" if len(missing) > 4 else "")
        found.append(
            f"No series has a row for {named}. That is taken as missing data, not as zero sales; "
            "if nothing was sold, import a row with quantity 0."
        )
    if sales.last > sales.through:
        found.append(f"Unfinished, so neither fitted nor scored: {calendar.span_title(sales.through + 1, sales.last)}.")
    return found


def _settle_week_start(plan: Plan, table: Table, stored: Sales | None) -> None:
    if stored is None and not plan.cycles.exists():
        plan.week_start = infer_calendar(table).week_start
        plan.save(update_fields=["week_start"])


def _check_markets(plan: Plan, table: Table, file: SalesFile) -> None:
    """Sales with markets beside sales without would count twice."""
    if catalog_of(plan).has_markets == bool(file.markets[0].code):
        return
    if file.markets[0].code:
        raise UserError(
            f"{table.source}, row 1: it has markets, and {plan.name} has none. "
            "Remove the market column, or import the file into a new plan."
        )
    raise UserError(f"{table.source}, row 1: {plan.name} goes by market. Add a “market” column.")


def _check_against_stored(table: Table, file: SalesFile, stored: Sales, rows: Ints) -> None:
    calendar = file.calendar
    if max(file.last, stored.last) - min(file.first, stored.first) >= values.MOST_YEARS * calendar.season:
        raise UserError(f"{table.source} lies over {values.MOST_YEARS} years from the stored sales. Check its years.")
    for period, partial in (
        (file.first, file.starts_late),
        (file.last, file.stops_early and file.last <= stored.through),
    ):
        there = padded(window(stored.quantity, period - stored.first, 1), int(rows.max()) + 1)[rows]
        if partial and not np.isnan(there).all():
            raise UserError(
                f"{table.source} covers only part of {calendar.title(period)}, and would replace all that is "
                f"stored for it. Export that {calendar.grain} whole, or leave it out."
            )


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
