"""Noting what an import changed, so that it can be undone."""

from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from forecastapp.catalog.access import latest_entry
from forecastapp.catalog.actions import Action
from forecastapp.catalog.models import Node, Plan
from forecastapp.catalog.placement import filed_groups
from forecastapp.catalog.snapshot import Catalog, NodeInfo, catalog_of
from forecastapp.history.sales import current_sales

NODE_FIELDS = ("parent", "code", "name", "former", "end")
INPUT_ACTIONS = (Action.INPUT, Action.PRICE, Action.BUDGET)


class Edit(NamedTuple):
    """Of a node or its SKU: the fields that differ."""

    node: int
    before: dict[str, Any]
    after: dict[str, Any]


class Changes(NamedTuple):
    """Imports store these by name."""

    sales: int | None  # the version that it published
    cycles: list[int]
    adjustments: list[int]
    inputs: list[int]  # the log entries that made or undid any
    new_nodes: list[int]  # the first and last id
    edits: list[Edit] = []
    filed: list[tuple[int, list[str] | None]] = []  # leaves whose `filed_under` changed, and what it was
    revived: list[int] = []  # leaves that an earlier undo had taken out of use
    # Version 0.1.0 kept these instead of `edits`, without what came after.
    nodes: list[tuple[int, int | None, str]] = []  # id, and the parent and name before
    skus: list[tuple[int, dict[str, Any]]] = []  # the fields before

    def any(self) -> bool:
        return any(self)


@dataclass(frozen=True)
class Before:
    plan: Plan
    catalog: Catalog
    filed: dict[int, list[str]]
    sales: int | None
    cycles: set[int]
    entry: int

    @classmethod
    def of(cls, plan: Plan) -> "Before":
        cycles = set(plan.cycles.values_list("id", flat=True))
        return cls(plan, catalog_of(plan), filed_groups(plan), _version(plan), cycles, latest_entry(plan))

    def changes(self) -> Changes:
        plan, old, new = self.plan, self.catalog, catalog_of(self.plan)
        entries, added = list(plan.log.filter(id__gt=self.entry)), new.nodes.keys() - old.nodes.keys()
        now = new.skus.loc[old.skus.index]
        differing = set(old.skus.index[((old.skus != now) & (old.skus.notna() | now.notna())).any(axis=1)].tolist())
        differing |= {node.id for node in old.nodes.values() if node != new.nodes[node.id]}
        revived = {node for node in differing if old.nodes[node].state == Node.State.UNDONE != new.nodes[node].state}
        edited = sorted(differing - revived)
        return Changes(
            sales=version if (version := _version(plan)) != self.sales else None,
            cycles=sorted(set(plan.cycles.values_list("id", flat=True)) - self.cycles),
            adjustments=[entry.details["adjustment"] for entry in entries if entry.action == Action.ADJUST],
            inputs=[entry.id for entry in entries if entry.action in INPUT_ACTIONS],
            new_nodes=[min(added), max(added)] if added else [],
            edits=list(map(_edit, edited, fields_of(old, edited), fields_of(new, edited))),
            filed=[
                (node, self.filed.get(node))
                for node, path in filed_groups(plan).items()
                if node in old.nodes and path != self.filed.get(node)
            ],
            revived=sorted(revived),
        )


def fields_of(catalog: Catalog, nodes: list[int]) -> list[dict[str, Any]]:
    """As JSON holds them. A SKU's `end` is the SKU's own."""
    skus = catalog.skus.loc[catalog.skus.index.intersection(nodes)].to_dict("index")

    def fields(node: NodeInfo) -> dict[str, Any]:
        own = {name: getattr(node, name) for name in NODE_FIELDS} | skus.get(node.id, {})
        return {str(name): _plain(value) for name, value in own.items()}

    return [fields(catalog.nodes[node]) for node in nodes]


def _edit(node: int, before: dict[str, Any], after: dict[str, Any]) -> Edit:
    names = [name for name in before if before[name] != after[name]]
    return Edit(node, {name: before[name] for name in names}, {name: after[name] for name in names})


def _version(plan: Plan) -> int | None:
    sales = current_sales(plan)
    return sales.version.id if sales else None


def _plain(value: Any) -> Any:
    if isinstance(value, list | dict):
        return value
    return None if pd.isna(value) else f"{value:%Y-%m-%d}" if isinstance(value, date) else value
