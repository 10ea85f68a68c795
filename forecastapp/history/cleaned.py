"""A plan's history as a run sees it: its sales up to one origin, cleaned with what was known."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from forecastapp.catalog.models import Input, Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Floats, padded, ratio
from forecastapp.engine.core.demand import Demand, missing_periods
from forecastapp.engine.history import cleaning
from forecastapp.engine.known_ahead import holidays
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.terms import Panel
from forecastapp.engine.known_ahead.explained import take_out_drivers, take_out_events
from forecastapp.engine.known_ahead.launches import Launch as LaunchPlan
from forecastapp.engine.known_ahead.launches import Links
from forecastapp.engine.known_ahead.orders import OrderBook
from forecastapp.engine.known_ahead.promotions import Promotions
from forecastapp.engine.known_ahead.uplifts import Uplifts
from forecastapp.history.drivers import drivers_of, last_stated
from forecastapp.history.events import as_promotion
from forecastapp.history.launches import as_launch, as_links
from forecastapp.history.models import Correction, Event, Holiday, Launch, Succession
from forecastapp.history.orders import order_book
from forecastapp.history.sales import Sales

# A run stores the edition of the engine that made it, so that its history is drawn again as it saw it.
# The first knew nothing of the calendar or of reversals, took orders as demand only in a shortage,
# took the same amount out of every holiday, and learned no uplifts.
FIRST_EDITION, EDITION = 1, 2


@dataclass(frozen=True)
class History:
    cleaning: cleaning.Cleaning
    promotions: Promotions
    holidays: dict[int, holidays.Effect]  # by the holiday's id
    orders: OrderBook | None
    launches: list[LaunchPlan]
    successions: Links
    drivers: Effects | None
    uplifts: Uplifts | None  # of the promotions, where they are learned

    @property
    def nbytes(self) -> int:
        return self.cleaning.nbytes + (self.drivers.nbytes if self.drivers else 0)


def history_of(
    plan: Plan, sales: Sales, sold: Demand, horizon: int, as_of: int, rules: cleaning.Rules, edition: int
) -> History:
    catalog, series, origin = catalog_of(plan), len(sold), sales.first + sold.periods - 1
    edges = plan.calendar.edges(sales.first, sold.periods + horizon)

    def known(model: type[Input]) -> Any:
        return model.objects.filter(plan=plan).as_of(as_of)

    corrections = list(_corrections(plan, sales, sold, as_of))
    result = cleaning.Cleaning.start(sold, corrections)
    ordered, fill_rate = (_extra(sales, name, sold) for name in ("ordered", "fill_rate"))
    if edition > FIRST_EDITION:
        result.net_reversals(padded(sales.to_fit(origin), series))
        if sales.extra("ordered") is not None:
            result.take_orders(ordered)
    # A backtest sees no later snapshot. A live run sees all, as today's was taken after its origin.
    if orders := order_book(plan, as_of, sales.first, origin if origin < sales.through else np.inf):
        orders.take_out_tagged(result)
    planned = [
        launch
        for each in known(Launch)
        if len((launch := as_launch(catalog, plan.calendar, each, sales.first, series)).rows)
    ]
    for launch in planned:
        fill = launch.fill(np.nansum(sold.values[launch.rows], axis=1), 0, sold.periods)
        result.take_out(launch.rows, fill, cleaning.Cause.PIPELINE_FILL)
    promotions = Promotions([as_promotion(catalog, each, series) for each in known(Event)], edges, sold)
    short = cleaning.marked(corrections, "shortage", sold.values.shape)
    if sales.extra("ordered") is not None or sales.extra("fill_rate") is not None:
        filled = np.where(np.isnan(fill_rate), ratio(sold.values, ordered), fill_rate)
        short |= filled < rules.shortage_below_percent / 100
        if edition > FIRST_EDITION:
            short &= ~(ordered > 0)

    def panel(so_far: cleaning.Cleaning) -> Panel:
        products, markets = catalog.hierarchy.products, catalog.hierarchy.markets
        places = products.leaf_parents[:series], products.leaves[:series], markets.leaves[:series]
        is_usable = ~short & ~cleaning.marked(corrections, "set", short.shape) & ~missing_periods(sales.to_fit(origin))
        return Panel(cleaning.multiplied(so_far.demand(), corrections), is_usable, *places, horizon)

    drivers = drivers_of(plan, range(sales.first, max(origin + horizon, last_stated(plan, as_of)) + 1), series, as_of)
    driven = take_out_drivers(result, panel(result), drivers, promotions) if drivers else None
    uplifts = take_out_events(result, promotions, driven, panel if edition > FIRST_EDITION else None)
    result.fill_shortages(short, ordered, fill_rate)
    effects = {}
    for each in known(Holiday):
        rows, days = catalog.hierarchy.rows(*each.scope), [date.fromisoformat(day).toordinal() for day in each.dates]
        shares = holidays.shares(edges, days, each.days_before, each.days_after)
        effects[each.id] = holidays.take_out(result, rows[rows < series], shares, edition == FIRST_EDITION)
    if rules.replace_outliers:
        result.replace_outliers(rules)
    result.correct(corrections)
    links = as_links(catalog, known(Succession), sales.first, series)
    return History(result, promotions, effects, orders, planned, links, driven, uplifts)


def _extra(sales: Sales, name: str, sold: Demand) -> Floats:
    cells = sales.extra(name)
    return np.broadcast_to(np.nan, sold.values.shape) if cells is None else padded(cells[:, : sold.periods], len(sold))


def _corrections(plan: Plan, sales: Sales, sold: Demand, as_of: int) -> Iterator[cleaning.Correction]:
    hierarchy = catalog_of(plan).hierarchy
    for each in Correction.objects.filter(plan=plan, first_period__lt=sales.first + sold.periods).as_of(as_of):
        rows = hierarchy.rows(*each.scope)
        start, stop = (max(period - sales.first, 0) for period in (each.first_period, each.last_period + 1))
        columns = slice(start) if each.kind == Correction.Kind.IGNORE else slice(start, stop)
        yield cleaning.Correction(each.kind, rows[rows < len(sold)], columns, each.amount)
