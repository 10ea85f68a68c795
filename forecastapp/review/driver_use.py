"""Which drivers a cycle uses, and how that differs from the last release."""

from forecastapp.catalog.actions import Action
from forecastapp.engine.known_ahead.drivers import wording
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.forecasting.models import Cycle
from forecastapp.forecasting.run_inputs import inputs_of_run
from forecastapp.review.driver_warnings import effects_of
from forecastapp.tables.text import code_key


def effects_in(cycle: Cycle) -> Effects | None:
    return effects_of(inputs_of_run(cycle.plan, cycle.run)) if cycle.run else None


def names_in_use(cycle: Cycle) -> list[str]:
    """A release keeps them in its log entry."""
    if cycle.is_open:
        return effects.names if (effects := effects_in(cycle)) else []
    entry = cycle.plan.log.filter(action=Action.RELEASE, details__cycle=cycle.id).last()
    return entry.details.get("drivers", []) if entry else []


def changes_of_use(cycle: Cycle, release: Cycle | None) -> list[str]:
    if release is None or release.is_imported:
        return []
    effects, then = effects_in(cycle), {code_key(name): name for name in names_in_use(release)}
    now = {code_key(each.name): each for each in effects.findings} if effects else {}
    dropped = [
        f"The driver “{name}” was used in the {release.title} release, and is not used now. "
        + (wording.why_not(now[key]) if key in now else "It has been removed.")
        for key, name in then.items()
        if key not in now or not now[key].is_used
    ]
    return dropped + [
        f"The driver “{each.name}” is used now, and was not in the {release.title} release. "
        + wording.effect(each, cycle.plan.grain)
        for key, each in now.items()
        if each.is_used and key not in then
    ]
