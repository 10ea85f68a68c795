"""The tables of the Accuracy pages."""

from collections.abc import Callable
from typing import Any

from forecastapp import figures
from forecastapp.catalog.models import Plan
from forecastapp.catalog.selection import Filter
from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.scoring.measures import TRACKING_TO_WATCH
from forecastapp.forecasting.attributes import BY_ATTRIBUTE
from forecastapp.forecasting.class_overrides import CLASSES
from forecastapp.pages.common.context import Visit
from forecastapp.pages.common.listing import (
    Column,
    Linked,
    Listing,
    points,
    precise_percent,
    signed_percent,
    text,
    three_decimals,
    whole_percent,
)
from forecastapp.pages.templatetags.show import stage
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.all_measures import further_measures
from forecastapp.reports.contributors import Contributor
from forecastapp.reports.lags import STAGES, Lags
from forecastapp.reports.levels import Level
from forecastapp.reports.past_forecasts import RECONSTRUCTED
from forecastapp.reports.record import Record
from forecastapp.reports.safety_stock import Money

STAGE = text("Stage", stage)
PERIODS_IN_WATERFALL = 12


def _watched(signal: float) -> str:
    return figures.decimal(signal, 2, signed=True) + (" watch" if abs(signal) >= TRACKING_TO_WATCH else "")


MEASURES: dict[str, tuple[str, Callable[[Any], str], str]] = {
    "wape": ("WAPE, mix", precise_percent, "Each series' misses, added up and divided by sales."),
    "volume_wape": ("WAPE, volume", precise_percent, "The same, after misses over and under cancel within the group."),
    "bias": ("Bias", signed_percent, "Positive when the forecast is too high."),
    "mae": ("MAE", figures.quantity, "The mean miss in a cell."),
    "rmse": ("RMSE", figures.quantity, "Like MAE, but large misses count more."),
    "mape": ("MAPE", figures.percent, "The mean miss as a percentage of each cell's sales."),
    "mpe": ("MPE", signed_percent, "The same, with its sign."),
    "zero_actuals": ("Cells with no sales", figures.quantity, "Left out of MAPE and MPE."),
    "mase": ("MASE", three_decimals, "Under 1 beats what repeating last year did in earlier history."),
    "r2": ("R²", three_decimals, "The share of the differences between cells that it explains."),
    "relative_mae": ("Relative MAE", three_decimals, "Under 1 beats the stage before."),
    "avg_rel_mae": ("AvgRelMAE", three_decimals, "The same, with small series counting as much as large ones."),
    "tracking_signal": ("Tracking signal", _watched, "Of the total: from −1, always low of late, to +1, always high."),
    "cells": ("Cells", figures.quantity, "One SKU in one market in one period."),
}


def stages(report: Accuracy) -> Listing:
    scores, notes = dict(report.stages), []
    for name, score in scores.items():
        if score.compared_with and score.compared_cells != score.cells:
            shared = figures.counted(score.compared_cells, "cell")
            notes.append(f"The value added by {name} is on the {shared} that it shares with {score.compared_with}.")
    if not report.record.of_backtests and (beside := report.score(RECONSTRUCTED, Stage.SYSTEM)):
        scores[RECONSTRUCTED] = beside
        notes.append("Reconstructed is a backtest of today's methods, set against the system forecast of the time.")
    columns = [
        STAGE,
        Column("Error", precise_percent, "wape"),
        Column("Bias", lambda bias: figures.percent(bias, 2, signed=True), "bias"),
        Column("Value added", points, "value_added"),
        Column("Of the total", figures.percent, "volume"),
        Column("Cells", explain="cells"),
    ]
    rows = [
        (name, each.wape, each.bias, each.value_added if each.compared_with else None, each.volume_wape, each.cells)
        for name, each in scores.items()
    ]
    after_baseline = list(scores).index(Stage.BASELINE) + 1 if report.layers else 0
    layers: list[Any] = [(name, step.later, None, step.gain, None, step.cells) for name, step in report.layers.items()]
    rows[after_baseline:after_baseline] = layers
    if layers:
        notes.append("The system's value added is that of the indented rows together.")
    if "drivers" in report.layers:
        notes.append("With drivers, the baseline has no promotions in it, so it is meant to run low.")
    return Listing("Each stage", columns, rows, " ".join(notes))


