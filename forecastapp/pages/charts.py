"""Every chart, as a Plotly figure. Colours are named design tokens, which the browser resolves."""

import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, TypeAlias

from forecastapp.engine.arrays import Floats
from forecastapp.engine.periods import Calendar

Figure: TypeAlias = dict[str, Any]

# No stage is told apart by colour alone.
DASHES = {"naive": "dot", "baseline": "dashdot", "system": "dash", "judgment": "dot", "last-year": "dot"}


def forecast_chart(
    calendar: Calendar,
    history: Sequence[int],
    sales: Floats,
    ahead: Sequence[int],
    stages: Mapping[str, Floats],
    band: tuple[Floats, Floats] | None = None,
    unfinished: Mapping[int, float] | None = None,
) -> Figure:
    """`stages` maps a stage, or `last-year`, to its values in the periods ahead."""
    traces = _band(calendar, ahead, *band) if band else []
    traces.append(_line(calendar, history, sales, "sales"))
    traces += [_line(calendar, ahead, values, stage) for stage, values in stages.items()]
    if unfinished:
        traces.append(
            _line(calendar, list(unfinished), unfinished.values(), "sales", "Unfinished")
            | {"mode": "markers", "marker": {"symbol": "circle-open", "size": 8, "color": "--sales"}}
        )
    figure = _over_time(calendar, traces)
    edge = _day(calendar, ahead[0])
    figure["layout"]["shapes"] = [
        {
            "type": "rect",
            "xref": "x",
            "yref": "paper",
            "x0": edge,
            "x1": _day(calendar, ahead[-1]),
            "y0": 0,
            "y1": 1,
        }
        | {"fillcolor": "--ahead", "line": {"width": 0}, "layer": "below"}
    ]
    return figure


def percent_chart(calendar: Calendar, periods: Sequence[int], stages: Mapping[str, Floats]) -> Figure:
    markers = {"mode": "lines+markers", "marker": {"size": 5}} if len(periods) <= 36 else {}
    traces = [_line(calendar, periods, values, stage) | markers for stage, values in stages.items()]
    figure = _over_time(calendar, traces)
    figure["layout"]["yaxis"] |= {"ticksuffix": "%", "hoverformat": ",.1f"}
    return figure


def _over_time(calendar: Calendar, traces: list[Figure]) -> Figure:
    hover = {"week": "%-d %b %Y", "month": "%b %Y", "quarter": "Q%q %Y"}[calendar.grain]
    return {
        "data": traces,
        "layout": {
            "xaxis": {"type": "date", "hoverformat": hover, "showgrid": False},
            "yaxis": {"type": "linear", "rangemode": "tozero", "hoverformat": ",.4~r"},
            "hovermode": "x unified",
            "showlegend": True,
        },
    }


def _line(calendar: Calendar, periods: Sequence[int], values: Iterable[float], stage: str, name: str = "") -> Figure:
    return {
        "type": "scatter",
        "mode": "lines" if len(periods) > 1 else "markers",
        "name": escape(name or stage.replace("-", " ").capitalize()),
        "x": [_day(calendar, period) for period in periods],
        "y": _plain(values),
        "line": {
            "color": f"--{stage}",
            "width": 2.5 if stage == "final" else 1.75,
            "dash": DASHES.get(stage, "solid"),
        },
    }


def _band(calendar: Calendar, periods: Sequence[int], lower: Floats, upper: Floats) -> list[Figure]:
    edge = {"line": {"width": 0, "color": "--band"}, "legendgroup": "band"}
    return [
        _line(calendar, periods, lower, "band", "90% interval, from") | edge | {"showlegend": False},
        _line(calendar, periods, upper, "band", "90% interval") | edge | {"fill": "tonexty", "fillcolor": "--band"},
    ]


def _day(calendar: Calendar, period: int) -> str:
    return calendar.first_day(period).isoformat()


def _plain(values: Iterable[float]) -> list[float | None]:
    return [float(f"{value:.8g}") if math.isfinite(value) else None for value in values]
