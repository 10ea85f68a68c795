"""What sales are regressed on: each driver, the period after it, and for a price the rivals' prices."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Bools, Floats, Ints, mean, pair_keys
from forecastapp.engine.core.demand import Demand
from forecastapp.engine.known_ahead.drivers.given import Driver
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.engine.known_ahead.drivers.rivals import NEVER, Rivals


@dataclass(frozen=True)
class Panel:
    """The series that effects are learned from. `groups`, `skus` and `markets` give each one's place."""

    demand: Demand
    is_usable: Bools  # (series, periods): false where the demand is an estimate
    groups: Ints
    skus: Ints
    markets: Ints
    horizon: int
    events: Floats | None = None  # (series, periods): the share of each period that has an event

    def offsets(self, driver: Driver) -> Offsets:
        demand = self.demand
        found = Offsets.of(driver, demand.periods, self.horizon, demand.season)
        if not driver.is_price:
            return found
        starts = np.where(demand.length > 0, demand.start, NEVER)
        sizes = mean(demand.last(demand.season), otherwise=0.0)
        return replace(found, rivals=Rivals.of(driver, found.values, self.shelves, starts, sizes))

    @cached_property
    def shelves(self) -> Ints:
        """For each series, a number that it shares with its rivals: those of its group in its market."""
        return pd.factorize(pair_keys(self.groups, self.markets))[0]


class Role(Enum):
    OWN = "own"
    AFTER = "after"
    RIVALS = "rivals"
    RIVALS_AFTER = "rivals after"


SIGNS = {Role.OWN: -1, Role.RIVALS: 1}  # of a price: dearer sells less, and dearer rivals sell more of it
OFTEN_MISSING = 0.2


@dataclass(frozen=True)
class Terms:
    panel: Panel
    drivers: Sequence[Offsets]
    leads: Sequence[int]  # for each driver, the periods by which it comes before its effect

    @cached_property
    def roles(self) -> list[tuple[int, Role]]:
        """For each term, its driver's number and what it is."""
        found = []
        for number, each in enumerate(self.drivers):
            found += [(number, role) for role in list(Role)[: 4 if each.rivals else 2]]
        return found

    @cached_property
    def owners(self) -> Ints:
        return np.array([number for number, _ in self.roles], dtype=int)

    @property
    def signs(self) -> Ints:
        return np.array([SIGNS.get(role, 0) * self.drivers[number].driver.is_price for number, role in self.roles])

    def can_teach(self, rows: Ints, is_usable: Bools) -> Bools:
        """An odd gap is left out of the fit. A driver that is often missing must not cost the others their history."""
        for number in range(len(self.drivers)):
            is_gap = is_usable & ~self.known(number, rows)[:, : is_usable.shape[1]]
            is_usable = is_usable & ~(is_gap & (is_gap.sum(axis=1) <= OFTEN_MISSING * is_usable.sum(axis=1))[:, None])
        return is_usable

    def place(self, number: int, role: Role) -> int | None:
        return self.roles.index((number, role)) if (number, role) in self.roles else None

    def of(self, rows: Ints | slice) -> Floats:
        """(rows, terms, periods of history and ahead)."""
        shape = len(self.panel.groups[rows]), len(self.roles), self.drivers[0].values.shape[1]
        terms = np.empty(shape, dtype=np.float32)
        for place, (number, role) in enumerate(self.roles):
            offsets = self.drivers[number]
            if role == Role.OWN:
                terms[:, place] = delayed(offsets.of_rows(rows), self.leads[number])
            elif role == Role.RIVALS and offsets.rivals:
                terms[:, place] = offsets.rivals.mean(rows, offsets.of_rows(rows))
            else:
                terms[:, place] = delayed(terms[:, place - 1], 1)
        return terms

    def known(self, number: int, rows: Ints | slice) -> Bools:
        """(rows, periods): where the value that acts on the period was given."""
        return delayed(self.drivers[number].known(rows), self.leads[number])

    def only(self, numbers: Sequence[int]) -> "Terms":
        return replace(self, drivers=[self.drivers[each] for each in numbers], leads=[self.leads[n] for n in numbers])


def delayed(values: np.ndarray, periods: int) -> np.ndarray:
    """The first value stands for those before it."""
    periods = min(periods, values.shape[1])
    return np.hstack([values[:, [0] * periods], values[:, :-periods]]) if periods else values
