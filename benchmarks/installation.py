"""A generated plan of any size in a database of its own, and timing requests to it.

Importing this sets Django up. The database is SQLite unless DATABASE_URL names an empty one.
"""

import atexit
import gc
import json
import os
import shutil
import tempfile
import time
import uuid
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

import django
import numpy as np

from benchmarks.processes import REDIS_URL
from forecastapp.home import data_directory

os.environ.setdefault("NUMBA_CACHE_DIR", str(data_directory() / "compiled"))
HOME = os.environ["FORECASTAPP_HOME"] = tempfile.mkdtemp(prefix="forecastapp-benchmark-")
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
os.environ["FORECASTAPP_QUEUE"] = f"forecastapp-benchmark-{uuid.uuid4()}"
os.environ["DJANGO_SETTINGS_MODULE"] = "forecastapp.config.settings"
django.setup()

from django.test import Client, override_settings  # noqa: E402

from benchmarks import generated  # noqa: E402
from forecastapp.accounts.models import SYSTEM  # noqa: E402
from forecastapp.accounts.users import create_user  # noqa: E402
from forecastapp.catalog.members import set_member  # noqa: E402
from forecastapp.catalog.plans import create_plan  # noqa: E402
from forecastapp.catalog.snapshot import catalog_of  # noqa: E402
from forecastapp.exchange.imports import import_file  # noqa: E402
from forecastapp.forecasting.cycles import required_open_cycle  # noqa: E402
from forecastapp.jobs.dispatch import celery_app  # noqa: E402
from forecastapp.jobs.models import Job  # noqa: E402
from forecastapp.judgment.adjustments import adjust  # noqa: E402
from forecastapp.judgment.drafts import Draft, DraftLine  # noqa: E402
from forecastapp.workflows.command import prepare_database  # noqa: E402
from forecastapp.workflows.release import release  # noqa: E402
from forecastapp.workflows.run import start_run  # noqa: E402
from forecastapp.workflows.tasks import wait_for  # noqa: E402

PASSWORD = "only-for-benchmarks"

# As `serve` does at its start. Otherwise each large page would pay for searching every module for garbage.
import_module("forecastapp.config.urls")
gc.freeze()


class Installation:
    def __init__(self, series: int, cycles: int = 1, adjustments_a_cycle: int = 20, with_values: bool = False) -> None:
        """With that many released cycles, and one open."""
        prepare_database()
        self.random = np.random.default_rng(0)
        self.plan = create_plan(SYSTEM, f"generated-{series}", "month")
        self.user = create_user(f"director-{series}", PASSWORD)
        set_member(SYSTEM, self.plan, self.user, "director")
        self.client = Client(headers={"Host": "localhost"})
        self.client.force_login(self.user)
        sales = generated.sales_frame(series)
        if with_values:
            sales["value"] = (sales["quantity"] * self.random.uniform(4, 8, len(sales))).round(2)
        month = sales["period"].cat.codes
        for back in range(cycles, -1, -1):
            part = sales[month <= 59 - back] if back == cycles else sales[month == 59 - back]
            import_file(SYSTEM, self.plan, part.to_csv(index=False).encode(), "generated.csv")
            wait_for(start_run(SYSTEM, self.plan))
            if back:
                self.adjust(adjustments_a_cycle, 1)
                release(SYSTEM, self.plan)

    def any_scope(self) -> dict[str, int]:
        """Each level of each hierarchy is as likely as any other."""
        catalog = catalog_of(self.plan)
        product, market = catalog.series_nodes(self.random.integers(len(catalog)))
        paths = {"product": catalog.hierarchy.products.path(product), "market": catalog.hierarchy.markets.path(market)}
        return {dimension: int(self.random.choice(path)) for dimension, path in paths.items()}

    def adjust(self, count: int, longest: int = 12) -> None:
        first = required_open_cycle(self.plan).origin + 1
        for _ in range(count):
            change = str(self.random.choice(["percent", "add"])), float(self.random.normal(0, 5))
            line = DraftLine(*self.any_scope().values(), first, first + int(self.random.integers(longest)), *change)
            adjust(self.user, self.plan, Draft([line], str(self.random.choice(self.plan.reasons)), "Generated"))

    def draft(self, edits: list[dict[str, object]]) -> dict[str, object]:
        """As the Forecast page sends it, with whatever others have done confirmed."""
        return {"key": uuid.uuid4(), "edits": json.dumps(edits), "reason": "other", "note": "Generated", "seen": 10**9}

    def raised(self, scope: dict[str, int], first: int, last: int) -> dict[str, object]:
        return self.draft([scope | {"first": first, "last": last, "text": "+1%"}])

    def revise_sales(self) -> None:
        row = f"S0,Market 0,2025-12,{self.random.integers(10**4)}"
        import_file(SYSTEM, self.plan, f"sku,market,period,quantity\n{row}".encode(), "generated.csv")

    def start_on_workers(self) -> Job:
        with override_settings(REDIS_URL=REDIS_URL):
            celery_app.conf.broker_write_url = REDIS_URL
            return start_run(SYSTEM, self.plan)

    def get(self, path: str, **query: Any) -> None:
        response = self.client.get(f"/plans/{self.plan.slug}/{path}", query)
        assert response.status_code == 200, response.status_code

    def get_with(self, path: str, query: dict[str, Any]) -> None:
        self.get(path, **query)

    def post(self, path: str, data: dict[str, Any], **query: Any) -> None:
        response = self.client.post(
            f"/plans/{self.plan.slug}/{path}", data, query_params=query, headers={"HX-Request": "true"}
        )
        assert response.status_code in (200, 302) and "errorlist problem" not in response.text, response.text[:300]


def report(name: str, request: Callable[[Any], None], arguments: Iterable[Any]) -> None:
    times = []
    for argument in arguments:
        started = time.perf_counter()
        request(argument)
        times.append(1000 * (time.perf_counter() - started))
    median, high = np.percentile(times, [50, 95])
    print(f"{name:<34}median {median:5.0f} ms, 95th percentile {high:5.0f} ms, first {times[0]:5.0f} ms", flush=True)
