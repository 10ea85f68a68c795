"""Generated monthly sales of any size: seasonal, trending, noisy, and a fifth of it slow moving."""

from pathlib import Path

import numpy as np
import pandas as pd

MARKETS = 5
SKUS_A_GROUP = 40


def quantities(series: int, months: int = 60) -> np.ndarray:
    random, time = np.random.default_rng(0), np.arange(months)
    level = np.where(random.random(series) < 0.2, 0.8, random.lognormal(4, 1, series))[:, None]
    peak = np.arange(series)[:, None] // (MARKETS * SKUS_A_GROUP)
    season = 1 + random.uniform(0, 0.5, (series, 1)) * np.cos(np.pi * (time - peak) / 6)
    trend = np.exp(random.normal(0, 0.008, (series, 1)) * time)
    return random.poisson(level * season * trend * random.gamma(25, 1 / 25, (series, months))).astype(float)


def sales_frame(series: int, months: int = 60) -> pd.DataFrame:
    """The last period is December 2025."""
    row = np.arange(series).repeat(months)
    sku, group = row // MARKETS, row // (MARKETS * SKUS_A_GROUP)

    def named(prefix: str, numbers: np.ndarray) -> pd.Categorical:
        return pd.Categorical.from_codes(numbers, pd.Index([f"{prefix}{each}" for each in range(numbers.max() + 1)]))

    periods = pd.period_range(end="2025-12", periods=months, freq="M").astype(str)
    return pd.DataFrame(
        {
            "product_1": named("Family ", group // 10),
            "product_2": named("Group ", group),
            "sku": named("S", sku),
            "market": named("Market ", row % MARKETS),
            "period": pd.Categorical.from_codes(np.tile(np.arange(months), series), periods),
            "quantity": quantities(series, months).ravel().astype(int),
        }
    )


def write_sales(path: Path, series: int) -> Path:
    sales_frame(series).to_csv(path, index=False)
    return path
