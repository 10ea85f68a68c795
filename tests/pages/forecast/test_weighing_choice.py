"""What is said of how a change counts. A, B and C are steady and mature, so a fifth of an estimate counts."""

import re

import pytest
from pytest import approx

from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.proposals import decide
from tests.discussion.talking import inbox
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
    assert "counts as −10 units" in words(preview)
    assert "earlier estimates here come to 200, though only part of that counts. This one makes that 150." in words(
        preview
    )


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


def effect(director, abc, proposal):
    return words(director.get(abc.url(f"forecast/proposals/{proposal.id}/effect/")))


def test_a_waiting_proposal_says_what_accepting_it_would_do(abc, director):
    proposal = abc.propose("Group", "percent", 10)
    assert f"proposals/{proposal.id}/effect/" in director.get(abc.url("forecast/")).text
    assert effect(director, abc, proposal) == "If accepted, it counts as +2.0% Final forecast 100 → 102 units"


def test_a_changed_proposal_says_what_was_saved_instead(abc, director):
    proposal, instead = (
        abc.propose("Group", "percent", 20),
        Draft([abc.line("Group", "percent", 8)], "other", "n", True),
    )
    decide(abc.users["director"], abc.plan, proposal.id, "changed", instead, "Half have signed")
    assert effect(director, abc, proposal) == "It counts as +8.0% Final forecast 100 → 108 units"
    [told] = inbox(abc, "sales")
    assert "“Half have signed” It was saved as a known fact: Group: +8%, Jan 2025." in told


def test_an_edit_counts_from_the_forecast_without_the_adjustment(abc, director):
    saved = abc.adjust("Group", "percent", 10, firm=True)
    found = director.get(abc.url(f"forecast/adjustments/{saved.id}/")).context["choice"]
    assert (found.as_estimate, found.as_fact) == ("counts as +2.0%", "counts in full, +10.0%")
