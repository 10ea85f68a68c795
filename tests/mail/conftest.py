"""A real SMTP server on a spare loopback port."""

import re
from datetime import timedelta
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller
from django.utils import timezone

from forecastapp.mail.sending import send_next
from tests.processes import spare_port

SITE = "https://forecast.example.com"


class MailServer:
    def __init__(self):
        self.port, self.received, self.replies, self.controller = spare_port(), [], {}, None

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)
        self.controller.start()

    def stop(self):
        if self.controller:
            self.controller.stop()
        self.controller = None

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address not in self.replies:
            envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        assert envelope.rcpt_tos == [message["To"]]
        self.received.append(message)
        return "250 OK"

    def deliver(self, at=None, **later):
        """What arrives when the letters that are due have been tried."""
        before = len(self.received)
        while send_next((at or timezone.now()) + timedelta(**later)):
            pass
        return self.received[before:]


def link_in(message):
    return re.search(rf"{SITE}(\S+)", message.get_content())[1]


@pytest.fixture
def mail_server():
    server = MailServer()
    server.start()
    yield server
    server.stop()


@pytest.fixture
def smtp(mail_server, settings):
    settings.MAIL, settings.SITE_URL = True, SITE
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", mail_server.port
    return mail_server


def with_address(company, name):
    user = company.users[name]
    user.email, user.last_login = f"{name}@example.com", timezone.now()
    user.save()
    return user
