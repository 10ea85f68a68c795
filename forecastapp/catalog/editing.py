"""Changing one SKU by hand."""

from collections.abc import Mapping
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.models import NAME_LENGTH, Plan, Role
from forecastapp.catalog.placement import move_leaf, update_skus
from forecastapp.catalog.snapshot import SKU_AMOUNTS, catalog_of
from forecastapp.errors import UserError

MOST_LEVELS = 20


def change_sku(
    actor: Actor, plan: Plan, sku: int, name: str, groups: tuple[str, ...], fields: Mapping[str, Any]
) -> None:
    require(actor, plan, Role.PLANNER, "change a product")
    catalog = catalog_of(plan)
    if sku not in catalog.skus.index:
        raise UserError("Choose a SKU first.")
    if any(fields.get(each) is not None and fields[each] <= 0 for each in SKU_AMOUNTS):
        raise UserError("Give amounts above zero, or leave them empty.")
    if len(groups) > MOST_LEVELS or any(len(text) > NAME_LENGTH for text in (name, *groups)):
        raise UserError(f"Keep each name to {NAME_LENGTH} characters, and the groups to {MOST_LEVELS} levels.")
    with changing(plan):
        move_leaf(plan, sku, groups, name)
        update_skus(plan, {sku: fields})
        log(actor, plan, "catalog", f"Changed {catalog.nodes[sku].label}")
