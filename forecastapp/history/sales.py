"""Reading a plan's sales, and publishing new versions of them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles, cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core import demand
from forecastapp.engine.core.arrays import Arrays, Bools, Floats, Ints, padded, ratio, window, zero_filled
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.core.timeline import Timeline
from forecastapp.errors import UserError
from forecastapp.history.models import CurrentSales, SalesVersion

EXTRAS = ("value", "ordered", "fill_rate")
SAME_WITHIN = 1e-11  # relative: an export has twelve digits


@dataclass(frozen=True)
class Sales:
    """Arrays are (series, periods) from `first`, with NaN where a file gave nothing."""

    version: SalesVersion

    @property
    def first(self) -> int:
        return self.version.first_period

    @property
    def through(self) -> int:
        return self.version.through

    @property
    def last(self) -> int:
        """Later than `through` when some periods are unfinished."""
        return self.first + self.quantity.shape[1] - 1

    @property
    def quantity(self) -> Floats:
        return bundles.read(self.version.bundle_id, "quantity")

    @property
    def value(self) -> Floats | None:
        return self.extra("value")

    def extra(self, name: str) -> Floats | None:
        bundle = self.version.bundle_id
        return bundles.read(bundle, name) if name in bundles.names(bundle) else None

    @property
    def missing(self) -> Bools:
        key = "missing", self.version.bundle_id, self.through
        return cache.remember(key, lambda: demand.missing_periods(self.quantity, self.timeline(self.through)))

    def timeline(self, origin: int, calendar: Calendar | None = None) -> Timeline:
        """With the closures that were known at that origin."""
        return demand.timeline_of(self.until(origin), calendar or self.version.plan.calendar, self.first)

    @property
    def first_sale(self) -> Ints:
        """Each series' first period with a sale; after `last` if it has none."""

        def find() -> Ints:
            sold = self.quantity > 0
            return np.where(sold.any(axis=1), self.first + sold.argmax(axis=1), self.last + 1)

        return cache.remember(("first sale", self.version.bundle_id), find)

    def holds(self, arrays: Arrays) -> bool:
        own = [self.extra(name) for name in arrays]
        return all(
            old is not None and old.shape == new.shape and np.allclose(old, new, SAME_WITHIN, 0, equal_nan=True)
            for old, new in zip(own, arrays.values(), strict=True)
        )

    def cells(self, name: str, rows: Ints, first: int, count: int) -> Floats:
        """(rows, count) of one of its arrays, NaN where nothing is stored."""
        stored = window(bundles.read(self.version.bundle_id, name), first - self.first, count)
        return padded(stored, int(rows.max()) + 1)[rows]

    def last_year(self, season: int) -> Floats:
        """Each series' sales in the year to the last complete period."""
        return np.nansum(np.maximum(self.until(self.through)[:, -season:], 0), axis=1)

    def until(self, origin: int) -> Floats:
        return self.quantity[:, : max(origin - self.first + 1, 0)]

    def to_fit(self, origin: int) -> Floats:
        """As `until`, without a first period that is covered only in part."""
        return demand.without_first(self.until(origin)) if self.version.starts_late else self.until(origin)

    def actuals(self, first: int, count: int, series: int) -> Floats:
        """(series, count) as scored: NaN in periods that are unfinished, missing or still to come."""
        closed = self.through - self.first + 1

        def read() -> Floats:
            cells = zero_filled(padded(window(self.quantity, first - self.first, count), series))
            return cells + window(np.where(self.missing[None, :closed], np.nan, 0.0), first - self.first, count)

        return cache.remember(("actuals", self.version.bundle_id, closed, first, count, series), read)

    def totals(self, rows: Ints, weights: Floats) -> Floats:
        """For each period from `first`, the weighted sum of these series; NaN where the period is missing."""
        filled = cache.remember(("filled", self.version.bundle_id), lambda: zero_filled(self.quantity))
        known = rows < len(filled)
        return np.where(self.missing, np.nan, np.bincount(rows[known], weights[known], len(filled)) @ filled)

    def recorded_until(self, origin: int) -> Bools:
        """The series that had any row by then."""
        return np.asarray(~np.isnan(self.until(origin)).all(axis=1))

    def prices(self, catalog: Catalog, origin: int, season: int) -> Floats:
        """The realised price in the year to `origin`, else the SKU's list price, else NaN."""
        earned = self.realised_prices(catalog, origin, season)
        return np.where(np.isnan(earned), catalog.sku_field("price").to_numpy(), earned)

    def realised_prices(self, catalog: Catalog, origin: int, count: int) -> Floats:
        """Value over quantity in the `count` periods to `origin`. NaN where nothing was invoiced."""
        if self.value is None:
            return np.full(len(catalog), np.nan)
        start = origin - count + 1 - self.first
        value, quantity = window(self.value, start, count), window(self.quantity, start, count)
        earned = ratio(np.nansum(value, axis=1), np.nansum(np.where(np.isnan(value), 0, quantity), axis=1))
        earned = padded(earned, len(catalog))
        if (unsold := catalog.planned & np.isnan(earned)).any():
            # A SKU that is planned into a new market starts at its price elsewhere.
            sku = np.unique(catalog.hierarchy.products.leaves, return_inverse=True)[1]
            units = np.where(earned > 0, padded(np.nansum(quantity, axis=1), len(catalog), 0), 0.0)
            earned[unsold] = ratio(np.bincount(sku, zero_filled(earned) * units), np.bincount(sku, units))[sku][unsold]
        return np.where(earned > 0, earned, np.nan)


