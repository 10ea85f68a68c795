"""What the accuracy figures come to, in a few sentences."""

import numpy as np

from forecastapp.engine.core.arrays import ratio
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.scoring.confidence import ratio_of_sums
from forecastapp.figures import counted, percent
from forecastapp.reports.accuracy import Accuracy, Comparison
from forecastapp.reports.contributors import Contributor
from forecastapp.reports.sureness import how_sure

NOTICEABLE_POINTS = 0.1
FEWEST_PERIODS_FOR_A_TREND = 8


def findings(report: Accuracy, parts: list[Contributor]) -> list[str]:
    """`parts` are the contributors by product."""
    if report.record.last_stage not in report.stages:
        return []
    sentences = [*_adjustments(report, parts), _statistics(report), _bias(report), _target(report), _trend(report)]
    return [sentence for sentence in sentences if sentence]


def _moved(step: Comparison) -> str:
    if abs(step.gain) < NOTICEABLE_POINTS:
        return f"left error at {percent(step.later)}"
    return f"{'cut' if step.gain > 0 else 'raised'} error from {percent(step.earlier)} to {percent(step.later)}"


def _adjustments(report: Accuracy, parts: list[Contributor]) -> list[str]:
    """What they did, and then how sure that is."""
    released, entered = report.compare(Stage.SYSTEM, Stage.FINAL), report.compare(Stage.SYSTEM, Stage.JUDGMENT)
    if np.isnan(released.gain):
        return []
    saved, where = sum(part.error_saved for part in parts), ""
    if len(parts) > 1 and abs(released.gain) >= NOTICEABLE_POINTS:
        most = max(parts, key=lambda part: part.error_saved * saved)
        where = f", {'mostly' if most.error_saved / saved > 0.5 else 'most of all'} in {most.label}"
    differs = entered.cells == released.cells and abs(entered.later - released.later) >= NOTICEABLE_POINTS
    unweighed = f" Taken as entered, they would have given {percent(entered.later)}." if differs else ""
    reconstructed = " That is against a reconstructed system forecast." if report.record.reconstructed.any() else ""
    return [
        f"Adjustments {_moved(released)}{where}.",
        f"{_how_often(report, released)}{unweighed}{reconstructed}".strip(),
    ]


def _how_often(report: Accuracy, released: Comparison) -> str:
    """In how many periods the adjustments did what they did on the whole, and how sure that makes it."""
    if abs(released.gain) < NOTICEABLE_POINTS:
        return ""
    record = report.record
    system, final, actual = report.cells(record.stage(Stage.SYSTEM), record.stage(Stage.FINAL))
    saved, sold = (np.nansum(each, axis=1) for each in (np.abs(system - actual) - np.abs(final - actual), actual))
    adjusted = np.flatnonzero(np.nansum(np.abs(final - system), axis=1) > 0)
    is_clear = bool(ratio_of_sums(saved[adjusted], sold[adjusted], adjusted).sign)
    same_way, grain = int((saved[adjusted] * released.gain > 0).sum()), record.plan.grain
    which = " with adjustments" * (len(adjusted) < len(record.periods))
    return (
        f"They {'helped' if released.gain > 0 else 'hurt'} in {same_way} of {counted(len(adjusted), grain)}{which}. "
        f"{how_sure(same_way, len(adjusted), grain, is_clear)}"
    )


def _statistics(report: Accuracy) -> str:
    step = report.compare(Stage.NAIVE, Stage.SYSTEM)
    return "" if np.isnan(step.gain) else f"Against repeating last year, the system forecast {_moved(step)}."


def _bias(report: Accuracy) -> str:
    stage, grain = report.record.last_stage, report.record.plan.grain
    totals = report.by_period(stage)
    known = ~np.isnan(totals.error)
    bias = ratio_of_sums(totals.error[known], totals.sold[known], np.flatnonzero(known))
    if np.isnan(bias.value):
        return ""
    if abs(bias.value) < 0.005:
        return f"The {stage} forecast has run neither high nor low."
    same_way = int((totals.error[known] * bias.value > 0).sum())
    side = "high" if bias.value > 0 else "low"
    count = int(known.sum())
    return (
        f"The {stage} forecast ran {percent(100 * abs(bias.value))} too {side}: "
        f"it was {side} in {same_way} of {counted(count, grain)}. {how_sure(same_way, count, grain, bool(bias.sign))}"
    )


def _target(report: Accuracy) -> str:
    plan, wape = report.record.plan, report.by_period(report.record.last_stage).wape
    if plan.target_error is None or report.record.question.level is not None:  # the target is for series
        return ""
    met, scored = int((wape <= plan.target_error).sum()), int((~np.isnan(wape)).sum())
    return f"Error met its target of {percent(plan.target_error)} in {met} of {counted(scored, plan.grain)}."


def _trend(report: Accuracy) -> str:
    totals, calendar = report.by_period(report.record.last_stage), report.record.plan.calendar
    if len(totals.sold) < FEWEST_PERIODS_FOR_A_TREND:
        return ""
    count = min(len(totals.sold) // 2, calendar.season)
    earlier, latest = (
        float(100 * ratio(np.nansum(totals.absolute_error[part]), totals.sold[part].sum()))
        for part in (slice(-2 * count, -count), slice(-count, None))
    )
    if np.isnan(earlier + latest):
        return ""
    return (
        f"Error was {percent(latest)} in the latest {counted(count, calendar.grain)} scored, and {percent(earlier)} "
        f"in the {count} before."
    )
