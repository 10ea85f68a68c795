import io

import numpy as np
import pytest
from django.core.management import CommandError, call_command

from forecastapp.workflows.management.commands import forecast as command
from tests.support import primer_sales

SALES = primer_sales(["2024-11", "2024-12"])
NAN = np.nan


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Gives what the engine was handed, as (series, periods) by name, and what the user was told."""

    def ran(drivers, *options, sales=SALES):
        handed, said = {}, io.StringIO()

        def note_down(file, horizon, method, today, note, drivers):
            handed.update({each.name: each.of(slice(None)) for each in drivers})
            return []

        monkeypatch.setattr(command, "forecast_file", note_down)
        (tmp_path / "sales.csv").write_text(sales)
        (tmp_path / "drivers.csv").write_text(drivers)
        options += ("--drivers", tmp_path / "drivers.csv") if drivers else ()
        call_command("forecast", tmp_path / "sales.csv", "--horizon", "2", *options, stdout=io.StringIO(), stderr=said)
        return handed, said.getvalue()

    return ran


def test_columns_run_from_the_first_sales_to_the_end_of_the_horizon(run):
    handed, _ = run("period,ads\n2024-10,9\n2024-11,2\n2025-02,3\n2025-03,9")
    np.testing.assert_equal(handed["ads"], [[2, NAN, NAN, 3]] * 6)


def test_rows_can_be_for_a_group_a_sku_or_a_market(run):
    handed, _ = run("product,market,period,ads\nprimers,,2024-11,2\nP2,South,2024-11,3\n,North,2024-11,4")
    np.testing.assert_equal(handed["ads"][:, 0], [2, 2, 2, 3, 4, NAN])


def test_rows_for_what_the_sales_lack_are_left_out_with_a_warning(run):
    handed, said = run("sku,period,ads\nV1,2024-11,2\nY,2024-11,3\nZ,2024-11,4")
    np.testing.assert_equal(handed["ads"][:, 0], [NAN] * 4 + [2, 2])
    assert (
        "Check: Left out of drivers.csv: 2 rows for SKUs or markets that the sales lack, such as “Y” in row 3" in said
    )


def test_a_file_that_matches_nothing_is_refused(run):
    with pytest.raises(CommandError, match="all its rows are for SKUs or markets that the sales lack"):
        run("sku,period,ads\nZ,2024-11,4")


def test_the_options_for_the_sales_are_not_applied_to_the_drivers(run):
    options = "--map", "sku=Thing", "--keep", "market=North", "--decimal", "comma"
    handed, _ = run("sku,period,price\nP1,2024-11,2.99", *options, sales=SALES.replace("sku", "Thing"))
    assert handed["price"][0, 0] == pytest.approx(2.99)


def test_an_option_answers_what_the_drivers_leave_in_doubt(run):
    assert run("period;ads\n2024-11;1.500", "--decimal", "comma")[0]["ads"][0, 0] == 1500


def test_the_drivers_go_by_the_weeks_of_the_sales(run):
    sales = "sku,period,quantity\nA,2024-01-04,5\nA,2024-01-11,5"
    handed, _ = run("date,rain\n2024-01-09,2\n2024-01-10,4\n2024-01-11,8", sales=sales)
    np.testing.assert_equal(handed["rain"], [[3, 8, NAN, NAN]])


def test_a_flag_beside_the_sales_is_continued_by_the_drivers_file(run):
    sales = "sku,period,quantity,promo\nA,2024-11,9,yes\nA,2024-12,5,no"
    handed, _ = run("sku,period,Promo,ads\nA,2025-01,yes,4", "--driver", "promo", "--ignore", "ads", sales=sales)
    np.testing.assert_equal(handed, {"promo": [[1, 0, 1, NAN]]})


def test_the_sales_file_can_be_its_own_drivers_file(run):
    sales = "sku,period,quantity,value,promo\nA,2024-11,9,18,yes\nA,2024-12,5,15,no"
    assert list(run(sales, sales=sales)[0]) == ["promo"]
