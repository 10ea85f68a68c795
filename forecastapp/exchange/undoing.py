"""Noting what an import changed, and taking it back."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from django.db import transaction
from django.db.models import RestrictedError

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles
from forecastapp.catalog.access import changing, latest_entry, log, require
from forecastapp.catalog.models import Input, Node, Plan, Role
from forecastapp.catalog.placement import mark_changed, update_skus
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.errors import UserError
from forecastapp.exchange.models import Import
from forecastapp.forecasting.cycles import discard_runs
from forecastapp.history.models import CurrentSales, Event, OrderFile, Succession
from forecastapp.history.sales import current_sales
from forecastapp.judgment.adjustments import withdraw
from forecastapp.review.models import Flag

IMPORTED_INPUTS: tuple[type[Input], ...] = (Event, OrderFile, Succession)


class Changes(NamedTuple):
    sales: int | None  # the version that it published
    cycles: list[int]
    adjustments: list[int]
    inputs: list[int]  # the log entries that made or undid any
    nodes: list[tuple[int, int | None, str]]  # those moved or renamed: id, and the parent and name before
    skus: list[tuple[int, dict[str, Any]]]  # the fields before
    new_nodes: list[int]  # the first and last id

    def any(self) -> bool:
        return any(self)


@dataclass(frozen=True)
class Before:
    plan: Plan
    catalog: Catalog
    sales: int | None
    cycles: set[int]
    entry: int

    @classmethod
    def of(cls, plan: Plan) -> "Before":
        return cls(
            plan, catalog_of(plan), _version(plan), set(plan.cycles.values_list("id", flat=True)), latest_entry(plan)
        )

    def changes(self) -> Changes:
        plan, old, new = self.plan, self.catalog, catalog_of(self.plan)
        entries, added = list(plan.log.filter(id__gt=self.entry)), new.nodes.keys() - old.nodes.keys()
        now = new.skus.loc[old.skus.index]
        differing = old.skus[((old.skus != now) & (old.skus.notna() | now.notna())).any(axis=1)]
        return Changes(
            sales=version if (version := _version(plan)) != self.sales else None,
            cycles=sorted(set(plan.cycles.values_list("id", flat=True)) - self.cycles),
            adjustments=[entry.details["adjustment"] for entry in entries if entry.action == "adjust"],
            inputs=[entry.id for entry in entries if entry.action == Input.ACTION],
            nodes=[(node.id, node.parent, node.name) for node in old.nodes.values() if node != new.nodes[node.id]],
            skus=[
                (int(sku), {str(name): _plain(value) for name, value in fields.items()})
                for sku, fields in zip(differing.index, differing.to_dict("records"), strict=True)
            ],
            new_nodes=[min(added), max(added)] if added else [],
        )


def _version(plan: Plan) -> int | None:
    sales = current_sales(plan)
    return sales.version.id if sales else None


def _plain(value: Any) -> Any:
    return None if pd.isna(value) else value.date().isoformat() if isinstance(value, pd.Timestamp) else value


def latest_imports(plan: Plan) -> dict[str, int]:
    """Of each kind, the one that can be undone."""
    return dict(plan.imports.filter(is_undone=False).order_by("id").values_list("kind", "id"))


def undo_import(actor: Actor, plan: Plan, number: int) -> Import:
    """The caller names the import, so that a repeat undoes no more. SKUs that it added stay, without its data."""
    require(actor, plan, Role.PLANNER, "undo an import")
    with changing(plan):
        if number not in latest_imports(plan).values():
            raise UserError("Only the latest import of each kind can be undone, and that is no longer this one.")
        record = plan.imports.get(id=number)
        changes = Changes(**record.changes)
        for adjustment in changes.adjustments:
            withdraw(actor, plan, adjustment)
        _undo_inputs(actor, plan, changes.inputs, record.source)
        _undo_cycles(plan, changes.cycles)
        if changes.nodes:
            Node.objects.bulk_update(
                [Node(id=node, parent_id=parent, name=name) for node, parent, name in changes.nodes],
                ["parent", "name"],
                batch_size=200,
            )
            mark_changed(plan)
        update_skus(plan, dict(changes.skus))
        record.is_undone = True
        record.save()
        if changes.sales:
            _undo_sales(plan, changes)
        log(actor, plan, "import", f"Undid the import of {record.source}")
    return record


def _undo_inputs(actor: Actor, plan: Plan, entries: list[int], source: str) -> None:
    """What it replaced is entered again, as past runs must still find things as they were."""
    if not entries:
        return
    entry = log(actor, plan, Input.ACTION, f"Undid what {source} said")
    for model in IMPORTED_INPUTS:
        model.objects.filter(made__in=entries, undone=None).update(undone=entry)
        replaced = list(model.objects.filter(undone__in=entries))
        for item in replaced:
            item.pk, item.made, item.undone = None, entry, None
        model.objects.bulk_create(replaced, batch_size=500)


def _undo_cycles(plan: Plan, numbers: list[int]) -> None:
    cycles = plan.cycles.filter(id__in=numbers)
    frozen = list(cycles.values_list("frozen", flat=True))
    for cycle in cycles:
        if (
            plan.cycles.filter(origin=cycle.origin, revision__gt=cycle.revision).exists()
            or plan.adjustments.filter(crossed=cycle).exists()
        ):
            raise UserError(
                f"Later work rests on the {cycle.title} cycle, so it stays. Import corrected forecasts instead."
            )
    cycles.delete()
    bundles.discard(frozen)


def _undo_sales(plan: Plan, changes: Changes) -> None:
    previous, pointer = (
        plan.sales_versions.get(id=changes.sales or 0).previous_id,
        CurrentSales.objects.filter(plan=plan),
    )
    if previous:
        pointer.update(version=previous)
        return
    pointer.delete()
    if (
        plan.cycles.exclude(released_at=None).exists()
        or plan.adjustments.exists()
        or plan.proposals.exists()
        or latest_imports(plan)
    ):
        return
    # A first try that nothing rests on leaves nothing behind, so the next can have other SKUs and markets.
    with suppress(RestrictedError), transaction.atomic():
        plan.cycles.all().delete()
        discard_runs(plan.runs.all())
        Flag.objects.filter(plan=plan).delete()
        plan.series.all().delete()
        plan.imports.all().delete()
        stored = list(plan.sales_versions.values_list("bundle", flat=True))
        plan.sales_versions.all().delete()
        bundles.discard(stored)
        if changes.new_nodes:
            plan.nodes.filter(id__range=changes.new_nodes).delete()
        mark_changed(plan)
