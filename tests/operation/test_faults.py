"""Each operation is held at its last write, to the log, so that the fault strikes with the rest written."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress

import psycopg
import pytest
import requests

from tests.operation.remote import AFTER, BEFORE, Remote
from tests.operation.stack import eventually, filled, kill, small_disk
from tests.processes import spare_port, started, wait_until_serving


def answer_of(pending):
    with suppress(requests.ConnectionError):
        return pending.result()


def check_recovery(remote, operation, answer):
    """What was acknowledged is there or has failed in view; what was not, is not there and can be sent again."""
    is_acknowledged = answer is not None and answer.ok
    assert is_acknowledged or answer is None or (answer.status_code == 503 and "disk is full" in answer.text)
    is_done = is_acknowledged
    if is_acknowledged and operation != "release":
        job = remote.ended(answer.json())
        is_done = job["state"] == "done"
        assert is_done or "nothing was changed" in job["message"]
    if not is_done:
        assert remote.state() == BEFORE
        again = remote.start(operation)
        assert again.ok and (operation == "release" or remote.ended(again.json())["state"] == "done")
    assert remote.state() == AFTER[operation]


@pytest.mark.parametrize("operation", AFTER)
@pytest.mark.parametrize("victim", ["worker", "web", "redis", "postgres"])
def test_killing_a_service(stack, remote, victim, operation):
    remote.begin()
    with ThreadPoolExecutor() as pool, closing(stack.connect()) as holder:
        holder.execute("LOCK TABLE catalog_logentry IN SHARE MODE")
        pending = pool.submit(remote.start, operation)
        eventually(
            lambda: holder.execute("SELECT 1 FROM pg_locks WHERE NOT granted AND relation IS NOT NULL").fetchone()
        )
        assert remote.state() == BEFORE
        if operation != "release":
            pending.result()
        kill(stack.processes[victim])
        if victim in ("redis", "postgres"):
            assert remote.request("GET", "/health/").status_code == 503
        with suppress(psycopg.OperationalError):
            holder.rollback()
        answer = answer_of(pending)
    stack.revive(victim)
    check_recovery(remote, operation, answer)


def test_a_run_asked_for_while_redis_is_down_starts_when_it_is_back(stack, remote):
    remote.begin()
    kill(stack.processes["redis"])
    job = remote.start("run").json()
    stack.revive("redis")
    assert remote.ended(job)["state"] == "done"


@pytest.mark.parametrize("operation", AFTER)
def test_a_full_disk_under_postgresql(stack, remote, operation):
    remote.begin()
    with stack.connect(autocommit=True) as connection:
        connection.execute("VACUUM FULL catalog_block")  # so that it has no spare room
    with filled(stack.disk, 0):
        answer = remote.start(operation)
        if answer.ok and operation != "release":
            eventually(lambda: "No space left" in (stack.folder / "worker.log").read_text())
    stack.revive("postgres")
    check_recovery(remote, operation, answer)


class Single:
    """`serve` alone on SQLite, as the README starts it."""

    def __init__(self, exits, folder):
        self.exits, self.folder, self.home, self.port = exits, folder, folder / "home", spare_port()
        self.home.mkdir()
        exits.enter_context(small_disk(self.home, 64))
        self.start()
        self.remote = Remote(f"http://127.0.0.1:{self.port}", folder / "serve.log")

    def start(self):
        environment = {"FORECASTAPP_HOME": str(self.home), "DATABASE_URL": "", "FORECASTAPP_RETRY_SECONDS": "4"}
        self.process = self.exits.enter_context(started(["serve", "--port", self.port], environment, self.folder))
        wait_until_serving(self.process, f"http://127.0.0.1:{self.port}")

    def execute(self, statement):
        """Says whether it got the lock."""
        with (
            closing(sqlite3.connect(self.home / "forecastapp.sqlite3", timeout=2)) as connection,
            suppress(sqlite3.OperationalError),
        ):
            return bool(connection.execute(statement))
        return False


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    with ExitStack() as exits:
        yield Single(exits, tmp_path_factory.mktemp("single"))


@pytest.mark.parametrize("operation", AFTER)
def test_killing_the_server_on_sqlite(single, operation):
    single.remote.begin()
    endless = ", ".join(f"sqlite_master t{number}" for number in range(8))
    assert single.execute(
        f"CREATE TRIGGER hold AFTER INSERT ON catalog_logentry BEGIN SELECT count(*) FROM {endless}; END"
    )
    with ThreadPoolExecutor() as pool:
        pending = pool.submit(single.remote.start, operation)
        eventually(lambda: not single.execute("BEGIN IMMEDIATE"))
        assert single.remote.state() == BEFORE
        kill(single.process)
        answer = answer_of(pending)
    assert single.execute("DROP TRIGGER hold")
    single.start()
    check_recovery(single.remote, operation, answer)


@pytest.mark.parametrize(
    ("operation", "kilobytes_left"), [("import", 0), ("import", 400), ("run", 200), ("release", 8)]
)
def test_a_full_disk_under_sqlite(single, operation, kilobytes_left):
    single.remote.begin()
    assert single.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    log = single.folder / "serve.log"
    earlier = log.read_text().count("disk is full")
    with filled(single.home, 1024 * kilobytes_left):
        answer = single.remote.start(operation)
        eventually(lambda: log.read_text().count("disk is full") > earlier)
        assert single.remote.state() == BEFORE
    check_recovery(single.remote, operation, answer)
