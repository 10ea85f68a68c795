"""The accuracy of recent cycles, and the value that each stage added."""

import numpy as np

from forecastapp.engine.judgment.combining import Stage
from forecastapp.figures import counted, decimal, percent
from forecastapp.reports.accuracy import Accuracy
from forecastapp.reports.contributors import contributors
from forecastapp.reports.dates import Dates
from forecastapp.reports.findings import NOTICEABLE_POINTS, findings
from forecastapp.reports.outlook.year import Outlook
from forecastapp.reports.pack.content import Section, line_chart, names, numbers, section, sentence, table
from forecastapp.reports.record import Question, Record

TOPIC = "Accuracy"
MOST_PERIODS = 13
MOST_FINDINGS = 4


def accuracy_section(outlook: Outlook) -> Section:
    plan, end = outlook.plan, outlook.sales.through + 1
    # Only some periods are scored, so that a release costs no more as the years go by.
    record = Record(plan, Question(plan.lag, dates=Dates(end - min(plan.calendar.season, MOST_PERIODS), end - 1)))
    report = Accuracy(record)
    if not record.periods or (last := report.stages.get(record.last_stage)) is None:
        return section(TOPIC, "No recent release or backtest can be scored yet.")
    span = plan.calendar.span_title(record.periods[0], record.periods[-1])
    if np.isnan(last.wape):
        return section(TOPIC, f"Nothing was sold in {span}, so error is not defined.")
    gain = report.compare(Stage.SYSTEM, Stage.FINAL).gain
    if np.isnan(gain):
        judged = ""
    elif abs(gain) < NOTICEABLE_POINTS:
        judged = " Adjustments made no difference to it."
    else:
        judged = f" Adjustments {'cut' if gain > 0 else 'raised'} it by {decimal(abs(gain))} points."
    rows = [
        [
            name.capitalize(),
            percent(score.wape),
            percent(score.bias, signed=True),
            "–" if np.isnan(score.value_added) else decimal(score.value_added, signed=True),
        ]
        for name, score in report.stages.items()
    ]
    lines = [
        (stage.capitalize(), str(stage), each.wape)
        for stage, each in report.trend(Stage.NAIVE, Stage.SYSTEM, Stage.FINAL).items()
    ]
    labels = [plan.calendar.title(period) for period in record.periods]
    return section(
        TOPIC,
        f"{'In backtests, error' if record.of_backtests else 'Error'} was {percent(last.wape)} in {span}.{judged}",
        *(sentence(each) for each in findings(report, contributors(record, "product"))[:MOST_FINDINGS]),
        table("Each stage of the forecast", [names("Stage"), *numbers("Error", "Bias", "Value added")], rows),
        line_chart(f"Error by {plan.grain}, in percent", labels, lines) if len(labels) > 1 else None,
        footnotes=[
            f"Error is the sum of each series' miss, in units, as a share of sales, "
            f"{counted(plan.lag, plan.grain)} ahead.",
            "Value added is the points of error that a stage saved on the one before. Naive repeats last year.",
            record.unforecast,
        ],
    )
