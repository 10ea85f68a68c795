import pandas as pd
import pytest

from tests.support import Company, primer_sales, steady_sales


@pytest.fixture
def shop(company):
    """A, B and C of Group have sold in each month to December 2024."""
    company.load(steady_sales())
    return company


@pytest.fixture
def stores(company):
    """P1 and P2 of Primers, and V1 of Varnish, have sold in North and in South in each month to December 2024."""
    company.load(primer_sales())
    return company


@pytest.fixture
def weekly(db):
    """A, B and C have sold in each week from Monday of 2024."""
    company = Company(grain="week")
    company.load(steady_sales(months=list(pd.date_range("2024-01-01", periods=52, freq="7D").strftime("%F"))))
    return company
