"""A fiscal year's budget, as it is held against the outlook."""

from dataclasses import dataclass, replace

import numpy as np

from forecastapp.catalog import cache
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.budget.lines import Lines
from forecastapp.engine.budget.sharing import Shared, share
from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.spans import FiscalYear
from forecastapp.engine.core.units import Unit
from forecastapp.figures import counted
from forecastapp.finance.budget_basis import basis_of
from forecastapp.finance.budget_versions import in_year, lines_of, required, units_in, versions_of
from forecastapp.finance.budget_wording import Wording
from forecastapp.finance.models import BudgetVersion
from forecastapp.finance.rates import prices_key
from forecastapp.history.sales import current_sales


@dataclass(frozen=True)
class Budget:
    name: str
    catalog: Catalog
    lines: Lines  # those of the year and unit
    shared: Shared
    wording: Wording

    @property
    def nbytes(self) -> int:
        return self.shared.nbytes + sum(each.nbytes for each in self.lines.to_arrays().values())

    @property
    def cells(self) -> Floats:
        """(the plan's series, the year's periods): the part within the year, and NaN where no line reaches."""
        return self.shared.cells

    @property
    def loose(self) -> list[tuple[int, int, Floats]]:
        """What lies on no series: the product, the market, and each period's amount."""
        return self.shared.loose

    @property
    def is_phased(self) -> bool:
        """Whether any line was shared out over several periods."""
        return self.shared.is_phased

    @property
    def total(self) -> float:
        return float(np.nansum(self.cells) + sum(amounts.sum() for *_, amounts in self.loose))

    @property
    def clashes(self) -> list[str]:
        """The first few lines that disagree with others."""
        sentences = [self.wording.clash(each) for each in self.shared.faults.clashes]
        more = len(self.shared.faults.clashing) - len(sentences)
        return [*sentences, f"The same goes for {counted(more, 'more line')}."] if more else sentences

    @property
    def problems(self) -> list[str]:
        """What has come to disagree or to reach nothing, as products were regrouped, ended or removed."""
        found = []
        if self.shared.faults.clashes:
            found.append(
                f"Lines of the budget “{self.name}” no longer agree. {' '.join(self.clashes)} "
                "Each still counts as given at its own level, and so the parts do not add up to the whole. "
                "Correct them under Outlook › Budget."
            )
        return (
            [*found, self.wording.stranded(self.shared.faults.stranded)] if len(self.shared.faults.stranded) else found
        )

    def problems_in_outline(self, product: int, market: int) -> list[str]:
        """For someone who may not see the lines at fault: only whether any of them bears on this scope."""
        faults = self.shared.faults
        at_fault = self.lines[np.array([*faults.clashing, *faults.stranded], dtype=int)]
        if not at_fault.overlap(self.catalog.hierarchy, product, market).any():
            return []
        return [
            f"Some lines of the budget “{self.name}” no longer agree or reach nothing, so its figures here may be off. "
            "Ask a planner who sees all markets to correct them."
        ]

    def total_of(self, product: int, market: int) -> float:
        """NaN where no line reaches the scope."""
        hierarchy = self.catalog.hierarchy
        cells = self.cells[hierarchy.rows(product, market)]
        loose = [
            amounts.sum()
            for own, where, amounts in self.loose
            if hierarchy.products.contains(product, own) and hierarchy.markets.contains(market, where)
        ]
        return float(np.nansum(cells) + sum(loose)) if loose or not np.isnan(cells).all() else np.nan

    def is_shared_out(self, product: int, market: int) -> bool:
        """Whether any of this scope's budget was given for a wider one."""
        hierarchy = self.catalog.hierarchy
        depths = len(hierarchy.products.path(product)) - 1, len(hierarchy.markets.path(market)) - 1
        return self.shared.is_from_wider(hierarchy.rows(product, market), depths)


def budget_for(plan: Plan, year: FiscalYear, unit: Unit, version: str = "") -> Budget | None:
    """Of the version that counts, unless another is named. None if it gives nothing for that year in that unit."""
    found = required(versions_of(plan), version) if version else next(iter(in_year(plan, year)), None)
    return budget_of(plan, found, year, unit) if found else None


def versions_for(plan: Plan, year: FiscalYear) -> dict[str, list[Unit]]:
    """Those with any line in the year, and the units that they give. The one that counts is first."""
    return {each.name: units_in(each, year) for each in in_year(plan, year)}


def budget_of(plan: Plan, version: BudgetVersion, year: FiscalYear, unit: Unit) -> Budget | None:
    if unit not in units_in(version, year):
        return None
    catalog, sales = catalog_of(plan), current_sales(plan)

    def work_out() -> Budget:
        lines = lines_of(version)
        lines = lines[lines.touch(year.span.start, year.span.end) & (lines.is_value == (unit == Unit.VALUE))]
        return Budget(version.name, catalog, lines, shared_out(plan, lines, year, unit), Wording(plan, catalog, lines))

    sold = sales and (sales.version.bundle_id, sales.through)
    key = "budget", version.bundle_id, version.name, year.span, unit, catalog.stamp, sold, prices_key(plan)
    return cache.remember((*key, plan.currency), work_out)


def shared_out(plan: Plan, lines: Lines, year: FiscalYear, unit: Unit) -> Shared:
    """The lines are all of that year and unit."""
    catalog = catalog_of(plan)
    basis = basis_of(plan, catalog, current_sales(plan), year, unit)
    return share(_on_series(catalog, lines), catalog.hierarchy, basis)


def _on_series(catalog: Catalog, lines: Lines) -> Lines:
    """In a plan without markets, a line for a SKU in all markets is a line for its one series."""
    leaves = catalog.hierarchy.markets.leaves
    if catalog.has_markets or not len(leaves) or (leaves != leaves[0]).any():
        return lines
    return replace(lines, market=np.full(len(lines), leaves[0]))
