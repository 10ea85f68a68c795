"""The multiplier of the policy `debiased`, for each cycle, and what people are told about it."""

import pandas as pd

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import pair_keys
from forecastapp.engine.judgment.combining import Policy
from forecastapp.engine.judgment.debiasing import FULL_FROM, Adjusted, learn_multiplier
from forecastapp.figures import decimal, percent
from forecastapp.forecasting.cycles import record_key
from forecastapp.forecasting.models import Cycle
from forecastapp.judgment.outcomes import scored_cells

YEARS_REMEMBERED = 2


def estimates_in(cells: pd.DataFrame) -> Adjusted:
    """Of the scored cells. Where one adjustment was put on top of another, only the last says what was expected."""
    cells = cells[cells["after"] != cells["before"]]
    own, place = cells[cells["adjustment"] > 0], ["origin", "period", "product", "market"]
    ends, starts = (pd.MultiIndex.from_frame(own[[*place, name]]) for name in ("after", "before"))
    cells = cells[~cells["firm"] & ~cells.index.isin(own.index[ends.isin(starts)])]
    cells = cells.assign(scope=pair_keys(cells["product"].to_numpy(), cells["market"].to_numpy()))
    return Adjusted._make(cells[name].to_numpy() for name in Adjusted._fields)


def multiplier_at(past: Adjusted, origin: int, season: int) -> float:
    """From the periods that had closed by that origin."""
    return learn_multiplier(past.where((past.period <= origin) & (past.period > origin - YEARS_REMEMBERED * season)))


class Multipliers:
    """A plan's multiplier at any origin."""

    def __init__(self, plan: Plan) -> None:
        self._past, self._season = estimates_in(scored_cells(plan)), plan.calendar.season
        self._known: dict[int, float] = {}
        self.nbytes = sum(values.nbytes for values in self._past)

    @classmethod
    def of(cls, plan: Plan) -> "Multipliers":
        return cache.remember(("multipliers", record_key(plan)), lambda: cls(plan))

    def at(self, origin: int) -> float:
        if origin not in self._known:
            self._known[origin] = multiplier_at(self._past, origin, self._season)
        return self._known[origin]


def multiplier_of(cycle: Cycle) -> float:
    """Whether or not the plan uses it. A release keeps its own."""
    return Multipliers.of(cycle.plan).at(cycle.origin) if cycle.multiplier is None else cycle.multiplier


def multiplier_in_force(cycle: Cycle) -> float:
    """1 under any other policy."""
    policy = cycle.plan.policy if cycle.is_open else cycle.policy
    return multiplier_of(cycle) if policy == Policy.DEBIASED and not cycle.is_imported else 1.0


def why_multiplied(multiplier: float) -> str:
    """A sentence, or nothing if the multiplier is 1."""
    if multiplier == 1:
        return ""
    side = "less" if multiplier < 1 else "more"
    return (
        f"Adjusted forecasts have sold {percent(100 * abs(multiplier - 1), 0)} {side} than was entered, "
        f"so this plan multiplies each forecast that an estimate changes by {decimal(multiplier, 2)}."
    )


def how_it_applies(multiplier: float) -> str:
    return why_multiplied(multiplier) and (
        f"{why_multiplied(multiplier)} A change of under {percent(100 * FULL_FROM, 0)} gets only a part of that, "
        "and known facts get none."
    )


def multiplier_moved(before: float, after: float) -> str:
    """A sentence, unless it is the same."""
    if before == after:
        return ""
    return f"The multiplier on adjusted forecasts goes from {decimal(before, 2)} to {decimal(after, 2)}."
