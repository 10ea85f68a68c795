"""Tokens for the API."""

import hashlib
import secrets

from forecastapp.accounts.models import Token, User
from forecastapp.errors import UserError


def create_token(user: User, name: str) -> str:
    """The secret, which cannot be read again."""
    if not 1 <= len(name.strip()) <= 80 or "\0" in name:
        raise UserError("Name the token after what will use it, in at most 80 characters.")
    secret = "fa_" + secrets.token_urlsafe(32)
    Token.objects.create(user=user, name=name.strip(), digest=_digest(secret))
    return secret


def user_of(secret: str) -> User | None:
    return User.objects.filter(tokens__digest=_digest(secret), is_active=True).first()


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
