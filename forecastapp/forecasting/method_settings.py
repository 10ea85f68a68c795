"""Choosing methods for a plan, a node or a series."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.confinement import confinement_of
from forecastapp.catalog.models import Plan, Role
from forecastapp.catalog.snapshot import catalog_of
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.engine.statistical.assignment import AUTO, INDICES, METHOD_LABELS, Assignment, Choice, parameters_of
from forecastapp.engine.statistical.methods.base import PARAMETERS
from forecastapp.engine.statistical.top_down import SPLITS
from forecastapp.errors import UserError
from forecastapp.history.sales import current_sales


class Setting(NamedTuple):
    """The fields of `MethodSetting`. Runs store these as lists, so they may only grow at the end."""

    product: int
    market: int
    method: str = AUTO
    parameters: dict[str, float] = {}
    indices: str = ""
    level: int | None = None
    split: str = "forecast"


def settings_of(plan: Plan) -> list[Setting]:
    return [Setting(*row) for row in plan.method_settings.order_by("id").values_list(*Setting._fields)]


def nearest_last(hierarchy: Hierarchy, settings: Sequence[Setting]) -> list[Setting]:
    """The deeper product node is the nearer, and then the deeper market node."""
    products, markets = hierarchy.products, hierarchy.markets
    return sorted(settings, key=lambda each: (len(products.path(each.product)), len(markets.path(each.market))))


def setting_for(plan: Plan, product: int, market: int) -> Setting | None:
    """The nearest at or above this scope."""
    hierarchy = catalog_of(plan).hierarchy
    above = [
        setting
        for setting in settings_of(plan)
        if hierarchy.products.contains(setting.product, product) and hierarchy.markets.contains(setting.market, market)
    ]
    return nearest_last(hierarchy, above)[-1] if above else None


def assign(plan: Plan, settings: Sequence[Setting]) -> Assignment:
    hierarchy = catalog_of(plan).hierarchy
    series = len(hierarchy.products.leaves)
    choices, chosen, pools = [Choice()], np.zeros(series, dtype=int), np.full(series, -1, dtype=np.int64)
    for number, setting in enumerate(nearest_last(hierarchy, settings)):
        choice = Choice(setting.method, setting.parameters | {"lag": plan.lag}, setting.indices, setting.split)
        # Series with like settings learn their intervals together; a group's parameter search is its own.
        if choice not in choices or choice.is_searched:
            choices.append(choice)
        rows = hierarchy.rows(setting.product, setting.market)
        chosen[rows] = len(choices) - 1 if choice.is_searched else choices.index(choice)
        pools[rows] = -1
        if setting.level is not None:
            depth = len(hierarchy.products.path(setting.product)) - 1 + setting.level
            pools[rows] = hierarchy.products.ancestors(depth)[rows] * len(settings) + number
    return Assignment(tuple(choices), chosen, pools)


def choose_method(actor: Actor, plan: Plan, setting: Setting) -> None:
    """It applies from the next run."""
    require(actor, plan, Role.PLANNER, "choose methods")
    confinement_of(actor, plan).require_scope(setting.product, setting.market)
    check_setting(plan, setting)
    product, market, *_ = setting
    sales = current_sales(plan)
    fields = dict(list(setting._asdict().items())[2:], set_by=actor.username, origin=sales and sales.through)
    with changing(plan):
        plan.method_settings.update_or_create(product_id=product, market_id=market, defaults=fields)
        scope = catalog_of(plan).scope_label(product, market)
        log(actor, plan, Action.METHOD, f"{scope}: {METHOD_LABELS[setting.method]}", setting=setting._asdict())


def clear_method(actor: Actor, plan: Plan, product: int, market: int) -> None:
    require(actor, plan, Role.PLANNER, "choose methods")
    confinement_of(actor, plan).require_scope(product, market)
    with changing(plan):
        if plan.method_settings.filter(product=product, market=market).delete()[0]:
            log(actor, plan, Action.METHOD, f"{catalog_of(plan).scope_label(product, market)}: method as above")


def check_setting(plan: Plan, setting: Setting) -> None:
    catalog_of(plan).check_scope(setting.product, setting.market)
    for given, known in ((setting.method, METHOD_LABELS), (setting.indices or "own", INDICES), (setting.split, SPLITS)):
        if given not in known:
            raise UserError(f"“{given}” is not known. Choose from {', '.join(known)}.")
    for name, value in setting.parameters.items():
        if name not in parameters_of(setting.method):
            raise UserError(f"{METHOD_LABELS[setting.method]} has no parameter {name}. Leave it out.")
        label, least, most = PARAMETERS[name]
        if not least <= value <= most:
            raise UserError(f"{label} must be from {least:g} to {most:g}. Leave it empty to have it fitted.")
