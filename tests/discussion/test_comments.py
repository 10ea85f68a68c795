from uuid import uuid4

import pytest

from forecastapp.accounts.models import SYSTEM
from forecastapp.catalog.editing import change_node
from forecastapp.discussion.comments import remove
from forecastapp.discussion.models import Comment, Step
from forecastapp.discussion.steps import StepDraft, set_steps
from forecastapp.discussion.subjects import Subject
from forecastapp.errors import NotAllowed, UserError
from forecastapp.judgment.adjustments import withdraw
from forecastapp.judgment.proposals import decide
from forecastapp.workflows.deleting import delete_plan
from tests.discussion.talking import about, inbox, reader, say
from tests.support import Company


def test_a_viewers_mention_reaches_the_inbox(abc):
    assert say(abc, "viewer", "Why so low, @director?", about(abc, "A", period="2025-03")).told == ["director"]
    assert inbox(abc, "director") == ["viewer mentioned you on A, Mar 2025: “Why so low, @director?”"]


def test_the_writer_is_told_of_a_name_that_matches_no_member(abc):
    Company("Other")
    posted = say(abc, "sales", "@direktor and @admin-other.")
    assert posted.told == []
    assert [each.partition(" matches no member")[0] for each in posted.warnings] == ["@direktor", "@admin-other"]


def test_a_reply_reaches_those_who_wrote_or_were_mentioned_in_that_thread(abc):
    say(abc, "sales", "@planner, is this right?", about(abc, "A"))
    say(abc, "viewer", "Another thread", about(abc, "A", period="2025-01"))
    assert say(abc, "director", "It is", about(abc, "A")).told == ["planner", "sales"]


def test_a_comment_on_a_proposal_reaches_its_author(abc):
    say(abc, "viewer", "Which customer?", Subject(proposal=abc.propose("A", "percent", 10).id))
    assert inbox(abc, "sales") == ["viewer commented on the proposal by sales for A: +10%, Jan 2025: “Which customer?”"]


def test_a_proposal_that_waits_again_keeps_its_thread(abc):
    first = abc.propose("A", "percent", 10)
    say(abc, "viewer", "Which customer?", Subject(proposal=first.id))
    director = abc.users["director"]
    again = withdraw(director, abc.plan, decide(director, abc.plan, first.id, "accepted").adjustment_id)
    say(abc, "sales", "The same", Subject(proposal=again.id))
    assert reader(abc, "viewer").count(Subject(proposal=again.id)) == 2


def test_a_double_click_posts_once(abc):
    key = uuid4()
    assert say(abc, "sales", "@director", key=key) == say(abc, "sales", "@director", key=key)
    assert len(inbox(abc, "director")) == 1


def test_a_removed_comment_leaves_the_inbox(abc):
    remove(abc.users["sales"], abc.plan, say(abc, "sales", "@director").comment.id)
    assert inbox(abc, "director") == []


def test_only_its_author_removes_a_comment(abc):
    with pytest.raises(NotAllowed):
        remove(abc.users["admin"], abc.plan, say(abc, "sales", "Mine").comment.id)


def test_a_comment_remembers_its_cycle(abc):
    say(abc, "sales", "First")
    abc.close("2025-01")
    say(abc, "sales", "Second")
    assert [each.cycle_title for each in reader(abc, "viewer").thread(about(abc))] == ["Jan 2025", "Feb 2025"]


def test_a_comment_follows_a_renamed_group(abc):
    say(abc, "sales", "@director", about(abc, "Group"))
    change_node(SYSTEM, abc.plan, abc.node("Group"), "Range", (), None)
    assert inbox(abc, "director") == ["sales mentioned you on Range: “@director”"]


def test_a_node_counts_the_comments_on_its_cells_and_beneath_it(primers):
    for subject in (("Primers",), ("P1", "North"), ("P2", "South", "2025-02"), ("V1", "North")):
        say(primers, "sales", "A word", about(primers, *subject))
    asked = [(), ("Primers",), ("", "North"), ("P2",), ("P2", "South", "2025-02"), ("P2", "South", "2025-03")]
    assert [reader(primers, "viewer").count(about(primers, *each)) for each in asked] == [4, 3, 2, 1, 1, 0]


@pytest.mark.parametrize("text", [" \n", "x" * 2001, "a\0b"], ids=["empty", "long", "binary"])
def test_text_that_is_no_comment_is_refused(abc, text):
    with pytest.raises(UserError, match="comment"):
        say(abc, "sales", text)


def test_a_subject_from_outside_the_plan_is_refused(abc):
    own = about(abc)
    for subject in (
        about(Company("Other")),
        Subject(proposal=999),
        own._replace(period=10**12),
        own._replace(scenario=1),
    ):
        with pytest.raises(UserError):
            say(abc, "sales", "A word", subject)


def test_deleting_a_plan_takes_its_comments_and_steps(abc):
    say(abc, "sales", "@director", about(abc, "A"))
    say(abc, "viewer", "Why?", Subject(proposal=abc.propose("A", "add", 5).id))
    set_steps(SYSTEM, abc.plan, [StepDraft("numbers", 5, [abc.users["sales"]])])
    delete_plan(SYSTEM, abc.plan, "Acme")
    assert not Comment.objects.exists() and not Step.objects.exists()
