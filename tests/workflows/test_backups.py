"""Each file in tests/backups was made by a released version, and must go on restoring. None is ever changed."""

import json
import os
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing

import pandas as pd
import pytest
from django.db import connection

from forecastapp.discussion.steps import StepDraft, set_steps
from forecastapp.workflows import backup
from tests.discussion.talking import say
from tests.support import ROOT

STORED = sorted((ROOT / "tests" / "backups").glob("*.zip"))
# The audit beside 0.1.0 holds only a count. Here is the whole of it, as that version printed it.
WHOLE_AUDITS = ROOT / "tests" / "workflows" / "audits"


def command(home, *arguments):
    environment = os.environ | {"FORECASTAPP_HOME": str(home), "DATABASE_URL": ""}
    return subprocess.run(
        [sys.executable, ROOT / "manage.py", *arguments], env=environment, capture_output=True, text=True
    )


def leaves(value, place=""):
    """Each figure in nested JSON by its place, so that a later version may add others."""
    if not isinstance(value, dict | list):
        return {place: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {where: leaf for key, part in parts for where, leaf in leaves(part, f"{place}/{key}").items()}


def tables(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name != backup.MANIFEST}


@pytest.mark.parametrize("path", STORED or [None], ids=lambda path: path and path.stem)
def test_a_stored_backup_restores_whole_and_carries_on(path, tmp_path):
    assert command(tmp_path, "restore", path).returncode == 0
    command(tmp_path, "export", "acme", "--what", "forecast", "--out", tmp_path / "now.csv")
    then = pd.read_csv(path.with_suffix(".csv"))
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "now.csv")[list(then)], then)
    audit = json.loads(command(tmp_path, "audit", "acme", "--json").stdout)
    for stored in (path.with_suffix(".json"), *WHOLE_AUDITS.glob(f"{path.stem}.json")):
        expected, found = leaves(json.loads(stored.read_text())), leaves(audit)
        assert {place: found.get(place, "missing") for place in expected} == pytest.approx(expected, abs=2e-6)
    assert audit["overall"]["count"] > 0
    assert [command(tmp_path, step, "acme").returncode for step in ("run", "release")] == [0, 0]
    assert "never overwrites" in command(tmp_path, "restore", path).stderr


def test_a_backup_is_of_one_moment_holds_nobody_up_and_restores_exactly(transactional_db, abc, tmp_path, monkeypatch):
    def adjust_meanwhile():
        abc.adjust("B", "add", 1)
        connection.close()

    def interrupted(model, batch_size=backup._batch_size):
        if model.__name__ == "Adjustment":
            (meanwhile := threading.Thread(target=adjust_meanwhile)).start()
            meanwhile.join()
        return batch_size(model)

    abc.adjust("A", "add", 1)
    abc.load("sku,period,price\nA,2025-01,2.99", "drivers")
    say(abc, "sales", "A word for @director")
    set_steps(abc.users["planner"], abc.plan, [StepDraft("numbers", 5, [abc.users["sales"]])])
    monkeypatch.setattr(backup, "_batch_size", interrupted)
    with (first := tmp_path / "first").open("wb") as file:
        backup.write_backup(file)
    assert (abc.plan.adjustments.count(), tables(first)["judgment.adjustment"].count(b"\n")) == (2, 1)
    assert (
        command(tmp_path, "restore", first).returncode
        == command(tmp_path, "backup", tmp_path / "second").returncode
        == 0
    )
    assert tables(tmp_path / "second") == tables(first)


def test_a_damaged_backup_and_one_from_a_later_version_are_refused(tmp_path):
    content = bytearray(STORED[0].read_bytes())
    content[len(content) // 2] ^= 1
    (tmp_path / "damaged").write_bytes(content)
    assert "damaged" in command(tmp_path, "restore", tmp_path / "damaged").stderr
    with zipfile.ZipFile(tmp_path / "later", "w") as archive:
        archive.writestr(
            backup.MANIFEST, json.dumps({"format": 1, "version": "99", "migrations": [["catalog", "9999"]]})
        )
    assert "later version, 99" in command(tmp_path, "restore", tmp_path / "later").stderr


def test_what_was_stored_as_in_value_is_in_the_unit_value(tmp_path):
    """The first version's backup, with its adjustment of +5 and its proposal made in money."""
    with zipfile.ZipFile(STORED[0]) as stored, zipfile.ZipFile(tmp_path / "old.zip", "w") as changed:
        for name in stored.namelist():
            content = stored.read(name).replace(b'"add", 5.0, false, [5], false', b'"add", 5.0, false, [5], true')
            changed.writestr(name, content.replace(b'"in_value": false', b'"in_value": true'))
    assert command(tmp_path, "restore", tmp_path / "old.zip").returncode == 0
    with closing(sqlite3.connect(next(tmp_path.glob("*.sqlite3")))) as database:
        units = [unit for (unit,) in database.execute("SELECT unit FROM judgment_line ORDER BY id")]
        [line] = json.loads(database.execute("SELECT lines FROM judgment_proposal").fetchone()[0])
    assert units == ["units", "value", "units", "units"]
    assert line["unit"] == "value" and "in_value" not in line
