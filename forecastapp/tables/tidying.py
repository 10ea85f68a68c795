"""What a report has besides its data: notes, repeated headers, totals, and labels given only once."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forecastapp.engine.arrays import Bools, Floats, Ints
from forecastapp.tables.table import Column
from forecastapp.tables.words import BESIDE_TOTAL, SURE_TOTAL, folded, is_total_word

ROUNDING = 0.002


def where(column: Column, test: Callable[[str], object]) -> Bools:
    """The rows whose text passes."""
    return np.array([bool(test(text)) for text in column.texts.tolist()], dtype=bool)[column.codes]


def filled_down(column: Column, above: Column | None = None) -> Ints | None:
    """Its codes with the blanks filled, if it gives each label only on its first row. `above` is the next level up."""
    blank = column.blank
    if not blank.any() or blank[0] or ((~blank[1:] & (column.codes[1:] == column.codes[:-1])).any() and above is None):
        return None
    starts = ~blank
    if above is not None:
        changes = np.append(True, above.codes[1:] != above.codes[:-1])
        if (~blank[1:] & ~changes[1:] & (column.codes[1:] == column.codes[:-1])).any():
            return None
        starts |= changes
    return column.codes[np.maximum.accumulate(np.where(starts, np.arange(len(blank)), 0))]


@dataclass
class Totals:
    """Telling totals from products, some of which have “total” in their name."""

    labels: dict[str, Column]  # by role
    key: str  # the role that names the product

    def named(self) -> Bools:
        """Those that their words give away."""
        key = self.labels[self.key]
        found = where(key, lambda text: SURE_TOTAL.fullmatch(folded(text)))
        for role, column in self.labels.items():
            if role in ("period", "year"):
                found |= where(column, lambda text: not (text[:1] + text[-1:]).isdigit() and is_total_word(text))
            elif role.startswith("market") and len(column.texts) > 1:
                found |= where(column, lambda text: SURE_TOTAL.fullmatch(folded(text)))
            if role != self.key and key.blank.any():
                found |= key.blank & where(column, is_total_word)
        return found

    def doubtful(self) -> list[tuple[Bools, str]]:
        """The rows of each SKU such as “Total Paint” or “Total Care”, and the rest of its name."""
        key = self.labels[self.key]
        matches = {
            place: match
            for place, text in enumerate(key.texts.tolist())
            if (match := BESIDE_TOTAL.fullmatch(folded(text)))
        }
        return [(key.codes == place, match["after"] or match["before"]) for place, match in matches.items()]

    def summing(self, amounts: Floats, known: Bools) -> Bools:
        """Of the doubtful ones, those that add up the rows that they name, or all, or the rows next to them."""
        doubtful = self.doubtful()
        breaks = np.logical_or.reduce([known, *(rows for rows, _ in doubtful)])
        plain, found = np.where(breaks, 0.0, amounts), np.zeros(len(amounts), dtype=bool)
        spellings = {
            role: pd.Series([folded(text) for text in column.texts.tolist()]) for role, column in self.labels.items()
        }
        for rows, rest in doubtful:
            named = np.logical_or.reduce(
                [(spellings[role] == rest).to_numpy()[column.codes] for role, column in self.labels.items()]
            )
            own = amounts[rows].sum()
            if adds_up(rows, amounts, breaks) or ((named & ~breaks).any() and own >= plain[named].sum() / 2):
                found |= rows
        return found


def adds_up(rows: Bools, amounts: Floats, breaks: Bools) -> bool:
    """Whether `rows` sum to all the rows that are not breaks, or to the runs of them just before, or just after."""
    plain, own = np.where(breaks, 0.0, amounts), amounts[rows].sum()
    starts = breaks & ~np.append(False, breaks[:-1])
    run = np.cumsum(starts)
    sums = np.bincount(run, plain, run[-1] + 2)
    runs = np.unique(run[rows])
    candidates = (plain.sum(), sums[runs - 1].sum(), sums[runs].sum())
    return own != 0 and any(abs(each - own) <= ROUNDING * abs(own) for each in candidates)
