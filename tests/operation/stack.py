"""docker-compose.yml as plain processes, each with a data directory of its own, on spare loopback ports."""

import os
import re
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import yaml

from tests.processes import spare_port
from tests.support import ROOT, unavailable

HOST = "forecast.example.test"
ORDER = ("postgres", "redis", "web", "worker", "scheduler")


def eventually(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never came about"
        time.sleep(0.1)
    return found


def compose(variables):
    def substitute(match):
        name, operator, otherwise = match.groups()
        if operator == "?" and not variables.get(name):
            raise KeyError(name)
        return variables.get(name) or otherwise

    return yaml.safe_load(re.sub(r"\$\{(\w+):([-?])([^}]*)\}", substitute, (ROOT / "docker-compose.yml").read_text()))


def _has_ended(process):
    """An orphan may stay a zombie for long, but holds no port or lock."""
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE and process.num_threads() <= 1
    return True


def kill(process):
    """With its children, and with no warning."""
    with suppress(psutil.NoSuchProcess):
        family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
        for each in family:
            with suppress(psutil.NoSuchProcess):
                each.kill()
        process.wait()
        eventually(lambda: all(map(_has_ended, family)))


@contextmanager
def small_disk(folder, megabytes):
    """Says whether it could be made, which takes root."""
    made = (
        bool(shutil.which("mount"))
        and not subprocess.run(
            ["mount", "-t", "tmpfs", "-o", f"size={megabytes}m", "tmpfs", folder], capture_output=True
        ).returncode
    )
    try:
        yield made
    finally:
        if made:
            subprocess.run(["umount", "--lazy", folder], check=True)


@contextmanager
def filled(folder, bytes_left):
    if not os.path.ismount(folder):
        unavailable("Only root can mount a small disk to fill.")
    with (filler := folder / "filler").open("wb") as file:
        os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(folder).free - bytes_left)
    try:
        yield
    finally:
        filler.unlink()


class Stack:
    def __init__(self, folder, disk):
        """PostgreSQL keeps its data on `disk`."""
        places = [
            *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"))[-1:]),
            str(Path(sys.executable).parent),
            os.environ["PATH"],
        ]
        self.path = os.pathsep.join(places)
        if not all(
            shutil.which(program, path=self.path) for program in ("initdb", "postgres", "redis-server", "redis-cli")
        ):
            unavailable("The servers of PostgreSQL and Redis are not installed.")
        self.folder, self.disk, self.processes = folder, disk, {}
        self.ports = {"5432": str(spare_port()), "6379": str(spare_port()), "8000": str(spare_port())}
        variables = {
            name: secrets.token_hex(32) for name in ("POSTGRES_PASSWORD", "REDIS_PASSWORD", "FORECASTAPP_SECRET_KEY")
        }
        self.services = compose(variables | {"FORECASTAPP_HOSTS": HOST, "FORECASTAPP_RETRY_SECONDS": "4"})["services"]
        self.url = f"http://127.0.0.1:{self.ports['8000']}"
        self.database_url = self.environment("web")["DATABASE_URL"]
        self.owner = {"user": "nobody"} if os.geteuid() == 0 else {}  # PostgreSQL refuses root

    def _local(self, text):
        text = re.sub(r"(?<=@)(postgres|redis)(?=:)|0\.0\.0\.0", "127.0.0.1", str(text))
        return re.sub(r"\b(5432|6379|8000)\b", lambda match: self.ports[match[0]], text)

    def environment(self, name):
        own = {key: self._local(value or "") for key, value in self.services[name]["environment"].items()}
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("DJANGO_")}
        return inherited | own | {"PATH": self.path, "no_proxy": "*", "FORECASTAPP_HOME": str(self.folder / name)}

    def run(self, name, *command):
        return subprocess.run(command, env=self.environment(name), cwd=self.folder, capture_output=True, text=True)

    def is_healthy(self, name):
        # A check of the product starts Python, so polling with it would slow the start that it waits for.
        if name in ORDER[2:] and not (self.folder / name / "pulse").exists():
            return False
        form, *test = map(self._local, self.services[name]["healthcheck"]["test"])
        return self.run(name, *(["sh", "-c", *test] if form == "CMD-SHELL" else test)).returncode == 0

    def start(self, name):
        command, options = [self._local(part) for part in self.services[name].get("command", [])], {"cwd": self.folder}
        if name == "postgres":
            settings = ["-h", "127.0.0.1", "-p", self.ports["5432"], "-k", ""]
            command, options = ["postgres", "-D", self.disk / "data", *settings], self.owner | {"cwd": self.disk}
        if name == "redis":
            command += ["--bind", "127.0.0.1"]
        (self.folder / name / "pulse").unlink(missing_ok=True)
        with (self.folder / f"{name}.log").open("a") as log:
            self.processes[name] = subprocess.Popen(
                command, env=self.environment(name), stdout=log, stderr=log, start_new_session=True, **options
            )

    def revive(self, name):
        """As `restart: unless-stopped` would."""

        def is_back():
            if self.processes[name].poll() is not None:
                self.start(name)
            return self.is_healthy(name)

        eventually(is_back)

    def connect(self, **options):
        return psycopg.connect(self.database_url, **options)

    def up(self):
        self._make_cluster()
        for names in (ORDER[:2], ORDER[2:]):
            for name in names:
                self.start(name)
            for name in names:
                eventually(lambda name=name: self.is_healthy(name))
            if "postgres" in names:
                with self.connect(dbname="postgres", autocommit=True) as connection:
                    connection.execute(f"CREATE DATABASE {self.environment('postgres')['POSTGRES_DB']}")

    def _make_cluster(self):
        """What the official image does on its first start."""
        environment = self.environment("postgres")
        (self.disk / "password").write_text(environment["POSTGRES_PASSWORD"])
        if self.owner:
            shutil.chown(self.disk, self.owner["user"])
        options = [
            "-U",
            environment["POSTGRES_USER"],
            "--pwfile",
            "password",
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "--locale=C",
        ]
        subprocess.run(
            ["initdb", "-D", "data", *options],
            env=environment,
            cwd=self.disk,
            check=True,
            capture_output=True,
            **self.owner,
        )

    def down(self):
        for process in self.processes.values():
            kill(process)
