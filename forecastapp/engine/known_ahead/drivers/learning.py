"""The way in: from a plan's demand and drivers to their effects."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecastapp.engine.core.arrays import Bools, Ints
from forecastapp.engine.known_ahead.drivers import stand_ins
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.findings import Finding, Verdict
from forecastapp.engine.known_ahead.drivers.fitting import Design, estimates, measure_repeats, slopes_of
from forecastapp.engine.known_ahead.drivers.gains import Gain
from forecastapp.engine.known_ahead.drivers.given import Driver, Kind
from forecastapp.engine.known_ahead.drivers.leads import best_lead
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.engine.known_ahead.drivers.selection import Trial, sample_of
from forecastapp.engine.known_ahead.drivers.terms import Panel, Role, Terms
from forecastapp.engine.scoring.confidence import Estimate

WITH_EVENTS = 0.8  # of a driver's variance


def learn_effects(panel: Panel, drivers: Sequence[Driver]) -> Effects:
    """There is at least one driver, and their columns reach the end of the horizon."""
    offsets = list(map(panel.offsets, drivers))
    varies = [_varies(panel, each) for each in offsets]
    findings = [_first_look(offsets, number, varies[number]) for number in range(len(offsets))]
    tried = [number for number, each in enumerate(findings) if each.verdict == Verdict.UNTESTED]
    if any(_is_the_events(panel, offsets[number], sample_of([varies[number]])) for number in tried):
        panel = replace(panel, events=None)
    terms = Terms(panel, [offsets[number] for number in tried], [0] * len(tried))
    if not tried:
        return Effects(offsets, findings, terms, np.zeros((len(panel.demand), 0)))

    varies = [varies[number] for number in tried]
    sample = sample_of(varies)
    terms = replace(terms, leads=[best_lead(terms, n, sample, panel.demand.periods) for n in range(len(tried))])
    design = Design(terms, measure_repeats(terms, sample))
    gains = _backtested(Trial(design, sample), terms, {number: each[sample] for number, each in enumerate(varies)})
    used = [number for number, gain in sorted(gains.items()) if gain.is_of_use]
    for number, place in enumerate(tried):
        findings[place] = _described(
            findings[place], terms, design.repeats, sample, number, used, gains.get(number), varies[number]
        )

    used = [number for number in used if findings[tried[number]].is_used]
    terms = terms.only(used)
    slopes = np.zeros((len(panel.demand), len(terms.roles)))
    if used:
        rows = np.flatnonzero(np.any([each.driver.reaches for each in terms.drivers], axis=0))
        is_used = np.array([~np.isin(panel.groups[rows], findings[tried[number]].left_out) for number in used])
        slopes[rows] = slopes_of(replace(design, terms=terms), rows, is_used.T[:, terms.owners])
    return Effects(offsets, findings, terms, slopes)


def _backtested(trial: Trial, terms: Terms, varies: dict[int, Bools]) -> dict[int, Gain]:
    """A small gain, or one from a slow driver such as the weather, may be one that `auto` has without the driver."""
    gains = trial.choose(varies)
    kept = {number for number, gain in gains.items() if gain.is_of_use}
    sure = frozenset(n for n in kept if gains[n].is_large and terms.drivers[n].driver.kind != Kind.LEVEL)
    trial.use(stand_ins.automatic)
    return gains | trial.choose({number: varies[number] for number in kept - sure}, sure)


def _varies(panel: Panel, offsets: Offsets) -> Bools:
    """For each series, whether the driver has changed since its first sale."""
    past = panel.demand.periods
    values = np.where(offsets.is_known[:, :past], offsets.values[:, :past], np.nan)[:, ::-1]
    differs = np.fmax.accumulate(values, axis=1) > np.fmin.accumulate(values, axis=1)
    return np.asarray(differs.sum(axis=1)[offsets.driver.source] > panel.demand.start)


def _is_the_events(panel: Panel, offsets: Offsets, rows: Ints) -> bool:
    """Whether it has hardly ever changed without an event. The two are then one, and the driver stands for both."""
    if panel.events is None or offsets.driver.kind == Kind.LEVEL:
        return False
    values = offsets.of_rows(rows)[:, : panel.demand.periods]
    departures = (values - np.median(values, axis=1, keepdims=True)) ** 2
    return bool(departures[panel.events[rows] > 0].sum() > WITH_EVENTS * departures.sum())


def _first_look(offsets: Sequence[Offsets], number: int, varies: Bools) -> Finding:
    driver = offsets[number].driver
    finding = Finding(driver.name, driver.kind, Verdict.UNTESTED, step=_step(offsets[number]))
    if not driver.is_on:
        return replace(finding, verdict=Verdict.OFF)
    if not varies.any():
        return replace(finding, verdict=Verdict.CONSTANT)
    rows = sample_of([varies])
    for other in (each.driver for each in offsets[:number] if each.driver.is_on):
        if np.array_equal(driver.of(rows), other.of(rows), equal_nan=True):
            return replace(finding, verdict=Verdict.DUPLICATE, same_as=other.name)
    return finding


def _step(offsets: Offsets) -> float:
    """1, 2 or 5 times a power of ten, within half of the range seen. For a price, 10% off in logarithms."""
    if offsets.driver.kind in (Kind.PRICE, Kind.FLAG):
        return float(np.log(0.9)) if offsets.driver.kind == Kind.PRICE else 1.0
    if offsets.seen == (0, 1):  # a share, such as of the shops with a display
        return 1.0
    half = (offsets.seen[1] - offsets.seen[0]) / 2 or 1.0
    power = 10.0 ** np.floor(np.log10(half))
    return float(max(each * power for each in (1, 2, 5) if each * power <= half * 1.001))


def _described(
    finding: Finding,
    terms: Terms,
    repeats: float,
    sample: Ints,
    number: int,
    used: list[int],
    gain: Gain | None,
    varies: Bools,
) -> Finding:
    """Its slopes are measured beside the drivers in use, and over the groups in which it is used."""
    panel, left_out = terms.panel, np.zeros(0, dtype=int)
    if gain and gain.is_of_use:
        left_out = gain.exceptions if gain.helps else np.setdiff1d(panel.groups[varies], gain.exceptions)
    rows = sample[varies[sample] & ~np.isin(panel.groups[sample], left_out)]
    terms = terms.only([number, *(each for each in used if each != number)])
    found = estimates(Design(terms, repeats), rows)
    finding = replace(finding, lead=terms.leads[0], own=found[0], after=found[1], backtest=gain and gain.backtest)
    if (place := terms.place(0, Role.RIVALS)) is not None:
        rivals = np.bincount(panel.shelves, terms.drivers[0].driver.reaches)[panel.shelves[rows]] - 1
        if (rivals > 0).any():
            finding = replace(
                finding, others=Estimate(*(each / np.median(rivals[rivals > 0]) for each in found[place]))
            )
    if number in used:
        return replace(finding, verdict=Verdict.USED, left_out=tuple(left_out.tolist()))
    if finding.kind == Kind.PRICE and finding.own.sign > 0:
        return replace(finding, verdict=Verdict.WRONG_SIGN)
    return replace(finding, verdict=Verdict.NO_GAIN if finding.backtest else Verdict.UNTESTED)
