"""Own markets only: what a member sees in a plan that keeps people to their own markets."""

from dataclasses import dataclass

from forecastapp.accounts.models import Actor, System
from forecastapp.catalog.members import own_markets
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.units import Unit
from forecastapp.errors import NotAllowed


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

    def refuse(self, what: str) -> None:
        """Nothing happens to a member who is not confined."""
        if self:
            own = ", ".join(self.catalog.nodes[market].label for market in self.markets)
            raise NotAllowed(
                f"This plan shows you your own markets only ({own}), so you cannot see {what}. "
                "An administrator of the plan can change that."
            )


def confinement_of(actor: Actor, plan: Plan) -> Confinement:
    """An administrator could change the setting, and so is never confined."""
    catalog = catalog_of(plan)
    if not plan.own_markets_only or isinstance(actor, System):
        return Confinement(catalog)
    if not plan.members.filter(user=actor).exclude(role=Role.ADMIN).exists():
        return Confinement(catalog)
    markets = own_markets(actor, plan)
    return Confinement(catalog, () if catalog.root("market") in markets else tuple(markets))
