"""The embedded service: one process that serves the web and runs the tasks."""

import logging
import socket
import threading
import time
from typing import Any

import waitress
from django.conf import settings
from django.core.management.base import CommandError
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections

from acquisition.waveforms.source import MOST_BYTES
from balsvc.celery import app

logger = logging.getLogger(__name__)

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
        max_request_body_size=MOST_BYTES + 2 * 1024**2,
        clear_untrusted_proxy_headers=not settings.BEHIND_PROXY,
        asyncore_use_poll=True,
    )
    return server, f"http://{name}:{listener.getsockname()[1]}"


def start_sweeping() -> None:
    """Stand in for Celery's beat, where there is no broker. The first sweep takes up all unfinished work."""
    if not settings.REDIS_URL:
        threading.Thread(target=_sweep_for_ever, name="sweep", daemon=True).start()


def _sweep_for_ever() -> None:
    first = True
    while True:
        for name in settings.CELERY_BEAT_SCHEDULE:
            try:
                app.tasks[name](everything=first)
            except Exception:
                logger.exception("%s failed; it will be tried again", name)
        close_old_connections()
        first = False
        time.sleep(settings.SWEEP_SECONDS)


def _own_addresses() -> list[str]:
    try:
        return socket.gethostbyname_ex(socket.gethostname())[2]
    except OSError:
        return []
