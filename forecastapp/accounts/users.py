"""Finding and making users."""

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from forecastapp.accounts.models import SYSTEM, User
from forecastapp.errors import UserError


def find_user(name: str) -> User:
    user = User.objects.filter(username__iexact=name).first()
    if user is None:
        raise UserError(f"There is no user “{name}”. Make one with `forecastapp createuser`.")
    return user


def create_user(name: str, password: str) -> User:
    if name.casefold() == SYSTEM.username or User.objects.filter(username__iexact=name).exists():
        raise UserError(f"The name “{name}” is taken. Choose another.")
    user = User(username=name)
    user.set_password(password)
    try:
        validate_password(password, user)
        user.full_clean()
    except ValidationError as error:
        raise UserError(" ".join(error.messages)) from None
    user.save()
    return user
