"""The addresses of pages, as mail gives them."""

from typing import Any

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.encoding import force_bytes
from django.utils.http import urlsafe_base64_encode

from forecastapp.accounts.models import User


def link(name: str, *args: Any, **query: str) -> str:
    return settings.SITE_URL + reverse(name, args=args, query=query)


def password_link(user: User) -> str:
    return link("reset-password", urlsafe_base64_encode(force_bytes(user.pk)), default_token_generator.make_token(user))
