"""What one unit of each series counts for in each period: its price, cost, litres and kilos."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from forecastapp.catalog import bundles, cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Arrays, Floats, padded
from forecastapp.engine.core.units import Unit
from forecastapp.engine.known_ahead.prices import played
from forecastapp.finance.price_list import PriceList, price_list_of
from forecastapp.finance.price_list import prices_key as prices_key
from forecastapp.forecasting.cycles import stored_array
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales

MONTHS_A_YEAR = 12


@dataclass(frozen=True)
class Rates:
    """Each is (series, periods), with NaN where it is not known. They are shared, so they are read-only."""

    price: Floats
    cost: Floats
    litres: Floats
    kilos: Floats

    @property
    def nbytes(self) -> int:
        margin = self.price.nbytes
        return margin + sum(each.nbytes for each in (self.price, self.cost) if _varies(each))

    @cached_property
    def margin(self) -> Floats:
        return self.price - self.cost

    @cached_property
    def units_offered(self) -> list[Unit]:
        """Those in which any series can be counted. What is once known stays known, so the last period tells."""
        price, cost, litres, kilos = (each[:, -1] for each in (self.price, self.cost, self.litres, self.kilos))
        factors = {Unit.VALUE: price, Unit.MARGIN: price - cost, Unit.LITRES: litres, Unit.KILOS: kilos}
        return [Unit.UNITS, *(unit for unit, factor in factors.items() if not np.isnan(factor).all())]

    def factor(self, unit: str) -> Floats:
        if unit == Unit.UNITS:
            return np.broadcast_to(1.0, self.price.shape)
        return getattr(self, "price" if unit == Unit.VALUE else Unit(unit))


def rates_of(cycle: Cycle, periods: range | None = None, usual_price: Floats | None = None) -> Rates:
    """For its horizon, unless other periods are given. A released cycle has those that it froze.

    `usual_price` stands in for the run's own.
    """
    periods, plan = periods or cycle.periods, cycle.plan
    catalog = catalog_of(plan)
    if not cycle.is_open:
        todays_costs = stored_array(cycle, "cost") is None and prices_key(plan)
        key = "frozen rates", cycle.frozen_id, periods, catalog.stamp, todays_costs
        return cache.remember(key, lambda: _frozen(cycle, catalog, periods))
    if usual_price is None:
        return unfrozen_rates(cycle, catalog, price_list_of(plan), periods)
    assert cycle.run is not None
    return _planned(plan, catalog, price_list_of(plan), Sales(cycle.run.sales), cycle.origin, usual_price, periods)


def unfrozen_rates(cycle: Cycle, catalog: Catalog, listed: PriceList, periods: range) -> Rates:
    """What the cycle's run comes to under that catalogue and price list, whether or not it has been released."""
    run = cycle.run
    assert run is not None

    def work_out() -> Rates:
        # With today's list prices, at which past sales that have no value are counted too.
        series, season = len(bundles.read(run.bundle_id, "price")), cycle.plan.calendar.season
        usual = padded(Sales(run.sales).prices(catalog, cycle.origin, season), series)
        return _planned(cycle.plan, catalog, listed, Sales(run.sales), cycle.origin, usual, periods)

    return cache.remember(("rates", run.bundle_id, catalog.stamp, listed.key, periods), work_out)


def todays_rates(plan: Plan, sales: Sales, periods: range) -> Rates:
    """For every series of the plan, whether or not a run knows it."""
    return rates_under(plan, catalog_of(plan), price_list_of(plan), sales, periods)


def rates_under(plan: Plan, catalog: Catalog, listed: PriceList, sales: Sales, periods: range) -> Rates:
    """For every series of that catalogue."""
    usual = sales.prices(catalog, sales.through, plan.calendar.season)
    return _planned(plan, catalog, listed, sales, sales.through, usual, periods)


def to_freeze(cycle: Cycle) -> Arrays:
    """The rates of the open cycle's horizon, and of the two years before it, which its outlook counts too."""
    past = 2 * cycle.plan.calendar.season + 2
    rates, arrays = rates_of(cycle, range(cycle.periods.start - past, cycle.periods.stop)), {}
    for name in ("price", "cost", "litres", "kilos"):
        values: Floats = getattr(rates, name)
        if not np.isnan(values).all():
            arrays[name] = values[:, past].copy()
            if _varies(values):
                # Earlier periods are read as the first that is kept, so those that equal it need not be.
                changes = np.diff(np.nan_to_num(values[:, :past], nan=-1.0)).any(axis=0)
                first = int(np.append(changes, True).argmax())
                arrays |= {f"past_{name}s": values[:, first:past], f"{name}s": values[:, past:]}
    return arrays


def _frozen(cycle: Cycle, catalog: Catalog, periods: range) -> Rates:
    active = stored_array(cycle, "active")
    assert active is not None

    def read(name: str) -> Floats:
        ahead, past = stored_array(cycle, f"{name}s"), stored_array(cycle, f"past_{name}s")
        if ahead is not None and past is not None:
            cells = np.hstack([past, ahead])
            return cells[:, np.clip(np.array(periods) - cycle.periods.start + past.shape[1], 0, cells.shape[1] - 1)]
        if (kept := stored_array(cycle, name)) is not None:
            return _steady(padded(kept, len(active)), periods)
        # It was released before the plan had any, so today's stand in.
        todays = _of_skus(catalog, name, len(active))
        if name == "cost":
            return played(price_list_of(cycle.plan).costs, catalog.hierarchy, periods, todays)
        return _steady(todays, periods)

    return Rates(read("price"), read("cost"), read("litres"), read("kilos"))


def _planned(
    plan: Plan, catalog: Catalog, listed: PriceList, sales: Sales, origin: int, usual: Floats, periods: range
) -> Rates:
    series, season = len(usual), plan.calendar.season

    @lru_cache(maxsize=4)
    def realised(end: int, count: int) -> Floats:
        return padded(sales.realised_prices(catalog, end, count), series)

    def lately(end: int, otherwise: Floats) -> Floats:
        """Over the plan's shorter window, if it has chosen one."""
        if listed.months >= MONTHS_A_YEAR:
            return otherwise
        recent = realised(end, periods_in(listed.months, season))
        return np.where(np.isnan(recent), otherwise, recent)

    def before(start: int) -> Floats:
        """A rise that has been invoiced is in the usual price already, and must not count twice."""
        if start > origin:
            return now
        then = lately(start - 1, realised(start - 1, season))
        return np.where(np.isnan(then) & np.isnan(realised(origin, season)), now, then)

    now = lately(origin, usual)
    return Rates(
        played(listed.prices, catalog.hierarchy, periods, now, before),
        played(listed.costs, catalog.hierarchy, periods, _of_skus(catalog, "cost", series)),
        _steady(_of_skus(catalog, "litres", series), periods),
        _steady(_of_skus(catalog, "kilos", series), periods),
    )


def periods_in(months: int, season: int) -> int:
    return max(round(months * season / MONTHS_A_YEAR), 1)


def _of_skus(catalog: Catalog, name: str, series: int) -> Floats:
    return padded(catalog.sku_field(name).to_numpy(), series)


def _steady(values: Floats, periods: range) -> Floats:
    return np.broadcast_to(values[:, None], (len(values), len(periods)))


def _varies(cells: Floats) -> bool:
    """Whether each period has numbers of its own, rather than all being views of one."""
    return cells.strides[1] != 0
