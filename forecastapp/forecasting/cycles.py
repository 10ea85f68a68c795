"""Finding cycles, and their transitions. Those that write are called inside `changing(plan)`."""

import hashlib
from collections.abc import Hashable
from datetime import timedelta
from uuid import UUID

import numpy as np
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from forecastapp.accounts.models import Actor
from forecastapp.catalog import bundles, cache
from forecastapp.catalog.labels import LABELS, labels_of, relabelled
from forecastapp.catalog.models import Plan
from forecastapp.catalog.snapshot import Catalog, catalog_of
from forecastapp.engine.core.arrays import Arrays, Ints, padded
from forecastapp.engine.core.hierarchy import Hierarchy
from forecastapp.errors import UserError
from forecastapp.forecasting.models import Cycle, Run
from forecastapp.history.drivers import has_drivers
from forecastapp.history.models import SalesVersion
from forecastapp.history.sales import current_sales, latest_known

# A page may still be reading a run that has just been replaced.
KEEP_REPLACED_RUNS = timedelta(minutes=2)


def all_cycles(plan: Plan) -> QuerySet[Cycle]:
    return plan.cycles.select_related("run")


def standing_releases(plan: Plan) -> QuerySet[Cycle]:
    """Without those that were taken back."""
    return all_cycles(plan).exclude(released_at=None).filter(taken_back_at=None)


def open_cycle(plan: Plan) -> Cycle | None:
    return all_cycles(plan).filter(released_at=None).first()


def required_open_cycle(plan: Plan) -> Cycle:
    cycle = open_cycle(plan)
    if cycle is None:
        raise UserError(f"{plan.name} has no open cycle. Run the forecast to open one.")
    return cycle


def current_cycle(plan: Plan) -> Cycle | None:
    """The open cycle, else the one last released here."""
    return open_cycle(plan) or standing_releases(plan).exclude(run=None).order_by("released_at", "id").last()


def previous_release(cycle: Cycle) -> Cycle | None:
    releases = standing_releases(cycle.plan).exclude(id=cycle.id)
    earlier = Q(origin__lt=cycle.origin) | Q(origin=cycle.origin, revision__lt=cycle.revision or 2**15 - 1)
    return releases.filter(earlier).order_by("origin", "revision").last()


def scored_releases(plan: Plan) -> dict[int, Cycle]:
    """For each origin, the last release made before the next sales came in, else its last."""
    releases = standing_releases(plan).order_by("origin", "-with_hindsight", "revision")
    return {cycle.origin: cycle for cycle in releases}


def record_key(plan: Plan) -> Hashable:
    """Changes whenever anything that is scored does: the sales, the releases, the backtests or the catalogue."""
    sales = SalesVersion.objects.filter(current__plan=plan).values_list("bundle", "through").first()
    releases = (
        plan.cycles.exclude(frozen=None).filter(taken_back_at=None).order_by("id").values_list("frozen", flat=True)
    )
    backtests = plan.runs.filter(reconstructed=True).order_by("id").values_list("bundle", flat=True)
    return sales, tuple(releases), tuple(backtests), plan.catalog_stamp


def publish_run(run: Run) -> Cycle:
    """Open a cycle on the run, or move the open one to it."""
    cycle = open_cycle(run.plan) or Cycle(plan=run.plan)
    replaced = cycle.run_id
    cycle.origin, cycle.horizon, cycle.run = run.origin, run.horizon, run
    cycle.save()
    unused = run.plan.runs.filter(reconstructed=False, cycles=None).exclude(id=replaced or 0)
    transaction.on_commit(
        lambda: discard_runs(unused.filter(made_at__lt=timezone.now() - KEEP_REPLACED_RUNS)), robust=True
    )
    return cycle


@transaction.atomic
def discard_runs(runs: QuerySet[Run]) -> None:
    stored = list(runs.values_list("bundle", flat=True))
    runs.delete()
    bundles.discard(stored)


def freeze(actor: Actor, cycle: Cycle, arrays: Arrays) -> None:
    """Release the cycle with these arrays, and the hierarchy and its names as they now stand."""
    plan = cycle.plan
    catalog = catalog_of(plan)
    labels = {LABELS: labels_of(catalog)} if cycle.run else {}
    cycle.frozen = bundles.store(plan, arrays | catalog.hierarchy.to_arrays() | labels)
    cycle.revision = plan.cycles.filter(origin=cycle.origin).exclude(released_at=None).count() + 1
    cycle.with_hindsight = (latest_known(plan) or cycle.origin) > cycle.origin
    cycle.policy, cycle.matrix = plan.policy, plan.matrix
    cycle.released_at, cycle.released_by = timezone.now(), actor.username
    cycle.save()


def bundles_of(cycle: Cycle) -> list[UUID]:
    """Where its arrays are, the one that takes precedence first."""
    return [bundle for bundle in (cycle.frozen_id, cycle.run.bundle_id if cycle.run else None) if bundle]


def stored_array(cycle: Cycle, name: str) -> np.ndarray | None:
    holders = [bundle for bundle in bundles_of(cycle) if name in bundles.names(bundle)]
    return bundles.read(holders[0], name) if holders else None


def hierarchy_of(cycle: Cycle) -> Hierarchy:
    """A released cycle keeps its own."""
    if (frozen := cycle.frozen_id) is None:
        return catalog_of(cycle.plan).hierarchy

    def load() -> Hierarchy:
        """Most cycles have the same one, and share it."""
        names = sorted(name for name in bundles.names(frozen) if name.startswith(("product_", "market_")))
        arrays = {name: bundles.read(frozen, name) for name in names}
        digest = hashlib.sha256(b"|".join(array.tobytes() for array in arrays.values())).digest()
        cache.keep(("hierarchy of", frozen), digest)
        return cache.remember(("hierarchy", digest), lambda: Hierarchy.from_arrays(arrays.__getitem__))

    return cache.recall(("hierarchy", cache.recall(("hierarchy of", frozen)))) or load()


def catalog_at(cycle: Cycle) -> Catalog:
    """For showing a cycle: a released one keeps the names that it had."""
    catalog, frozen = catalog_of(cycle.plan), cycle.frozen_id
    if frozen is None or LABELS not in bundles.names(frozen):
        return catalog
    key = "catalog at", frozen, catalog.stamp
    return cache.remember(key, lambda: relabelled(catalog, bundles.read(frozen, LABELS)))


def active_rows(cycle: Cycle, hierarchy: Hierarchy, product: int, market: int) -> Ints:
    """The series of a scope that the cycle covers."""
    active = stored_array(cycle, "active")
    assert active is not None
    return np.flatnonzero(
        active & padded(hierarchy.products.under(product) & hierarchy.markets.under(market), len(active), False)
    )


def is_empty(plan: Plan) -> bool:
    """A plan with nothing in it can still change its grain."""
    return current_sales(plan) is None and not plan.cycles.exists() and not has_drivers(plan)
