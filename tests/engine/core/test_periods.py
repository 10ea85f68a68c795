from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecastapp.engine.core.periods import Calendar
from forecastapp.errors import UserError


@given(st.sampled_from(["week", "month", "quarter"]), st.integers(0, 6), st.dates(date(1950, 1, 1), date(2150, 1, 1)))
def test_a_day_lies_in_its_period_and_the_label_reads_back(grain, week_start, day):
    calendar = Calendar(grain, week_start)
    period = calendar.period_of(day)
    assert calendar.first_day(period) <= day <= calendar.last_day(period)
    assert calendar.parse(calendar.label(period)) == period


def test_an_iso_week_goes_with_its_iso_year():
    weeks = Calendar("week")
    assert weeks.label(weeks.parse("2025-W01")) == "2024-12-30"
    assert weeks.label(weeks.parse("2026-W53")) == "2026-12-28"
    with pytest.raises(UserError, match="not a week"):
        weeks.parse("2025-W53")


def test_a_fiscal_year_is_named_for_the_year_it_ends_in():
    calendar = Calendar("month", fiscal_year_start=7)
    assert [calendar.fiscal_quarter(calendar.parse(month)) for month in ("2025-06", "2025-07")] == [
        (2025, 4),
        (2026, 1),
    ]
