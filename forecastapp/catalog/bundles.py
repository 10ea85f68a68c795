"""Writing and reading bundles of arrays. What is read is shared, so it is read-only."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any
from uuid import UUID

import numpy as np
from django.db import connection, transaction
from django.db.models import QuerySet

from forecastapp.catalog import cache
from forecastapp.catalog.fields import unpack
from forecastapp.catalog.models import Block, Bundle, Plan
from forecastapp.engine.core.arrays import Arrays

IDS_A_QUERY = 500
BLOCKS_AN_INSERT = 20


@transaction.atomic
def store(plan: Plan, arrays: Arrays, by_period: bool = True) -> Bundle:
    """A (series, periods) array is stored by period, so that a report can read one lag of many cycles."""
    bundle = Bundle.objects.create(plan=plan)
    for name, array in arrays.items():
        parts = enumerate(array.T) if by_period and array.ndim == 2 and array.shape[1] else [(None, array)]
        blocks = [Block(bundle=bundle, name=name, column=column, values=part) for column, part in parts]
        # To PostgreSQL one at a time: Django would send several as one array of text.
        Block.objects.bulk_create(blocks, batch_size=1 if connection.vendor == "postgresql" else BLOCKS_AN_INSERT)
        # Whoever writes a bundle is usually the next to read it.
        cache.keep(("array", bundle.id, name), np.array(array, order="C"))
    return bundle


def names(bundle: UUID) -> frozenset[str]:
    def load() -> frozenset[str]:
        return frozenset(Block.objects.filter(bundle=bundle).values_list("name", flat=True))

    return cache.remember(("names", bundle), load)


def read(bundle: UUID, name: str) -> np.ndarray:
    def load() -> np.ndarray:
        if not (arrays := _load(Block.objects.filter(bundle=bundle, name=name))):
            raise LookupError(f"Bundle {bundle} has no array “{name}”.")
        return arrays[name]

    return cache.remember(("array", bundle, name), load)


def read_all(bundle: UUID) -> Arrays:
    found = {name: cache.recall(("array", bundle, name)) for name in names(bundle)}
    if unread := [name for name, array in found.items() if array is None]:
        loaded = _load(Block.objects.filter(bundle=bundle, name__in=unread))
        found |= {name: cache.keep(("array", bundle, name), loaded[name]) for name in unread}
    return found


def _load(blocks: QuerySet[Block]) -> Arrays:
    rows: Any = blocks.values_list("name", "column", "values")
    if connection.vendor == "postgresql":
        # Django would fetch them as hexadecimal text.
        connection.ensure_connection()
        with connection.wrap_database_errors, connection.connection.cursor(binary=True) as cursor:
            rows = [
                (name, column, unpack(values)) for name, column, values in cursor.execute(*rows.query.sql_with_params())
            ]
    parts: dict[str, dict[Any, np.ndarray]] = defaultdict(dict)
    for name, column, values in rows:
        parts[name][column] = values
    return {
        name: own[None] if None in own else np.array([own[column] for column in sorted(own)]).T.copy()
        for name, own in parts.items()
    }


def read_across(bundles: Iterable[UUID], name: str, column: int | None = None) -> dict[UUID, np.ndarray]:
    """One block from each bundle that has it."""
    found = {bundle: cache.recall(("block", bundle, name, column)) for bundle in bundles}
    unread = [bundle for bundle, values in found.items() if values is None]
    for start in range(0, len(unread), IDS_A_QUERY):
        batch = unread[start : start + IDS_A_QUERY]
        blocks = Block.objects.filter(bundle__in=batch, name=name, column=column)
        loaded = defaultdict(bool, blocks.values_list("bundle", "values"))
        for bundle in batch:
            found[bundle] = cache.keep(("block", bundle, name, column), loaded[bundle])
    return {bundle: values for bundle, values in found.items() if values is not False}


def discard(bundles: Iterable[UUID | None]) -> None:
    Bundle.objects.filter(id__in=[bundle for bundle in bundles if bundle]).delete()
