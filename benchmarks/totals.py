"""Errors and intervals of series, of groups and of a year's total, from several origins. It needs no peer.

Beside `auto` stand two variants: without working days, and moved halfway to each product group's own forecast.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks import sets
from forecastapp.engine.core.arrays import group_totals, ratio
from forecastapp.engine.core.demand import timeline_of, to_demand
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical import group_intervals, intervals
from forecastapp.engine.statistical.assignment import AUTO, Assignment, Choice
from forecastapp.workflows.standalone import forecast_demand

YEAR = 12
LEVELS = ("group", "sku", "market")
# How many months before the end each origin lies: all of Iowa's with two years of history, and each year of Brazil's.
SETS = {"Iowa": (sets.iowa_sales, range(12, 19)), "Brazil fuel": (sets.brazil_sales, range(12, 121, 12))}


def covered(actual: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    return 100 * float(((lower <= actual) & (actual <= upper)).mean())


def wape(point: np.ndarray, actual: np.ndarray) -> float:
    return 100 * float(np.abs(point - actual).sum() / actual.sum())


def measure(table: pd.DataFrame, back: int) -> Iterator[dict[str, object]]:
    table, months = table[table.iloc[:, :-back].sum(axis=1) > 0], Calendar("month")
    sales, actual = table.to_numpy(float)[:, :-back], table.to_numpy(float)[:, -back:][:, :YEAR]
    places = {level: pd.factorize(table.index.get_level_values(level))[0] for level in LEVELS}
    groups, timeline = places["group"], timeline_of(sales, months, months.parse(table.columns[0]))
    demand, assignment = to_demand(sales, YEAR, timeline).in_groups(groups), Assignment.of(Choice(), len(sales))
    lessons = engine.learn(demand, YEAR, assignment)
    made = engine.forecast(demand, YEAR, lessons, assignment)
    direct = forecast_demand(demand.summed(groups, groups.max() + 1), YEAR, AUTO).point
    variants = {
        "WAPE": made.point,
        "no working days": forecast_demand(replace(demand, timeline=None), YEAR, AUTO).point,
        "reconciled": made.point * np.sqrt(ratio(direct, group_totals(made.point, groups, len(direct)), 1.0))[groups],
    }
    for level, place in ({"series": np.arange(len(sales))} | places).items():
        count = place.max() + 1
        point, sold = group_totals(made.point, place, count), group_totals(actual, place, count)
        lower, upper, together = made.lower, made.upper, made.together
        if level != "series":
            totals = demand.summed(place, count)
            lower, upper, together = group_intervals.group_interval(totals, point, lessons["working_days"][0])
        yield {
            "level": level,
            "count": count,
            **{name: wape(group_totals(each, place, count), sold) for name, each in variants.items()},
            "months covered": covered(sold, lower, upper),
            "years covered": covered(sold.sum(axis=1), *intervals.of_total(lower, point, upper, together)),
        }


def main() -> None:
    for name, (load, origins) in SETS.items():
        table = load().groupby([*LEVELS, "period"])["quantity"].sum().unstack(fill_value=0).clip(lower=0)
        found = pd.DataFrame([row | {"back": back} for back in origins for row in measure(table, back)])
        for title, rows in (
            (f"mean of {len(origins)} origins", found),
            ("the last alone", found[found["back"] == YEAR]),
        ):
            means = rows.drop(columns="back").groupby("level", sort=False).mean()
            print(f"\n{name}, {title}\n{means.to_string(float_format='{:.1f}'.format)}", flush=True)


if __name__ == "__main__":
    main()
