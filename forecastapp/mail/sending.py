"""Handing letters to the mail server. A letter waits until the server takes it, or refuses it for good."""

import logging
from datetime import datetime, timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import F
from django.utils import timezone

from forecastapp.mail.models import Letter
from forecastapp.mail.writing import write

logger = logging.getLogger(__name__)

LONGEST_WAIT = timedelta(minutes=15)
# Longer than any sending takes. If the process dies meanwhile, the letter is sent after this, perhaps a second time.
CLAIM = timedelta(minutes=5)
KEPT_FOR = timedelta(days=30)


def send_next(now: datetime) -> bool:
    """Whether a letter was due."""
    due = Letter.objects.filter(state=Letter.State.WAITING, next_try_at__lte=now)
    letter = due.select_related("user", "plan", "asked_by").order_by("next_try_at", "id").first()
    if letter is None:
        return False
    stored = Letter.objects.filter(id=letter.id)
    if due.filter(id=letter.id).update(next_try_at=now + CLAIM, attempts=F("attempts") + 1):
        try:
            stored.update(state=_send(letter), problem="", ended_at=now)
        except OSError as error:  # smtplib's errors are among these
            logger.warning("A mail to %s was not sent: %r", letter.user.username, error)
            if refusal := _lasting_refusal(error):
                stored.update(state=Letter.State.REFUSED, problem=refusal, ended_at=now)
            else:
                stored.update(problem=type(error).__name__, next_try_at=max(now, timezone.now()) + _wait(letter))
        Letter.objects.filter(ended_at__lt=now - KEPT_FOR).delete()
    return True


def _send(letter: Letter) -> Letter.State:
    if (text := write(letter)) is None:
        return Letter.State.NEEDLESS
    body = "\n\n".join(text.paragraphs) + "\n"
    # The header keeps out-of-office replies away.
    EmailMessage(text.subject, body, to=[letter.address], headers={"Auto-Submitted": "auto-generated"}).send()
    return Letter.State.SENT


def _wait(letter: Letter) -> timedelta:
    return min(timedelta(seconds=settings.RETRY_SECONDS) * 2 ** min(letter.attempts, 20), LONGEST_WAIT)


def _lasting_refusal(error: OSError) -> str:
    """Of this address or this text. A refused sign-in or sender is for whoever runs the server to mend, so it waits."""
    if isinstance(error, SMTPRecipientsRefused):
        code, reply = next(iter(error.recipients.values()))
    elif isinstance(error, SMTPDataError) and isinstance(error.smtp_error, bytes):
        code, reply = error.smtp_code, error.smtp_error
    else:
        return ""
    return f"{code} {reply.decode(errors='replace')[:200]}" if code >= 500 else ""
