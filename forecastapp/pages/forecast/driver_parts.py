"""What the Forecast page says of drivers: each one's part in a cell, and that history is without their effects."""

from typing import NamedTuple

import numpy as np

from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.given import Kind
from forecastapp.figures import counted, significant
from forecastapp.history.driver_values import spread_of
from forecastapp.pages.common.scope import Scope
from forecastapp.reports.drivers import parts_of
from forecastapp.review.driver_warnings import effects_of


class DriverPart(NamedTuple):
    name: str
    amount: float
    planned: str


def parts_in(scope: Scope, columns: slice, whole: float) -> list[DriverPart]:
    """They add up to `whole`, the Drivers row in those columns."""
    if not whole or (effects := effects_of(scope.inputs)) is None:
        return []
    amounts = (parts_of(effects, scope.stages, scope.rows) * scope.factors)[:, :, columns].sum(axis=(1, 2))
    found = [
        DriverPart(name, float(amounts[number]), planned)
        for number, name in enumerate(effects.names)
        if (planned := _planned(scope, effects, number, columns)) or amounts[number]
    ]
    rest, size = whole - amounts.sum(), scope.total("baseline")[columns].sum() + np.abs(amounts).sum()
    if abs(rest) > 1e-5 * size:
        found.append(DriverPart("Not told apart", rest, "Products or groups have changed since this forecast was made"))
    return found


def _planned(scope: Scope, effects: Effects, number: int, columns: slice) -> str:
    offsets, lead = effects.terms.drivers[number], effects.terms.leads[number]
    start = effects.past - lead
    spread = spread_of(offsets, scope.rows, slice(max(start + columns.start, 0), start + columns.stop))
    if not spread.series:
        return ""
    if not spread.known.any():
        return "Not planned: the usual mix"
    low, high = float(np.nanmin(spread.low)), float(np.nanmax(spread.high))
    if offsets.driver.kind == Kind.FLAG:
        words = "Planned: " + ("yes" if low else "partly" if high else "no")
    else:
        words = "Planned at " + " to ".join(dict.fromkeys(significant(each, 5) for each in (low, high)))
    words += f", {counted(lead, scope.calendar.grain)} earlier" * bool(lead)
    return words + "; the usual mix for the rest" * bool((spread.known < spread.series).any())


def taken_out(scope: Scope) -> str:
    """Nothing, where no driver acts on the scope."""
    if (effects := effects_of(scope.inputs)) is None:
        return ""
    acting = np.unique(effects.terms.owners[effects.slopes[scope.rows].any(axis=0)])
    if not len(acting):
        return ""
    *others, last = (f"“{effects.names[number]}”" for number in acting)
    names = f"effects of {', '.join(others)} and {last} are" if others else f"effect of {last} is"
    levels = {effects.terms.drivers[number].driver.kind == Kind.LEVEL for number in acting}
    states = ["at the regular price with no promotion"] * (False in levels) + ["in average conditions"] * (
        True in levels
    )
    return (
        f"The {names} taken out of history, so the baseline is the demand {', '.join(states)}. "
        "The Drivers row, among the stages, adds what is planned."
    )
