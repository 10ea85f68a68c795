"""What the drivers do: in words, and in the cells of a run."""

from dataclasses import dataclass

import numpy as np

from forecastapp.engine.core.arrays import Floats, Ints, zero_filled
from forecastapp.engine.history.cleaning import batches
from forecastapp.engine.judgment.combining import LAYERS, Stage
from forecastapp.engine.known_ahead.drivers import wording
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.findings import Finding
from forecastapp.engine.known_ahead.drivers.offsets import Offsets
from forecastapp.figures import first_few
from forecastapp.forecasting.run_inputs import Inputs
from forecastapp.judgment.stages import Stages


@dataclass(frozen=True)
class Described:
    """One driver in plain sentences. Those that do not apply are empty."""

    finding: Finding
    offsets: Offsets
    sentence: str  # its effect, or why it is not used
    sureness: str
    gain: str
    left_out: str
    gaps: str


def described(inputs: Inputs) -> list[Described]:
    effects, grain, nodes = inputs.history.drivers, inputs.plan.grain, inputs.catalog.nodes

    def one(finding: Finding, offsets: Offsets) -> Described:
        groups = sorted(nodes[group].label for group in finding.left_out)
        return Described(
            finding,
            offsets,
            wording.effect(finding, grain) if finding.is_used else wording.why_not(finding),
            wording.sureness(finding) if finding.is_used else "",
            wording.gain(finding, grain),
            f"The backtest does not support it in these groups, so it is left out there: {first_few(groups)}"
            * bool(groups),
            wording.gaps(offsets.driver.gaps, grain),
        )

    return list(map(one, effects.findings, effects.offsets)) if effects else []


def parts_of(effects: Effects, stages: Stages, rows: Ints) -> Floats:
    """(drivers in use, rows, horizon): each one's part of the cycle's Drivers layer."""
    earlier = [name for name in list(LAYERS)[: list(LAYERS).index("drivers")] if stages.has(name)]
    found = np.zeros((len(effects.names), len(rows), stages.cycle.horizon))
    for part in batches(np.flatnonzero(effects.slopes[rows].any(axis=1))):
        so_far = np.sum([zero_filled(stages[name][rows[part]]) for name in (Stage.BASELINE, *earlier)], axis=0)
        found[:, part] = list(effects.shared_out(rows[part], so_far).values())
    return found
