"""Scoring each SKU as far ahead as it must be ordered."""

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog
from forecastapp.engine.core.arrays import Floats, Ints


def has_lead_times(catalog: Catalog) -> bool:
    return bool(catalog.skus["lead_time"].notna().any())


def lead_times(plan: Plan, catalog: Catalog) -> Floats:
    """For each series, in periods: its SKU's own, else the plan's."""
    return catalog.sku_field("lead_time").fillna(plan.lead_time).to_numpy()


def lags_at_lead_time(plan: Plan, catalog: Catalog) -> Ints:
    """Rounded up to whole periods, and no further than the plan forecasts."""
    return np.clip(np.ceil(lead_times(plan, catalog)), 1, plan.horizon).astype(int)
