"""Tells a load balancer, or a person, whether the service is ready."""

import logging
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from balancing.version import __version__
from balsvc.backups.scheduling import backup_state
from jobs.background.backlog import backlog

logger = logging.getLogger(__name__)


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Runs can be stored for as long as the database answers, so nothing else makes this a 503."""
    report: dict[str, Any] = {"status": "down", "version": __version__, "database": "down", "broker": _broker()}
    report["backup"], report["backup_age_seconds"] = backup_state()
    try:
        waiting = backlog(scoped=False)
    except (DatabaseError, InterfaceError):
        unknown = dict.fromkeys(["pending", "pending_corrections", "oldest_pending_seconds"])
        return JsonResponse(report | unknown, status=503)
    degraded = waiting.behind or report["broker"] == "down" or report["backup"] == "overdue"
    report |= {"status": "degraded" if degraded else "ok", "database": "ok"}
    report |= {"pending": waiting.pending, "pending_corrections": waiting.pending["corrections"]}
    return JsonResponse(report | {"oldest_pending_seconds": waiting.oldest_seconds})


def _broker() -> str:
    if not settings.REDIS_URL:
        return "embedded"
    # The tasks' own connection, but for its patience.
    quick = {"socket_connect_timeout": 1, "socket_timeout": 1}
    try:
        with current_app.connection_for_write(transport_options=quick) as connection:
            channel: Any = connection.default_channel
            channel.client.ping()
    except Exception as error:  # whatever it is, no task can be sent either
        logger.warning("Redis cannot be used: %s", error)
        return "down"
    return "ok"
