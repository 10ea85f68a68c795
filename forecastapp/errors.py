"""Errors whose message is written for the user: it names the place and the remedy."""

import shlex


class Caution(str):
    """A sentence that warns of something which is nevertheless carried out."""


class UserError(Exception):
    """The request cannot be carried out as given. Nothing was changed."""

    http_status = 400


class NotAllowed(UserError):
    """The actor's role in the plan does not cover the request."""

    http_status = 403


class Conflict(UserError):
    """Someone else changed the same thing since the actor last looked."""

    http_status = 409


class Ambiguous(UserError):
    """It can be read in several ways. Pages ask; the message names the option that settles it on the command line."""

    def __init__(self, cause: str, option: str, answers: dict[str, str], hint: str = "") -> None:
        flag = "--" + option.replace("_", "-")
        choices = " or ".join(f"{flag} {shlex.quote(value)} ({meaning})" for value, meaning in answers.items())
        super().__init__(f"{cause} Give {choices}. {hint}".strip())
        self.cause, self.option, self.answers = cause, option, answers
