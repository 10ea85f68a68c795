"""What was found of a driver, in plain sentences."""

import numpy as np

from forecastapp.engine.core.periods import Calendar
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.findings import Finding, Verdict
from forecastapp.engine.known_ahead.drivers.given import Gaps, Kind
from forecastapp.figures import counted, percent, significant

SMALLEST_TO_MENTION = 0.5  # percent
FAR_TREATMENT = "Check it: its effect is a guess, and is capped."


def change(finding: Finding, slope: float) -> float:
    """In percent of sales, for one step of the driver."""
    return float(100 * np.expm1(np.clip(slope * finding.step, -20, 20)))


def effect(finding: Finding, grain: str) -> str:
    """Such as: 10% off sells about 35% more, and takes 6% from the others in the group."""
    causes = {Kind.PRICE: "10% off", Kind.FLAG: f"A {grain} with it"}
    cause = causes.get(finding.kind, f"A rise of {significant(finding.step)}")
    later = f", {counted(finding.lead, grain)} later" * bool(finding.lead)
    sentence = f"{cause} sells about {_more_or_less(change(finding, finding.own.value))}{later}"
    if finding.others.sign > 0 and (taken := -change(finding, finding.others.value)) >= SMALLEST_TO_MENTION:
        sentence += f", and takes {_rounded(taken)} from the others in the group"
    if finding.after.sign and abs(after := change(finding, finding.after.value)) >= SMALLEST_TO_MENTION:
        sentence += f". The {grain} after sells {_more_or_less(after)}"
    return sentence + "."


def sureness(finding: Finding) -> str:
    low, high = sorted(change(finding, each) for each in (finding.own.low, finding.own.high))
    ends = (low, high) if high > 0 else (high, low)
    first = _rounded(abs(ends[0])) if low * high > 0 else _more_or_less(ends[0])
    if _more_or_less(low) == _more_or_less(high):
        return f"Nine times in ten, the true effect is within a point of {_more_or_less(high)}."
    return f"Nine times in ten, the true effect is between {first} and {_more_or_less(ends[1])}."


def gain(finding: Finding, grain: str) -> str:
    if (test := finding.backtest) is None:
        return ""
    return (
        f"In a backtest of the last {counted(test.periods, grain)}, which took its values as known, the error (WAPE) "
        f"was {percent(test.without)} without it and {percent(test.with_it)} with it."
    )


def why_not(finding: Finding) -> str:
    """Empty for a driver in use."""
    return {
        Verdict.USED: "",
        Verdict.OFF: "It is switched off.",
        Verdict.CONSTANT: "It has not changed while there were sales, so its effect cannot be measured.",
        Verdict.DUPLICATE: f"It has the same values as “{finding.same_as}”.",
        Verdict.UNTESTED: "It cannot be tested yet. It must have changed both early in the history and lately.",
        Verdict.WRONG_SIGN: "More was sold at higher prices, so something else must move both price and sales.",
        Verdict.NO_GAIN: "It did not clearly lower the forecast's error.",
    }[finding.verdict]


def gaps(reading: Gaps, grain: str) -> str:
    return {
        Gaps.USUAL: f"In a {grain} without a value, its usual mix over the last year is assumed.",
        Gaps.NONE: f"A {grain} without a value counts as 0. After the last {grain} given, its usual mix is assumed.",
        Gaps.HOLDS: f"A value holds until the next one. After the last {grain} given, its usual mix is assumed.",
    }[reading]


def summary(finding: Finding, grain: str) -> str:
    if not finding.is_used:
        return f"The driver “{finding.name}” is not used. {why_not(finding)} {gain(finding, grain)}".strip()
    where = f" in all but {counted(len(finding.left_out), 'group')}" * bool(finding.left_out)
    told = effect(finding, grain), sureness(finding), gain(finding, grain)
    return f"The driver “{finding.name}” is used{where}. {' '.join(told)}"


def notes(effects: Effects, calendar: Calendar, origin: int) -> list[str]:
    """On every driver, and then on what is amiss with the planned values of those in use."""
    found = [summary(each, calendar.grain) for each in effects.findings]
    for number, name in enumerate(effects.names):
        for cells, problem, treatment in (
            (effects.unplanned(number), "no planned value", "Its usual mix over the last year is assumed there."),
            (effects.far(number), "a planned value far outside what history has seen", FAR_TREATMENT),
        ):
            if cells.any():
                series = counted(int(cells.any(axis=1).sum()), "series", "series")
                first = calendar.title(origin + 1 + int(cells.any(axis=0).argmax()))
                found.append(f"The driver “{name}” has {problem} for {series}, first in {first}. {treatment}")
    return found


def _rounded(size: float) -> str:
    return percent(size, 0 if size >= 3 else 1)


def _more_or_less(size: float) -> str:
    return f"{_rounded(abs(size))} {'more' if size >= 0 else 'less'}"
