import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support import Company, steady_sales, two_hierarchies

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Playwright keeps an event loop in the main thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"


@pytest.fixture
def company(db):
    """An empty monthly plan with one member in each role."""
    return Company()


@pytest.fixture
def abc(company):
    """A, B and C have sold 50, 30 and 20 in each of the 36 months to December 2024, and have been forecast."""
    company.load(steady_sales())
    company.run()
    return company


@pytest.fixture
def paints(company):
    """Six priced SKUs in three markets, forecast."""
    company.load(two_hierarchies())
    company.run()
    return company
