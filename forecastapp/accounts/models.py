from typing import Final, TypeAlias

from django.contrib.auth.models import AbstractUser
from django.db import models


class User(AbstractUser):
    oidc_subject = models.CharField(max_length=600, blank=True)  # the issuer, and who they are there
    number_format = models.CharField(max_length=10, blank=True)  # empty follows the browser's language
    wants_digest = models.BooleanField(default=True)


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


class Token(models.Model):
    """A key to the API, with its user's role in each plan. Only its digest is kept."""

    user = models.ForeignKey(User, models.CASCADE, related_name="tokens")
    name = models.CharField(max_length=80)
    digest = models.CharField(max_length=64, unique=True)
    made_at = models.DateTimeField(auto_now_add=True)
