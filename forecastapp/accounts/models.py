from typing import Final, TypeAlias

from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    number_format = models.CharField(max_length=10, blank=True)  # empty follows the browser's language


class System:
    """The actor behind commands that name no user. It may do anything."""

    username = "system"


SYSTEM: Final = System()
Actor: TypeAlias = User | System


def as_user(actor: Actor) -> User | None:
    """An actor as it is stored: the system is null."""
    return actor if isinstance(actor, User) else None


def as_actor(user: User | None) -> Actor:
    return user or SYSTEM
