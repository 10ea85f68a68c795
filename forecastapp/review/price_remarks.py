"""What whoever adds lines to the price list should know of them: where they do not count, and what they replace."""

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Bools
from forecastapp.errors import Caution
from forecastapp.figures import counted, percent
from forecastapp.finance.price_list import ListLine, unit_price
from forecastapp.finance.price_reach import FAR_PERCENT, Idle, Reach, cover_of, reach_of
from forecastapp.history.sales import required_sales

MOST_NAMED = 3


def remarks_on(plan: Plan, new: list[ListLine]) -> list[str]:
    """Call it once they are stored."""
    if not new:
        return []
    reach, places = reach_of(plan), {line.place for line in new}
    remarks = _Remarks(plan, reach, np.array([line.place in places for line in reach.listed.lines], dtype=bool))
    cautions = [*remarks.idle(), *remarks.meeting_others(), *remarks.levelling(), *remarks.far(), *remarks.free()]
    return [*map(Caution, cautions), *remarks.begun()]


def against_invoices(reach: Reach, number: int) -> str:
    """As the end of a sentence about the line."""
    off = float(reach.from_invoiced[number])
    return (
        f"gives {unit_price(reach.planned[number])}, which is {percent(abs(off), 0)} {'above' if off > 0 else 'below'} "
        f"the {unit_price(reach.invoiced[number])} that has lately been invoiced"
    )


class _Remarks:
    def __init__(self, plan: Plan, reach: Reach, is_new: Bools) -> None:
        self.plan, self.catalog, self.reach, self.is_new = plan, catalog_of(plan), reach, is_new
        self.lines, self.arrays = reach.listed.lines, reach.listed.arrays

    def idle(self) -> list[str]:
        first, more = self._among(self.reach.counted == 0)
        found = [
            f"{self._named(each)} {Idle(self.lines[each], bool(self.reach.series[each])).why(self.catalog)}."
            for each in first
        ]
        found += [f"{counted(more, 'more line reaches', 'more lines reach')} no series."] * bool(more)
        unpriced = self.reach.series - self.reach.counted
        return found + [
            f"{self._named(each)} leaves out {counted(unpriced[each], 'series', 'series')} without a price."
            for each in self._among((unpriced > 0) & (self.reach.counted > 0))[0]
        ]

    def meeting_others(self) -> list[str]:
        """Lines of one file that simply follow each other need no remark."""
        cover, starts = (
            cover_of(self.catalog, self.reach.listed, np.ones(len(self.lines), dtype=bool)),
            self.arrays.starts,
        )
        lines, later, setting = cover.lines, cover.followed_by, cover.overridden_by
        is_overridden = (
            self.is_new[lines] & (setting >= 0) & (~self.is_new[setting] | (starts[setting] == starts[lines]))
        )
        is_next = (later >= 0) & (self.is_new[lines] | self.is_new[later])
        is_on_top = is_next & (starts[later] == starts[lines]) & self.arrays.is_percent[later]
        overrides = self._pairs(lines[is_overridden], setting[is_overridden], "{} is overridden by {} for {}.")
        return overrides + self._pairs(later[is_on_top], lines[is_on_top], "{} comes on top of {} for {}.")

    def levelling(self) -> list[str]:
        """A price for a group is easily taken for a change of its mean price."""
        is_price = ~self.arrays.is_percent & ~self.reach.listed.is_cost
        is_group = np.array([not self.catalog.nodes[line.product].is_leaf for line in self.lines], dtype=bool)
        return [
            f"{self._named(each)} gives one price to all the group's SKUs. A percent keeps their differences."
            for each in self._among(is_price & is_group & (self.reach.series > 1))[0][:1]
        ]

    def far(self) -> list[str]:
        first, more = self._among(self.reach.is_far)
        rest = f"{counted(more, 'more line is', 'more lines are')} over {FAR_PERCENT}% from the invoices."
        return [f"{self._named(each)} {against_invoices(self.reach, each)}." for each in first] + [rest] * bool(more)

    def free(self) -> list[str]:
        first, more = self._among(self.reach.listed.is_cost & (self.arrays.amounts == 0))
        rest = f"So {'does' if more == 1 else 'do'} {counted(more, 'more line')}."
        return [f"{self._named(each)} counts all of the value as margin." for each in first] + [rest] * bool(more)

    def begun(self) -> list[str]:
        first, _ = self._among(self.arrays.is_percent & (self.arrays.starts <= required_sales(self.plan).through))
        return [
            f"{self._named(each)} has begun, so it scales the price that was in force or invoiced before then. "
            "A series that was first invoiced later holds the change already."
            for each in first[:1]
            if required_sales(self.plan).value is not None
        ]

    def _pairs(self, lines: np.ndarray, others: np.ndarray, sentence: str) -> list[str]:
        pairs, series = np.unique(np.column_stack([lines, others]), axis=0, return_counts=True)
        found = [
            sentence.format(self._named(line), self._quoted(other), counted(count, "series", "series"))
            for (line, other), count in zip(pairs[:MOST_NAMED].tolist(), series.tolist(), strict=False)
        ]
        more = len(pairs) - len(found)
        return found + [f"The same goes for {counted(more, 'more pair')} of lines."] * bool(more)

    def _among(self, is_wanted: Bools) -> tuple[list[int], int]:
        """The first few of the new lines, and how many more there are."""
        numbers = np.flatnonzero(is_wanted & self.is_new)
        return numbers[:MOST_NAMED].tolist(), max(len(numbers) - MOST_NAMED, 0)

    def _named(self, number: int) -> str:
        return f"The line {self._quoted(number)}"

    def _quoted(self, number: int) -> str:
        return f"“{self.lines[number].describe(self.plan, self.catalog)}”"