def periods(report: Accuracy) -> Listing:
    totals, label = report.trend(*report.stages), report.record.plan.calendar.label
    cells = {f"{name} {kind}": getattr(each, kind) for name, each in totals.items() for kind in ("wape", "bias")}
    rows = list(zip(map(label, report.record.periods), *cells.values(), strict=True))
    return Listing("By period", [text("period"), *map(Column, cells)], rows)


def levels(record: Record, found: list[Level]) -> Listing:
    columns = [text("Level"), Column(f"Error of {record.last_stage}"), Column("System alone")]
    return Listing("Error at each level", columns, [(each.label, each.wape, each.system_wape) for each in found])


def worst(visit: Visit, record: Record, by: str, title: str, parts: list[Contributor]) -> Listing:
    def narrowed_to(part: Contributor) -> str:
        if not by.startswith(BY_ATTRIBUTE):
            return visit.here(**{by: part.label if by in CLASSES else part.key})
        name = by.removeprefix(BY_ATTRIBUTE)
        where = [*(each for each in record.where if each.attribute != name), Filter(name, part.label)]
        return visit.here(where=list(map(str, where)), by=None)

    columns = [
        text(title),
        Column("Sold"),
        Column("Share of the error", whole_percent),
        Column("Error", figures.percent),
        Column("Bias", signed_percent),
        Column("System alone", figures.percent),
        Column("Value added", points),
    ][: 7 if record.last_stage == Stage.FINAL else 5]
    rows = [(Linked(part.label or "None", narrowed_to(part)), *part[2 : len(columns) + 1]) for part in parts]
    return Listing(f"Where the {record.last_stage} forecast's error lies", columns, rows, paged=True)


def lags(found: Lags) -> Listing:
    shown = STAGES[: STAGES.index(found.stage) + 1]
    columns = [text("Lag"), *(Column(name.capitalize(), figures.percent) for name in shown), Column("Periods")]
    rows = [(lag, *(wapes[name] for name in shown), found.periods[lag]) for lag, wapes in sorted(found.wapes.items())]
    return Listing(
        "The figures", columns, rows, "A longer lag has met fewer of its sales, so is scored on fewer periods."
    )


def waterfall(calendar: Calendar, found: Lags) -> Listing:
    shown = sorted(found.sold)[-PERIODS_IN_WATERFALL:]
    origins = sorted({origin for origin, period in found.said if period in shown})[-PERIODS_IN_WATERFALL:]
    rows = [(calendar.title(origin + 1), *(found.said.get((origin, period)) for period in shown)) for origin in origins]
    return Listing(
        f"What each cycle's {found.stage} forecast said",
        [text("Cycle"), *(Column(calendar.title(period)) for period in shown)],
        [*rows, ("Sold", *map(found.sold.get, shown))],
        "Read down a column to see the forecast for that period change as it came nearer.",
    )


def measures(report: Accuracy) -> Listing:
    further = further_measures(report)
    found = {name: vars(score) | further[name] for name, score in report.stages.items()}
    rows = [
        (label, *(Formatted(each[key], show) for each in found.values()), meaning)
        for key, (label, show, meaning) in MEASURES.items()
    ]
    columns = [text("Measure"), *(Column(name.capitalize(), str) for name in found), text("What it says")]
    return Listing("Every measure", columns, rows)


class Formatted(float):
    """A figure that brings its own format, for a table whose rows differ in kind."""

    text: str

    def __new__(cls, value: float, show: Callable[[Any], str]) -> "Formatted":
        figure = super().__new__(cls, value)
        figure.text = show(value)
        return figure

    def __str__(self) -> str:
        return self.text


def money(plan: Plan, found: Money, with_costs: bool) -> Listing:
    unit = f", {plan.currency}" if plan.currency else ""
    columns = [
        STAGE,
        Column("Safety stock, units"),
        Column(f"At cost{unit}"),
        Column(f"To hold it a year{unit}"),
        Column(f"Saved a year by this stage{unit}", lambda saving: figures.quantity(saving, signed=True)),
    ][: None if with_costs else 2]
    rows = [(name, *stock)[: len(columns)] for name, stock in found.stages.items()]
    return Listing("Value added in money" if with_costs else "Value added in safety stock", columns, rows)
