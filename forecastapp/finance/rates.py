"""What one unit of each series counts for in each period: its price, cost, litres and kilos."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Arrays, Floats, padded
from forecastapp.engine.core.units import Unit
from forecastapp.engine.known_ahead.prices import Lines, played
from forecastapp.finance.models import PriceLine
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
        return self.price.nbytes + sum(each.nbytes for each in (self.price, self.cost) if _varies(each))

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


def prices_key(plan: Plan) -> Hashable:
    """Changes with the price list. It has the entry's time because a preview's entries are rolled back."""
    latest = plan.log.filter(action=Action.PRICE).order_by("-id").values_list("id", "at").first()
    return plan.id, latest, plan.price_months, plan.calendar


def rates_of(cycle: Cycle, periods: range | None = None, usual_price: Floats | None = None) -> Rates:
    """For its horizon, unless other periods are given. A released cycle has those that it froze.

    `usual_price` stands in for the run's own.
    """
    periods, plan = periods or cycle.periods, cycle.plan
    if not cycle.is_open:
        key = "frozen rates", cycle.frozen_id, periods, catalog_of(plan).stamp
        return cache.remember(key, lambda: _frozen(cycle, periods))
    assert cycle.run is not None
    run, catalog = cycle.run, catalog_of(plan)

    def work_out() -> Rates:
        usual = stored_array(cycle, "price") if usual_price is None else usual_price
        assert usual is not None
        return _planned(plan, catalog, Sales(run.sales), cycle.origin, usual, periods)

    if usual_price is not None:
        return work_out()
    return cache.remember(("rates", run.bundle_id, catalog.stamp, prices_key(plan), periods), work_out)


def todays_rates(plan: Plan, sales: Sales, periods: range) -> Rates:
    """For every series of the plan, whether or not a run knows it."""
    catalog = catalog_of(plan)
    return _planned(
        plan, catalog, sales, sales.through, sales.prices(catalog, sales.through, plan.calendar.season), periods
    )


def to_freeze(cycle: Cycle) -> Arrays:
    """The rates of the open cycle's horizon, and of the year before it, which its outlook counts too."""
    past = cycle.plan.calendar.season + 1
    rates, arrays = rates_of(cycle, range(cycle.periods.start - past, cycle.periods.stop)), {}
    for name in ("price", "cost", "litres", "kilos"):
        values: Floats = getattr(rates, name)
        if not np.isnan(values).all():
            arrays[name] = values[:, past].copy()
            if _varies(values):
                arrays |= {f"past_{name}s": values[:, :past], f"{name}s": values[:, past:]}
    return arrays


def _frozen(cycle: Cycle, periods: range) -> Rates:
    catalog, active = catalog_of(cycle.plan), stored_array(cycle, "active")
    assert active is not None

    def read(name: str) -> Floats:
        ahead, past = stored_array(cycle, f"{name}s"), stored_array(cycle, f"past_{name}s")
        if ahead is not None and past is not None:
            cells = np.hstack([past, ahead])
            return cells[:, np.clip(np.array(periods) - cycle.periods.start + past.shape[1], 0, cells.shape[1] - 1)]
        if (kept := stored_array(cycle, name)) is None:  # it was released before the plan had any
            kept = catalog.sku_field(name).to_numpy()
        return _steady(padded(kept, len(active)), periods)

    return Rates(read("price"), read("cost"), read("litres"), read("kilos"))


def _planned(plan: Plan, catalog: Catalog, sales: Sales, origin: int, usual: Floats, periods: range) -> Rates:
    series, season = len(usual), plan.calendar.season

    def field(name: str) -> Floats:
        return padded(catalog.sku_field(name).to_numpy(), series)

    def realised(end: int, count: int) -> Floats:
        return padded(sales.realised_prices(catalog, end, count), series)

    def lately(end: int, otherwise: Floats) -> Floats:
        """Over the plan's shorter window, if it has chosen one."""
        if plan.price_months >= MONTHS_A_YEAR:
            return otherwise
        recent = realised(end, periods_in(plan.price_months, season))
        return np.where(np.isnan(recent), otherwise, recent)

    def before(start: int) -> Floats:
        """A rise that has been invoiced is in the usual price already, and must not count twice."""
        if start > origin:
            return now
        then = lately(start - 1, realised(start - 1, season))
        return np.where(np.isnan(then) & np.isnan(realised(origin, season)), now, then)

    now, (prices, costs) = lately(origin, usual), _lines(plan)
    return Rates(
        played(prices, catalog.hierarchy, periods, now, before),
        played(costs, catalog.hierarchy, periods, field("cost")),
        _steady(field("litres"), periods),
        _steady(field("kilos"), periods),
    )


def periods_in(months: int, season: int) -> int:
    return max(round(months * season / MONTHS_A_YEAR), 1)


def _lines(plan: Plan) -> list[Lines]:
    """Of prices, and of costs."""

    def load(kinds: tuple[str, ...]) -> Lines:
        stored = PriceLine.objects.filter(plan=plan, kind__in=kinds).as_of().order_by("start", "id")
        rows = list(stored.values_list("product", "market", "start", "amount", "kind"))
        period_of = {day: plan.calendar.period_of(day) for day in {row[2] for row in rows}}
        return Lines(
            np.array([row[0] for row in rows], dtype=int),
            np.array([row[1] for row in rows], dtype=int),
            np.array([period_of[row[2]] for row in rows], dtype=int),
            np.array([row[3] for row in rows], dtype=float),
            np.array([row[4] == PriceLine.Kind.PERCENT for row in rows], dtype=bool),
        )

    key, kinds = prices_key(plan), PriceLine.Kind
    return [
        cache.remember(("price lines", key, each), partial(load, each))
        for each in ((kinds.PRICE, kinds.PERCENT), (kinds.COST,))
    ]


def _steady(values: Floats, periods: range) -> Floats:
    return np.broadcast_to(values[:, None], (len(values), len(periods)))


def _varies(cells: Floats) -> bool:
    """Whether each period has numbers of its own, rather than all being views of one."""
    return cells.strides[1] != 0
