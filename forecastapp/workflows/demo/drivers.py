"""The demo company's drivers: a shelf price and a display that move its sales, and an index that does not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from forecastapp.workflows.demo.company import AHEAD, HISTORY, MONTHS, Company

PRICED, CHANNEL = "Fillers", "Retail"
CUTS, CUT_CHANCES = (0, 0.1, 0.2, 0.3), (0.76, 0.1, 0.1, 0.04)
ELASTICITY, AFTER_A_CUT = -2.4, 0.4
DISPLAY_CHANCE, DISPLAY_LIFT = 0.15, 0.3


def with_drivers(company: Company, random: np.random.Generator) -> tuple[Company, pd.DataFrame, pd.DataFrame]:
    """The company with their effects in its demand, and the files that give their values."""
    series = company.series.merge(company.products)
    rows = np.flatnonzero((series["product_1"] == PRICED) & (series["market"] == CHANNEL))
    months = np.array([MONTHS.label(company.first + month) for month in range(HISTORY + AHEAD)])
    shape = len(rows), len(months)
    share, display = 1 - random.choice(CUTS, shape, p=CUT_CHANCES), random.random(shape) < DISPLAY_CHANCE
    before = np.column_stack([np.ones(len(rows)), share[:, :-1]])
    demand = company.demand.copy()
    demand[rows] = np.round(demand[rows] * share**ELASTICITY * before**AFTER_A_CUT * (1 + DISPLAY_LIFT * display))
    shelf = pd.DataFrame(
        {
            "sku": series["sku"].to_numpy()[rows].repeat(len(months)),
            "market": CHANNEL,
            "period": np.tile(months, len(rows)),
            "Shelf price": np.round(series["price"].to_numpy()[rows, None] * share, 2).ravel(),
            "Display": display.ravel().astype(int),
        }
    )
    index = pd.DataFrame({"period": months, "Consumer confidence": np.round(random.normal(100, 4, len(months)), 1)})
    return replace(company, demand=demand), shelf, index
