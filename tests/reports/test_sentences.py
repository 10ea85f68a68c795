"""What happened comes first, and then how sure it is."""

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.engine.scoring.confidence import is_one_sided
from forecastapp.reports.accuracy import accuracy
from forecastapp.reports.audit import audit
from forecastapp.reports.findings import findings
from forecastapp.reports.sureness import SURE
from tests.support import EXAMPLES


def with_forecasts_of_a(company, pairs):
    """The system forecast and the judgment for each month from January 2024. A sold 50 in each."""
    rows = [f"A,2024-{month:02},1,{system},{judgment}" for month, (system, judgment) in enumerate(pairs, start=1)]
    company.load("\n".join(["sku,period,lag,system,judgment", *rows]), "forecasts")


@pytest.mark.parametrize(("count", "fewest"), [(6, 6), (10, 9), (12, 10), (20, 15)])
def test_the_sign_test_has_the_tabled_critical_values(count, fewest):
    assert is_one_sided(fewest, count) and not is_one_sided(fewest - 1, count)


def test_six_in_six_is_not_put_down_to_chance_however_uneven_their_sizes(abc):
    with_forecasts_of_a(abc, [(51, 51)] * 5 + [(250, 250)])
    sentence = f"The final forecast ran 68.3% too high: it was high in 6 of 6 months. {SURE}"
    assert sentence in findings(accuracy(SYSTEM, abc.plan), [])


def test_three_in_three_is_stated_and_called_too_few(abc):
    with_forecasts_of_a(abc, [(51, 51), (51, 51), (250, 250)])
    assert findings(accuracy(SYSTEM, abc.plan), [])[-1].endswith(
        "high in 3 of 3 months. That is too few months to say whether it will last."
    )


def test_a_large_but_uneven_gain_is_stated_before_the_doubt(abc):
    with_forecasts_of_a(abc, [(150, 50)] * 2 + [(51, 60)] * 4 + [(60, 59)] * 4)
    assert (
        audit(SYSTEM, abc.plan)
        .people[0]
        .in_words.startswith("Error fell from 48.8% to 15.2%. It fell in 6 of 10 cycles. It varies too much")
    )


def test_a_short_record_still_says_what_happened(abc):
    with_forecasts_of_a(abc, [(60, 70)] * 2)
    assert audit(SYSTEM, abc.plan).people[0].in_words.startswith("Error rose from 20.0% to 40.0%. With only 2")


def test_accuracy_and_audit_are_equally_sure_of_the_tyres_adjustments(company):
    company.load(EXAMPLES / "tyres_sales.csv")
    company.load(EXAMPLES / "tyres_forecasts.csv", "forecasts")
    company.backtest(12)
    doubt = "It varies too much"
    assert (doubt in findings(accuracy(SYSTEM, company.plan), [])[1]) == (
        doubt in audit(SYSTEM, company.plan).findings[1]
    )
