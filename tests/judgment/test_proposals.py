import pytest
from pytest import approx

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.members import remove_member, set_member
from forecastapp.errors import NotAllowed, UserError
from forecastapp.exchange.exports import export
from forecastapp.judgment.drafts import Draft
from forecastapp.judgment.proposals import decide, waiting


def test_a_proposal_changes_nothing_until_it_is_accepted_and_keeps_its_proposer(abc):
    proposal = abc.propose("Group", "percent", 10, low=105, high=130)
    assert (abc.stage("judgment"), proposal.before, proposal.after) == ([50, 30, 20], 100, approx(110))
    decision = decide(abc.users["director"], abc.plan, proposal.id, "accepted")
    assert decide(abc.users["director"], abc.plan, proposal.id, "accepted") == decision
    assert abc.stage("judgment") == approx([55, 33, 22])
    assert abc.plan.adjustments.get().decision.proposal.author == abc.users["sales"]
    with pytest.raises(UserError, match="director has already accepted"):
        decide(abc.users["admin"], abc.plan, proposal.id, "declined")


@pytest.mark.parametrize(("outcome", "decided"), [("changed", 104), ("declined", 100)])
def test_a_decision_records_what_was_proposed_and_what_was_made_of_it(abc, outcome, decided):
    changed = Draft([abc.line("Group", "percent", 4)], "other", "Less") if outcome == "changed" else None
    decision = decide(abc.users["director"], abc.plan, abc.propose("Group", "percent", 10).id, outcome, changed)
    assert decision.cells[0][3:] == approx([100, 110, decided]) and not waiting(abc.cycle)


def test_only_a_director_decides_and_only_the_proposer_withdraws(abc):
    proposal = abc.propose("A", "add", 5)
    with pytest.raises(NotAllowed):
        decide(abc.users["planner"], abc.plan, proposal.id, "accepted")
    with pytest.raises(UserError):
        decide(abc.users["planner"], abc.plan, proposal.id, "withdrawn")
    with pytest.raises(NotAllowed):
        abc.propose("A", "add", 5, by="viewer")
    decide(abc.users["sales"], abc.plan, proposal.id, "withdrawn")


def test_sales_members_propose_only_in_their_own_markets(paints):
    set_member(SYSTEM, paints.plan, paints.users["sales"], "sales", [paints.node("North", "market")])
    paints.propose("Paint", "percent", 5, market="Oslo")
    for market in (None, "Rome"):
        with pytest.raises(NotAllowed, match="your own markets: North"):
            paints.propose("Paint", "percent", 5, market=market)


def test_the_estimates_must_lie_around_the_proposal(abc):
    with pytest.raises(UserError, match="You propose 110 in all"):
        abc.propose("Group", "percent", 10, low=120)


def test_a_closed_periods_share_of_a_proposal_does_not_roll_on(abc):
    proposal = abc.propose("A", "add", 30, "2025-01", "2025-03")
    abc.close("2025-01", A=50, B=30, C=20)
    decide(abc.users["director"], abc.plan, proposal.id, "accepted")
    assert abc.stages["judgment"][0, :3] == approx([60, 60, 50])


def test_independent_numbers_are_targets_and_earn_sight_for_one_cycle(abc):
    abc.adjust("A", "set", 999)
    abc.configure(independent_roles=["sales"])
    with pytest.raises(NotAllowed):
        export(abc.users["sales"], abc.plan, "forecast")
    proposal = abc.propose("A", "percent", 10)
    assert (proposal.independent, proposal.lines[0]["operation"], proposal.after) == (True, "set", approx(55))
    export(abc.users["sales"], abc.plan, "forecast")
    abc.close("2025-01", A=50, B=30, C=20)
    with pytest.raises(NotAllowed):
        export(abc.users["sales"], abc.plan, "adjustments")


def test_a_plan_keeps_an_administrator(company):
    with pytest.raises(UserError, match="only administrator"):
        remove_member(company.users["admin"], company.plan, company.users["admin"])
