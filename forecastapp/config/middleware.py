"""What wraps every request."""

import gc
import logging
import time
from collections.abc import Callable
from typing import TypeAlias

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("forecastapp.requests")
Respond: TypeAlias = Callable[[HttpRequest], HttpResponse]

HEAVY_SECONDS = 0.2
# Plotly styles its charts inline. No script runs but the application's own files.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


def content_security_policy(get_response: Respond) -> Respond:
    def respond(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Content-Security-Policy"] = POLICY
        return response

    return respond


def free_memory(get_response: Respond) -> Respond:
    """A template's context refers to itself, so a page's arrays would pile up until Python next looked for cycles."""

    def respond(request: HttpRequest) -> HttpResponse:
        started, response = time.thread_time(), get_response(request)
        if time.thread_time() - started > HEAVY_SECONDS:
            gc.collect()
        return response

    return respond


def request_log(get_response: Respond) -> Respond:
    """With no query, and no link that holds a secret."""

    def respond(request: HttpRequest) -> HttpResponse:
        started, response = time.perf_counter(), get_response(request)
        name = request.resolver_match.url_name if request.resolver_match else ""
        if name not in ("health", "job"):
            # The user is named only if the view has already looked them up.
            user = getattr(request, "auth", None) or getattr(request, "_cached_user", "-")
            path = "/reset/…" if name == "reset-password" else request.get_full_path().partition("?")[0]
            logger.info(
                "%s %s %s %.0f ms %s",
                request.method,
                path,
                response.status_code,
                1000 * (time.perf_counter() - started),
                user,
            )
        return response

    return respond
