"""The charts of the outlook: the year's running total, and a bridge from one total to another."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from forecastapp.engine.core.arrays import Floats
from forecastapp.figures import compact, decimal
from forecastapp.pages.common.charts import Figure, plain

# Each line's colour and dash.
LINES = {
    "Last year": ("last-year", "dot"),
    "Budget": ("budget", "dash"),
    "Outlook": ("final", "solid"),
    "Sold": ("sales", "solid"),
}
AMOUNTS = {"type": "linear", "hoverformat": ",.0f"}


def running_total(periods: Sequence[str], lines: Mapping[str, Floats], band: Sequence[Floats] | None = None) -> Figure:
    """`lines` has any of the names in `LINES`, and `band` the lower and upper bounds."""
    labels = [escape(each) for each in periods]

    def trace(name: str, values: Floats) -> Figure:
        mode = "lines" if np.isfinite(values).sum() > 1 else "markers"
        return {"type": "scatter", "mode": mode, "name": name, "x": labels, "y": plain(values)}

    traces = []
    if band is not None:
        edge = {"line": {"width": 0, "color": "--band"}, "legendgroup": "band"}
        traces.append(trace("90% range, from", band[0]) | edge | {"showlegend": False})
        traces.append(trace("90% range", band[1]) | edge | {"fill": "tonexty", "fillcolor": "--band"})
    for name, (colour, dash) in LINES.items():
        if name in lines and np.isfinite(lines[name]).any():
            style = {"color": f"--{colour}", "dash": dash, "width": 2.5 if dash == "solid" else 1.75}
            traces.append(trace(name, lines[name]) | {"line": style})
    return {
        "data": traces,
        "layout": {
            "xaxis": {"type": "category", "showgrid": False, "tickangle": 0, "nticks": 7},
            "yaxis": AMOUNTS | {"rangemode": "tozero"},
            "hovermode": "x unified",
            "showlegend": True,
            "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "font": {"size": 11}, "traceorder": "reversed"},
        },
    }


def bridge(steps: Sequence[tuple[str, float]], links: Sequence[str] = ()) -> Figure:
    """The first and last steps are totals, and those between them are changes. A bar with a link opens it."""
    labels, amounts = [escape(label) for label, _ in steps], np.array([amount for _, amount in steps])
    levels, changes = np.cumsum(amounts[:-1]), amounts[1:-1]
    low, high = levels.min(), levels.max()
    room = 0.5 * (high - low) or 0.01 * abs(high) or 1.0
    # Beside the whole of a total the changes would be too thin to see, so the axis may start near it.
    floor = float(max(low - room, 0.0) if low > 0 else min(high + room, 0.0) if high < 0 else 0.0)
    trace = {
        "type": "bar",
        "name": "",
        "x": labels,
        "base": [floor, *levels[:-1].tolist(), floor],
        "y": [float(amounts[0] - floor), *changes.tolist(), float(amounts[-1] - floor)],
        "text": [_short(amounts[0]), *(_short(each, signed=True) for each in changes), _short(amounts[-1])],
        "textposition": "outside",
        "textfont": {"color": "--ink"},
        "constraintext": "none",
        "cliponaxis": False,
        "hoverinfo": "none",
        "marker": {"color": ["--last-year", *("--good" if each >= 0 else "--bad" for each in changes), "--final"]},
    }
    joins = [
        {"type": "line", "x0": place, "x1": place + 1, "y0": level, "y1": level, "layer": "below"}
        | {"line": {"color": "--line-strong", "width": 1}}
        for place, level in enumerate(levels.tolist())
    ]
    cut = {"text": "The axis does not start at zero", "xref": "paper", "yref": "paper", "x": 1, "y": 1}
    cut |= {"yanchor": "bottom", "showarrow": False, "font": {"size": 11}}
    axis = [floor if low > 0 else float(low - room / 2), floor if high < 0 else float(high + room / 2)]
    return {
        "data": [trace | ({"customdata": list(links)} if links else {})],
        "layout": {
            "xaxis": {"type": "category", "showgrid": False, "tickangle": 0 if len(steps) < 8 else -25}
            | {"tickvals": labels, "ticktext": [_wrapped(each) for each in labels], "tickfont": {"size": 11}},
            "yaxis": AMOUNTS | {"range": axis},
            "shapes": joins,
            "annotations": [cut] if floor else [],
            "hovermode": "x",
            "bargap": 0.3,
            "showlegend": False,
            "margin": {"l": 8, "r": 8, "t": 20, "b": 8},
        },
    }


def _short(amount: float, signed: bool = False) -> str:
    if 10_000 <= abs(amount) < 999_500:
        return decimal(amount / 1000, int(abs(amount) < 100_000), signed) + "k"
    return compact(amount, signed).replace(" million", "M").replace(" billion", "B")


def _wrapped(label: str) -> str:
    return "<br>".join(label.rsplit(" ", 1)) if len(label) > 11 else label
