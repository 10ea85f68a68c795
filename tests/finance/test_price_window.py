"""The window of the realised price."""

import pandas as pd
import pytest
from pytest import approx

from forecastapp.errors import NotAllowed, UserError
from forecastapp.reports.price_window import backtest_windows
from forecastapp.workflows.price_changes import choose_window
from tests.finance.prices import enter, invoices, rates


@pytest.fixture
def inflating(company):
    """A sells 100 a month. Its price goes up by 1 a month, from 100 to 135 in December 2024."""
    months = pd.period_range("2022-01", "2024-12", freq="M")
    rows = [f"A,{month},100,{100 * (100 + number)}" for number, month in enumerate(months)]
    company.load("\n".join(["sku,period,quantity,value", *rows]))
    company.run()
    return company


def choose(company, months, by="admin"):
    return " ".join(choose_window(company.users[by], company.plan, months))


def test_the_errors_are_how_far_each_window_lags(inflating):
    # The year ahead is 6.5 months on, and the windows lie 5.5, 2.5 and 1 back. The origins' mean price is 117.5.
    scores = backtest_windows(inflating.plan).scores
    assert [each.error for each in scores] == approx([100 * lag / 124 for lag in (12, 9, 7.5)])
    assert [each.bias for each in scores] == approx([-each.error for each in scores])


def test_the_winner_can_be_chosen_and_the_move_is_stated(inflating):
    assert "goes from 155,400 to 160,800 in value" in choose(inflating, 3)
    assert rates(inflating, "2025-01") == approx([134]) and inflating.plan.log.latest("id").action == "price"


def test_under_a_percent_the_shorter_window_ends_at_its_start(inflating):
    choose(inflating, 3)
    enter(inflating, "A", "2024-07", "+10%")
    assert rates(inflating, "2025-01") == approx([128 * 1.1])


def test_one_that_does_not_win_is_refused(inflating):
    with pytest.raises(UserError, match="does not win"):
        choose(inflating, 6)


def test_a_year_can_always_be_chosen_again(inflating):
    choose(inflating, 3)
    assert "from 160,800 to 155,400" in choose(inflating, 12)


def test_it_takes_an_administrator(inflating):
    with pytest.raises(NotAllowed):
        choose(inflating, 3, "director")


def test_a_tie_goes_to_the_year(shop):
    assert backtest_windows(shop.plan).winner == 12


def test_a_short_history_has_no_backtest(company):
    company.load(invoices("2024-01", "2025-02", A=(100, 10)))
    assert not backtest_windows(company.plan).scores
