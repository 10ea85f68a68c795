"""What lies between the outlook and last year, and between the outlook and the one last released."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from forecastapp.catalog import cache
from forecastapp.engine.core.arrays import Bools, Floats, Ints, padded, window, zero_filled
from forecastapp.engine.core.units import Unit
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.scoring.bridge import volume_mix_price
from forecastapp.finance.rates import prices_key, rates_of
from forecastapp.finance.sold import amounts_sold, is_closed
from forecastapp.forecasting.cycles import previous_release
from forecastapp.forecasting.models import Cycle
from forecastapp.history.sales import Sales
from forecastapp.judgment.stages import Stages, stages_of
from forecastapp.reports.outlook.year import Outlook

# Each bar's label, and what it is in a sentence.
BARS = {
    "volume": ("Volume", "More or fewer units, at last year's average for a unit in the whole selection."),
    "mix": ("Mix", "A shift toward products and markets that bring more, or less, for each unit."),
    "price": ("Price", "This year's units times the change in each product's own average price."),
    "actuals": (
        "Actuals",
        "What has been sold since the release, less what it expected. Corrected sales count here too.",
    ),
    "statistics": ("Statistics", "The change in the statistical forecast, now that it has seen more sales."),
    "events": ("Events", "Promotions, drivers, new products, ends and orders that have been entered or changed."),
    "adjustments": ("Adjustments", "The change in what people's adjustments add, as far as they count."),
    "prices": ("Prices", "The same units, counted at today's prices instead of the release's."),
    "horizon": ("Newly forecast", "Periods that the release did not reach."),
    "regrouped": ("Moved or removed", "SKUs and markets that have joined or left this selection since the release."),
}
IN_MARGIN = {"price": "Price and cost", "prices": "Prices and costs"}
IN_SIZES = {"price": "Size", "prices": "Sizes"}
NEGLIGIBLE = 1e-9  # of the outlook


class Bar(NamedTuple):
    key: str
    label: str
    rows: Ints
    by_series: Floats

    @property
    def amount(self) -> float:
        return float(self.by_series.sum())

    @property
    def meaning(self) -> str:
        return BARS[self.key][1]


@dataclass(frozen=True)
class Bridge:
    """`start` and the bars add up to `end`."""

    start_label: str
    start: float
    bars: list[Bar]
    end: float

    def amount(self, key: str) -> float:
        return sum((bar.amount for bar in self.bars if bar.key == key), 0.0)


def from_last_year(outlook: Outlook) -> Bridge | None:
    if outlook.last_year is None or not outlook.is_counted:
        return None
    volume, mix, price = volume_mix_price(*outlook.last_year, *outlook.this_year)
    parts = {"volume": volume, "mix": mix, "price": price}
    always = parts.keys() if outlook.unit.is_money else {"volume"}
    bars = [_bar(outlook, key, outlook.rows, amounts) for key, amounts in parts.items()]
    shown = [bar for bar in bars if bar.key in always or _matters(outlook, bar)]
    return Bridge(outlook.year_before.title, outlook.last_year_total, shown, outlook.total)


def last_release(outlook: Outlook) -> Cycle | None:
    """It is the outlook's own cycle once that has been released. An imported one has no outlook."""
    release = previous_release(outlook.cycle) if outlook.cycle.is_open else outlook.cycle
    return release if release and not release.is_imported else None


def release_to_compare(outlook: Outlook) -> Cycle | None:
    """The last release, or the one before it while the outlook is still just what was released."""
    cycle = outlook.cycle
    if cycle.is_open or (cycle.run and cycle.run.sales_id != outlook.sales.version.id):
        return last_release(outlook)
    release = previous_release(cycle)
    return release if release and not release.is_imported else None


