from forecastapp.accounts.models import SYSTEM
from forecastapp.discussion.steps import StepDraft, set_steps
from tests.api.test_operations import PLAN, client_of, post
from tests.discussion.talking import about, confine, say

CELL = {"key": "k", "product": "A", "period": "2025-03", "text": "@planner and @nobody"}


def test_a_comment_is_safe_to_send_again_and_its_key_is_for_it_alone(abc):
    api = client_of(abc.users["viewer"])
    first, again = (post(api, "/comments", **CELL) for _ in range(2))
    assert (first.status_code, first.json()) == (201, again.json())
    assert (first.json()["told"], len(first.json()["warnings"])) == (["planner"], 1)
    assert post(api, "/comments", **CELL | {"text": "Other words"}).status_code == 409


def test_a_group_lists_the_comments_beneath_it(abc):
    api = client_of(abc.users["viewer"])
    post(api, "/comments", **CELL)
    (found,) = api.get(f"{PLAN}/comments", {"product": "Group"}).json()["items"]
    assert [found[name] for name in ("author", "product", "period", "cycle")] == ["viewer", "A", "2025-03", "2025-01"]
    assert api.get(f"{PLAN}/comments", {"product": "B"}).json()["count"] == 0


def test_the_inbox_lists_a_mention_until_it_is_marked_as_read(abc):
    say(abc, "sales", "@planner", about(abc, "A"))
    api = client_of(abc.users["planner"])
    assert [(each["kind"], each["product"]) for each in api.get(f"{PLAN}/inbox").json()["items"]] == [("mention", "A")]
    assert post(api, "/inbox/reading").json() == {"count": 0}


def test_a_confined_member_lists_only_their_own_markets_comments(paints):
    for market in ("Oslo", "Rome", ""):
        say(paints, "director", "A word", about(paints, "Paint", market))
    confine(paints, "sales", "North")
    listed = client_of(paints.users["sales"]).get(f"{PLAN}/comments").json()
    assert (listed["count"], [each["market"] for each in listed["items"]]) == (1, ["Oslo"])


def test_the_steps_name_who_has_yet_to_give_numbers(abc):
    set_steps(SYSTEM, abc.plan, [StepDraft("numbers", 5)])
    (step,) = client_of(abc.users["viewer"]).get(f"{PLAN}/steps").json()["items"]
    assert (step["cycle"], step["yet_to_give_numbers"]) == ("2025-01", ["sales"])
