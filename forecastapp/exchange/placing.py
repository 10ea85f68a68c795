"""Placing a file's SKUs and markets in the catalogue, and saying what that changed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from forecastapp.catalog.models import NAME_LENGTH, Node, Plan
from forecastapp.catalog.placement import Placed, Source, place_leaves, update_skus
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Ints
from forecastapp.errors import Caution
from forecastapp.figures import at_most, counted, first_few
from forecastapp.history.sales import sold_last_year
from forecastapp.tables.parsing.sales import SalesFile
from forecastapp.tables.parsing.units import Packing
from forecastapp.tables.table import Table
from forecastapp.tables.text import Leaf, code_key

NOUNS = {"product": "SKU", "market": "market"}
MOST_NAMED = 6


def place(
    plan: Plan, table: Table, dimension: str, leaves: Sequence[Leaf], source: Source | None = None
) -> tuple[Placed, list[str]]:
    old, noun = catalog_of(plan), NOUNS[dimension]
    source = replace(source or Source(), sold=sold_last_year(plan), takes_renames=table.choices.rename)
    placed, new = place_leaves(plan, dimension, leaves, source), catalog_of(plan)
    sentences = _regrouped(old, new, dimension)
    for rename in placed.offered:
        table.reading.offer("rename")
        sentences.append(
            Caution(
                f"This file leaves out {counted(rename.left_out, noun)} of {old.nodes[rename.group].label}, so "
                f"the others move to {rename.path[-1]} and the group stays. "
                "If it was renamed, import it as a rename (--rename)."
            )
        )
    if placed.outdated:
        sentences.append(
            f"It has {counted(placed.outdated, noun)} in other groups. "
            "As it ends before the stored sales do, nothing is moved."
        )
    given = {code_key(code) for leaf in leaves for code in leaf.groups}
    sentences += [
        f"“{name}” is taken for {node.label}, which had that name."
        for node in old.nodes.values()
        if node.dimension == dimension and node.is_listed and not node.is_leaf and node == new.nodes[node.id]
        for name in node.former_names
        if code_key(name) in given
    ][:MOST_NAMED]
    if removed := [new.nodes[node].code for node in placed.ids.tolist() if new.nodes[node].state == Node.State.REMOVED]:
        sentences.append(
            Caution(
                f"It has rows for {counted(len(removed), 'removed SKU')}, which do not count unless restored under "
                f"Data › Products: {first_few(removed)}"
            )
        )
    return placed, sentences


def _regrouped(old: Catalog, new: Catalog, dimension: str) -> list[str]:
    def named(catalog: Catalog, group: int | None) -> str:
        return catalog.path_text(group or 0).replace("/", " › ") or "the top"

    sentences, moves = [], Counter[tuple[int | None, int | None]]()
    for was in (node for node in old.nodes.values() if node.dimension == dimension and not node.state):
        now = new.nodes[was.id]
        if was.is_leaf and was.parent != now.parent:
            moves[was.parent, now.parent] += 1
        elif (was.parent, was.code) != (now.parent, now.code):
            verb = "renamed" if was.parent == now.parent else "moved to"
            sentences.append(
                f"The group {named(old, was.id)} is {verb} {named(new, was.id)}, and keeps what was entered on it."
            )
    sentences += [
        f"{counted(count, NOUNS[dimension])} moved from {named(new, left)} to {named(new, joined)}."
        for (left, joined), count in moves.most_common()
    ]
    return at_most(MOST_NAMED, sentences, lambda more: f"And {counted(more, 'more change')} of group.")


def packings_of(plan: Plan) -> dict[str, Packing]:
    catalog = catalog_of(plan)
    rows = catalog.skus[["sold_in", "units_per_case"]].itertuples()
    return {code_key(catalog.nodes[sku].code): Packing(unit, per_case) for sku, unit, per_case in rows}


def record_units(plan: Plan, skus: Ints, file: SalesFile) -> list[str]:
    """The unit that each SKU is sold in is kept, so that a later file in another one does not pass unseen."""
    if not any(file.units):
        return []
    before = catalog_of(plan).skus["sold_in"].loc[skus.tolist()].tolist()
    update_skus(
        plan,
        {sku: {"sold_in": unit[:NAME_LENGTH]} for sku, unit in zip(skus.tolist(), file.units, strict=True) if unit},
    )
    changed = [
        f"{sku.code} ({old} before, {new} now)"
        for sku, old, new in zip(file.skus, before, file.units, strict=True)
        if old and new and old != new[:NAME_LENGTH]
    ]
    remedy = (
        "Before you import it, enter the units per case under Data › Products, or send all the history in one unit."
    )
    sentence = (
        f"It gives {counted(len(changed), 'SKU')} in another unit than the stored sales: {first_few(changed)} {remedy}"
    )
    return [Caution(sentence)] if changed else []
