"""Whether adjusting helped: by every cut, and for each person."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.accounts.models import SYSTEM, Actor
from forecastapp.catalog.access import require
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.history.classes import MATRIX_CELLS
from forecastapp.figures import counted, percent, quantity
from forecastapp.judgment.outcomes import outcomes, outcomes_of, scored_cells
from forecastapp.reports.dates import ALL_DATES, Dates
from forecastapp.reports.proposers import Proposer, proposers
from forecastapp.reports.tallies import FEWEST_TO_JUDGE, HURTS, TOO_EARLY, Habits, Tally, habits, tally

CUTS = {
    "direction": "Direction", "size": "Size", "author": "Author", "reason": "Reason", "product": "Product",
    "market": "Market", "cell": "Matrix cell", "lag": "Lag", "firm": "Firm or not",
}  # fmt: skip
UNNAMED = "not given"
MOST_ROWS = 100


class Person(NamedTuple):
    name: str
    tally: Tally
    habits: Habits

    @property
    def in_words(self) -> str:
        found, lean = self.tally, self.habits.lean
        words = [f"Error {found.error_in_words}.", found.sureness]
        if self.habits.bias:
            side = "above" if lean.value > 0 else "below"
            words.append(
                f"Persistently {self.habits.bias}: ends about {percent(100 * abs(lean.value), 0)} {side} sales."
            )
        if self.habits.tinkers:
            words.append("Mostly small changes, of under 10%.")
        return " ".join(filter(None, words))


@dataclass(frozen=True)
class Audit:
    plan: Plan
    outcomes: pd.DataFrame
    dates: Dates = ALL_DATES
    confined_to: Actor | None = None  # a member who sees no record but their own
    scorable: tuple[int, ...] = ()  # the periods in which adjustments are scored, whatever the dates

    @property
    def proposers(self) -> list[Proposer]:
        return proposers(self.plan, self.dates, self.confined_to or SYSTEM)

    @cached_property
    def overall(self) -> Tally:
        return tally(self.outcomes)

    def labels(self, cut: str) -> pd.Series:
        """Each adjustment's label in that cut."""
        scored = self.outcomes
        if cut in ("direction", "size"):
            return scored[cut]
        places, keys = pd.factorize(scored["first"] - scored["origin"] if cut == "lag" else scored[cut], sort=True)
        merged, labels = pd.factorize(np.array([self._label(cut, key) for key in keys], dtype=object))
        return pd.Series(pd.Categorical.from_codes(merged[places], pd.Index(labels)), scored.index)

    def by(self, cut: str) -> dict[str, Tally]:
        return {name: tally(part) for name, part in self._parts(cut).items()}

    @cached_property
    def people(self) -> list[Person]:
        tallied = [(name, part, tally(part)) for name, part in self._parts("author").items()]
        people = [Person(name, found, habits(part, found.verdict)) for name, part, found in tallied]
        return sorted(people, key=lambda person: -person.tally.count)

    @property
    def findings(self) -> list[str]:
        overall = self.overall
        if not overall.count:
            return []
        sentences = [f"{quantity(overall.helped)} of {counted(overall.count, 'adjustment')} helped."]
        if overall.count < FEWEST_TO_JUDGE:
            return [f"{sentences[0]} It is too early to tell more.", f"So far, the error {overall.error_in_words}."]
        sentences[0] += f" On what they changed, error {overall.error_in_words}."
        sentences += filter(None, [overall.sureness])
        for name, found in self.by("direction").items():
            if found.count:
                delivered = f"delivered {percent(100 * found.realised.value, 0)} of what they promised"
                outcome = delivered if found.realised.value >= 0 else "delivered nothing, taken together"
                early = " It is too early to rely on that." * (found.verdict == TOO_EARLY)
                sentences.append(
                    f"{name.capitalize()}ward changes {outcome}; {found.helped} of {found.count} helped.{early}"
                )
        return sentences + [
            f"With changes of {name}, error {found.error_in_words}. {found.sureness}"
            for name, found in self.by("size").items()
            if found.verdict == HURTS
        ]

    def _parts(self, cut: str) -> dict[str, pd.DataFrame]:
        labels = self.labels(cut)
        kept = set(labels.value_counts().index[:MOST_ROWS])
        groups = self.outcomes.groupby(labels, observed=cut != "direction")
        return {str(name): part for name, part in groups if name in kept}

    def _label(self, cut: str, key: int) -> str:
        if cut in ("product", "market"):
            # The highest group that tells any two apart.
            catalog = catalog_of(self.plan)
            return catalog.path(key)[: self._first_fork[cut] + 1][-1].label
        if cut == "cell":
            return "{}, {} variation".format(*MATRIX_CELLS[key])
        return ("firm" if key else "not firm") if cut == "firm" else str(key) or UNNAMED

    @cached_property
    def _first_fork(self) -> dict[str, int]:
        trees = {dimension: catalog_of(self.plan).hierarchy.tree(dimension) for dimension in ("product", "market")}
        return {
            name: next((depth for depth in range(1, 10) if np.ptp(tree.ancestors(depth))), 1)
            for name, tree in trees.items()
        }


def audit(actor: Actor, plan: Plan, dates: Dates = ALL_DATES) -> Audit:
    """An adjustment that reaches beyond the dates is scored on its periods within them."""
    require(actor, plan, Role.VIEWER, "see its audit")
    confined, cells = confinement_of(actor, plan), scored_cells(plan)
    if confined:
        seen = [market for market in cells["market"].unique() if confined.sees(market)]
        cells = cells[(cells["author"] == actor.username) & cells["market"].isin(seen)]
    scorable = tuple(sorted(cells["period"].unique().tolist()))
    if not dates and not confined:
        return Audit(plan, outcomes_of(plan), scorable=scorable)
    cells = cells[cells["period"].isin([period for period in scorable if period in dates])]
    return Audit(plan, outcomes(cells), dates, actor if confined else None, scorable)
