"""Finding and making users."""

from axes.utils import reset
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.crypto import salted_hmac

from forecastapp.accounts.models import SYSTEM, User
from forecastapp.errors import UserError


def find_user(name: str) -> User:
    user = User.objects.filter(username__iexact=name).first()
    if user is None:
        raise UserError(f"There is no user “{name}”. Make one with `forecastapp createuser`.")
    return user


def create_user(name: str, password: str | None) -> User:
    """With no password, they sign in through OpenID Connect, or set one by a link."""
    if name.casefold() == SYSTEM.username or User.objects.filter(username__iexact=name).exists():
        raise UserError(f"The name “{name}” is taken. Choose another.")
    user = User(username=name)
    user.set_password(password)
    try:
        if password is not None:
            validate_password(password, user)
        user.full_clean()
    except ValidationError as error:
        raise UserError(" ".join(error.messages)) from None
    user.save()
    return user


def set_password(user: User, password: str) -> None:
    """It ends their sign-ins, and any lock-out."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise UserError(" ".join(error.messages)) from None
    user.set_password(password)
    user.save(update_fields=["password"])
    reset(username=user.username)


def setup_code() -> str:
    """Shows that whoever makes the first account can read the server's log."""
    return salted_hmac("first account", "", algorithm="sha256").hexdigest()[:12]


@transaction.atomic
def create_first_user(name: str, password: str) -> User:
    if connection.vendor == "postgresql":
        connection.cursor().execute(f"LOCK TABLE {User._meta.db_table} IN EXCLUSIVE MODE")
    if User.objects.exists():
        raise UserError("Someone has already set this installation up. Sign in instead.")
    user = create_user(name, password)
    user.is_superuser = True
    user.save()
    return user


@transaction.atomic
def user_of_identity(subject: str, name: str) -> User:
    """An account that was made for them, with no password, becomes theirs. One with a password never does."""
    user = User.objects.filter(oidc_subject=subject).first()
    if user is None:
        user = User.objects.filter(username__iexact=name).first() or create_user(name, None)
        if user.has_usable_password() or user.oidc_subject:
            raise UserError(
                f"The name “{name}” belongs to another account here. "
                "Sign in with its password, or ask an administrator."
            )
        user.oidc_subject = subject
        user.save(update_fields=["oidc_subject"])
    if not user.is_active:
        raise UserError("That account is closed. Ask an administrator.")
    return user
