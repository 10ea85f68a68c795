"""The charts of the Accuracy and Audit pages."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from forecastapp import figures
from forecastapp.catalog.models import Plan
from forecastapp.engine.core.arrays import Floats, ratio
from forecastapp.engine.judgment.combining import LAYERS
from forecastapp.pages.common.charts import DASHES, Figure, bars, line, over_time, plain
from forecastapp.reports.accuracy import Totals

PERCENT_AXIS = {"type": "linear", "ticksuffix": "%", "hoverformat": ",.1f"}
MARKERS = {"helped": ("--good", "circle"), "overshot": ("--judgment", "diamond"), "wrong way": ("--bad", "x")}
MOST_POINTS = 1500


def stairstep(wapes: Mapping[str, float]) -> Figure:
    figure = bars([name.capitalize() for name in wapes], wapes.values(), "", "%")
    figure["data"][0] |= {
        "marker": {"color": ["--layer" if name in LAYERS else f"--{name}" for name in wapes]},
        "text": [figures.percent(wape) for wape in wapes.values()],
        "textposition": "outside",
        "cliponaxis": False,
    }
    figure["layout"]["bargap"] = 0.08
    figure["layout"]["xaxis"] |= {
        "tickfont": {"size": 11},
        "nticks": 20,
        "tickangle": -35 if len(wapes) > 6 else 0,
        "showgrid": False,
    }
    return figure


def error_by_period(plan: Plan, periods: Sequence[int], stages: Mapping[str, Totals]) -> Figure:
    figure = _by_period(plan, periods, {name: totals.wape for name, totals in stages.items()})
    if plan.target_error is not None:
        figure["layout"]["shapes"] = [_target(0, plan.target_error)]
    return figure


def bias_by_period(plan: Plan, periods: Sequence[int], stages: Mapping[str, Totals]) -> Figure:
    figure = _by_period(plan, periods, {name: totals.bias for name, totals in stages.items()})
    figure["layout"]["shapes"] = [_target(-plan.target_bias, plan.target_bias)]
    return figure


def error_by_lag(wapes: Mapping[int, Mapping[str, float]]) -> Figure:
    frame = pd.DataFrame(dict(wapes)).T.sort_index().dropna(axis=1, how="all")
    traces = [
        {"type": "scatter", "mode": "lines+markers", "name": name.capitalize(), "x": frame.index.tolist()}
        | {"y": plain(frame[name]), "line": {"color": f"--{name}", "dash": DASHES.get(name, "solid")}}
        for name in frame.columns
    ]
    lag = {"type": "linear", "dtick": 1, "title": {"text": "Lag"}, "showgrid": False}
    return {
        "data": traces,
        "layout": {"xaxis": lag, "yaxis": PERCENT_AXIS | {"rangemode": "tozero"}, "hovermode": "x unified"},
    }


def change_against_need(outcomes: pd.DataFrame) -> Figure:
    """The latest adjustments. Those far out are drawn at the edge."""
    latest = outcomes[:MOST_POINTS]
    change, needed = (100 * ratio(latest[name], latest["before"], 10.0) for name in ("change", "needed"))
    edge = float(np.clip(1.2 * np.percentile(np.abs([*change, *needed, 0]), 95), 20, 400))
    traces: list[Figure] = [
        {"type": "scatter", "mode": "markers", "name": name.capitalize(), "cliponaxis": False}
        | {
            axis: plain(np.clip(values[latest["verdict"] == name], -100, edge))
            for axis, values in (("x", change), ("y", needed))
        }
        | {"marker": {"color": colour, "symbol": symbol, "size": 6, "opacity": 0.7}}
        for name, (colour, symbol) in MARKERS.items()
    ]
    ends = [max(-edge, -100), edge]
    perfect = {"type": "scatter", "mode": "lines", "name": "Just right", "x": ends, "y": ends, "hoverinfo": "skip"}
    axes = {
        f"{axis}axis": PERCENT_AXIS | {"title": {"text": title}}
        for axis, title in (("x", "Changed by"), ("y", "Needed"))
    }
    return {"data": [*traces, perfect | {"line": {"color": "--naive", "dash": "dot", "width": 1}}], "layout": axes}


def abc_curve(series: Floats, volume: Floats) -> Figure:
    trace = {
        "type": "scatter",
        "mode": "lines",
        "name": "",
        "x": plain(series),
        "y": plain(volume),
        "line": {"color": "--accent"},
    }
    titles = {"xaxis": "Series, largest first", "yaxis": "Volume"}
    axes = {axis: PERCENT_AXIS | {"title": {"text": title}, "range": [0, 101]} for axis, title in titles.items()}
    return {"data": [trace], "layout": axes | {"showlegend": False, "margin": {"l": 8, "r": 12, "t": 8, "b": 8}}}


def _by_period(plan: Plan, periods: Sequence[int], stages: Mapping[str, Floats]) -> Figure:
    markers = {"mode": "lines+markers", "marker": {"size": 5}} if len(periods) <= 36 else {}
    figure = over_time(
        plan.calendar, [line(plan.calendar, periods, each, name) | markers for name, each in stages.items()]
    )
    figure["layout"]["yaxis"] |= PERCENT_AXIS
    return figure


def _target(low: float, high: float) -> Figure:
    band = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": low, "y1": high, "layer": "below"}
    return band | {"fillcolor": "--good-soft", "line": {"width": 0}, "name": "Target", "showlegend": True}
