import gc
import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from tests.prepared import with_forecast
from tests.shelf import shelf_files
from tests.support import Company, primer_sales, run_engine, shop_sales, steady_sales, two_hierarchies

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Playwright keeps an event loop in the main thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"

# These take longest, so they start first. Each stays on one worker, which starts its servers once.
SLOWEST = ("stack", "browser", "accessibility", "package", "single")


def group_of(item):
    """By its file or else by its servers, if it is one of the slowest."""
    names = (item.path.stem.removeprefix("test_"), *item.fixturenames)
    return next((name for name in names if name in SLOWEST), None)


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if group := group_of(item):
            item.add_marker(pytest.mark.xdist_group(group))
        elif {"db", "transactional_db"} & set(item.fixturenames) or item.get_closest_marker("django_db"):
            item.add_marker(pytest.mark.postgresql)
    yield
    items.sort(key=lambda item: (*SLOWEST, None).index(group_of(item)))


@pytest.fixture(scope="session", autouse=True)
def warmed_up():
    """One worker compiles the kernels. The others, and every process that the tests start, load them."""
    with FileLock(Path(os.environ["NUMBA_CACHE_DIR"]) / "compiling.lock"):
        run_engine([range(1, 37)])
    gc.freeze()  # as `serve` does, so that each collection need not walk all the libraries


@pytest.fixture
def company(db):
    """An empty monthly plan with one member in each role."""
    return Company()


@pytest.fixture
def abc(company):
    """A, B and C have sold 50, 30 and 20 in each of the 36 months to December 2024, and have been forecast."""
    return with_forecast(company, steady_sales())


@pytest.fixture
def paints(company):
    """Six priced SKUs in three markets, forecast."""
    return with_forecast(company, two_hierarchies())


@pytest.fixture
def primers(company):
    """P1 and P2 of Primers, and V1 of Varnish, have each sold 100 a month in North and in South, and are forecast."""
    return with_forecast(company, primer_sales())


@pytest.fixture
def branded(company):
    """As `primers`, where P1 and V1 have the brand Own and P2 is Licensed. Adjustments count as entered."""
    with_forecast(company, primer_sales(), products="sku,brand\nP1,Own\nP2,Licensed\nV1,Own").configure(
        policy="as_entered"
    )
    return company


@pytest.fixture
def shop(company):
    """To March 2024, Paint has sold 2,000 a month at a margin of 650: 100 of A at 10 (cost 6), 50 of B at 20 (15)."""
    with_forecast(company, shop_sales(), products="sku,cost\nA,6\nB,15").configure(policy="as_entered")
    return company


@pytest.fixture
def shelf(company):
    """A, B and C of Juice, and T and U of Tea, sell 1,000 a month at a price of 10. shelf.py has their drivers."""
    return with_forecast(company, *shelf_files())