def current_sales(plan: Plan) -> Sales | None:
    version = SalesVersion.objects.filter(current__plan=plan).first()
    return Sales(version) if version else None


def required_sales(plan: Plan) -> Sales:
    sales = current_sales(plan)
    if sales is None:
        raise UserError(f"{plan.name} has no sales yet. Import a sales file first.")
    return sales


@dataclass(frozen=True)
class GivenCells:
    """What a file gives, beside what is stored there. Arrays are (rows, periods) from `first`."""

    rows: Ints
    first: int
    quantity: Floats
    extras: Arrays
    stored: Floats
    cleared: Bools | None = None  # (stored series, periods): what a full extract no longer holds

    @classmethod
    def against(cls, sales: Sales | None, rows: Ints, first: int, quantity: Floats, extras: Arrays) -> "GivenCells":
        stored = sales.cells("quantity", rows, first, quantity.shape[1]) if sales else np.array(np.nan)
        return cls(rows, first, quantity, extras, np.broadcast_to(stored, quantity.shape))

    @cached_property
    def differs(self) -> Bools:
        return ~np.isnan(self.quantity) & ~np.isclose(self.stored, self.quantity, SAME_WITHIN, 0)


def add_sales(
    actor: Actor, plan: Plan, given: GivenCells, through: int, source: str, starts_late: bool = False
) -> Sales:
    """Publish the stored sales with the given cells replaced. Call it inside `changing(plan)`."""
    rows, first, quantity, extras = given.rows, given.first, given.quantity, given.extras
    stored = current_sales(plan)
    start = min(first, stored.first) if stored else first
    count = max(first + quantity.shape[1], stored.last + 1 if stored else first) - start
    series = max(int(rows.max()) + 1, len(stored.quantity) if stored else 0)
    cells = rows, slice(first - start, first - start + quantity.shape[1])

    def merged(old: Floats | None, new: Floats | None) -> Floats:
        result = np.full((series, count), np.nan)
        if stored and old is not None:
            result[: len(old)] = window(old, start - stored.first, count)
            if given.cleared is not None:
                result[: len(old), cells[1]][given.cleared] = np.nan
        # A file with no values leaves them alone where its quantities are those stored.
        result[cells] = np.where(
            ~given.differs if new is None else np.isnan(quantity), result[cells], np.nan if new is None else new
        )
        return result

    arrays = {"quantity": merged(stored.quantity if stored else None, quantity)}
    for name in EXTRAS:
        if (old := stored.extra(name) if stored else None) is not None or name in extras:
            arrays[name] = merged(old, extras.get(name))
    span = start, through, starts_late
    if stored and span == (stored.first, stored.through, stored.version.starts_late) and stored.holds(arrays):
        return stored
    version = SalesVersion.objects.create(
        plan=plan,
        previous=stored.version if stored else None,
        bundle=bundles.store(plan, arrays),
        first_period=start,
        through=through,
        starts_late=starts_late,
        source=source[:255],
        imported_by=actor.username,
    )
    CurrentSales.objects.update_or_create(plan=plan, defaults={"version": version})
    return Sales(version)


def sold_last_year(plan: Plan) -> Floats | None:
    sales = current_sales(plan)
    return sales.last_year(plan.calendar.season) if sales else None


def latest_known(plan: Plan) -> int | None:
    """The latest period that has been complete, in the present sales or those before them. Undone ones do not count."""
    versions = {number: rest for number, *rest in plan.sales_versions.values_list("id", "previous", "through")}
    sales, known = current_sales(plan), []
    number = sales.version.id if sales else None
    while number:
        number, through = versions[number]
        known.append(through)
    return max(known, default=None)
