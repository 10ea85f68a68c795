"""Overruling classes, and marking priorities."""

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog import inputs
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.arrays import Arrays
from forecastapp.engine.history.classes import LIFE_CYCLES, VARIATIONS
from forecastapp.engine.history.portfolio import ABC
from forecastapp.errors import UserError
from forecastapp.forecasting.models import Marking

CLASSES = {"life_cycle": LIFE_CYCLES, "variation": VARIATIONS, "abc": ABC}
CLASS_TITLES = {"life_cycle": "Life cycle", "variation": "Variation", "abc": "ABC class"}


def mark(actor: Actor, plan: Plan, marking: Marking) -> Marking:
    catalog = catalog_of(plan)
    catalog.check_scope(*marking.scope)
    if any(getattr(marking, name) not in (None, *range(len(labels))) for name, labels in CLASSES.items()):
        raise UserError("That is not a class. Choose one from the list.")
    if not (words := describe(marking)):
        raise UserError("Choose a class or a priority first.")
    return inputs.enter(actor, plan, marking, f"{catalog.scope_label(*marking.scope)}: {words}")


def describe(marking: Marking) -> str:
    chosen = {name: place for name in CLASSES if (place := getattr(marking, name)) is not None}
    words = [f"{CLASS_TITLES[name]} {CLASSES[name][place]}" for name, place in chosen.items()]
    return ", ".join(words + {None: [], True: ["Priority"], False: ["No priority"]}[marking.priority])


def marked(plan: Plan, as_of: int) -> Arrays:
    """For each series; −1 where nobody has said."""
    catalog = catalog_of(plan)
    found = {name: np.full(len(catalog), -1, dtype=np.int8) for name in (*CLASSES, "priority")}
    for marking in Marking.objects.filter(plan=plan).as_of(as_of):
        for name, values in found.items():
            if (value := getattr(marking, name)) is not None:
                values[catalog.hierarchy.rows(*marking.scope)] = value
    return found
