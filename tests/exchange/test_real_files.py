import numpy as np
import pandas as pd
import pytest

from forecastapp.catalog.snapshot import catalog_of
from forecastapp.history.models import Event
from forecastapp.history.sales import current_sales
from tests.support import Company, real_data


@pytest.mark.parametrize(
    ("name", "grain", "rows", "units", "skus"),
    [
        ("brazil_fuel_sales.csv.gz", "month", "38,394 rows", 1_541_054_104.31, 3),
        ("online_retail_weekly.csv.gz", "week", "rows", 5_176_450, 3958),
        ("iowa_sales.csv.gz", "month", "183,242 rows for 4,492 series", 108_255_128, 52),
        ("carparts_sales.csv.gz", "month", "2,509 series", None, 2509),
        ("tyres_total_sales.csv", "month", "48 rows", None, 1),
    ],
)
def test_public_files_import_to_their_known_totals_with_no_mapping(db, name, grain, rows, units, skus):
    company, path = Company(grain=grain), real_data(name)
    assert rows in company.load(path)
    units = units or pd.read_csv(path)["quantity"].sum()
    assert np.nansum(current_sales(company.plan).quantity) == pytest.approx(units, abs=0.01)
    assert len(catalog_of(company.plan).skus) == skus


def test_the_fmcg_files(db):
    company = Company(grain="week")
    company.load(real_data("fmcg_sales.csv"))
    assert "1,281 forecasts" in company.load(real_data("fmcg_forecasts.csv"), "forecasts")
    company.load(real_data("fmcg_promotions.csv"), "events")
    assert (Event.objects.count(), Event.objects.filter(uplift__lte=0).count()) == (209, 37)
