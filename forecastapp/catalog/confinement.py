"""Own markets only: what a member sees in a plan that keeps people to their own markets."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from forecastapp.accounts.models import Actor, System
from forecastapp.catalog.members import own_markets
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Bools
from forecastapp.engine.core.units import Unit
from forecastapp.errors import NotAllowed, UserError


class InMarket(Protocol):
    """A line of an adjustment, saved or not."""

    @property
    def market_id(self) -> int: ...

    @property
    def unit(self) -> str: ...


@dataclass(frozen=True)
class Confinement:
    """It is true for a member who is kept to some markets. For anyone else, it allows everything."""

    catalog: Catalog
    markets: tuple[int, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.markets)

    @property
    def home(self) -> int:
        """The market to show when none is asked for."""
        return self.markets[0] if self else self.catalog.root("market")

    @property
    def label(self) -> str:
        return ", ".join(self.catalog.nodes[market].label for market in self.markets)

    @cached_property
    def series(self) -> Bools:
        """For each series of the catalogue, whether it is seen."""
        tree = self.catalog.hierarchy.markets
        return np.logical_or.reduce([tree.under(market) for market in self.markets or [tree.root]])

    @cached_property
    def _products_elsewhere(self) -> set[int]:
        """The SKUs and groups that have series, but none in their markets."""
        tree, elsewhere, here = self.catalog.hierarchy.products, set[int](), set[int]()
        for depth in range(1, int(tree.depths(tree.nodes).max()) + 1) if self else ():
            nodes = tree.ancestors(depth)
            elsewhere.update(np.unique(nodes[~self.series]).tolist())
            here.update(np.unique(nodes[self.series]).tolist())
        return elsewhere - here

    def knows(self, node: int) -> bool:
        """Whether a product or a market may be named to them."""
        return (
            self.sees(node) if self.catalog.nodes[node].dimension == "market" else node not in self._products_elsewhere
        )

    @cached_property
    def nodes(self) -> list[int]:
        """All that they know."""
        return list(filter(self.knows, self.catalog.nodes))

    def find(self, dimension: str, text: str | None) -> int:
        """As `Catalog.find`, but no text means their own market, and what lies elsewhere is not there."""
        if not self:
            return self.catalog.find(dimension, text)
        try:
            node = replace(self.catalog, findable=self.knows).find(dimension, text)
        except UserError as error:
            raise UserError(f"{error} This plan shows you your own markets only ({self.label}).") from None
        return self.home if node == self.catalog.root("market") else node

    def only(self, market: int) -> "Confinement":
        """For a page that is about one of their markets."""
        return replace(self, markets=(market,)) if self else self

    def says_which(self, market: int) -> list[str]:
        """A total for one of several markets must not pass for the total of them all."""
        name = self.catalog.nodes[market].label
        return [f"This is for {name} only. Your markets are {self.label}."] if len(self.markets) > 1 else []

    def sees_all(self, lines: Iterable[InMarket]) -> bool:
        """An adjustment that also reaches other markets is not seen, as its amounts and its note are about them too."""
        return not self or all(self.sees(line.market_id) and self.counts_in(line.unit) for line in lines)

    def sees(self, market: int) -> bool:
        """A group of markets that holds their own and others is not seen, as its totals count the others."""
        return not self or any(self.catalog.hierarchy.markets.contains(own, market) for own in self.markets)

    def counts_in(self, unit: str) -> bool:
        return not self or unit != Unit.MARGIN

    def require(self, market: int, unit: str = Unit.UNITS) -> None:
        if not self.sees(market):
            self.refuse("other markets")
        if not self.counts_in(unit):
            self.refuse("costs and margins")

    def require_scope(self, product: int, market: int, unit: str = Unit.UNITS) -> None:
        """Before anything is entered for it, or said of it."""
        if self:
            self.catalog.check_scope(product, market)
            self.require(market, unit)
            if not self.knows(product):
                self.refuse("products that are sold only in other markets")

    def refuse(self, what: str, verb: str = "see") -> None:
        """Nothing happens to a member who is not confined."""
        if self:
            raise NotAllowed(
                f"This plan shows you your own markets only ({self.label}), so you cannot {verb} {what}. "
                "An administrator of the plan can change that."
            )


def confinement_of(actor: Actor, plan: Plan) -> Confinement:
    """An administrator could change the setting, and so is never confined."""
    catalog = catalog_of(plan)
    if not plan.own_markets_only or isinstance(actor, System):
        return Confinement(catalog)
    if not plan.members.filter(user=actor).exclude(role=Role.ADMIN).exists():
        return Confinement(catalog)
    markets, tree = own_markets(actor, plan), catalog.hierarchy.markets
    widest = [each for each in markets if not any(other != each and tree.contains(other, each) for other in markets)]
    return Confinement(catalog, () if tree.root in markets else tuple(widest))


def who_is_confined(plan: Plan) -> tuple[list[str], list[str]]:
    """With the setting on: the members who are kept to their markets, and those who have none and so see all."""
    kept, free = [], []
    members = plan.members.exclude(role=Role.ADMIN).select_related("user").prefetch_related("markets")
    for member in members.order_by("user__username"):
        markets = member.markets.all()
        if markets and all(market.parent_id for market in markets):
            kept.append(f"{member.user.username} ({', '.join(market.label for market in markets)})")
        else:
            free.append(member.user.username)
    return kept, free
