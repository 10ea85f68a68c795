"""A plan's history as a run sees it: its sales up to one origin, cleaned with what was known."""

from collections.abc import Iterator

import numpy as np

from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine import cleaning
from forecastapp.engine.arrays import Floats, ratio
from forecastapp.engine.demand import Demand
from forecastapp.history.models import Correction
from forecastapp.history.sales import Sales


def clean(plan: Plan, sales: Sales, sold: Demand, as_of: int, rules: cleaning.Rules) -> cleaning.Cleaning:
    corrections = list(_corrections(plan, sales, sold, as_of))
    result = cleaning.Cleaning.start(sold, corrections)

    def given(name: str) -> Floats:
        cells = sales.extra(name)
        return np.broadcast_to(np.nan, sold.values.shape) if cells is None else cells[:, : sold.periods]

    ordered, fill_rate = given("ordered"), given("fill_rate")
    short = cleaning.marked(corrections, "shortage", sold.values.shape)
    if sales.extra("ordered") is not None or sales.extra("fill_rate") is not None:
        short |= (
            np.where(np.isnan(fill_rate), ratio(sold.values, ordered), fill_rate) < rules.shortage_below_percent / 100
        )
    result.fill_shortages(short, ordered, fill_rate)
    if rules.replace_outliers:
        result.replace_outliers(rules)
    result.correct(corrections)
    return result


def _corrections(plan: Plan, sales: Sales, sold: Demand, as_of: int) -> Iterator[cleaning.Correction]:
    hierarchy = catalog_of(plan).hierarchy
    for each in Correction.objects.filter(plan=plan, first_period__lt=sales.first + sold.periods).as_of(as_of):
        rows = hierarchy.rows(*each.scope)
        start, stop = (max(period - sales.first, 0) for period in (each.first_period, each.last_period + 1))
        columns = slice(start) if each.kind == Correction.Kind.IGNORE else slice(start, stop)
        yield cleaning.Correction(each.kind, rows[rows < len(sold)], columns, each.amount)
