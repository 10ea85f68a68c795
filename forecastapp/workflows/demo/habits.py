"""How each of the demo's accounts adjusts in a cycle."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.judgment.drafts import Draft, DraftLine
from forecastapp.workflows.demo.company import GROUPS, Company


@dataclass(frozen=True)
class Round:
    company: Company
    catalog: Catalog
    period: int  # the first ahead
    random: np.random.Generator

    def drafts(self) -> Iterator[tuple[str, Draft]]:
        """Each with the name of its author."""
        yield from self._informed()
        yield from self._hopeful()
        yield from self._restless()

    def _informed(self) -> Iterator[tuple[str, Draft]]:
        """The director hears the news and misjudges its size a little. The planner sees the signed orders."""
        for news in self.company.news:
            if self.company.first + news.start == self.period and news.heard_by != "sales":
                is_order = news.heard_by == "planner"
                percent = news.percent * (1 if is_order else self.random.uniform(0.75, 1.3))
                line = self._line(news.product, news.market, news.months, percent)
                yield news.heard_by, Draft([line], news.reason, news.note, firm=is_order)

    def _hopeful(self) -> Iterator[tuple[str, Draft]]:
        subgroups = [subgroup for *_, names in GROUPS.values() for subgroup in names]
        for subgroup in self.random.choice(subgroups, 2, replace=False):
            line = self._line(str(subgroup), None, 2, self.random.uniform(10, 25))
            yield "optimist", Draft([line], "economy", "We need this to reach the budget")

    def _restless(self) -> Iterator[tuple[str, Draft]]:
        month = self.period - self.company.first
        selling = self.company.series["sku"][self.company.demand[:, month - 1] > 50].unique()
        for sku in self.random.choice(selling, 4, replace=False):
            line = self._line(str(sku), None, 1, self.random.choice([-1, 1]) * self.random.uniform(3, 9))
            yield "tinkerer", Draft([line], "other", "Looks a little off")

    def proposals(self) -> Iterator[Draft]:
        """From the Trade market: news that the director has not heard, and now and then a hope."""
        for news in self.company.news:
            if self.company.first + news.start == self.period and news.heard_by == "sales":
                percent = news.percent * self.random.uniform(0.9, 1.6)
                yield Draft([self._line(news.product, "Trade", news.months, percent)], news.reason, news.note)
        if self.period % 2:
            subgroup = self.random.choice([subgroup for *_, names in GROUPS.values() for subgroup in names])
            yield Draft(
                [self._line(str(subgroup), "Trade", 2, 20)], "customer", "Talks with a wholesaler look promising"
            )

    def _line(self, product: str, market: str | None, months: int, percent: float) -> DraftLine:
        nodes = self.catalog.find("product", product), self.catalog.find("market", market)
        return DraftLine(*nodes, self.period, self.period + months - 1, Operation.PERCENT, round(percent))
