"""Does the chance of making the budget come true as often as it says? It needs no peer.

At each past origin `auto` forecasts every series from the sales known then, and the series are summed to groups. Each
group is given budgets around its last year's total, for the year under way and for the next.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd

from benchmarks import sets
from forecastapp.engine.core.arrays import Floats, ratio
from forecastapp.engine.core.demand import from_first_sale, timeline_of, to_demand
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.statistical import forecast as engine
from forecastapp.engine.statistical import group_intervals, intervals
from forecastapp.engine.statistical.assignment import Assignment, Choice
from forecastapp.engine.statistical.total_chance import STEP, doubt_about

MONTHS, YEAR, HORIZON = Calendar("month"), 12, 24
FIRST_ORIGIN = 18  # months of history
BUDGETS = (0.90, 0.95, 1.00, 1.05, 1.10, 1.15)  # times last year's total
BANDS = {"5": 5, "10-25": 25, "30-45": 45, "50-65": 65, "70-90": 90, "95": 95}  # each with its highest chance
PANDEMIC = range(MONTHS.parse("2020-03"), MONTHS.parse("2021-01"))
NINETY = NormalDist().inv_cdf(0.95)
RIVALS = ("series and months added", "months added", "band of the total", "forecast alone")


@dataclass(frozen=True)
class DataSet:
    load: Callable[[], pd.DataFrame]
    units: tuple[str, ...]
    markets: int  # how many of the largest are scored
    year_ends: tuple[int, ...]  # January is 1


def iowa_sales() -> pd.DataFrame:
    """With the pandemic."""
    return pd.read_csv(sets.REAL_DATA / "iowa_sales.csv.gz").rename(columns={"product_1": "group"})


SETS = {
    # Iowa has few years and stops in October, so it is scored on two fiscal years, half a year apart.
    "Iowa": DataSet(iowa_sales, ("quantity", "value"), 20, (4, 10)),
    "Brazil": DataSet(sets.brazil_sales, ("quantity",), 27, (12,)),
}


def selections(table: pd.DataFrame, markets: int) -> tuple[list[str], Floats]:
    """The level of each selection, and (selections, series): 1 for the series in it. Size is the first year's."""
    found = [("total", np.ones(len(table), dtype=bool))]
    for level, most in (("group", None), ("sku", None), ("market", markets)):
        sizes = table.iloc[:, :YEAR].sum(axis=1).groupby(level).sum().sort_values(ascending=False)
        found += [(level, table.index.get_level_values(level) == name) for name in sizes.index[:most]]
    return [level for level, _ in found], np.array([rows for _, rows in found], dtype=float)


def years_ahead(first: int, origin: int, periods: int, year_ends: tuple[int, ...]) -> Iterator[int]:
    """The column after the end of each year that is under way or next, if the data holds it and the year before."""
    for end in range(max(origin + 1, 2 * YEAR), min(origin + HORIZON, periods) + 1):
        if MONTHS.first_day(first + end - 1).month in year_ends:
            yield end


def normal_chance(surplus: float, spread: float) -> float:
    """Rounded and kept from 5 to 95 like the product's, so that no rival loses by false certainty alone."""
    chance = 100 * NormalDist().cdf(surplus / max(spread, 1e-9))
    return float(np.clip(STEP * round(chance / STEP), STEP, 100 - STEP))


def cases_at(
    tables: dict[str, pd.DataFrame], origin: int, data: DataSet, levels: list[str], members: Floats
) -> Iterator[dict[str, object]]:
    """One for each unit, year, selection and budget. `origin` is how many months are known."""
    table = tables["quantity"]
    first, known = MONTHS.parse(table.columns[0]), table.to_numpy(float)[:, :origin]
    selling = known.sum(axis=1) > 0
    groups = pd.factorize(table.index.get_level_values("group"))[0][selling]
    demand = to_demand(known[selling], YEAR, timeline_of(known, MONTHS, first)).in_groups(groups)
    assignment = Assignment.of(Choice(), len(demand))
    lessons = engine.learn(demand, HORIZON, assignment)
    made = engine.forecast(demand, HORIZON, lessons, assignment)
    for unit, amounts in tables.items():
        cells = amounts.to_numpy(float)
        latest, ever = (
            ratio(cells[:, start:origin].sum(axis=1), known[:, start:].sum(axis=1)) for start in (origin - YEAR, 0)
        )
        priced = (members * np.where(np.isnan(latest), ever, latest))[:, selling]
        sold, system = members @ cells, priced @ made.point
        variances = priced**2 @ ((made.upper - made.lower) / (2 * NINETY)) ** 2
        totals = demand.like(from_first_sale(sold[:, :origin]))
        band = group_intervals.group_interval(totals, system, lessons["working_days"][0])
        for end in years_ahead(first, origin, table.shape[1], data.year_ends):
            start, lags = end - YEAR, slice(max(end - YEAR - origin, 0), end - origin)
            lower, upper = band.lower[:, lags], band.upper[:, lags]
            least, most = intervals.of_total(lower, system[:, lags], upper, band.together)
            spreads = (
                np.sqrt(variances[:, lags].sum(axis=1)),
                np.linalg.norm(upper - lower, axis=1) / (2 * NINETY),
                (most - least) / (2 * NINETY),
                np.zeros(len(sold)),
            )
            when = {
                "unit": unit,
                "year": MONTHS.first_day(first + end - 1).strftime("%Y-%m"),
                "months left": end - origin,
                "pandemic": first + origin - 1 <= PANDEMIC[-1] and first + end - 1 >= PANDEMIC[0],
            }
            for row, level in enumerate(levels):
                rivals = {name: each[row] for name, each in zip(RIVALS, spreads, strict=True)}
                for case in budgets_of(first, sold[row, :end], system[row, : end - origin], start, rivals):
                    yield when | {"level": level} | case


