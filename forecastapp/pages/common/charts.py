"""Charts of sales and forecasts, as Plotly figures. Colours are named design tokens, which the browser resolves."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from html import escape
from typing import Any, TypeAlias

from forecastapp.engine.core.arrays import Floats
from forecastapp.engine.core.periods import Calendar, Grain
from forecastapp.engine.statistical.explaining import Parts

Figure: TypeAlias = dict[str, Any]

MOST_PERIODS_ALL_MARKED = 6
DAY_FORMATS: dict[str, str] = {
    Grain.WEEK: "%-d %b %Y",
    Grain.MONTH: "%b %Y",
    Grain.QUARTER: "Q%q %Y",
    Grain.PERIOD: "%Y-%m-%d",
}
# No stage is told apart by colour alone.
DASHES = {"constrained": "dashdot", "naive": "dot", "system": "dash", "judgment": "dot", "last-year": "dot"}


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
    traces.append(line(calendar, history, sales, "sales"))
    traces += [line(calendar, ahead, values, stage) for stage, values in stages.items()]
    if unfinished:
        traces.append(
            line(calendar, list(unfinished), unfinished.values(), "sales", "Unfinished")
            | {"mode": "markers", "marker": {"symbol": "circle-open", "size": 8, "color": "--sales"}}
        )
    figure = over_time(calendar, traces)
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


def with_annotations(figure: Figure, marks: Mapping[date, Sequence[str]]) -> Figure:
    """A flag on the time axis for each day on which something known happens."""
    if marks:
        texts = ["<br>".join([*map(escape, each[:4]), *["…"][: len(each) > 4]]) for each in marks.values()]
        figure["data"].append(
            {"type": "scatter", "mode": "markers", "name": "Events", "x": [day.isoformat() for day in marks]}
            | {"y": [0] * len(marks), "text": texts, "hoverinfo": "text", "cliponaxis": False}
            | {"marker": {"symbol": "triangle-up", "size": 9, "color": "--trial"}}
        )
    return figure


def parts_charts(calendar: Calendar, history: Sequence[int], demand: Floats, parts: Parts) -> dict[str, Figure]:
    sales = line(calendar, history, demand, "last-year", "Demand") | {"line": {"color": "--last-year", "width": 1}}
    year = range(history[-1] + 1, history[-1] + 1 + calendar.season)
    season = bars([calendar.season_title(period) for period in year], 100 * (parts.season - 1), "baseline", "%")
    left = bars([str(lag + 1) for lag in range(len(parts.autocorrelation))], parts.autocorrelation, "baseline")
    left["layout"]["shapes"] = [
        {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -parts.chance_limit, "y1": parts.chance_limit}
        | {"fillcolor": "--band", "line": {"width": 0}, "layer": "below"}
    ]
    figures = {
        "Level": over_time(calendar, [sales, line(calendar, history, parts.level, "level")]),
        "Trend, a year": over_time(calendar, [line(calendar, history, parts.trend, "level", "Trend")]),
        "Season": season,
        "What is left: autocorrelation by lag": left,
    }
    for figure in figures.values():
        figure["layout"] |= {"showlegend": False, "margin": {"l": 8, "r": 8, "t": 8, "b": 8}}
    return figures


def bars(labels: Sequence[str], values: Iterable[float], colour: str, suffix: str = "") -> Figure:
    trace = {"type": "bar", "x": [escape(label) for label in labels], "y": plain(values), "name": ""}
    return {
        "data": [trace | {"marker": {"color": f"--{colour}"}}],
        "layout": {
            "xaxis": {"type": "category", "tickangle": 0, "nticks": 7},
            "yaxis": {"type": "linear", "ticksuffix": suffix, "hoverformat": ",.2~f"},
            "showlegend": False,
        },
    }


def over_time(calendar: Calendar, traces: list[Figure]) -> Figure:
    days = sorted({day for trace in traces for day in trace["x"]})
    hover, names = DAY_FORMATS[calendar.grain], {}
    if calendar.quarter_shift:  # the chart knows only the calendar's quarters
        hover = "Quarter from %b %Y"
    if calendar.fiscal:  # nor can it work out fiscal periods, so each date is given its name
        names = {"labelalias": {day: _fiscal_title(calendar, date.fromisoformat(day)) for day in days}}
    # Left to itself, Plotly marks a short axis in days, or even seconds.
    ticks = {"tickvals": days, "tickformat": hover} if len(days) <= MOST_PERIODS_ALL_MARKED else {}
    return {
        "data": traces,
        "layout": {
            "xaxis": {"type": "date", "hoverformat": hover, "showgrid": False} | ticks | names,
            "yaxis": {"type": "linear", "rangemode": "tozero", "hoverformat": ",.4~r"},
            "hovermode": "x unified",
            "showlegend": True,
        },
    }


def line(calendar: Calendar, periods: Sequence[int], values: Iterable[float], stage: str, name: str = "") -> Figure:
    return {
        "type": "scatter",
        "mode": "lines" if len(periods) > 1 else "markers",
        "name": escape(name or stage.replace("-", " ").capitalize()),
        "x": [_day(calendar, period) for period in periods],
        "y": plain(values),
        "line": {
            "color": f"--{stage}",
            "width": 2.5 if stage == "final" else 1.75,
            "dash": DASHES.get(stage, "solid"),
        },
    }


def _band(calendar: Calendar, periods: Sequence[int], lower: Floats, upper: Floats) -> list[Figure]:
    edge = {"line": {"width": 0, "color": "--band"}, "legendgroup": "band"}
    return [
        line(calendar, periods, lower, "band", "90% interval, from") | edge | {"showlegend": False},
        line(calendar, periods, upper, "band", "90% interval") | edge | {"fill": "tonexty", "fillcolor": "--band"},
    ]


def _fiscal_title(calendar: Calendar, day: date) -> str:
    return f"{calendar.title(calendar.period_of(day))}, from {day.day} {day:%b}"


def _day(calendar: Calendar, period: int) -> str:
    return calendar.first_day(period).isoformat()


def plain(values: Iterable[float]) -> list[float | None]:
    return [float(f"{value:.8g}") if math.isfinite(value) else None for value in values]
