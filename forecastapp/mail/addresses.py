"""A user's own mail address. It counts once they have opened a link that was sent to it."""

from django.conf import settings
from django.core import signing

from forecastapp.accounts.models import User
from forecastapp.errors import UserError

SALT = "mail address"


def address_code(user: User, address: str) -> str:
    """With the address that it replaces, so that an old link cannot undo a later change."""
    return signing.dumps([user.id, user.email, address], salt=SALT)


def address_in(code: str, user: User) -> str:
    try:
        user_id, replaced, address = signing.loads(code, salt=SALT, max_age=settings.PASSWORD_RESET_TIMEOUT)
    except signing.BadSignature:
        raise UserError("That link is incomplete, or over a day old. Enter the address again for a new one.") from None
    if user_id != user.id:
        raise UserError(f"That link is not for {user.username}. Sign in as the person whom the mail names.")
    if user.email not in (replaced, address):
        raise UserError("Your address has changed since that link was sent. Enter the address again for a new one.")
    return address


def set_address(user: User, address: str) -> None:
    user.email = address
    user.save(update_fields=["email"])
