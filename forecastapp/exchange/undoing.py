"""Taking an import back. What people have changed by hand since then stays."""

from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import RestrictedError

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles
from forecastapp.catalog.access import changing, log, require
from forecastapp.catalog.actions import Action
from forecastapp.catalog.bundles import IDS_A_QUERY
from forecastapp.catalog.inputs import content_of
from forecastapp.catalog.models import Input, Node, Plan, Role
from forecastapp.catalog.placement import mark_changed, update_skus
from forecastapp.catalog.snapshot import NodeInfo, catalog_of
from forecastapp.errors import Caution, UserError
from forecastapp.exchange.changes import NODE_FIELDS, Changes, Edit, fields_of
from forecastapp.exchange.drivers.undoing import nodes_with_drivers, undo_drivers
from forecastapp.exchange.models import Import
from forecastapp.figures import first_few
from forecastapp.finance.budget_changes import Counting, moves_since
from forecastapp.finance.budget_versions import nodes_with_budgets, versions_of
from forecastapp.finance.models import BudgetVersion, PriceLine
from forecastapp.forecasting.cycles import current_cycle, discard_runs
from forecastapp.history.drivers import has_drivers
from forecastapp.history.models import CurrentSales, Event, Launch, OrderFile, Succession
from forecastapp.history.orders import stored_orders
from forecastapp.history.sales import current_sales
from forecastapp.judgment.adjustments import describe, withdraw
from forecastapp.review.consequences import Standing
from forecastapp.review.entered import entered
from forecastapp.review.models import Flag
from forecastapp.tables.text import code_key

IMPORTED_INPUTS: tuple[type[Input], ...] = (Event, OrderFile, Succession, PriceLine, BudgetVersion)


RESTORED = "Undid what "  # starts the log entry that enters again what an import had replaced


def latest_imports(plan: Plan) -> dict[str, int]:
    """Of each kind, the one that can be undone."""
    return dict(plan.imports.filter(is_undone=False).order_by("id").values_list("kind", "id"))


def undo_import(actor: Actor, plan: Plan, number: int) -> list[str]:
    """Says what it did. The caller names the import, so that a repeat undoes no more."""
    require(actor, plan, Role.PLANNER, "undo an import")
    with changing(plan):
        if number not in latest_imports(plan).values():
            raise UserError("Only the latest import of each kind can be undone, and that is no longer this one.")
        record, standing = plan.imports.get(id=number), Standing.of(plan, actor)
        changes = Changes(**record.changes)
        budgets, counting = versions_of(plan), Counting.of(plan)
        for adjustment in changes.adjustments:
            withdraw(actor, plan, adjustment)
        edited = plan.adjustments.filter(original__in=changes.adjustments, withdrawal=None)
        kept = [describe(plan, standing.catalog, list(each.lines.all())) for each in edited]
        kept += _undo_inputs(actor, plan, changes.inputs, record.source)
        _undo_cycles(plan, changes.cycles)
        kept += _undo_edits(plan, [*(Edit(*each) for each in changes.edits), *_early_edits(record, changes)])
        Node.objects.bulk_update(
            [Node(id=node, filed_under=path) for node, path in changes.filed], ["filed_under"], 200
        )
        record.is_undone = True
        record.save()
        if changes.sales:
            _undo_sales(plan, changes)
        kept += _retire_new_nodes(record, changes)
        log(actor, plan, Action.IMPORT, f"Undid the import of {record.source}", undoes=record.entry_id)
        sentences = [f"The import of {record.source} is undone.", *moves_since(plan, budgets), *counting.switches()]
        if kept:
            sentences.append(Caution(f"These were changed or used since, so they stay as they are: {first_few(kept)}"))
        return sentences + standing.consequences()


