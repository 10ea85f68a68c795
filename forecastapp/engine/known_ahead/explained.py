"""Taking the effects of drivers and events out of history and putting them into a forecast, each only once."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from forecastapp.engine.core.arrays import Bools, Floats
from forecastapp.engine.history.cleaning import Cause, Cleaning
from forecastapp.engine.known_ahead.drivers.effects import Effects
from forecastapp.engine.known_ahead.drivers.given import Driver
from forecastapp.engine.known_ahead.drivers.learning import learn_effects
from forecastapp.engine.known_ahead.drivers.terms import Panel
from forecastapp.engine.known_ahead.promotions import Promotions, beyond
from forecastapp.engine.known_ahead.uplifts import Uplifts, can_be_learned, learn_uplifts


def take_out_drivers(cleaning: Cleaning, panel: Panel, drivers: Sequence[Driver], promotions: Promotions) -> Effects:
    """The events' periods have terms of their own in the fit, so that a driver cannot take the credit for them."""
    effects = learn_effects(replace(panel, events=promotions.covered() if promotions.items else None), drivers)
    cleaning.divide(effects.factors[:, : effects.past])
    return effects


def take_out_events(
    cleaning: Cleaning, promotions: Promotions, effects: Effects | None, panel: Callable[[Cleaning], Panel] | None
) -> Uplifts | None:
    """Their periods are replaced with the usual. Uplifts that can be learned are divided out instead, as that keeps
    what those periods say of the level. Without a `panel`, none are.
    """
    if not promotions.items:
        return None
    promotions.driven = effects.promotional if effects else None
    before = replace(cleaning, values=cleaning.values.copy(), cause=cleaning.cause.copy())
    promotions.clean(cleaning)
    if not (panel and can_be_learned(promotions)):
        return None
    if uplifts := learn_uplifts(promotions, panel(before), cleaning.values):
        cleaning.values, cleaning.cause, factors = before.values, before.cause, uplifts.past_factors()
        cleaning.replace(uplifts.rows, factors != 1, cleaning.values[uplifts.rows] / factors, Cause.UPLIFT)
        promotions.without(uplifts.numbers).clean(cleaning)
    return uplifts


def events_ahead(system: Floats, ended: Bools, promotions: Promotions, uplifts: Uplifts | None) -> Floats:
    """What events add to `system`, which has the drivers in it already."""
    plain = system if promotions.driven is None else system / promotions.driven[:, promotions.past :]
    added = beyond(promotions.ahead(plain, ended, uplifts.numbers if uplifts else ()), system - plain)
    return added + uplifts.ahead(plain, system - plain, ended) if uplifts else added
