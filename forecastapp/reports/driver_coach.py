"""Warning of an adjustment for a promotion or a price that the system forecast already holds."""

from collections.abc import Sequence

import numpy as np

from forecastapp.catalog.models import DEFAULT_REASONS
from forecastapp.engine.core.arrays import Bools
from forecastapp.engine.judgment.combining import Stage
from forecastapp.engine.judgment.spreading import Operation
from forecastapp.engine.known_ahead.drivers.given import Kind
from forecastapp.figures import quantity
from forecastapp.judgment.models import Line
from forecastapp.judgment.stages import Stages
from forecastapp.reports.drivers import parts_of
from forecastapp.review.driver_use import effects_in

PROMOTIONAL = {"promotion", "price"}
# A plan's own reasons can mean anything, so only these are known to be about something else.
UNRELATED = set(DEFAULT_REASONS) - PROMOTIONAL - {"other"}
WORTH_SAYING = 0.02  # of the system forecast in the same cells


def already_held(stages: Stages, lines: Sequence[Line], reason: str) -> str:
    """Of the drivers and events that move these lines' cells the same way as the lines do. Empty if none do."""
    reason = reason.casefold()
    if reason in UNRELATED or stages.blind or not (stages.has("drivers") or stages.has("events")):
        return ""
    is_named, asked = reason in PROMOTIONAL, _directions(stages, lines, reason in PROMOTIONAL)
    return " ".join(filter(None, [_by_drivers(stages, asked, is_named), _by_events(stages, asked > 0) * is_named]))


def _by_events(stages: Stages, raised: Bools) -> str:
    held = float(stages["events"][raised].sum()) if stages.has("events") else 0.0
    if held <= WORTH_SAYING * stages[Stage.SYSTEM][raised].sum():
        return ""
    return (
        f"Planned events already add {quantity(held)} units in these cells. If your change is for the same promotion, "
        "it counts twice. Change the event under Data › Events instead."
    )


def _by_drivers(stages: Stages, asked: np.ndarray, is_named: bool) -> str:
    if not stages.has("drivers") or not (effects := effects_in(stages.cycle)):
        return ""
    rows = np.flatnonzero(asked.any(axis=1))
    planned, usual = list[str](), list[str]()
    for number, parts in enumerate(parts_of(effects, stages, rows)):
        if effects.terms.drivers[number].driver.kind == Kind.LEVEL:
            continue
        is_known = effects.terms.known(number, rows)[:, effects.past :]
        for found, among in ((planned, is_known), (usual, ~is_known)):
            for direction in (1, -1):
                cells = among & (asked[rows] == direction)
                held = float(parts[cells].sum())
                if direction * held > WORTH_SAYING * stages[Stage.SYSTEM][rows][cells].sum():
                    found.append(f"{quantity(held, signed=True)} units for “{effects.names[number]}”")
    if planned:
        return (
            f"The system forecast already holds {' and '.join(planned)} in these cells. If your change is for the "
            "same promotion or price, it counts twice. Change the plan under Data › Drivers instead."
        )
    if usual and is_named:
        return (
            f"Nothing is planned in these cells, so the system forecast already holds the usual mix: "
            f"{' and '.join(usual)}. Plan the promotion or price under Data › Drivers instead, so that it counts once."
        )
    return ""


def _directions(stages: Stages, lines: Sequence[Line], with_sets: bool) -> np.ndarray:
    """(series, horizon): 1 where the lines raise the judgment, and -1 where they lower it."""
    assert stages.replay is not None
    found = np.zeros(stages[Stage.SYSTEM].shape, dtype=np.int8)
    for line in (each for each in lines if with_sets or each.operation != Operation.SET):
        columns = line.first_period - stages.cycle.periods.start + np.arange(len(line.change_then))
        is_ahead = (columns >= 0) & (columns < stages.cycle.horizon)
        rows = stages.replay.rows(line.product_id, line.market_id, line.subset)
        found[np.ix_(rows, columns[is_ahead])] = np.sign(line.change_then)[is_ahead]
    return found
