"""January 2025 starts on a Wednesday, and February on a Saturday."""

from datetime import UTC, date, datetime

import pytest
from django.utils import timezone

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.members import remove_member
from forecastapp.discussion.rounds import current_round
from forecastapp.discussion.steps import StepDraft, set_steps, tick
from forecastapp.errors import Conflict, NotAllowed, UserError
from forecastapp.judgment.proposals import decide
from forecastapp.reports.release_check import release_check
from forecastapp.workflows.release import release
from tests.discussion.talking import confine, inbox, join
from tests.support import steady_sales

DAYS = {"sales": 2, "run": 2, "numbers": 5, "decide": 7, "release": 8}


@pytest.fixture
def today(monkeypatch):
    def move_to(month, day):
        monkeypatch.setattr(timezone, "now", lambda: datetime(2025, month, day, 12, tzinfo=UTC))

    move_to(1, 2)
    return move_to


@pytest.fixture
def team(abc, today):
    abc.plan.sales_versions.update(imported_at=timezone.now())
    join(abc, "south")
    drafts = [StepDraft(kind, day) for kind, day in DAYS.items()]
    set_steps(abc.users["planner"], abc.plan, [*drafts, StepDraft("other", 9, [abc.users["viewer"]], "Tell finance")])
    return abc


def duties(company):
    return {duty.step.kind: duty for duty in current_round(company.plan).duties}


def states(company):
    return [duty.state for duty in duties(company).values()]


def answer(company, name, said, kind="numbers"):
    duty = duties(company)[kind]
    tick(company.users[name], company.plan, duty.step.id, duty.round.origin, said)


def test_due_dates_count_working_days(team):
    assert [duty.due.day for duty in duties(team).values()] == [2, 2, 7, 9, 10, 13]


def test_steps_tick_themselves_as_the_cycle_goes(team):
    proposal = team.propose("A", "add", 5)
    answer(team, "sales", "done")
    answer(team, "south", "no changes")
    assert states(team) == ["done", "done", "done", "to do", "to do", "to do"]
    decide(team.users["director"], team.plan, proposal.id, "accepted")
    assert states(team) == ["done", "done", "done", "done", "to do", "to do"]
    team.release()
    assert states(team) == ["done", "done", "done", "done", "done", "to do"]


def test_the_steps_roll_on_when_the_month_ends(team, today):
    answer(team, "south", "no changes")
    team.release()
    today(2, 4)
    assert (duties(team)["numbers"].due, len(duties(team)["numbers"].missing)) == (date(2025, 2, 7), 2)
    assert inbox(team, "planner") == ["Your step “Import the sales” in the Feb 2025 cycle is due today."]
    team.load(steady_sales(None, ["2025-01"]))
    assert inbox(team, "planner") == ["Your step “Run the forecast” in the Feb 2025 cycle is due today."]
    assert inbox(team, "sales") == []
    team.run()
    assert inbox(team, "planner") == []
    assert inbox(team, "sales") == ["Your step “Give numbers” in the Feb 2025 cycle is due on Friday 7 February."]


def test_an_unreleased_cycle_stays_and_is_overdue(team, today):
    today(2, 4)
    assert inbox(team, "director") == [
        "Your step “Release the cycle” in the Jan 2025 cycle was due on Friday 10 January."
    ]


def test_days_count_from_the_month_in_which_old_sales_came_in(team):
    team.plan.sales_versions.update(imported_at=datetime(2025, 9, 17, tzinfo=UTC))
    assert duties(team)["numbers"].due == date(2025, 9, 5)


def test_a_step_reaches_its_owner_when_its_turn_comes(team):
    assert inbox(team, "director") == []
    for name in ("sales", "south"):
        answer(team, name, "no changes")
    assert inbox(team, "sales") == []
    assert inbox(team, "director") == [
        "Your step “Release the cycle” in the Jan 2025 cycle is due on Friday 10 January."
    ]


def test_the_release_check_names_who_has_yet_to_give_numbers(team):
    team.propose("A", "add", 5)
    assert "Yet to give their numbers: sales (started, not finished), south." in release_check(team.cycle).warnings
    answer(team, "sales", "done")
    assert "Yet to give their numbers: south." in release_check(team.cycle).warnings


def test_an_answer_does_not_stop_a_release_that_was_checked_before_it(team):
    seen = release_check(team.cycle).seen
    answer(team, "south", "no changes")
    assert release(team.users["director"], team.plan, seen).released_at


def test_numbers_are_not_in_if_none_were_sent(team):
    with pytest.raises(UserError, match="No numbers have come from you"):
        answer(team, "sales", "done")


def test_an_answer_can_be_taken_back(team):
    for said in ("no changes", None):
        answer(team, "south", said)
    assert team.users["south"] in duties(team)["numbers"].missing


def test_an_answer_from_the_page_of_an_earlier_cycle_is_refused(team, today):
    old = duties(team)["numbers"]
    today(2, 4)
    team.close("2025-01")
    with pytest.raises(Conflict):
        tick(team.users["sales"], team.plan, old.step.id, old.round.origin, "no changes")


def test_only_an_owner_or_a_planner_ticks_a_step(team):
    with pytest.raises(NotAllowed):
        answer(team, "sales", "done", "other")
    answer(team, "planner", "done", "other")
    assert duties(team)["other"].is_done


def test_changing_the_steps_keeps_the_answers(team):
    answer(team, "south", "no changes")
    set_steps(SYSTEM, team.plan, [StepDraft("numbers", 6)])
    assert [duty.missing for duty in duties(team).values()] == [[team.users["sales"]]]


def test_the_step_of_a_removed_owner_passes_to_the_planners(team):
    remove_member(SYSTEM, team.plan, team.users["viewer"])
    assert duties(team)["other"].owners == [team.users["planner"]]


def test_an_owner_needs_the_role_that_the_step_takes(team):
    with pytest.raises(UserError, match="takes the director role"):
        set_steps(SYSTEM, team.plan, [StepDraft("release", 8, [team.users["planner"]])])


def test_the_release_passes_over_a_director_who_is_kept_to_their_own_markets(primers):
    set_steps(SYSTEM, primers.plan, [StepDraft("release", 8)])
    confine(primers, "director", "North", "director")
    assert duties(primers)["release"].owners == [primers.users["admin"]]
