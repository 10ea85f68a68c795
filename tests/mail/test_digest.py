from datetime import UTC, datetime, timedelta

import pytest

from forecastapp.mail.letters import queue_digests
from tests.mail.conftest import link_in, with_address

MORNING = datetime(2030, 1, 7, 7, 5, tzinfo=UTC)


@pytest.fixture
def director(abc):
    abc.propose("A", "percent", 5, "2025-02")
    return with_address(abc, "director")


def digests(smtp, **later):
    queue_digests(now := MORNING + timedelta(**later))
    return smtp.deliver(now)


def test_a_digest_lists_what_waits_and_links_to_the_inbox(smtp, abc, director):
    [message] = digests(smtp)
    assert (message["To"], message["Subject"]) == ("director@example.com", "1 thing waits for you in forecastapp")
    assert "sales asks you to decide on" in message.get_content()
    assert link_in(message) == abc.url("inbox/")


def test_there_is_one_a_day_from_its_hour_on(smtp, director):
    assert [len(digests(smtp, hours=hours)) for hours in (-1, 0, 0, 9, 20, 24)] == [0, 1, 0, 0, 0, 1]


def test_days_missed_by_a_dead_server_give_one_digest(smtp, director):
    smtp.stop()
    assert [digests(smtp, days=day) for day in range(3)] == [[]] * 3
    smtp.start()
    assert [len(digests(smtp, days=3, hours=hours)) for hours in (-3, 0, 24)] == [1, 0, 1]


def test_nobody_gets_an_empty_one(smtp, abc, director):
    with_address(abc, "viewer")
    assert [message["To"] for message in digests(smtp)] == ["director@example.com"]


def test_it_can_be_turned_off(smtp, director, client):
    client.force_login(director)
    assert "The daily digest is off" in client.post("/account/", {"address": director.email}, follow=True).text
    assert digests(smtp) == []


def test_someone_who_never_signed_in_gets_none(smtp, director):
    director.last_login = None
    director.save()
    assert digests(smtp) == []
