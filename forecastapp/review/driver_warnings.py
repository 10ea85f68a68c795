"""What is amiss with the planned values of the drivers in use: far outside history, or short of the horizon."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.engine.known_ahead.drivers.wording import FAR_TREATMENT
from forecastapp.figures import counted, significant
from forecastapp.forecasting.run_inputs import Inputs
from forecastapp.history.driver_values import values_of
from forecastapp.history.drivers import stored_values


class Amiss(NamedTuple):
    """For one driver in use. Both are (series, horizon)."""

    offsets: Offsets
    far: Bools
    unplanned: Bools


def effects_of(inputs: Inputs) -> Effects | None:
    """A plan without drivers does not have its history cleaned just to find that out."""
    return inputs.history.drivers if stored_values(inputs.plan, inputs.basis.as_of) else None


def amiss(inputs: Inputs) -> list[Amiss]:
    """Series that have ended, or have sold nothing for a year, need no plan."""
    effects = effects_of(inputs)
    if effects is None or not effects.names:
        return []

    def find() -> Bools:
        is_selling = (inputs.sold.last(inputs.sold.season) > 0).any(axis=1, keepdims=True)
        numbers = range(len(effects.names))
        return np.array([[effects.far(each), effects.unplanned(each) & is_selling] for each in numbers]) & ~inputs.ended

    known = inputs.sales.version.bundle_id, inputs.origin, inputs.horizon, inputs.series, inputs.basis.as_of
    cells = cache.remember(("drivers amiss", *known, inputs.rules, inputs.plan.catalog_stamp), find)
    return [Amiss(offsets, *own) for offsets, own in zip(effects.terms.drivers, cells, strict=True)]


def far_values(inputs: Inputs) -> list[str]:
    return [
        far_words(inputs.plan, *far_facts(inputs, each.offsets, each.far)) for each in amiss(inputs) if each.far.any()
    ]


def warnings_for(inputs: Inputs, rows: Ints) -> Iterator[str]:
    """Drivers whose plans stop at the same place share a sentence."""
    is_here = np.bincount(rows, minlength=inputs.series)[:, None] > 0
    stops: dict[tuple[int, int], list[str]] = {}
    for each in amiss(inputs):
        if (far := each.far & is_here).any():
            yield far_words(inputs.plan, *far_facts(inputs, each.offsets, far))
        if (unplanned := each.unplanned & is_here).any():
            stops.setdefault(extent(unplanned), []).append(each.offsets.driver.name)
    for (column, series), names in stops.items():
        yield short_words(inputs.plan, inputs.origin + 1 + column, series, *names)


def far_facts(inputs: Inputs, offsets: Offsets, cells: Bools) -> tuple[Any, ...]:
    """For `far_words`. They are of the earliest of the cells."""
    column = extent(cells)[0]
    rows = cells[:, column].argmax(axis=0, keepdims=True)
    value = float(offsets.driver.of(rows)[0, inputs.sold.periods + column])
    own = values_of(offsets, rows, slice(inputs.sold.periods))[0]
    seen = offsets.as_given(rows, np.array([offsets.seen]))[0] if np.isnan(own).all() else own[~np.isnan(own)]
    label = inputs.catalog.series_label(int(rows[0]))
    return (
        offsets.driver.name,
        label,
        inputs.origin + 1 + column,
        value,
        float(seen.min()),
        float(seen.max()),
        int(cells.sum()) - 1,
    )


def far_words(
    plan: Plan, name: str, series: str, period: float, value: float, low: float, high: float, more: float
) -> str:
    others = f" So {'is' if more == 1 else 'are'} {counted(int(more), 'other value')}." * bool(more)
    return (
        f"“{name}” is planned at {significant(value, 5)} for {series} in {plan.calendar.title(int(period))}, far "
        f"outside what history has seen ({significant(low, 3)} to {significant(high, 3)}).{others} {FAR_TREATMENT}"
    )


def short_words(plan: Plan, period: float, series: float, *names: str) -> str:
    *others, last = (f"“{name}”" for name in names)
    who = f"{', '.join(others)} and {last} lack" if others else f"{last} lacks"
    return (
        f"{who} planned values for {counted(int(series), 'series', 'series')}, "
        f"{'from' if series == 1 else 'the earliest from'} {plan.calendar.title(int(period))}. "
        "The usual mix of the last year is assumed there."
    )


def extent(cells: Bools) -> tuple[int, int]:
    """The first column that has any, and the number of series."""
    return int(cells.any(axis=0).argmax()), int(cells.any(axis=1).sum())
