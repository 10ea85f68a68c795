"""The web server."""

import gc
import socket
from collections.abc import Callable

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.urls import reverse
from waitress import create_server

from forecastapp.errors import UserError
from forecastapp.tables.limits import LARGEST_BYTES
from forecastapp.workflows.tasks import start_keeper, start_postman

THREADS = 8
PROXY = {"trusted_proxy": "*", "trusted_proxy_headers": "x-forwarded-proto x-forwarded-for"}


def listen(host: str, port: int) -> socket.socket:
    """Take the port first, so that a clash is reported before any long preparation."""
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        raise UserError(f"Cannot serve on {host} port {port}: {error}. Choose another with --port.") from None


def serve(listener: socket.socket, announce: Callable[[str], None]) -> None:
    host, port = listener.getsockname()[:2]
    if listener.family == socket.AF_INET6:
        host = f"[{host}]"
    settings.ALLOWED_HOSTS += [host, socket.gethostname()]
    server = create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        ident="forecastapp",
        connection_limit=1000,
        max_request_body_size=LARGEST_BYTES + 2**20,
        asyncore_use_poll=True,
        **(PROXY if settings.HTTPS else {}),
    )
    reverse("home")  # loads every view now, rather than for the first visitor
    gc.freeze()
    start_keeper()
    if settings.MAIL:
        known_as = settings.HOST or (socket.gethostname() if host in ("0.0.0.0", "[::]") else host)
        settings.SITE_URL = settings.SITE_URL or f"http://{known_as}:{port}"
        start_postman()
    announce(f"http://{host}:{port}/")
    server.run()