def from_release(outlook: Outlook, release: Cycle | None) -> Bridge | None:
    """It starts from the sales, the forecast, the prices and the groups that the release had."""
    if release is None or release.run is None or np.isnan(outlook.total):
        return None
    year, rows, then, now = outlook.year, outlook.rows, stages_of(release), outlook.stages
    sales, periods = Sales(release.run.sales), np.array(year.periods)
    was_sold = is_closed(sales, year.periods.start, len(periods))
    was_forecast = (periods >= release.periods.start) & (periods < release.periods.stop) & ~was_sold
    if not (outlook.is_covered & (was_sold | was_forecast)).any():
        return None
    known = outlook.catalog.stamp, prices_key(outlook.plan), outlook.is_covered.tobytes()
    key = "as released", release.frozen_id, year.number, outlook.unit, known
    released = cache.remember(key, partial(_as_released, outlook, then, sales, was_sold, was_forecast))
    in_both, factors = outlook.is_forecast & was_forecast, outlook.in_year(then, then.rates.factor(outlook.unit))
    # A series that the release expected nothing of had no price to keep. What it now brings is no change of price.
    factors = np.where(np.isnan(factors) & (outlook.ahead(then, Stage.FINAL) == 0), outlook.factors, factors)
    factors, change = zero_filled(factors) * in_both, outlook.cells - released[rows]
    repriced = _past_repriced(outlook, release)

    def moved(stage: str) -> Floats:
        return ((outlook.ahead(now, stage) - outlook.ahead(then, stage)) * factors).sum(axis=1)

    statistics = moved(Stage.BASELINE) + (moved("holidays") if now.has("holidays") or then.has("holidays") else 0.0)
    system, final = moved(Stage.SYSTEM), moved(Stage.FINAL)
    is_new = outlook.is_forecast & ~was_forecast & ~was_sold
    parts = {
        "actuals": change @ (~in_both & ~is_new) - repriced,
        "statistics": statistics,
        "events": system - statistics,
        "adjustments": final - system,
        "prices": (outlook.ahead(now, Stage.FINAL) * (outlook.factors * in_both - factors)).sum(axis=1) + repriced,
        "horizon": change @ is_new,
    }
    always = {"actuals", "statistics", "events", "adjustments", *["prices"] * outlook.unit.is_money}
    by_series, members = released.sum(axis=1), np.zeros(len(released))
    members[rows] += 1
    rows_then = now.attributes.narrowed(then.rows(outlook.product, outlook.market), outlook.where)
    members[rows_then] -= 1
    bars = [_bar(outlook, key, rows, amounts) for key, amounts in parts.items()]
    bars.append(_bar(outlook, "regrouped", np.flatnonzero(members), (members * by_series)[members != 0]))
    shown = [bar for bar in bars if bar.key in always or _matters(outlook, bar)]
    if not by_series[rows_then].any() and then.left_out(rows_then, outlook.unit):
        return None  # it could not count the selection, which is not to say that it expected nothing
    return Bridge(f"{release.title} release", float(by_series[rows_then].sum()), shown, outlook.total)


def _past_repriced(outlook: Outlook, release: Cycle) -> Floats:
    """For each row, what its sales gain from being counted at other prices and costs than the release's."""
    if not outlook.sold.depends_on_rates(outlook.unit):
        return np.zeros(len(outlook.rows))
    year = outlook.year
    then = amounts_sold(outlook.sales, year.periods, rates_of(release, year.periods), outlook.unit)
    is_known = padded(stages_of(release)["active"], len(outlook.catalog), False)[outlook.rows]
    then = zero_filled(padded(then, len(outlook.catalog))[outlook.rows]) * year.shares
    return ((outlook.cells - then) @ outlook.is_sold) * is_known


def _as_released(outlook: Outlook, then: Stages, sales: Sales, was_sold: Bools, was_forecast: Bools) -> Floats:
    """(the plan's series, the year's periods), in the periods that the outlook covers."""
    year, rates = outlook.year, rates_of(then.cycle, outlook.year.periods)
    sold = zero_filled(amounts_sold(sales, year.periods, rates, outlook.unit))
    final = window(then[Stage.FINAL], year.periods.start - then.cycle.periods.start, len(year.periods))
    forecast = zero_filled(final * rates.factor(outlook.unit)) * then["active"][:, None]
    weights = year.shares * outlook.is_covered
    return padded(sold * (weights * was_sold) + forecast * (weights * was_forecast), len(outlook.catalog), 0)


def _bar(outlook: Outlook, key: str, rows: Ints, by_series: Floats) -> Bar:
    own = {Unit.MARGIN: IN_MARGIN, Unit.LITRES: IN_SIZES, Unit.KILOS: IN_SIZES}.get(outlook.unit, {})
    return Bar(key, own.get(key, BARS[key][0]), rows, by_series)


def _matters(outlook: Outlook, bar: Bar) -> bool:
    return bool(np.abs(bar.by_series).sum() > NEGLIGIBLE * abs(outlook.total))
