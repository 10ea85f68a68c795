"""What typed values of drivers would do to the system forecast and to revenue, before they are saved."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from forecastapp.catalog import bundles
from forecastapp.engine.core.arrays import Bools, Floats, Ints, zero_filled
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.given import Kind, overlaid
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.figures import counted, quantity
from forecastapp.forecasting.cycles import current_cycle
from forecastapp.forecasting.layers import with_layers, without_layers
from forecastapp.forecasting.run_inputs import Inputs, is_up_to_date
from forecastapp.forecasting.runs import lessons_of
from forecastapp.history.driver_values import values_of
from forecastapp.history.drivers import as_statement, stored_values
from forecastapp.history.planned_drivers import Planned
from forecastapp.judgment.impact import Shift
from forecastapp.judgment.stages import stages_of
from forecastapp.review.driver_warnings import far_facts, far_words
from forecastapp.tables.text import code_key

ROUNDING = 1e-6  # the factors have seven digits


class Part(NamedTuple):
    """Over the cells that move."""

    label: str
    units: Shift
    revenue: Shift | None


@dataclass(frozen=True)
class Outcome:
    parts: list[Part]  # the last is the total. There are none without an up-to-date run.
    notes: list[str]


def preview(inputs: Inputs, planned: Sequence[Planned]) -> Outcome:
    """`inputs` are today's."""
    plan, before, cycle = inputs.plan, inputs.history.drivers, current_cycle(inputs.plan)
    assert before is not None
    after = _replanned(inputs, before, planned)
    notes = _remarks(inputs, after, planned)
    if cycle is None or cycle.run is None or not is_up_to_date(cycle.run, plan, inputs.sales):
        stale = "The forecast is not up to date, so there are no figures to show. Run it first to see them."
        return Outcome([], [stale, *notes])

    arrays, trial = bundles.read_all(cycle.run.bundle_id), replace(inputs)
    promotions, after = copy(inputs.history.promotions), _worked_out(before, after)
    promotions.driven = after.promotional
    vars(trial)["history"] = replace(inputs.history, drivers=after, promotions=promotions)
    units = arrays[Stage.SYSTEM], with_layers(trial, without_layers(arrays), lessons_of(cycle.run))[Stage.SYSTEM]
    typed = np.any([each.changed for each in planned], axis=0)
    moved = ~np.isclose(*units, rtol=ROUNDING, atol=0)
    rows = np.flatnonzero((typed | moved).any(axis=1) & arrays["active"])
    typed, moved, units = typed[rows], moved[rows], (units[0][rows], units[1][rows])
    prices = [_prices(effects, rows, arrays["price"][rows]) for effects in (before, after)]
    is_priced = ~np.isnan(prices[0] + prices[1])
    revenue = [zero_filled(each * price) * is_priced for each, price in zip(units, prices, strict=True)]
    moved |= ~np.isclose(revenue[0], revenue[1], rtol=ROUNDING, atol=0)

    def part(label: str, cells: Bools) -> Part:
        counts, money = (Shift(*(float(each[cells].sum()) for each in pair)) for pair in (units, revenue))
        return Part(label, counts, money if is_priced.any() else None)

    is_own = typed.any(axis=1, keepdims=True)
    further = {
        f"The same products in other {plan.grain}s": moved & is_own & ~typed,
        "Other products": moved & ~is_own,
    }
    parts = [part(label, cells) for label, cells in further.items() if cells.any()]
    parts = [part("Where you typed", typed), *parts] if parts else []
    if is_priced.any() and (unpriced := int((~is_priced & (typed | moved)).any(axis=1).sum())):
        notes.append(f"Revenue leaves out {counted(unpriced, 'series', 'series')} for want of a price.")
    if is_priced.any() and not _has_planned_prices(before, rows, typed):
        notes.append("Where no price is planned, revenue is at last year's average price, promotions included.")
    stages = stages_of(cycle)
    adjusted = float((stages[Stage.JUDGMENT] - stages[Stage.SYSTEM])[rows][typed].sum())
    if adjusted * (units[1] - units[0])[typed].sum() > 0:
        notes.append(
            f"Adjustments already change these cells by {quantity(adjusted, signed=True)} units. If they are for the "
            "same promotion or price, withdraw them, or it counts twice."
        )
    if not _learns_the_same(before, after):
        notes.append("These figures are an estimate, because saving makes the drivers' effects be learned again.")
    return Outcome([*parts, part("In all", typed | moved)], notes)


