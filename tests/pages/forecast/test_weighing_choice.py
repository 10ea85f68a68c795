"""What is said of how a change counts. A, B and C are steady and mature, so a fifth of an estimate counts."""

import re

import pytest
from pytest import approx

from tests.pages.forecast.drafting import send, typed, words


def choice(director, abc, text, **fields):
    found = send(director, abc, [typed(abc, "Group", text)], "forecast/preview/", **fields).context["choice"]
    return found.as_estimate, found.as_fact


@pytest.mark.parametrize("firm", ["false", "true"])
def test_both_ways_are_given_whichever_is_chosen(abc, director, firm):
    assert choice(director, abc, "+8%", firm=firm) == ("counts as +1.6%", "counts in full, +8.0%")


def test_an_amount_is_answered_with_an_amount(abc, director):
    assert choice(director, abc, "+50") == ("counts as +10 units", "counts in full, +50 units")


def test_the_choice_follows_the_plans_policy(abc, director):
    abc.configure(policy="equal")
    assert choice(director, abc, "+8%")[0] == "counts as +4.0%"


def test_a_target_that_an_estimate_would_move_away_from_is_warned_of(abc, director):
    abc.adjust("Group", "percent", 100)  # judgment is 200, and final 120
    preview = send(director, abc, [typed(abc, "Group", "150")], "forecast/preview/")
    assert "counts as −10 units" in words(preview) and "moves the forecast the other way" in words(preview)


def test_saving_says_what_became_of_the_final_forecast(abc, director):
    send(director, abc, [typed(abc, "Group", "+8%", last="2025-03")])
    page = words(director.get(abc.url("forecast/")))
    assert "As an estimate, it takes the final forecast there from 300 to 305 units (+1.6%)." in page


def test_opposing_adjustments_are_explained_in_amounts_and_no_share(abc, director):
    """Their net change is −10 and it counts as −42, which as a share would be 420%."""
    abc.adjust("A", "add", 40)
    abc.adjust("A", "add", -50, firm=True)
    first = abc.period("2025-01")
    text = words(director.get(abc.url("forecast/cell/"), {"first": first, "last": first}))
    assert "come to −10 as entered, and count as −42" in text and not re.search(r"\d%", text)


def cells(director, abc, adjustment, **query):
    return director.get(abc.url(f"forecast/adjustments/{adjustment.id}/cells/"), query).context["found"]


def test_a_saved_adjustment_shows_its_cells_between_the_earlier_and_the_later(abc, director):
    abc.adjust("A", "add", 50, "2025-02", firm=True)
    middle = abc.adjust("Group", "percent", 10, "2025-01", "2025-02")
    abc.adjust("B", "add", 7, firm=True)
    found = cells(director, abc, middle)
    assert [(*each.judgment, *each.final) for each in found.cells] == [
        approx((100, 110, 100, 102)), approx((150, 165, 150, 153))
    ]  # fmt: skip
    assert (found.final, found.later) == (approx((250, 255)), 1)


def test_a_release_shows_an_adjustments_cells_as_entered(abc, director):
    saved = abc.adjust("Group", "percent", 10)
    abc.release()
    found = cells(director, abc, saved)
    assert (found.judgment, found.has_final) == (approx((100, 110)), False)
