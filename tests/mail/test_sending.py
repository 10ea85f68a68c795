"""A mail server that is down, silent or unwilling."""

import socket
import time

import pytest
from django.db import connection
from django.utils import timezone

from forecastapp.mail import sending
from forecastapp.mail.letters import ask_for_reset, trouble_of
from forecastapp.mail.models import Letter
from tests.mail.conftest import with_address
from tests.processes import spare_port, started, wait_until_serving
from tests.support import Company


@pytest.fixture
def viewer(company):
    user = with_address(company, "viewer")
    ask_for_reset("viewer")
    return user


def test_mail_waits_for_a_dead_server_and_then_arrives_once(smtp, viewer):
    smtp.stop()
    assert [smtp.deliver(days=day) for day in range(40)] == [[]] * 40
    assert "has waited since" in trouble_of(viewer)
    smtp.start()
    assert [len(smtp.deliver(days=39, minutes=minutes)) for minutes in (16, 60)] == [1, 0]
    assert trouble_of(viewer) == ""


def test_a_silent_server_is_given_up_on_and_tried_again(smtp, viewer, settings):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = silent.getsockname()[1], 0.2
        assert smtp.deliver() == []
    settings.EMAIL_PORT, settings.EMAIL_TIMEOUT = smtp.port, 20
    assert len(smtp.deliver(minutes=2)) == 1


def test_a_passing_refusal_is_tried_again(smtp, viewer):
    smtp.replies["viewer@example.com"] = "451 Try later"
    assert smtp.deliver() == []
    smtp.replies.clear()
    assert len(smtp.deliver(minutes=2)) == 1


def test_a_lasting_refusal_is_shown_and_holds_up_nobody_else(smtp, viewer, company, client):
    smtp.replies["viewer@example.com"] = "550 No such mailbox"
    client.force_login(with_address(company, "admin"))
    ask_for_reset("admin")
    assert [message["To"] for message in smtp.deliver()] == ["admin@example.com"]
    assert "viewer@example.com (550 No such mailbox)" in client.get(company.url("settings/members/")).text


def test_a_letter_whose_sender_died_is_sent_by_the_next(smtp, viewer, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit):
        patch.setattr(sending, "write", lambda letter: exit())
        sending.send_next(timezone.now())
    assert [len(smtp.deliver(minutes=minutes)) for minutes in (1, 6)] == [0, 1]


def test_nothing_goes_to_an_address_that_is_no_longer_theirs(smtp, viewer):
    viewer.email = "new@example.com"
    viewer.save()
    assert (smtp.deliver(), Letter.objects.get().state) == ([], "needless")


def test_the_server_sends_what_waits_with_links_to_itself(transactional_db, mail_server, tmp_path):
    if connection.vendor != "sqlite":
        pytest.skip("The same on any database.")
    with_address(Company(), "viewer")
    ask_for_reset("viewer")
    port = spare_port()
    environment = {
        "DATABASE_URL": f"sqlite:///{connection.settings_dict['NAME']}",
        "EMAIL_URL": f"smtp://127.0.0.1:{mail_server.port}",
        "FORECASTAPP_MAIL_FROM": "plans@example.com",
    }
    with started(["serve", "--port", port], environment, tmp_path) as server:
        wait_until_serving(server, f"http://127.0.0.1:{port}")
        deadline = time.monotonic() + 60
        while not mail_server.received and time.monotonic() < deadline:
            time.sleep(0.1)
    [message] = mail_server.received
    assert message["From"] == "plans@example.com"
    assert f"http://127.0.0.1:{port}/reset/" in message.get_content()
