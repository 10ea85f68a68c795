import pytest

from tests.own_markets.plans import busy_plan, kept_to, sales
from tests.prepared import with_forecast


@pytest.fixture
def apart(company):
    """Everyone but the administrator and zelda is kept to North. plans.py has its sales."""
    with_forecast(company, sales(), products="sku,cost\nP1,1.37\nP2,1.37\nZZ9,1.37")
    kept_to(company, "North")
    return company


@pytest.fixture
def busy(apart):
    """A month later, with something of every kind entered in North, in Zanzibar and for all markets."""
    return busy_plan(apart)
