"""Changing SKUs, groups and markets by hand."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from forecastapp.accounts.models import Actor
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.groups import Groups, with_former
from forecastapp.catalog.models import NAME_LENGTH, Node, Plan, Role
from forecastapp.catalog.placement import mark_changed, place_leaves, update_node, update_skus
from forecastapp.catalog.snapshot import SKU_AMOUNTS, Catalog, NodeInfo, catalog_of
from forecastapp.errors import UserError
from forecastapp.tables.text import Leaf, code_key

MOST_LEVELS = 20


def change_sku(
    actor: Actor, plan: Plan, sku: int, name: str, groups: tuple[str, ...], fields: Mapping[str, Any]
) -> None:
    require(actor, plan, Role.PLANNER, "change a product")
    if any(fields.get(each) is not None and fields[each] <= 0 for each in SKU_AMOUNTS):
        raise UserError("Give amounts above zero, or leave them empty.")
    _check_names(name, groups)
    with changing(plan):
        catalog = catalog_of(plan)
        if sku not in catalog.skus.index:
            raise UserError("Choose a SKU first.")
        node, parent = catalog.nodes[sku], Groups(plan, catalog, "product").ensure(groups)
        moved = f"Moved {node.label} to {' > '.join(groups) or 'no group'}" if parent != node.parent else ""
        update_node(plan, node, parent=parent, name=name)
        update_skus(plan, {sku: fields})
        log(actor, plan, Action.CATALOG, moved or f"Changed {node.label}", node=sku)


def add_node(actor: Actor, plan: Plan, dimension: str, is_leaf: bool, code: str, above: tuple[str, ...]) -> int:
    """A SKU, a market or a group of either, under the groups `above`."""
    require(actor, plan, Role.PLANNER, "add to the products and markets")
    _check_names(code, above)
    with changing(plan):
        catalog, code = catalog_of(plan), code.strip()
        if dimension == "market":
            require_markets(plan, catalog)
        groups = Groups(plan, catalog, dimension)
        parent = groups.ensure(above)
        _check_free(catalog, groups, NodeInfo(0, dimension, parent, is_leaf, code, ""))
        if is_leaf:
            mark_changed(plan)
            node = int(place_leaves(plan, dimension, [Leaf(code, "", above)]).ids[0])
        else:
            node = groups.add(parent, code)
            mark_changed(plan)
        log(actor, plan, Action.CATALOG, f"Added {code}")
    return node


def change_node(actor: Actor, plan: Plan, number: int, code: str, above: tuple[str, ...], end: date | None) -> None:
    """Rename, move or end a group or a market. What was entered on it stays with it."""
    require(actor, plan, Role.PLANNER, "change a group or market")
    _check_names(code, above)
    with changing(plan):
        catalog, code = catalog_of(plan), code.strip()
        node = catalog.nodes.get(number)
        if node is None or not node.is_listed or number in catalog.skus.index:
            raise UserError("Choose a group or a market first.")
        groups = Groups(plan, catalog, node.dimension)
        if number in groups.lineage(parent := groups.ensure(above)):
            raise UserError(f"{node.label} cannot lie inside itself. Choose another group for it.")
        _check_free(catalog, groups, node._replace(parent=parent, code=code))
        changes = {
            f"renamed to {code}": code != node.code,
            f"moved to {' › '.join(above) or 'the top'}": parent != node.parent,
            f"ends on {end:%d %b %Y}" if end else "no longer ends": end != node.end,
        }
        if not any(changes.values()):
            return
        former = with_former(node) if (parent, code) != (node.parent, node.code) else node.former
        update_node(plan, node, parent=parent, code=code, former=former, end=end)
        log(
            actor,
            plan,
            Action.CATALOG,
            f"{node.label}: " + ", ".join(text for text, holds in changes.items() if holds),
            node=number,
        )


def set_removed(actor: Actor, plan: Plan, sku: int, is_removed: bool) -> None:
    """Its sales stay stored, so restoring it loses nothing."""
    require(actor, plan, Role.PLANNER, "remove or restore a SKU")
    with changing(plan):
        catalog = catalog_of(plan)
        if sku not in catalog.skus.index or catalog.nodes[sku].state == Node.State.UNDONE:
            raise UserError("Choose a SKU first.")
        if is_removed and not (~catalog.removed & (catalog.hierarchy.products.leaves != sku)).any():
            raise UserError("That is the plan's only SKU with sales. Undo its import, or delete the plan instead.")
        update_node(plan, catalog.nodes[sku], state=Node.State.REMOVED if is_removed else Node.State.IN_USE)
        log(actor, plan, Action.CATALOG, f"{'Removed' if is_removed else 'Restored'} {catalog.nodes[sku].label}")


def require_markets(plan: Plan, catalog: Catalog) -> None:
    """Sales with markets beside sales without would count twice."""
    if not catalog.has_markets and not catalog.removed.all():
        raise UserError(f"The sales of {plan.name} have no markets. Import sales by market into a new plan.")


def _check_names(name: str, groups: tuple[str, ...]) -> None:
    if len(groups) > MOST_LEVELS or any(len(text) > NAME_LENGTH for text in (name, *groups)):
        raise UserError(f"Keep each name to {NAME_LENGTH} characters, and the groups to {MOST_LEVELS} levels.")


def _check_free(catalog: Catalog, groups: Groups, wanted: NodeInfo) -> None:
    if not (key := code_key(wanted.code)):
        raise UserError("Give it a name.")
    holder = catalog.leaf_ids(wanted.dimension).get(key) if wanted.is_leaf else groups.present.get((wanted.parent, key))
    if holder is None or holder == wanted.id or (not wanted.id and catalog.nodes[holder].state == Node.State.UNDONE):
        return
    raise UserError(f"“{wanted.code}” is taken by {catalog.nodes[holder].label}. Choose another name.")
