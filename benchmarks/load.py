"""Twenty users read and adjust for five minutes, against a real server on loopback, while runs follow each other.

With DATABASE_URL naming an empty database it is on PostgreSQL, and with REDIS_URL a worker does the runs.
"""

import socket
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import numpy as np
import requests
from django.conf import settings
from django.test import Client

from benchmarks.installation import PASSWORD, Installation
from benchmarks.processes import REDIS_URL, running
from forecastapp.accounts.models import SYSTEM
from forecastapp.accounts.users import create_user
from forecastapp.catalog.members import set_member
from forecastapp.forecasting.cycles import required_open_cycle

USERS, SERIES, PAUSE_SECONDS = 20, 10_000, 1.0
PAGES = ("", "forecast/", "forecast/", "review/", "accuracy/", "audit/")


def signed_in(site: Installation, name: str) -> requests.Session:
    user, client, session = create_user(name, PASSWORD), Client(), requests.Session()
    set_member(SYSTEM, site.plan, user, "director")
    client.force_login(user)
    session.trust_env = False
    session.cookies.update({settings.SESSION_COOKIE_NAME: client.session.session_key, "csrftoken": "x" * 32})
    session.headers.update({"X-CSRFToken": "x" * 32})
    return session


def main(seconds: float) -> None:
    site = Installation(SERIES, cycles=3)
    first, before = required_open_cycle(site.plan).origin + 1, set(site.plan.adjustments.values_list("key", flat=True))
    sessions, scopes = [signed_in(site, f"user{n}") for n in range(USERS + 1)], [site.any_scope() for _ in range(500)]
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    url, statuses, times, acknowledged = f"http://127.0.0.1:{port}/plans/{site.plan.slug}/", [], [], []

    def send(session: requests.Session, path: str, data: dict | None = None, **query: int) -> int:
        started, headers = time.perf_counter(), {"HX-Request": "true"} if data else {}
        response = session.request(
            "GET" if data is None else "POST", url + path, query, data, headers, timeout=300, allow_redirects=False
        )
        statuses.append(response.status_code)
        times.append(time.perf_counter() - started)
        return response.status_code

    def work(number: int) -> None:
        random = np.random.default_rng(number)
        while time.monotonic() < deadline:
            scope = scopes[random.integers(len(scopes))]
            if random.random() < 0.25:
                draft = site.raised(scope, first, first + int(random.integers(6)))
                # Every third is sent twice, as by a double click.
                if 200 in [
                    send(sessions[number], "adjustments/", draft, **scope) for _ in range(1 + (random.random() < 1 / 3))
                ]:
                    acknowledged.append(draft["key"])
            else:
                send(sessions[number], PAGES[random.integers(len(PAGES))], **scope)
            time.sleep(random.exponential(PAUSE_SECONDS))

    with ExitStack() as stack:
        stack.enter_context(running(["serve", "--port", port], REDIS_URL=REDIS_URL))
        if REDIS_URL:
            stack.enter_context(running(["worker", "--processes", 1], REDIS_URL=REDIS_URL))
        for _ in range(120):
            with suppress(requests.ConnectionError):
                sessions[0].get(url, timeout=60)
                break
            time.sleep(0.5)
        deadline, earlier_jobs = time.monotonic() + seconds, site.plan.jobs.count()
        with ThreadPoolExecutor(USERS) as pool:
            done = pool.map(work, range(USERS))
            while time.monotonic() < deadline:
                send(sessions[USERS], "cycle/run/", {})
                time.sleep(1)
            list(done)
    stored = sorted(key for key in site.plan.adjustments.values_list("key", flat=True) if key not in before)
    median, high = np.percentile(times, [50, 95])
    print(f"Statuses {dict(Counter(statuses))}; median {median:.2f} s, 95th percentile {high:.2f} s")
    print("Runs", dict(Counter(job.state for job in site.plan.jobs.order_by("id")[earlier_jobs:])))
    print(f"{len(acknowledged)} adjustments acknowledged, {len(stored)} stored")
    sys.exit(max(statuses) >= 500 or stored != sorted(acknowledged))


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 300)
