"""The embedded service: one process that serves the web and runs the tasks."""

import socket
from typing import Any

import waitress
from django.conf import settings
from django.core.management.base import CommandError
from django.core.wsgi import get_wsgi_application

from balsvc.guarding import MOST_REQUEST_BYTES
from balsvc.memory import settle

THREADS = 6


def listen(host: str, port: int) -> tuple[Any, str]:
    """Open the port. Return the server, not yet running, and its address."""
    if not 0 <= port <= 65535:
        raise CommandError("--port must lie between 0 and 65535.")
    everywhere = host in ("0.0.0.0", "::")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise CommandError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --port or --host."
        ) from None
    name = socket.gethostname() if everywhere else f"[{host}]" if ":" in host else host
    settings.ALLOWED_HOSTS += [name, *(_own_addresses() if everywhere else [])]
    server = waitress.create_server(
        get_wsgi_application(),
        sockets=[listener],
        threads=THREADS,
        ident="balsvc",
        connection_limit=500,
        max_request_body_size=MOST_REQUEST_BYTES,
        clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
        asyncore_use_poll=True,
    )
    settle()
    return server, f"http://{name}:{listener.getsockname()[1]}"


def _own_addresses() -> list[str]:
    try:
        return socket.gethostbyname_ex(socket.gethostname())[2]
    except OSError:
        return []
