"""Naming budget lines, and saying what is wrong with them."""

from dataclasses import dataclass

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.budget.fitting import Clash
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.core.units import Unit
from forecastapp.figures import amount, counted, quantity
from forecastapp.finance.budget_spans import span_of

MOST_NAMED = 3


@dataclass(frozen=True)
class Wording:
    plan: Plan
    catalog: Catalog
    lines: Lines

    def subject(self, line: int) -> str:
        lines = self.lines
        scope = self.catalog.scope_label(int(lines.product[line]), int(lines.market[line]))
        return f"{scope} for {span_of(self.plan.calendar, int(lines.first[line]), int(lines.last[line])).title}"

    def figure(self, line: int) -> str:
        unit = Unit.VALUE if self.lines.is_value[line] else Unit.UNITS
        return f"{amount(self.lines.amount[line])} {unit.suffix(self.plan.currency)}"

    def listed(self, lines: Ints) -> str:
        names = [f"{self.subject(line)} ({amount(self.lines.amount[line])})" for line in lines[:MOST_NAMED].tolist()]
        more = len(lines) - len(names)
        return ", ".join(names) + (f" and {quantity(more)} more" if more else "")

    def clash(self, clash: Clash) -> str:
        start, others = f"{self.subject(clash.line)} is {self.figure(clash.line)}", self.listed(clash.others)
        if clash.is_nested:
            verb = "line within it comes" if len(clash.others) == 1 else "lines within it come"
            whole = ", and nothing else in it is left to take the rest" * bool(
                clash.found < self.lines.amount[clash.line]
            )
            return f"{start}, but the {verb} to {amount(clash.found)}{whole}: {others}."
        sentence = f"{start}, which cannot be met together with {others}."
        if np.isclose(*clash.totals, rtol=1e-9):
            return f"{sentence} Not every product is sold in every market and period, so no sharing gives both."
        own, other = map(amount, clash.totals)
        return f"{sentence} The lines at the first level add up to {own}, and those at the second to {other}."

    def stranded(self, lines: Ints) -> str:
        has, it = ("has", "It still counts") if len(lines) == 1 else ("have", "They still count")
        return (
            f"{counted(len(lines), 'budget line')} {has} an amount that no series on sale can take: "
            f"{self.listed(lines)}. {it} in the budget's totals."
        )
