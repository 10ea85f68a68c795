"""Errors whose message is written for the user: it names the place and the remedy."""


class UserError(Exception):
    """The request cannot be carried out as given. Nothing was changed."""


class NotAllowed(UserError):
    """The actor's role in the plan does not cover the request."""


class Conflict(UserError):
    """Someone else changed the same thing since the actor last looked."""
