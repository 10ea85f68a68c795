"""One driver over history and plan, under the sales of the same series."""

import textwrap
from html import escape

import numpy as np

from forecastapp.engine.core.arrays import Ints
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.known_ahead.drivers.given import Kind
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.forecasting.cycles import stored_array
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import Inputs
from forecastapp.history.driver_values import means_of
from forecastapp.pages.common import charts
from forecastapp.pages.common.scope import YEARS_ON_CHART
from forecastapp.workflows.driver_changes import periods_ahead


def driver_chart(known: Inputs, cycle: Cycle | None, offsets: Offsets, rows: Ints) -> charts.Figure | None:
    """Of those of the series that the driver reaches. There is none if it reaches none."""
    if not len(rows := rows[offsets.driver.reaches[rows]]):
        return None
    calendar, sales, ahead = known.plan.calendar, known.sales, periods_ahead(known)
    history = range(max(ahead.start - YEARS_ON_CHART * calendar.season, sales.first), ahead.start)
    shown, start = range(history.start, ahead.stop), history.start - sales.first
    sold = sales.totals(rows, np.ones(len(rows)))[start : start + len(history)]
    system = stored_array(cycle, Stage.SYSTEM) if cycle and cycle.periods == ahead else None
    lines = {} if system is None else {str(Stage.SYSTEM): system[rows[rows < len(system)]].sum(axis=0)}
    figure = charts.forecast_chart(calendar, history, sold, ahead, lines)

    is_share = offsets.driver.kind == Kind.FLAG
    given, filled = (each[start:] * (100 if is_share else 1) for each in means_of(offsets, rows))
    name = textwrap.shorten(offsets.driver.name, 30, placeholder="…")
    name = offsets.driver.name[:29] + "…" if name == "…" else name
    name += "" if len(rows) == 1 else ", share of series" if is_share else ", mean"
    below = {"yaxis": "y2", "line": {"color": "--trial", "width": 1.5, "shape": "hvh"}}
    figure["data"].append(charts.line(calendar, shown, given, "trial") | below | {"name": escape(name)})
    if (is_assumed := np.isnan(given) & (np.array(shown) >= ahead.start)).any():
        assumed = charts.line(calendar, shown, np.where(is_assumed, filled, np.nan), "trial", "Usual mix")
        figure["data"].append(assumed | {"yaxis": "y2", "line": {"color": "--trial", "width": 1.5, "dash": "dot"}})
    layout = figure["layout"]
    layout["yaxis"] |= {"domain": [0.44, 1]}
    layout["yaxis2"] = {
        "type": "linear",
        "domain": [0, 0.36],
        "hoverformat": ",.4~r",
        "nticks": 4,
        "ticksuffix": "%" * is_share,
    }
    layout["xaxis"] |= {"anchor": "y2"}
    layout["hoversubplots"] = "axis"
    return figure
