import numpy as np
import pytest

from forecastapp.workflows.demo.company import HISTORY, MONTHS, generate
from forecastapp.workflows.demo.drivers import with_drivers


def test_the_demos_display_sells_30_percent_more_and_is_planned_ahead():
    plain = generate(MONTHS.parse("2024-12"), np.random.default_rng(0))
    driven, shelf, _ = with_drivers(plain, np.random.default_rng(0))
    sales = plain.sales(0, HISTORY).merge(driven.sales(0, HISTORY), on=["sku", "market", "period"]).merge(shelf)
    lift = sales.groupby("Display")["quantity_y"].sum() / sales.groupby("Display")["quantity_x"].sum()
    assert lift[1] / lift[0] == pytest.approx(1.3, abs=0.05) and shelf["period"].max() == "2025-06"
