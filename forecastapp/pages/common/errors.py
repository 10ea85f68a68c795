"""Saying whether the installation works, and what happened when it did not."""

import sys
from functools import partial

from django.contrib.auth.decorators import login_not_required
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.csrf import csrf_failure
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from django.views.defaults import page_not_found, permission_denied

from forecastapp.workflows.health import services

UNAVAILABLE = (
    "The database cannot be reached, or the disk is full. "
    "Try again in a moment; if it lasts, tell whoever runs the server."
)
UNEXPECTED = "Something went wrong. The server's log has the details. Go back and try again."

forbidden = partial(permission_denied, template_name="errors/403.html")
not_found = partial(page_not_found, template_name="errors/404.html")
expired = partial(csrf_failure, template_name="errors/403_csrf.html")


@login_not_required
@never_cache
@require_safe
def health(request: HttpRequest) -> JsonResponse:
    found = services()
    return JsonResponse(
        {name: "ok" if works else "failing" for name, works in found.items()},
        status=200 if all(found.values()) else 503,
    )


def server_error(request: HttpRequest) -> HttpResponse:
    """It must not need the database."""
    is_outage = isinstance(sys.exception(), OperationalError | InterfaceError | OSError)
    message, status = (UNAVAILABLE, 503) if is_outage else (UNEXPECTED, 500)
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": message}, status=status)
    if request.headers.get("HX-Request"):
        return HttpResponse(message, content_type="text/plain; charset=utf-8", status=status)
    return HttpResponse(render_to_string("errors/500.html", {"message": message}), status=status)