def _undo_inputs(actor: Actor, plan: Plan, entries: list[int], source: str) -> list[str]:
    """What it replaced is entered again, as past runs must still find things as they were. Names what stays."""
    if not entries:
        return []
    # Prices and budgets have actions of their own: they are cached by those, and call for no new run.
    actions = sorted(set(plan.log.filter(id__in=entries).values_list("action", flat=True)))
    undoing, kept = {each: log(actor, plan, Action(each), f"{RESTORED}{source} said") for each in actions}, []
    if Action.INPUT in undoing:
        undo_drivers(plan, entries, undoing[Action.INPUT])
    for model in (model for model in IMPORTED_INPUTS if model.ACTION in undoing):
        rows, entry = model.objects.filter(plan=plan), undoing[model.ACTION]
        # Undoing a later import has entered copies of this one's.
        copies = defaultdict(list)
        for copy in rows.filter(made__summary__startswith=RESTORED).as_of():
            copies[content_of(copy)].append(copy)
        changed_since, gone = list[Any](), list[int]()
        for item in rows.filter(made__in=entries):
            standing = item if item.undone_id is None else (copies[content_of(item)] or [None]).pop()
            if standing:
                gone.append(standing.pk)
            else:
                changed_since.append(item)
        for first in range(0, len(gone), IDS_A_QUERY):
            rows.filter(pk__in=gone[first : first + IDS_A_QUERY]).update(undone=entry)
        replaced = [item for item in rows.filter(undone__in=entries) if not any(map(item.is_version_of, changed_since))]
        for item in replaced:
            item.pk, item.made, item.undone = None, entry, None
        model.objects.bulk_create(replaced, batch_size=500)
        label = catalog_of(plan).scope_label
        kept += [
            f"the budget “{each.name}”"
            if model is BudgetVersion
            else f"the {model._meta.verbose_name} for {label(*each.scope)}"
            for each in changed_since
            if model is not OrderFile
        ]
    return kept


def _undo_edits(plan: Plan, edits: list[Edit]) -> list[str]:
    """A field goes back only if it still holds what the import put there. Names what stays."""
    catalog, kept = catalog_of(plan), []
    nodes, skus = dict(catalog.nodes), {}
    for edit, now in zip(edits, fields_of(catalog, [each.node for each in edits]), strict=True):
        back = {name: value for name, value in edit.before.items() if now[name] == edit.after.get(name, now[name])}
        own = {
            name: back.pop(name)
            for name in list(back)
            if name not in NODE_FIELDS or (name == "end" and edit.node in catalog.skus.index)
        }
        is_whole = len(back) + len(own) == len(edit.before)
        if "attributes" in edit.before and "attributes" not in own:
            own["attributes"] = _attributes_back(edit.before["attributes"], edit.after["attributes"], now["attributes"])
        if own:
            skus[edit.node] = own
        nodes[edit.node] = nodes[edit.node]._replace(**back)
        if not is_whole:
            kept.append(catalog.nodes[edit.node].label)
    restored = [nodes[each.node] for each in edits if nodes[each.node] != catalog.nodes[each.node]]
    _check_tree(nodes, [node for node in restored if not node.is_leaf])
    fields = [
        Node(id=node.id, parent_id=node.parent, code=node.code, name=node.name, former=node.former, end=node.end)
        for node in restored
    ]
    if fields:
        Node.objects.bulk_update(fields, NODE_FIELDS, batch_size=200)
        mark_changed(plan)
    update_skus(plan, skus)
    return kept


def _attributes_back(before: dict[str, str], after: dict[str, str], now: dict[str, str]) -> dict[str, str]:
    """Each attribute is a field of its own, so changing one by hand does not keep the others."""
    values = {name: (before if now.get(name) == after.get(name) else now).get(name) for name in before | now}
    return {name: value for name, value in values.items() if value is not None}


