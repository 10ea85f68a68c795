"""A pack's blocks, made ready for the page."""

from html import escape
from typing import Any

import numpy as np

from forecastapp import figures
from forecastapp.pages.common.charts import DASHES, Figure
from forecastapp.pages.outlook import charts
from forecastapp.reports.pack.content import BarChart, Block, BridgeChart, LineChart, short

LONGEST_LABEL = 22


def shown(block: Block, marks: str) -> dict[str, Any]:
    """Charts write their numbers as the rest of the pack does, whoever is reading."""
    if block["kind"] == "table":
        return {**block, "rows": [list(zip(block["columns"], row, strict=True)) for row in block["rows"]]}
    if block["kind"] == "lines":
        figure = _lines(block)
    elif block["kind"] == "bars":
        figure = _bars(block)
    elif block["kind"] == "bridge":
        figure = _bridge(block, marks)
    else:
        return dict(block)
    figure["layout"]["separators"] = marks[::-1]
    return {**block, "figure": figure}


def _lines(block: LineChart) -> Figure:
    values = {line["name"]: np.array(line["values"], dtype=float) for line in block["lines"]}
    figure = charts.running_total(
        block["labels"], values, [np.array(each, dtype=float) for each in block["interval"]] or None
    )
    figure["layout"]["xaxis"]["nticks"] = 5  # as many as fit a phone
    labels = [escape(label) for label in block["labels"]]
    figure["data"] += [
        {"type": "scatter", "mode": "lines", "name": escape(line["name"]), "x": labels, "y": line["values"]}
        | {"line": {"color": f"--{line['colour']}", "dash": DASHES.get(line["colour"], "solid")}}
        for line in block["lines"]
        if line["name"] not in charts.LINES
    ]
    return figure


def _bridge(block: BridgeChart, marks: str) -> Figure:
    readers = figures.marks.set(marks)
    try:
        return charts.bridge(
            [(each["label"], each["amount"]) for each in (block["start"], *block["bars"], block["end"])]
        )
    finally:
        figures.marks.reset(readers)


def _bars(block: BarChart) -> Figure:
    """Bars go by their places, since two long names can be the same once they are shortened."""
    bars, places = block["bars"], list(range(len(block["bars"])))
    amounts = [each["amount"] for each in bars]
    trace = {
        "type": "bar",
        "orientation": "h",
        "x": amounts,
        "y": places,
        "hovertext": [each["text"] for each in bars],
        "hoverinfo": "text",
        "marker": {"color": ["--bad" if amount < 0 else "--good" for amount in amounts]},
    }
    names = [escape(short(each["label"], LONGEST_LABEL), quote=False) for each in bars]
    return {
        "data": [trace],
        "layout": {
            "xaxis": {"type": "linear", "nticks": 4, "tickangle": 0},
            "yaxis": {"type": "linear", "tickvals": places, "ticktext": names, "showgrid": False, "zeroline": False}
            | {"range": [max(len(bars), 6) - 0.5, -0.5]},
            "bargap": 0.4,
            "showlegend": False,
            "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        },
    }
