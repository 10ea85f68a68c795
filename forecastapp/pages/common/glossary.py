"""The plain-words explanation behind each “?”."""

from typing import NamedTuple


class Term(NamedTuple):
    title: str
    text: str


GLOSSARY = {
    "naive": Term("Naive", "The same period last year. A forecast is worth having only if it beats this."),
    "baseline": Term("Baseline", "The statistical forecast, made from sales history alone."),
    "system": Term("System", "The baseline with any events, launches and orders, before anyone adjusts it."),
    "holidays": Term(
        "Moving holidays", "What a holiday such as Easter has added in the past, on the dates that it next falls."
    ),
    "succession": Term(
        "Succession and ends",
        "Demand that passes from an old SKU to a new one, or stops because a SKU, group or market ends.",
    ),
    "launches": Term(
        "New products", "A launch plan, and what other SKUs lose to it. It gives way to statistics as sales come in."
    ),
    "drivers": Term(
        "Drivers",
        "What planned prices, displays and the like add to the baseline, which is the demand at the regular price "
        "with no promotion. Where nothing is planned yet, their usual mix is assumed.",
    ),
    "events": Term(
        "Events", "The uplift of planned promotions, less the dip after them and what other products give up."
    ),
    "orders": Term("Order book", "The change from having more or less on order than is usual this far ahead."),
    "constrained": Term(
        "Constrained", "Final, cut to the supply limits. Accuracy is still measured on what was wanted."
    ),
    "judgment": Term("Judgment", "The system forecast with everyone's adjustments, exactly as they were entered."),
    "combined": Term(
        "Combined",
        "System and judgment weighed together. How much of an estimate counts is set by the plan's policy: "
        "see Audit › Weights. A known fact always counts in full.",
    ),
    "final": Term("Final", "The forecast that is released and exported."),
    "parts": Term(
        "Level, trend and season",
        "A picture of the history, from damped-trend smoothing with the season taken out. The last chart asks "
        "whether one period's miss predicts a later one's: bars inside the shaded band are what chance would give.",
    ),
    "wape": Term(
        "Error (WAPE)",
        "All the misses, over and under, added up and divided by what was sold. 20% means that for every 100 "
        "sold, the forecast was 20 out. Lower is better.",
    ),
    "bias": Term(
        "Bias",
        "Misses over and under, set against each other. +10% means that the forecast ran 10% too high.",
    ),
    "value_added": Term(
        "Value added",
        "The error of the stage before, less this stage's own, on the cells that both have. "
        "A negative figure means that the step made the forecast worse.",
    ),
    "volume": Term(
        "Error of the total",
        "Misses over and under are first set against each other within the group, in each period. This is volume "
        "accuracy, which matters for capacity. The plain error is mix accuracy, which matters for stock.",
    ),
    "interval": Term(
        "How sure is this?",
        "The small figures are a 95% interval: the true figure very likely lies between them. "
        "With under 10 adjustments or 3 cycles, it is too early to tell.",
    ),
    "sureness": Term(
        "What happened, and how sure it is",
        "First, whether these adjustments made the error fall or rise. Then, whether to expect that again. It is "
        "unlikely to be luck when the gain or loss is steady from cycle to cycle, as when it goes one way in 6 of 6.",
    ),
    "levels": Term(
        "Error at each level",
        "If one SKU sells 10 more than forecast and another 10 less, their total is exactly right. So totals have "
        "less error than series. Judge a budget by the total, and stock by the series.",
    ),
    "lag": Term("Lag", "How far ahead the forecast was made. Lag 1 is the first period after the latest sales."),
    "cells": Term("Cells", "One cell is one SKU in one market in one period."),
    "reconstructed": Term(
        "Reconstructed",
        "Made afterwards by a backtest, from only the sales known at the time. Nobody saw it then.",
    ),
    "verdict": Term(
        "How an adjustment turned out",
        "Helped: the forecast ended nearer to sales. Wrong way: sales went the other way. "
        "Overshot: the right way, but too far to help.",
    ),
    "realised": Term(
        "Realised",
        "How much of the changes came true. 100% means just the right size, 50% twice too large, "
        "and below zero the wrong way.",
    ),
    "firm": Term(
        "Firm",
        "For a known fact, such as a signed contract or a delisting. It counts in full, needs a note, "
        "and is audited separately.",
    ),
    "editing": Term(
        "Editing the grid",
        "Type in a white cell: 1200 sets it, +50 or -50 adds, +10% scales. In a grid of thousands, 1200 means "
        "1,200 thousand; 2.5k and 1M always mean just that. Arrows, Tab and Enter move; "
        "Shift selects; Ctrl+C and Ctrl+V copy and paste a range; Ctrl+Z undoes; Delete takes an edit back. "
        "? shows how a cell came about, Ctrl+S goes to saving, and Escape then Tab leaves the grid.",
    ),
    "lock": Term("Lock", "Later group adjustments leave locked cells alone. Setting one series locks it."),
    "fence": Term(
        "Frozen fence",
        "Production is already planned on these periods, so final stays as last released. "
        "Only a director can move it, with a note.",
    ),
    "life_cycle": Term(
        "Life cycle",
        "Introduction, growth, mature, decline or end of life, from a series' age and its last two years' trend.",
    ),
    "variation": Term("Variation", "How far sales scatter around their trend and season, as a share of their average."),
    "abc": Term("ABC", "The largest series, which make 80% of the last year's volume, are A. The next 15% are B."),
    "at_stake": Term(
        "At stake",
        "How far the forecast could be out over the next quarter, or the size of the odd sale, at the series' price.",
    ),
    "queue": Term(
        "Working through the queue",
        "The arrows, or J and K, move. X ticks a row, Enter opens it, and the letter on a button acts on the ticked "
        "rows or the current one. A settled flag comes back only on new evidence.",
    ),
    "cleaning": Term(
        "Cleaned history",
        "What the forecast learns from: sales, less what will not happen again. Accuracy is still scored on sales.",
    ),
    "outlook": Term("Outlook", "The year's sales so far, plus the final forecast for the rest of it."),
    "chance": Term(
        "The range and the chance",
        "Both come from how far forecasts of this selection's total, over as many periods as are left, would have "
        "missed in the past. If your forecast keeps running low, so does the chance. Neither can foresee a "
        "shock unlike any in your history.",
    ),
    "shared-out": Term(
        "Shared out",
        "The budget was given for a wider group or market. This is its share, going by last year's sales.",
    ),
    "price": Term(
        "Value",
        "Past value is what was invoiced. Future value is units times the price: the one under Outlook › Prices, else "
        "the average lately invoiced, else the list price. Margin is value less units times cost.",
    ),
}
