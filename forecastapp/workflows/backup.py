"""Backups: every row, as one moment saw it, in a form that does not depend on the database.

The file is a zip. `manifest.json` names the migrations that it was made at. Each table is a member with a line of JSON
for each row, followed by that row's arrays in .npy format. To restore, the database is migrated to that state, filled,
and then migrated on, so a backup opens in every later version.
"""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from itertools import islice
from typing import IO, Any

import numpy as np
from django.apps import apps
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.utils import timezone

from forecastapp.catalog.fields import ArrayField
from forecastapp.errors import UserError
from forecastapp.jobs.models import Job, State, Step

FORMAT = 1
MANIFEST = "manifest.json"
# Work in progress, and Django's permissions, which are not used.
LEFT_OUT = {
    "jobs.step",
    "exchange.upload",
    "exchange.uploadpart",
    "accounts.user_groups",
    "accounts.user_user_permissions",
}


def _our_apps() -> set[str]:
    return {config.label for config in apps.get_app_configs() if config.name.startswith("forecastapp.")}


def _tables(registry: Any) -> list[Any]:
    models = registry.get_models(include_auto_created=True)
    return [
        model for model in models if model._meta.app_label in _our_apps() and model._meta.label_lower not in LEFT_OUT
    ]


@contextmanager
def _one_moment() -> Iterator[None]:
    """A transaction that only reads, so that nobody waits for it."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def write_backup(file: IO[bytes]) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive, _one_moment():
        unfinished = Step.objects.exclude(output=None).values("output")
        tables: dict[str, dict[str, Any]] = {}
        for model in _tables(apps):
            label, fields = model._meta.label_lower, model._meta.concrete_fields
            bundle = {"catalog.bundle": "id__in", "catalog.block": "bundle__in"}.get(label)
            rows = model._base_manager.exclude(**{bundle: unfinished} if bundle else {}).order_by("pk")
            tables[label] = {"columns": [field.attname for field in fields], "rows": 0}
            with archive.open(label, "w", force_zip64=True) as member:
                for row in rows.values_list(*tables[label]["columns"]).iterator(_batch_size(model)):
                    plain = [None if isinstance(value, np.ndarray) else value for value in row]
                    member.write(json.dumps(plain, default=str).encode() + b"\n")
                    for array in (value for value in row if isinstance(value, np.ndarray)):
                        np.lib.format.write_array(member, array, allow_pickle=False)
                    tables[label]["rows"] += 1
        migrations = [
            node for node in MigrationExecutor(connection).loader.graph.leaf_nodes() if node[0] in _our_apps()
        ]
        manifest = {
            "format": FORMAT,
            "version": version("forecastapp"),
            "made_at": timezone.now().isoformat(),
            "migrations": migrations,
            "tables": tables,
        }
        archive.writestr(MANIFEST, json.dumps(manifest, indent=1))


def restore_backup(file: IO[bytes], source: str) -> None:
    """Into a database with no users and no plans. It gets all of the backup or none."""
    try:
        with zipfile.ZipFile(file) as archive:
            manifest = json.loads(archive.read(MANIFEST))
            if archive.testzip():
                raise zipfile.BadZipFile
            _restore(archive, manifest, source)
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError):
        raise UserError(f"{source} is damaged, or is not a backup. Nothing was restored; use another copy.") from None


def _restore(archive: zipfile.ZipFile, manifest: dict[str, Any], source: str) -> None:
    executor, targets = MigrationExecutor(connection), [(app, name) for app, name in manifest["migrations"]]
    if manifest["format"] > FORMAT or not set(targets) <= executor.loader.graph.nodes.keys():
        raise UserError(
            f"{source} is from a later version, {manifest['version']}. Upgrade forecastapp, then restore it."
        )
    for name in ("accounts.User", "catalog.Plan"):
        model = apps.get_model(name)
        if model._meta.db_table in connection.introspection.table_names() and model.objects.exists():
            raise UserError(
                "This installation already has users or plans, and a restore never overwrites. "
                "Point FORECASTAPP_HOME or DATABASE_URL at an empty one."
            )
    executor.migrate(targets)
    models = {model._meta.label_lower: model for model in _tables(executor.loader.project_state(targets).apps)}
    with transaction.atomic(), connection.cursor() as cursor:
        for label, table in manifest["tables"].items():
            with archive.open(label) as member:
                rows = _rows(member, models[label], table["columns"], table["rows"])
                while batch := list(islice(rows, _batch_size(models[label]))):
                    models[label]._base_manager.bulk_create(batch)
        for statement in connection.ops.sequence_reset_sql(no_style(), list(models.values())):
            cursor.execute(statement)
        message = "It was under way when the backup was made. Start it again."
        models[Job._meta.label_lower].objects.filter(state=State.RUNNING).update(state=State.FAILED, message=message)


def _rows(member: IO[bytes], model: Any, columns: list[str], count: int) -> Iterator[Any]:
    fields = [model._meta.get_field(column) for column in columns]
    for field in fields:
        # These are the migration's own copies of the fields. Times must stay as they were.
        field.auto_now = field.auto_now_add = False
    for _ in range(count):
        row = zip(fields, json.loads(member.readline()), strict=True)
        yield model(
            **{
                field.attname: np.lib.format.read_array(member)
                if isinstance(field, ArrayField)
                else field.to_python(value)
                for field, value in row
            }
        )


def _batch_size(model: Any) -> int:
    return 20 if any(isinstance(field, ArrayField) for field in model._meta.concrete_fields) else 1000
