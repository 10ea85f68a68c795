import subprocess
import sys
from itertools import pairwise

import pytest

from tests.operation.remote import AFTER
from tests.operation.stack import ORDER, compose, eventually
from tests.support import ROOT


def test_there_are_no_default_secrets_and_only_the_web_server_is_published():
    given = dict.fromkeys(["POSTGRES_PASSWORD", "REDIS_PASSWORD", "FORECASTAPP_SECRET_KEY", "FORECASTAPP_HOSTS"], "x")
    for name in given:
        assert f"\n{name}=\n" in (ROOT / ".env.example").read_text()
        with pytest.raises(KeyError, match=name):
            compose(given | {name: ""})
    services = compose(given)["services"]
    assert set(services) == set(ORDER) and [name for name in services if "ports" in services[name]] == ["web"]


def test_the_deployment_checks_are_clean(stack):
    result = stack.run("web", sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level", "WARNING")
    assert result.returncode == 0 and "no issues" in result.stdout, result.stderr


def test_the_loop_runs_through_the_services_behind_https(stack, remote):
    assert (
        "Secure" in remote.first_answer.headers["Set-Cookie"]
        and "Strict-Transport-Security" in remote.first_answer.headers
    )
    remote.begin()
    assert remote.start("release").status_code == 201 and remote.state() == AFTER["release"]
    assert f"run in {remote.plan}: done" in (stack.folder / "worker.log").read_text()
    assert "/releases 201" in (stack.folder / "web.log").read_text()
    assert remote.request("GET", "/health/").json() == {"database": "ok", "disk": "ok", "broker": "ok"}


def test_the_scheduler_starts_a_run_that_is_due(stack, remote):
    remote.begin()
    with stack.connect() as connection:
        connection.execute(
            "UPDATE catalog_plan SET run_every = 'day', schedule_seen_at = '2020-01-01' WHERE slug = %s", [remote.plan]
        )
    assert eventually(lambda: remote.state() == AFTER["run"])


def test_a_backup_goes_from_postgresql_to_sqlite_and_back(stack, remote, tmp_path):
    def command(url, *arguments):
        environment = stack.environment("web") | {"DATABASE_URL": url, "REDIS_URL": ""}
        return subprocess.run(["forecastapp", *arguments], env=environment, check=True, capture_output=True).stdout

    remote.begin()
    with stack.connect(autocommit=True) as connection:
        connection.execute("CREATE DATABASE copy")
    urls = [stack.database_url, f"sqlite:///{tmp_path}/copy.sqlite3", stack.database_url.rpartition("/")[0] + "/copy"]
    for source, target in pairwise(urls):
        command(source, "backup", tmp_path / "backup")
        command(target, "restore", tmp_path / "backup")
    assert len({command(url, "export", remote.plan, "--what", "forecast") for url in urls}) == 1
    command(urls[-1], "run", remote.plan)
    assert b"\nD,,2025-01" in command(urls[-1], "export", remote.plan, "--what", "forecast")