def budgets_of(
    first: int, sold: Floats, system: Floats, start: int, rivals: dict[str, float]
) -> Iterator[dict[str, object]]:
    """`sold` and `system` both run to the end of the year that begins at the column `start`."""
    origin = len(sold) - len(system)
    weights = (np.arange(origin, len(sold)) >= start).astype(float)
    doubt = doubt_about(MONTHS, first, sold[:origin], system, system, weights)
    if doubt is None:
        return
    # Next year's budget is set while this year is unfinished, so it starts from the latest twelve months.
    last_year, came = sold[: min(start, origin)][-YEAR:].sum(), weights @ sold[origin:]
    lower, upper = (bound[-1] for bound in doubt.bounds())
    for budget in BUDGETS:
        # A budget that is already made would flatter every score.
        if (needed := budget * last_year - sold[start:origin].sum()) > 0:
            yield {
                "budget": budget,
                "stated": doubt.chance(needed),
                "came true": 100.0 * (came >= needed),
                "inside": 100.0 * (lower <= came <= upper),
                "above": 100.0 * (came > weights @ system),
                **{name: normal_chance(weights @ system - needed, spread) for name, spread in rivals.items()},
            }


def cases_of(data: DataSet) -> pd.DataFrame:
    sums = data.load().groupby(["group", "sku", "market", "period"])
    tables = {unit: sums[unit].sum().unstack(fill_value=0).clip(lower=0) for unit in data.units}
    levels, members = selections(tables["quantity"], data.markets)
    origins = range(FIRST_ORIGIN, tables["quantity"].shape[1])
    return pd.DataFrame([case for origin in origins for case in cases_at(tables, origin, data, levels, members)])


def calibration(cases: pd.DataFrame) -> pd.DataFrame:
    bands = cases.groupby(pd.cut(cases["stated"], [0, *BANDS.values()], labels=list(BANDS)), observed=True)
    return bands[["stated", "came true"]].mean().assign(cases=bands.size()).rename_axis(None)


def summary(cases: pd.DataFrame) -> dict[str, float]:
    """The bounds and the forecast are the same for every budget, so they are scored with one of them."""
    likely, totals = cases[cases["stated"].between(70, 90)], cases[cases["budget"] == BUDGETS[-1]]
    return {
        "cases": len(cases),
        "given 70-90": len(likely),
        "stated": likely["stated"].mean(),
        "came true": likely["came true"].mean(),
        "inside the bounds": totals["inside"].mean(),
        "above the forecast": totals["above"].mean(),
    }


def scores(cases: pd.DataFrame) -> pd.DataFrame:
    """The Brier score is the mean squared error of the chance, so lower is better."""
    return pd.DataFrame(
        {
            name: {
                "Brier x 1000": ((cases[name] - cases["came true"]) ** 2).mean() / 10,
                "70-90 came true": cases["came true"][cases[name].between(70, 90)].mean(),
                "95 came true": cases["came true"][cases[name] == 95].mean(),
            }
            for name in ("stated", *RIVALS)
        }
    ).T


def report(name: str, cases: pd.DataFrame) -> None:
    def show(title: str, table: pd.DataFrame) -> None:
        print(f"\n{name}, {title}\n{table.to_string(float_format='{:.1f}'.format, na_rep='')}", flush=True)

    parts = {"all": cases, "without the pandemic": cases[~cases["pandemic"]], "the pandemic": cases[cases["pandemic"]]}
    show("by the chance stated", pd.concat({title: calibration(part) for title, part in parts.items()}, axis=1))
    show("beside its rivals", pd.concat({title: scores(part) for title, part in parts.items()}, axis=1))
    left = pd.cut(cases["months left"], [0, 3, 6, 9, 12, HORIZON], labels=["1-3", "4-6", "7-9", "10-12", "next year"])
    show("in all", pd.DataFrame([summary(cases)], index=[""]))
    cases = cases.assign(**{"months left": left})
    for split in ("pandemic", "unit", "level", "months left", "year"):
        rows = {key: summary(part) for key, part in cases.groupby(split, observed=True)}
        show(f"by {split}", pd.DataFrame(rows.values(), index=list(rows)))


def main() -> None:
    for name, data in SETS.items():
        report(name, cases_of(data))


if __name__ == "__main__":
    main()