def _replanned(inputs: Inputs, effects: Effects, planned: Sequence[Planned]) -> Effects:
    """Only the drivers that were typed are read again."""
    stored, drafts = stored_values(inputs.plan), {each.name: each.statement for each in planned}

    def again(offsets: Offsets) -> Offsets:
        driver, first = offsets.driver, inputs.sales.first
        statements = [*map(as_statement, stored[code_key(driver.name)]), drafts[driver.name]]
        values, source = overlaid(statements, inputs.catalog.hierarchy, range(first, first + driver.values.shape[1]))
        return effects.terms.panel.offsets(replace(driver, values=values, source=source))

    offsets = {each.driver.name: again(each) if each.driver.name in drafts else each for each in effects.offsets}
    terms = replace(effects.terms, drivers=[offsets[name] for name in effects.names])
    vars(terms)["roles"] = effects.terms.roles  # the slopes are for these
    return replace(effects, offsets=list(offsets.values()), terms=terms)


def _worked_out(before: Effects, after: Effects) -> Effects:
    """`after`, with its factors computed only for the series whose own values or rivals' values have changed."""
    shelves, is_changed = before.terms.panel.shelves, np.zeros(len(before.slopes), dtype=bool)
    for old, new in zip(before.terms.drivers, after.terms.drivers, strict=True):
        for name in ("values", "is_known") if old is not new else ():
            then, now = (getattr(each, name)[:, before.past :][each.driver.source] for each in (old, new))
            is_changed |= (then != now).any(axis=1)
    is_reached = np.isin(shelves, shelves[is_changed])[:, None]
    found = replace(after, slopes=after.slopes * is_reached)
    names = "factors", "promotional"
    vars(found).update({name: np.where(is_reached, getattr(found, name), getattr(before, name)) for name in names})
    return found


def _learns_the_same(before: Effects, after: Effects) -> bool:
    """A value ahead can change how a driver is read: which series it reaches, say, or what its gaps mean."""
    for old, new in zip(before.offsets, after.offsets, strict=True):
        if old is new or not old.driver.is_on:
            continue
        if old.driver.kind != new.driver.kind:
            return False
        rows = np.unique(new.driver.source, return_index=True)[1]
        then, now = (each.of_rows(rows)[:, : before.past] for each in (old, new))
        if not np.array_equal(old.driver.reaches, new.driver.reaches) or not np.allclose(then, now, atol=ROUNDING):
            return False
    return replace(after.terms).roles == before.terms.roles


def _prices(effects: Effects, rows: Ints, usual: Floats) -> Floats:
    """(rows, horizon): the planned own price; else the cycle's price; else the regular one."""
    ahead = slice(effects.past, None)
    own = [each for each in effects.offsets if each.driver.kind == Kind.PRICE]
    own.sort(key=lambda each: each.driver.name not in effects.names)
    found = np.full((len(rows), effects.terms.panel.horizon), np.nan)
    planned, regular = [values_of(each, rows, ahead) for each in own], [each.as_given(rows, 0.0) for each in own]
    for prices in (*planned, usual[:, None], *regular):
        found = np.where(np.isnan(found), prices, found)
    return found


def _has_planned_prices(effects: Effects, rows: Ints, cells: Bools) -> bool:
    """Or else no driver is a price, so that there is only one kind of price to go by."""
    known = [each.known(rows)[:, effects.past :] for each in effects.offsets if each.driver.kind == Kind.PRICE]
    return not known or bool(np.any(known, axis=0)[cells].all())


def _remarks(inputs: Inputs, effects: Effects, planned: Sequence[Planned]) -> list[str]:
    found = []
    for each in planned:
        if each.name not in effects.names:
            found.append(f"“{each.name}” is not used, so its values are kept but do not move the forecast.")
            continue
        number = effects.names.index(each.name)
        offsets, grain = effects.terms.drivers[number], inputs.plan.grain
        if lead := effects.terms.leads[number]:
            found.append(f"“{each.name}” moves sales {counted(lead, grain)} later.")
        rows, far = np.flatnonzero(each.changed.any(axis=1)), np.zeros_like(each.changed)
        far[rows] = offsets.is_far(rows, effects.past) & each.changed[rows]
        if far.any():
            found.append(far_words(inputs.plan, *far_facts(inputs, offsets, far)))
    return found
