"""Importing a company's past forecasts, as released cycles."""

import numpy as np
import pandas as pd

from forecastapp.accounts.models import Actor
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Arrays, Ints, padded, window
from forecastapp.errors import UserError
from forecastapp.exchange.matching import series_rows
from forecastapp.figures import counted
from forecastapp.forecasting import cycles
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import Basis, Inputs
from forecastapp.forecasting.runs import describe_series
from forecastapp.history.sales import required_sales
from forecastapp.tables.limits import MOST_YEARS_AHEAD
from forecastapp.tables.parsing import values
from forecastapp.tables.parsing.dates import dates
from forecastapp.tables.parsing.fiscal_dates import check_calendar
from forecastapp.tables.parsing.numbers import numbers
from forecastapp.tables.table import Layout, Table

STAGE_ROLES = ("system", "judgment", "final")
LABEL_ROLES = ("author", "reason")
FORECASTS = Layout(
    "forecasts",
    ("sku", "period"),
    ("market", "lag", "origin", *STAGE_ROLES, *LABEL_ROLES),
    ("judgment", "system", "final"),
)


def load(actor: Actor, plan: Plan, table: Table) -> list[str]:
    sales = required_sales(plan)
    cells = _read(plan, table)
    released_here = plan.cycles.exclude(run=None).exclude(released_at=None).values_list("origin", flat=True)
    table.check(
        "period",
        cells["origin"].isin(set(released_here)).to_numpy(),
        "this forecast for {} belongs to a cycle that was released here, and that never changes. Remove the row.",
    )
    earlier = cycles.scored_releases(plan)
    made = 0
    for origin in np.unique(cells["origin"]).tolist():
        replaced = earlier.get(origin)
        arrays = _arrays(cells[cells["origin"] == origin], replaced, len(sales.quantity))
        if replaced and all(_same(cycles.stored_array(replaced, name), array) for name, array in arrays.items()):
            continue
        horizon = arrays["final"].shape[1]
        described = describe_series(
            Inputs(plan, sales, origin, horizon, Basis.of(plan)._replace(series=len(sales.quantity)))
        )
        cycles.freeze(actor, Cycle(plan=plan, origin=origin, horizon=horizon), arrays | described)
        made += 1
    same = cells["origin"].nunique() - made
    return [
        f"{counted(len(cells), 'forecast')} as {counted(made, 'released cycle')}."
        + (f" {counted(same, 'cycle')} already held these numbers." if same else "")
    ]


def _read(plan: Plan, table: Table) -> pd.DataFrame:
    if not any(role in table for role in STAGE_ROLES):
        raise UserError(f"{table.source}: it has no forecasts. Add a “system”, “judgment” or “final” column.")
    rows = series_rows(catalog_of(plan), table)
    table.check("sku", rows >= len(required_sales(plan).quantity), "{} has no sales. Import them first.")
    check_calendar(dates(table, "period"), plan.calendar)
    periods = dates(table, "period").periods(plan.calendar)
    lags = _lags(plan, table, periods)
    cells = pd.DataFrame({"row": rows, "origin": periods - lags, "lag": lags})
    table.check(
        "period",
        cells.duplicated().to_numpy(),
        "an earlier row has this series' forecast for {} at this lag. Keep one.",
    )
    for role in STAGE_ROLES:
        cells[role] = numbers(table, role) if role in table else np.nan
        table.check(role, (cells[role] < 0).to_numpy(), "{} is negative. Correct it, or leave it blank.")
    cells["final"] = cells["final"].fillna(cells["judgment"])
    for role in LABEL_ROLES:
        places, labels = values.texts(table, role)
        cells[role] = np.array(labels, dtype=object)[places]
    return cells


def _lags(plan: Plan, table: Table, periods: Ints) -> Ints:
    role = "lag" if "lag" in table else "origin"
    if role not in table:
        raise UserError(
            f"{table.source}: it does not say when the forecasts were made. "
            f"Add a “lag” column (1 for the next {plan.grain}) or an “origin” column."
        )
    lags = numbers(table, role) if role == "lag" else periods - dates(table, role).periods(plan.calendar)
    longest = MOST_YEARS_AHEAD * plan.calendar.season
    table.check(
        role,
        ~((lags >= 1) & (lags <= longest) & (lags % 1 == 0)),
        f"{{}} does not give a lag from 1 to {longest}. Lag 1 is the {plan.grain} after the last one with sales.",
    )
    return lags.astype(int)


def _arrays(cells: pd.DataFrame, replaced: Cycle | None, series: int) -> Arrays:
    """The file's cells, over those of an earlier import at the same origin."""
    horizon = max(int(cells["lag"].max()), replaced.horizon if replaced else 0)
    at = cells["row"].to_numpy(), cells["lag"].to_numpy() - 1

    def so_far(name: str) -> np.ndarray:
        stored = cycles.stored_array(replaced, name) if replaced else None
        return window(padded(np.empty((0, 0)) if stored is None else stored.astype(float), series), 0, horizon)

    arrays = {role: so_far(role) for role in STAGE_ROLES}
    for role in STAGE_ROLES:
        arrays[role][at] = np.where(cells[role].isna(), arrays[role][at], cells[role])
    arrays["active"] = np.logical_or.reduce([~np.isnan(arrays[role]).all(axis=1) for role in STAGE_ROLES])
    for role in LABEL_ROLES:
        stored = cycles.stored_array(replaced, f"{role}_labels") if replaced else None
        labels = pd.Index([*([""] if stored is None else stored.tolist()), *cells[role]]).unique()
        arrays[role] = np.nan_to_num(so_far(role)).astype(np.int32)
        arrays[role][at] = labels.get_indexer(pd.Index(cells[role]))
        arrays[f"{role}_labels"] = np.array(labels.tolist(), dtype=str)
    return arrays


def _same(stored: np.ndarray | None, array: np.ndarray) -> bool:
    return stored is not None and np.array_equal(stored, array, equal_nan=array.dtype.kind == "f")
