import re
from uuid import uuid4

import pytest
from django.template import RequestContext, Template
from django.utils.http import urlencode

from forecastapp.accounts.models import SYSTEM
from forecastapp.discussion.steps import StepDraft, set_steps, tick
from tests.discussion.talking import about, confine, inbox, join, say
from tests.scenarios import tender

HTMX = {"HX-Request": "true"}


@pytest.fixture
def page(client, company):
    def opened(name, path, **query):
        client.force_login(company.users[name])
        return client.get(company.url(path), query)

    return opened


def count_in(response):
    return int(re.search(r'id="inbox-count"[^>]*>\s*(\d+)', response.text)[1])


def test_the_top_bar_counts_a_mention_until_its_thread_is_opened(abc, page):
    say(abc, "sales", "@viewer")
    assert count_in(page("viewer", "inbox/")) == 1
    assert count_in(page("viewer", "inbox/thread/", **about(abc).given)) == 0


def test_a_form_sent_twice_posts_once_and_warns_of_an_unknown_name(abc, client):
    client.force_login(abc.users["viewer"])
    address, sent = abc.url("inbox/thread/post/?" + urlencode(about(abc).given)), {"text": "@nobody", "key": uuid4()}
    assert all("@nobody matches no member" in client.post(address, sent, headers=HTMX).text for _ in range(2))
    assert abc.plan.comments.count() == 1


def test_a_comment_stays_text(abc, page):
    say(abc, "sales", "<img src=x> @viewer <img src=y>", about(abc, "A"))
    opened = [page("viewer", "inbox/"), page("viewer", "inbox/comments/")]
    opened += [page("viewer", "inbox/thread/", **about(abc, node).given) for node in ("A", "Group")]
    assert [(each.text.count("&lt;img src="), "<img" in each.text) for each in opened] == [(2, False)] * 4


def test_a_nodes_thread_links_to_the_threads_on_its_cells(abc, page):
    cell = about(abc, "A", period="2025-03")
    say(abc, "sales", "One cell", cell)
    assert f'period={cell.period}" data-thread' in page("viewer", "inbox/thread/", **about(abc, "A").given).text


def test_a_scenario_shows_how_many_comments_it_has(shop, page, client):
    number = tender(shop).id
    client.force_login(shop.users["viewer"])
    client.post(shop.url(f"inbox/thread/post/?scenario={number}"), {"text": "Likely?", "key": uuid4()})
    assert ">1 comment</a>" in page("viewer", "outlook/scenarios/").text


def test_fifty_controls_ask_the_database_no_more_than_one_does(abc, rf, django_assert_max_num_queries):
    say(abc, "sales", "A word", cell := about(abc, "A", period="2025-03"))
    request = rf.get("/")
    request.user = abc.users["viewer"]
    context = RequestContext(request, {"plan": abc.plan, "cell": cell, "periods": range(cell.period, cell.period + 50)})
    source = "{% for each in periods %}{% comments product=cell.product market=cell.market period=each %}{% endfor %}"
    with django_assert_max_num_queries(4):
        assert Template(source).render(context).count(">Comment</a>") == 49


def test_a_confined_member_finds_no_other_markets_comment_on_any_page(paints, page):
    for market in ("Oslo", "Rome", ""):
        say(paints, "director", f"@sales: word of {market or 'all'}", about(paints, "Paint", market))
    confine(paints, "sales", "North")
    opened = [page("sales", "inbox/"), page("sales", "inbox/comments/")]
    opened.append(page("sales", "inbox/thread/", **about(paints, "", "North").given))
    assert [re.findall(r"word of (\w+)", each.text) for each in opened] == [["Oslo"]] * 3
    assert page("sales", "inbox/thread/", **about(paints, "Paint").given).status_code == 403


def test_before_giving_numbers_a_member_sees_who_has_answered_but_not_what(abc, page):
    abc.configure(independent_roles=["sales"])
    south = join(abc, "south")
    set_steps(SYSTEM, abc.plan, [StepDraft("numbers", 5)])
    tick(south, abc.plan, abc.plan.steps.get().id, abc.cycle.origin, "no changes")
    assert "south: answered" in page("sales", "").text
    assert "south: no changes" in page("director", "").text


def test_a_plan_without_steps_offers_them_on_the_cycle_page_alone(abc, page):
    offered = ["inbox/steps/" in page("planner", path).text for path in ("cycle/", "", "inbox/", "forecast/")]
    assert offered == [True, False, False, False]


def test_a_planner_sets_the_steps_and_a_member_answers(abc, client):
    client.force_login(abc.users["planner"])
    rows = [{"kind": "numbers", "day": 3, "owners": abc.users["sales"].id}, {"kind": "release"}, {"kind": "other"}]
    sent = {f"form-{number}-{name}": value for number, row in enumerate(rows) for name, value in row.items()}
    client.post(abc.url("inbox/steps/edit/"), sent | {"form-TOTAL_FORMS": 3, "form-INITIAL_FORMS": 3})
    assert len(inbox(abc, "sales")) == 1
    client.force_login(abc.users["sales"])
    answer = {"origin": abc.cycle.origin, "answer": "no changes"}
    client.post(abc.url(f"inbox/steps/{abc.plan.steps.get().id}/tick/"), answer)
    assert inbox(abc, "sales") == []


def test_a_step_with_no_day_is_refused_and_what_was_typed_is_kept(abc, client):
    client.force_login(abc.users["planner"])
    sent = {"form-0-kind": "other", "form-0-name": "Meeting", "form-TOTAL_FORMS": 1, "form-INITIAL_FORMS": 1}
    text = client.post(abc.url("inbox/steps/edit/"), sent).text
    assert "Give “Meeting” a working day." in text and 'value="Meeting"' in text
