import pytest

from tests.own_markets.plans import busy_plan, kept_to, sales
from tests.prepared import with_forecast


@pytest.fixture
def apart(company):
    """Everyone but the administrator and zelda is kept to North. plans.py has its sales."""
    with_forecast(company, sales(), products="sku,cost,brand\nP1,1.37,Own\nP2,1.37,Plain\nZZ9,1.37,Zenith")
    kept_to(company, "North")
    return company


@pytest.fixture
def busy(apart):
    """A month later, with something of every kind entered in North, in Zanzibar and for all markets."""
    return busy_plan(apart)