def _check_tree(nodes: dict[int, NodeInfo], groups: list[NodeInfo]) -> None:
    places = Counter(
        (node.parent, code_key(node.code)) for node in nodes.values() if not node.is_leaf and not node.state
    )
    for group in groups:
        above, passed = group.parent, {group.id}
        while above and above not in passed:
            passed.add(above)
            above = nodes[above].parent
        if above or places[group.parent, code_key(group.code)] > 1:
            raise UserError(
                f"{group.code} cannot go back, as the groups have been changed since. "
                "Rename or move the group that is in its way under Data › Groups and markets, then undo."
            )


def _early_edits(record: Import, changes: Changes) -> list[Edit]:
    """Version 0.1.0 noted only what was there before, so the log must tell which SKUs were changed by hand since."""
    by_hand = set(
        record.plan.log.filter(id__gt=record.entry_id, action=Action.CATALOG).values_list("summary", flat=True)
    )
    before: dict[int, dict[str, Any]] = defaultdict(
        dict, {node: {"parent": parent, "name": name} for node, parent, name in changes.nodes}
    )
    for sku, fields in changes.skus:
        before[sku] |= fields
    nodes = catalog_of(record.plan).nodes

    def is_changed(node: NodeInfo) -> bool:
        return any(f"{summary} ".startswith(f"Changed {node.code} ") for summary in by_hand)

    return [
        Edit(node, fields, dict.fromkeys(fields, object()) if is_changed(nodes[node]) else {})
        for node, fields in before.items()
    ]


def _retire_new_nodes(record: Import, changes: Changes) -> list[str]:
    """What the import added goes out of use, unless anything has come to rest on it. Names the leaves that stay."""
    plan, catalog, sales = record.plan, catalog_of(record.plan), current_sales(record.plan)
    first, last = changes.new_nodes or (0, 0)
    new = {
        node.id
        for node in catalog.nodes.values()
        if (first <= node.id <= last or node.id in changes.revived) and not node.state
    }
    if not new:
        return []
    used = _in_use(record)
    if sales:
        recorded = np.flatnonzero(sales.recorded_until(sales.last))
        used |= {
            *catalog.hierarchy.products.leaves[recorded].tolist(),
            *catalog.hierarchy.markets.leaves[recorded].tolist(),
        }
    staying = (
        node.id
        for node in catalog.nodes.values()
        if node.state != Node.State.UNDONE and (node.id in used or node.id not in new)
    )
    retired = new - {step.id for node in staying for step in catalog.path(node)}
    Node.objects.bulk_update([Node(id=node, state=Node.State.UNDONE) for node in retired], ["state"], 200)
    mark_changed(plan)
    return [catalog.nodes[node].label for node in sorted(new - retired) if catalog.nodes[node].code]


def _in_use(record: Import) -> set[int]:
    """The nodes that something in force names, and those that were changed after the import."""
    plan, cycle = record.plan, current_cycle(record.plan)
    used = {node for item in (entered(cycle) if cycle else ()) for node in item.scope}
    used |= {
        node for scope in Event.objects.filter(plan=plan).as_of().values_list("product", "market") for node in scope
    }
    used |= set(Launch.objects.filter(plan=plan).as_of().values_list("source", flat=True))
    used |= set(Succession.objects.filter(plan=plan).as_of().values_list("old", flat=True))
    used |= nodes_with_drivers(plan) | nodes_with_budgets(plan)
    used |= {
        node for scope in PriceLine.objects.filter(plan=plan).as_of().values_list("product", "market") for node in scope
    }
    used |= set(plan.members.values_list("markets", flat=True))
    used |= set(
        plan.log.filter(id__gt=record.entry_id, details__has_key="node").values_list("details__node", flat=True)
    )
    for later in plan.imports.filter(id__gt=record.id, is_undone=False):
        used |= {edit[0] for edit in later.changes.get("edits", ())}
    catalog = catalog_of(plan)
    return used | {node for row in stored_orders(plan)["row"].unique().tolist() for node in catalog.series_nodes(row)}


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
        or has_drivers(plan)
        or nodes_with_budgets(plan)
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
