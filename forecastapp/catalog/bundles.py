"""Writing and reading bundles of arrays. What is read is shared, so it is read-only."""

from collections import defaultdict
from collections.abc import Iterable
from uuid import UUID

import numpy as np
from django.db import transaction

from forecastapp.catalog import memory
from forecastapp.catalog.models import Block, Bundle, Plan
from forecastapp.engine.arrays import Arrays

IDS_A_QUERY = 500


@transaction.atomic
def store(plan: Plan, arrays: Arrays) -> Bundle:
    """A (series, periods) array is stored by period, so that a report can read one lag of many cycles."""
    bundle = Bundle.objects.create(plan=plan)
    for name, array in arrays.items():
        parts = enumerate(array.T) if array.ndim == 2 and array.shape[1] else [(None, array)]
        blocks = [Block(bundle=bundle, name=name, column=column, values=part) for column, part in parts]
        Block.objects.bulk_create(blocks, batch_size=20)
        # Whoever writes a bundle is usually the next to read it.
        memory.keep(("array", bundle.id, name), np.array(array, order="C"))
    return bundle


def names(bundle: UUID) -> frozenset[str]:
    blocks = Block.objects.filter(bundle=bundle)
    return memory.remember(("names", bundle), lambda: frozenset(blocks.values_list("name", flat=True)))


def read(bundle: UUID, name: str) -> np.ndarray:
    def load() -> np.ndarray:
        blocks = list(Block.objects.filter(bundle=bundle, name=name).values_list("column", "values"))
        if not blocks:
            raise LookupError(f"Bundle {bundle} has no array “{name}”.")
        if blocks[0][0] is None:
            return blocks[0][1]
        return np.stack([values for _, values in sorted(blocks, key=lambda block: block[0] or 0)], axis=1)

    return memory.remember(("array", bundle, name), load)


def read_all(bundle: UUID) -> Arrays:
    return {name: read(bundle, name) for name in names(bundle)}


def read_across(bundles: Iterable[UUID], name: str, column: int | None = None) -> dict[UUID, np.ndarray]:
    """One block from each bundle that has it."""
    found = {bundle: memory.recall(("block", bundle, name, column)) for bundle in bundles}
    unread = [bundle for bundle, values in found.items() if values is None]
    for start in range(0, len(unread), IDS_A_QUERY):
        batch = unread[start : start + IDS_A_QUERY]
        blocks = Block.objects.filter(bundle__in=batch, name=name, column=column)
        loaded = defaultdict(bool, blocks.values_list("bundle", "values"))
        for bundle in batch:
            found[bundle] = memory.keep(("block", bundle, name, column), loaded[bundle])
    return {bundle: values for bundle, values in found.items() if values is not False}


def discard(bundles: Iterable[UUID | None]) -> None:
    Bundle.objects.filter(id__in=[bundle for bundle in bundles if bundle]).delete()
