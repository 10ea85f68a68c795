from django.utils import timezone

from forecastapp.discussion.inbox import mark_read
from forecastapp.discussion.subjects import Subject
from forecastapp.judgment.adjustments import withdraw
from forecastapp.judgment.proposals import decide
from tests.discussion.talking import about, inbox, say


def test_reading_a_thread_clears_that_thread_alone(abc):
    for sku in "AB":
        say(abc, "sales", "@planner", about(abc, sku))
    mark_read(abc.users["planner"], abc.plan, about(abc, "A"))
    assert inbox(abc, "planner") == ["sales mentioned you on B: “@planner”"]


def test_marking_all_as_read_spares_what_came_later(abc):
    say(abc, "sales", "@planner first")
    looked = timezone.now()
    say(abc, "sales", "@planner second")
    mark_read(abc.users["planner"], abc.plan, until=looked)
    assert inbox(abc, "planner") == ["sales mentioned you on All products: “@planner second”"]


def test_a_proposal_waits_for_those_who_may_decide_it_even_once_read(abc):
    abc.propose("A", "percent", 10)
    mark_read(abc.users["director"], abc.plan)
    assert inbox(abc, "director") == inbox(abc, "admin") == ["sales asks you to decide on A: +10%, Jan 2025: “A note”"]
    assert inbox(abc, "planner") == inbox(abc, "sales") == []


def test_a_decision_goes_from_the_directors_inbox_to_the_authors_until_read(abc):
    proposal = abc.propose("A", "percent", 10)
    decide(abc.users["director"], abc.plan, proposal.id, "declined", comment="Not signed yet")
    assert inbox(abc, "director") == []
    assert inbox(abc, "sales") == ["director declined your proposal for A: +10%, Jan 2025: “Not signed yet”"]
    mark_read(abc.users["sales"], abc.plan, Subject(proposal=proposal.id))
    assert inbox(abc, "sales") == []


def test_withdrawing_ones_own_proposal_is_no_news(abc):
    decide(abc.users["sales"], abc.plan, abc.propose("A", "percent", 10).id, "withdrawn")
    assert inbox(abc, "sales") == []


def test_the_author_hears_when_an_accepted_proposal_stops_counting_and_of_the_new_decision(abc):
    director, sales = abc.users["director"], abc.users["sales"]
    accepted = decide(director, abc.plan, abc.propose("A", "percent", 10).id, "accepted")
    mark_read(sales, abc.plan)
    again = withdraw(director, abc.plan, accepted.adjustment_id)
    assert ["was withdrawn" in text for text in inbox(abc, "sales")] == [True]
    mark_read(sales, abc.plan, Subject(proposal=accepted.proposal_id))
    assert inbox(abc, "sales") == []
    decide(director, abc.plan, again.id, "declined")
    assert inbox(abc, "sales") == ["director declined your proposal for A: +10%, Jan 2025."]


def test_an_unread_decision_lapses_after_the_next_cycle(abc):
    decide(abc.users["director"], abc.plan, abc.propose("A", "percent", 10).id, "accepted")
    abc.close("2025-01")
    assert len(inbox(abc, "sales")) == 1
    abc.close("2025-02")
    assert inbox(abc, "sales") == []


def test_a_long_comment_is_cut_to_one_line(abc):
    say(abc, "sales", "@planner\n" + "x" * 500)
    assert inbox(abc, "planner") == [f"sales mentioned you on All products: “@planner {'x' * 151}…”"]
