"""What the demo company knows ahead: one example of each kind."""

import numpy as np
import pandas as pd

from forecastapp.accounts.models import User
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.history.events import add_event, add_holiday
from forecastapp.history.launches import add_launch, add_successions, sku_for
from forecastapp.history.models import Event, Holiday, Launch, Succession, SupplyLimit
from forecastapp.history.supply import limit_supply
from forecastapp.workflows.demo import company as generated
from forecastapp.workflows.demo.company import HISTORY, MONTHS, Company


def enter_calendar(planner: User, plan: Plan, company: Company) -> None:
    for period in (company.first + month for month in generated.PROMOTION_MONTHS):
        event = Event(
            **_scope(plan, generated.PROMOTED, "Retail"),
            name="Chain leaflet",
            uplift_percent=generated.PROMOTION_PERCENT,
        )
        event.start, event.end = MONTHS.first_day(period), MONTHS.last_day(period)
        add_event(planner, plan, event)
    easter = Holiday(
        **_scope(plan, generated.SOLD_AT_EASTER), name="Easter", days_before=generated.DAYS_BEFORE_EASTER, days_after=0
    )
    add_holiday(planner, plan, easter)


def orders(company: Company, month: int, random: np.random.Generator) -> pd.DataFrame:
    """Boatyards order about half of a month's paint before it begins."""
    marine = company.products["sku"][company.products["product_1"] == "Marine"]
    coming = company.sales(month, month + 1)
    coming = coming[coming["sku"].isin(marine) & (coming["market"] == "Trade")]
    return coming.assign(quantity=random.binomial(coming["quantity"].astype(int), random.beta(5, 5, len(coming))))


def enter_changes(planner: User, plan: Plan, company: Company) -> pd.DataFrame:
    """A new pack size, a new recipe, and a plant that cannot keep up. Returns the new SKUs' prices and costs."""
    catalog, now = catalog_of(plan), company.first + HISTORY
    sold = company.sales(HISTORY - 12, HISTORY).merge(company.products)
    enamel, primer = (
        catalog.find("product", str(sold[sold["product_2"] == name].groupby("sku")["quantity"].sum().idxmax()))
        for name in ("Trim enamel", "Wall primer")
    )
    small = sku_for(planner, plan, "20001", "Trim enamel, half pack", enamel)
    everywhere = catalog.root("market")
    launch = Launch(
        product_id=small,
        market_id=everywhere,
        kind=Launch.Kind.PACK,
        source_id=enamel,
        amount=0.3,
        units=2,
        start=now + 1,
        ramp=3,
    )
    add_launch(planner, plan, launch)
    renewed = sku_for(planner, plan, "20002", "Wall primer, water-based", primer)
    succession = Succession(
        product_id=renewed, market_id=everywhere, old_id=primer, share=1, phase_in=now + 2, phase_out=now + 4
    )
    add_successions(planner, plan, [succession], f"20002 replaces {catalog.nodes[primer].label}")
    usual = sold["quantity"][sold["product_2"] == "Sealant"].sum() / 12
    limit_supply(
        planner,
        plan,
        SupplyLimit(**_scope(plan, "Sealant"), first_period=now + 2, last_period=now + 3, cap=round(0.7 * usual, -2)),
    )
    alike = catalog.skus.loc[[enamel, primer], ["price", "cost", "litres"]]
    new = alike.mul([0.5, 1], axis=0).round(2).assign(sku=["20001", "20002"])
    new["brand"] = [catalog.skus["attributes"][sku]["brand"] for sku in (enamel, primer)]
    new["pack size"] = [f"{litres:g} L" for litres in new["litres"]]
    return new


def _scope(plan: Plan, product: str, market: str = "") -> dict[str, int]:
    catalog = catalog_of(plan)
    return {"product_id": catalog.find("product", product), "market_id": catalog.find("market", market)}
