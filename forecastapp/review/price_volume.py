"""The change in volume to expect from a change of prices, where the plan's drivers have measured a price effect."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from django.db.models import Q

from forecastapp.engine.core.arrays import Floats, Ints, group_totals, median, ratio, zero_filled
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.terms import Role
from forecastapp.figures import counted, percent, quantity
from forecastapp.finance.price_list import ListLine
from forecastapp.finance.rates import periods_in
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import Basis
from forecastapp.history.models import DriverValues
from forecastapp.judgment.drafts import DraftLine
from forecastapp.judgment.replay import Replay
from forecastapp.review.driver_use import effects_in

UNCHANGED = "Volume is assumed unchanged."
MOST_LINES = 1000
SMALLEST_CHANGE = 0.0005  # in logarithms: it would round to 0.0%
HELD_FROM = 0.9  # the share of a change that planned shelf prices must hold to hold it all. Prices are rounded.


class Volume(NamedTuple):
    sentence: str
    lines: tuple[DraftLine, ...] = ()  # of an adjustment that would make the change


def volume_for(line: ListLine, old_prices: Floats, replay: Replay, through: int) -> Volume:
    """`replay` has the new prices. Both are (series, horizon)."""
    effects = effects_in(replay.cycle)
    number = (
        next((n for n, each in enumerate(effects.terms.drivers) if each.driver.is_price), None) if effects else None
    )
    if effects is None or number is None:
        return Volume(UNCHANGED)
    if line.start <= through:
        return Volume("The change has begun, so your sales already show what it does to volume.")
    if not replay.cycle.is_open or _has_new_driver_values(replay.cycle):
        return Volume(
            f"{UNCHANGED} To be offered the measured change in volume, run the forecast and then enter the line."
        )
    name, rows = effects.names[number], replay.rows(*line.scope)
    rows = rows[(rows < len(effects.slopes)) & replay.final[rows].any(axis=1)]
    change = zero_filled(np.log(replay.rates.price[rows] / old_prices[rows]))
    change[:, : max(through - replay.cycle.origin, 0)] = 0
    if not (moves := np.abs(change) > SMALLEST_CHANGE).any():
        return Volume(UNCHANGED)
    left = _not_held(effects, number, rows, change * moves, line.start - replay.cycle.periods.start)
    held = int((np.abs(left) < np.abs(change * moves)).any(axis=1).sum())
    if not left.any():
        return Volume(f"The planned values of “{name}” hold this change, so its effect on volume is in the forecast.")
    units = replay.final[rows] * np.expm1(_lasting(effects, number, rows, left))
    lines = _lines(line, replay, rows, left, units)
    if not lines:
        return Volume(f"By the measured effect of “{name}”, volume does not change here.")
    share = float(100 * ratio(units.sum(), replay.final[rows][left != 0].sum()))
    sentence = (
        f"By the measured effect of the driver “{name}”, what changes price would sell {percent(abs(share))} "
        f"{'more' if share > 0 else 'less'} ({quantity(units.sum(), signed=True)} units)."
    )
    if held:
        sentence += f" That leaves out what its planned values already hold, for {counted(held, 'series', 'series')}."
    if len(lines) > MOST_LINES:
        return Volume(f"{sentence} It differs between too many series for one adjustment, so adjust by group.")
    return Volume(sentence, tuple(lines))


def _has_new_driver_values(cycle: Cycle) -> bool:
    """Those that its run has not seen could hold the same change."""
    assert cycle.run is not None
    seen = Basis(**cycle.run.basis).as_of
    return DriverValues.objects.filter(Q(made__gt=seen) | Q(undone__gt=seen), plan=cycle.plan).exists()


def _not_held(effects: Effects, number: int, rows: Ints, change: Floats, column: int) -> Floats:
    """The part of a change, in logarithms, that the driver's planned prices do not make already.

    Promotions come and go, so regular prices are compared: the highest before the change, and the planned ones.
    """
    offsets, past = effects.terms.drivers[number], effects.past
    values = np.where(offsets.known(rows), offsets.of_rows(rows), np.nan).astype(float)
    planned = values[:, past:]
    quarter = max(periods_in(3, effects.terms.panel.demand.season), 2)
    regular = zero_filled(np.fmax.reduce(values[:, max(past - quarter, 0) : past], axis=1))
    # A rise holds beyond the plan, so one that is planned for earlier than the line counts too.
    risen = zero_filled(np.fmax.reduce(planned, axis=1) - regular)
    cut = zero_filled(median(planned[:, max(column, 0) :]) - regular)
    share = np.clip(np.where(change > 0, risen[:, None], cut[:, None]) / np.where(change == 0, 1, change), 0, 1)
    return change * np.where(share >= HELD_FROM, 0, np.where(share > 1e-4, 1 - share, 1))


def _lasting(effects: Effects, number: int, rows: Ints, change: Floats) -> Floats:
    """In logarithms: the effect on sales once the change has settled, with that of rivals whose prices change too."""

    def slopes(*roles: Role) -> Floats:
        places = [place for role in roles if (place := effects.terms.place(number, role)) is not None]
        return effects.slopes[rows][:, places].sum(axis=1, keepdims=True)

    logs = slopes(Role.OWN, Role.AFTER) * change
    if rivals := effects.terms.drivers[number].rivals:
        shelves, sizes = rivals.shelves[rows], rivals.sizes[rows, None]
        moved = group_totals(sizes * change, shelves, len(rivals.on_sale))[shelves] - sizes * change
        logs += slopes(Role.RIVALS, Role.RIVALS_AFTER) * ratio(moved, rivals.on_sale[shelves, -1:] - sizes, 0.0)
    # As with the drivers themselves, a higher price is never taken to sell more.
    return np.where(logs * change < 0, logs, 0.0)


def _lines(line: ListLine, replay: Replay, rows: Ints, change: Floats, units: Floats) -> list[DraftLine]:
    """One for the line's scope if all its series change alike, and otherwise one for each series."""
    final, first = replay.final[rows], replay.cycle.periods.start

    def of(scope: tuple[int, int], own: slice) -> list[DraftLine]:
        found = []
        for _, run in groupby(range(change.shape[1]), lambda column: round(float(change[own][0, column]), 6)):
            columns = list(run)
            amount = round(float(100 * ratio(units[own, columns].sum(), final[own, columns].sum(), 0.0)), 1)
            if amount:
                found.append(DraftLine(*scope, first + columns[0], first + columns[-1], Operation.PERCENT, amount))
        return found

    if np.allclose(change, change[0], atol=SMALLEST_CHANGE):
        return of(line.scope, slice(None))
    products, markets = replay.hierarchy.products.leaves, replay.hierarchy.markets.leaves
    places = np.flatnonzero(units.any(axis=1))[: MOST_LINES + 1].tolist()
    return [each for at in places for each in of((int(products[rows[at]]), int(markets[rows[at]])), slice(at, at + 1))]
