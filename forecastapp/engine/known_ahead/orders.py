"""The order book: orders known ahead sharpen the forecast and consume it."""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, ratio, zero_filled
from forecastapp.engine.history.cleaning import Cause, Cleaning, batches

TAGS = ("", "pre-season", "one-off")
PLAIN, PRE_SEASON, ONE_OFF = range(3)
FEWEST_SNAPSHOTS = 2
FEWEST_CELLS_TO_FIT = 12


@dataclass(frozen=True)
class OrderBook:
    """One entry for each series, period, snapshot and tag. Periods and snapshots count from history's first."""

    row: Ints
    period: Ints
    as_of: Ints
    tag: Ints
    quantity: Floats

    def cells(self, wanted: Bools, first: int, shape: tuple[int, ...]) -> Floats:
        wanted = wanted & (self.period >= first) & (self.period < first + shape[1]) & (self.row < shape[0])
        places = self.row[wanted] * shape[1] + self.period[wanted] - first
        return np.bincount(places, self.quantity[wanted], shape[0] * shape[1]).reshape(shape).astype(float)

    def take_out_tagged(self, cleaning: Cleaning) -> None:
        """As the last snapshot that lists each gave it."""
        tagged = np.flatnonzero(self.tag != PLAIN)
        tagged = tagged[np.argsort(-self.as_of[tagged], kind="stable")]
        _, latest = np.unique(np.array([self.row, self.period, self.tag])[:, tagged], axis=1, return_index=True)
        amounts = self.cells(np.bincount(tagged[latest], minlength=len(self.row)) > 0, 0, cleaning.values.shape)
        rows = np.flatnonzero(amounts.any(axis=1))
        cleaning.take_out(rows, amounts[rows], Cause.TAGGED_ORDER)

    def sharpen(self, forecast: Floats, cleaning: Cleaning, driven: Floats | None = None) -> tuple[Floats, Floats]:
        """The new forecast, and all the orders on hand.

        demand = a + b × orders, where a = forecast × (1 − b × the share of demand that is usually on order by then).
        So the usual amount on order changes nothing, and no order is added on top but a pre-season one.
        `driven` is the factor that drivers took out of history. Orders have it in them, so it goes back.
        """
        past, latest = cleaning.values.shape[1], int(self.as_of.max())
        plain, pre_season, one_off = (
            self.cells((self.as_of == latest) & (self.tag == tag), past, forecast.shape)
            for tag in (PLAIN, PRE_SEASON, ONE_OFF)
        )
        result, rows = forecast.copy(), np.unique(self.row[self.row < len(forecast)])
        usual = (
            np.concatenate([cleaning.usual(each).expected for each in batches(rows)])
            if len(rows)
            else cleaning.values[rows]
        )
        demand = np.where(cleaning.cause[rows] == Cause.NONE, cleaning.values[rows], np.nan)
        if driven is not None:
            usual, demand = usual * driven[rows], demand * driven[rows]
        snapshots = np.unique(self.as_of)
        for column in range(forecast.shape[1]):
            lead = past + column - latest
            scored = snapshots[(snapshots + lead >= 0) & (snapshots + lead < past)] + lead
            if (
                len(scored) >= FEWEST_SNAPSHOTS
                and (at_lead := (self.period - self.as_of == lead) & (self.tag == PLAIN)).any()
            ):
                ordered = self.cells(at_lead, 0, cleaning.values.shape)[rows][:, scored]
                slope, share = _fit(ordered, demand[:, scored], usual[:, scored])
                surprise = plain[rows, column] - share * forecast[rows, column]
                result[rows, column] += zero_filled(slope * surprise)
        return np.maximum(result, plain + one_off) + pre_season, plain + one_off + pre_season


def _fit(ordered: Floats, demand: Floats, usual: Floats) -> tuple[float, Floats]:
    """One slope for all the series, each scaled by its size; a pure addition where there is too little to fit."""
    known = ~np.isnan(demand + usual)
    ordered, demand, usual = (np.where(known, each, np.nan) for each in (ordered, demand, usual))
    size = mean(demand)[:, None]
    share = ratio(mean(ordered), mean(demand))
    surprises = [ratio(ordered - share[:, None] * usual, size), ratio(demand - usual, size)]
    orders, outcome = (zero_filled(each - mean(each)[:, None]).ravel() for each in surprises)
    freedom = np.maximum(known.sum(axis=1) - 1, 0).sum()
    if freedom < FEWEST_CELLS_TO_FIT:
        return 1.0, share
    slope = float(ratio(orders @ outcome, orders @ orders, 0.0))
    variance = float(ratio(((outcome - slope * orders) ** 2).sum(), (freedom - 1) * (orders @ orders), np.inf))
    return max(slope, 0.0) * max(1 - 2 * float(ratio(variance, slope**2, np.inf)), 0.0), share
