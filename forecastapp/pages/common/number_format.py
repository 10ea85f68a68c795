"""Showing and reading numbers as each user writes them."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils.formats import get_format
from django.utils.translation.trans_real import parse_accept_lang_header

from forecastapp import figures


def in_users_format(get_response: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Middleware."""

    def respond(request: HttpRequest) -> HttpResponse:
        chosen = figures.NUMBER_FORMATS.get(getattr(request.user, "number_format", ""))
        before = figures.marks.set(chosen or _of_language(request.headers.get("Accept-Language", "")))
        try:
            return get_response(request)
        finally:
            figures.marks.reset(before)

    return respond


def _of_language(header: str) -> str:
    languages = parse_accept_lang_header(header)
    language = languages[0][0] if languages and languages[0][0] != "*" else "en"
    if language.endswith("-ch"):
        return "’."
    thousands, point = (get_format(name, language, True) for name in ("THOUSAND_SEPARATOR", "DECIMAL_SEPARATOR"))
    return ",." if point == "." else ".," if thousands == "." else "\u00a0,"
