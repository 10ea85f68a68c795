"""A generated paint maker: its catalogue, its demand, and the news that moved that demand."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.engine.known_ahead import holidays
from forecastapp.history.events import calendar_dates

MONTHS = Calendar(Grain.MONTH)
HISTORY = 60
AHEAD = 6  # demand is generated this far past the sales, so that people can know of things to come
SKUS_A_SUBGROUP = 28

# Each group's busiest month, the size of its season and its usual price; then its subgroups.
GROUPS = {
    "Interior paint": (10, 0.12, 38, ("Wall paint", "Ceiling paint", "Trim enamel")),
    "Exterior paint": (6, 0.60, 52, ("Facade paint", "Masonry paint", "Roof coating")),
    "Wood care": (5, 0.50, 29, ("Decking oil", "Wood stain", "Floor varnish")),
    "Primers": (5, 0.20, 24, ("Wall primer", "Metal primer", "Wood primer")),
    "Fillers": (3, 0.10, 11, ("Fine filler", "Sealant", "Plaster")),
    "Marine": (4, 0.75, 85, ("Antifouling", "Boat varnish", "Hull enamel")),
}
CHANNELS = {"Retail": 0.5, "Trade": 0.35, "Online": 0.15}
SHADES = ("white", "grey", "sand", "black", "clear", "green", "red")
SIZES = {"0.75 L": 0.4, "2.5 L": 1.0, "5 L": 1.8, "10 L": 3.2}
BRANDS = {"Classic": ("white", "grey", "clear"), "Studio": ("sand", "green", "red"), "Pro": ("black",)}  # by shade
KINDS = {"steady": 0.48, "growing": 0.16, "declining": 0.14, "new": 0.08, "intermittent": 0.14}
PROMOTED, PROMOTION_PERCENT, PROMOTION_MONTHS = "Wall paint", 50, range(6, HISTORY + AHEAD, 5)
SOLD_AT_EASTER, DAYS_BEFORE_EASTER = "Wood care", 10


class News(NamedTuple):
    """Something that moved demand, which history could not foresee. Months count from the first."""

    product: str
    market: str | None
    start: int
    months: int
    percent: float
    reason: str
    note: str
    heard_by: str = "director"


@dataclass(frozen=True)
class Company:
    first: int  # period
    products: pd.DataFrame
    series: pd.DataFrame  # sku and market
    demand: Floats  # (series, months)
    news: list[News]

    def sales(self, start: int, stop: int) -> pd.DataFrame:
        rows, columns = np.nonzero(self.demand[:, start:stop])
        labels = np.array([MONTHS.label(self.first + month) for month in range(start, stop)])
        return self.series.iloc[rows].assign(period=labels[columns], quantity=self.demand[rows, start + columns])


def generate(last_period: int, random: np.random.Generator) -> Company:
    first = last_period - HISTORY + 1
    products = _products(random)
    series = products.merge(pd.DataFrame({"market": list(CHANNELS)}), how="cross")
    expected = _expected(products, first, random).repeat(len(CHANNELS), axis=0)
    expected *= (series["market"].map(CHANNELS).to_numpy() * random.lognormal(0, 0.3, len(series)))[:, None]
    expected[series["market"] == "Online"] *= np.linspace(0.6, 1.4, HISTORY + AHEAD)

    steadiest_sellers = np.argsort(-expected[series["market"] == "Trade"].min(axis=1))[:60]
    news = _news(products.iloc[steadiest_sellers], random)
    for item in news:
        hit = (series["product_2"] == item.product) | (series["sku"] == item.product)
        hit &= (series["market"] == item.market) | (item.market is None)
        expected[hit, item.start : item.start + item.months] *= 1 + item.percent / 100

    promoted = (series["product_2"] == PROMOTED) & (series["market"] == "Retail")
    expected[np.ix_(np.flatnonzero(promoted), np.array(PROMOTION_MONTHS))] *= 1 + PROMOTION_PERCENT / 100
    easters = [day.toordinal() for day in calendar_dates("Easter")]
    easter = holidays.shares(MONTHS.edges(first, HISTORY + AHEAD), easters, DAYS_BEFORE_EASTER, 0)
    expected[series["product_1"] == SOLD_AT_EASTER] *= 1 + 0.4 * easter
    scatter = random.choice([0.1, 0.2, 0.4], len(products), p=[0.5, 0.35, 0.15]).repeat(len(CHANNELS))[:, None]
    demand = random.poisson(expected * random.gamma(scatter**-2, scatter**2, expected.shape))
    return Company(first, products.drop(columns="kind"), series[["sku", "market"]], demand.astype(float), news)


def _products(random: np.random.Generator) -> pd.DataFrame:
    rows: list[dict[str, object]] = []
    for group, (_, _, price, subgroups) in GROUPS.items():
        for subgroup in subgroups:
            for shade, size in [(shade, size) for shade in SHADES for size in SIZES][:SKUS_A_SUBGROUP]:
                listed = round(price * SIZES[size] * random.uniform(0.85, 1.15), 2)
                rows.append(
                    {
                        "sku": str(10001 + len(rows)),
                        "name": f"{subgroup} {shade} {size}",
                        "product_1": group,
                        "product_2": subgroup,
                        "price": listed,
                        "cost": round(listed * random.uniform(0.45, 0.65), 2),
                        "litres": float(size.split()[0]),
                        "brand": next(brand for brand, shades in BRANDS.items() if shade in shades),
                        "pack size": size,
                        "kind": random.choice(list(KINDS), p=list(KINDS.values())),
                    }
                )
    return pd.DataFrame(rows)


def _expected(products: pd.DataFrame, first: int, random: np.random.Generator) -> Floats:
    """(SKUs, months)."""
    months = np.arange(HISTORY + AHEAD)
    curves = []
    for group, kind in zip(products["product_1"], products["kind"], strict=True):
        peak, swing = GROUPS[group][:2]
        season = np.exp(swing * np.cos(2 * np.pi * ((first + months) % 12 + 1 - peak) / 12))
        level = random.uniform(0.5, 2.5) if kind == "intermittent" else random.lognormal(5.2, 0.9)
        growth = {"growing": 0.2, "declining": -0.22}.get(kind, 0.01) * random.uniform(0.7, 1.4)
        wander = np.cumsum(random.normal(0, 0.02, len(months)))
        curve = level * season * np.exp(growth * (months - 0.7 * HISTORY) / 12 + wander)
        if kind == "new":
            curve *= 1 - np.exp(-np.maximum(months - random.integers(HISTORY - 22, HISTORY - 3), 0) / 3)
        curves.append(curve)
    return np.array(curves)


def _news(best_sellers: pd.DataFrame, random: np.random.Generator) -> list[News]:
    subgroups = [subgroup for *_, names in GROUPS.values() for subgroup in names]
    stories = (
        (45, 2, "promotion", "Campaign agreed with the chain"),
        (35, 3, "competitor", "A rival has supply trouble"),
        (-35, 3, "customer", "A large customer is running down its stock"),
        (-30, 2, "price", "Our price rise comes before the others'"),
    )
    news = []
    for month in range(HISTORY - 18, HISTORY + 1):
        for subgroup in random.choice(subgroups, 3, replace=False):
            percent, months, reason, note = stories[random.integers(len(stories))]
            market = (None, "Retail", "Trade")[random.integers(3)]
            news.append(News(str(subgroup), market, month, months, percent * random.uniform(0.7, 1.4), reason, note))
        sku = str(random.choice(best_sellers["sku"]))
        news.append(
            News(sku, "Trade", month, 1, random.uniform(100, 250), "customer", "Signed project order", "planner")
        )
        story = random.uniform(25, 50), "customer", "A contractor has moved its business to us", "sales"
        news.append(News(str(random.choice(subgroups)), "Trade", month, 2, *story))
    return news
