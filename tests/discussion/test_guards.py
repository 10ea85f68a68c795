import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.members import remove_member
from forecastapp.discussion.inbox import mark_read
from forecastapp.discussion.subjects import Subject
from forecastapp.errors import NotAllowed
from tests.discussion.talking import about, confine, inbox, reader, say
from tests.scenarios import save


@pytest.fixture
def blind(abc):
    abc.configure(independent_roles=["sales"])
    return abc


def test_a_mention_is_kept_from_someone_until_they_give_their_numbers(blind):
    posted = say(blind, "director", "@sales, we have 4711")
    assert posted.warnings == ["sales can read this only after giving their own numbers."]
    assert ["4711" in text or "director" in text for text in inbox(blind, "sales")] == [False]
    mark_read(blind.users["sales"], blind.plan)
    blind.propose("A", "set", 60)
    assert inbox(blind, "sales") == ["director mentioned you on All products: “@sales, we have 4711”"]


def test_before_giving_numbers_a_member_reads_and_counts_only_their_own_comments(blind):
    say(blind, "director", "We have 4711")
    own, sales = say(blind, "sales", "When is it due?").comment, reader(blind, "sales")
    assert (list(sales.thread(about(blind))), sales.comments_under(None)) == ([own], [own.id])
    assert sales.count(about(blind)) == 1


def test_before_giving_numbers_a_director_learns_nothing_of_a_proposal(abc):
    abc.configure(independent_roles=["director"])
    proposal = abc.propose("A", "set", 77)
    assert ["77" in text for text in inbox(abc, "director")] == [False]
    with pytest.raises(NotAllowed):
        reader(abc, "director").admit(Subject(proposal=proposal.id))


@pytest.mark.parametrize("market", ["Rome", "North", ""])
def test_a_confined_member_is_not_told_of_another_market_or_a_group_that_holds_one(paints, market):
    confine(paints, "sales", "Oslo")
    posted, sales = say(paints, "director", "@sales", about(paints, "Paint", market)), reader(paints, "sales")
    assert posted.told == inbox(paints, "sales") == sales.comments_under(None) == []
    assert "cannot see this" in posted.warnings[0]
    with pytest.raises(NotAllowed):
        say(paints, "sales", "A word", about(paints, "Paint", market))


def test_a_confined_member_is_told_of_a_market_within_their_own(paints):
    confine(paints, "sales", "North")
    assert say(paints, "director", "@sales", about(paints, "Paint", "Oslo")).told == ["sales"]


def test_an_unread_mention_goes_when_its_market_is_no_longer_the_members(paints):
    say(paints, "director", "@sales", about(paints, "Paint", "Rome"))
    confine(paints, "sales", "North")
    assert inbox(paints, "sales") == []


def test_a_confined_director_is_asked_only_about_their_own_markets(paints):
    for market in ("Rome", "Oslo", ""):
        paints.propose("Paint", "percent", 5, market=market)
    confine(paints, "director", "North", "director")
    assert inbox(paints, "director") == ["sales asks you to decide on Paint in Oslo: +5%, Jan 2025: “A note”"]


def test_a_confined_member_sees_no_thread_on_a_proposal_in_margin(paints):
    paints.load("sku,cost\nP1,1\nP2,1\nP3,1", "products")
    proposal = paints.propose("Paint", "add", 50, market="Oslo", unit="margin", by="planner")
    confine(paints, "sales", "North")
    assert say(paints, "director", "@sales", Subject(proposal=proposal.id)).told == ["planner"]


def test_a_confined_member_is_told_only_of_a_scenario_that_lies_in_their_markets(paints):
    scenarios = [save(paints, market, "Paint", "percent", 5, market=market) for market in ("Oslo", "Rome")]
    confine(paints, "sales", "North")
    told = [say(paints, "planner", "@sales", Subject(scenario=each.id)).told for each in scenarios]
    assert told == [["sales"], []]


def test_a_removed_member_gets_nothing(abc):
    say(abc, "director", "@sales")
    remove_member(SYSTEM, abc.plan, abc.users["sales"])
    assert say(abc, "planner", "A reply").told == ["director"]
    assert inbox(abc, "sales") == []
