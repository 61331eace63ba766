"""Tells a load balancer, or a person, whether the service is ready."""

from typing import Any

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, JsonResponse
from django.views.decorators.cache import never_cache

from balancing.version import __version__
from jobs.working import backlog


@never_cache
def health(request: HttpRequest) -> JsonResponse:
    """Runs can be stored for as long as the database answers, so nothing else makes this a 503."""
    report: dict[str, Any] = {"status": "down", "version": __version__, "database": "down", "broker": _broker()}
    try:
        waiting = backlog(scoped=False)
    except (DatabaseError, InterfaceError):
        return JsonResponse(report | {"pending_corrections": None, "oldest_pending_seconds": None}, status=503)
    report |= {"status": "degraded" if waiting.behind or report["broker"] == "down" else "ok", "database": "ok"}
    return JsonResponse(
        report | {"pending_corrections": waiting.pending, "oldest_pending_seconds": waiting.oldest_seconds}
    )


def _broker() -> str:
    if not settings.REDIS_URL:
        return "embedded"
    from redis import Redis, RedisError
    from redis.backoff import NoBackoff
    from redis.retry import Retry

    try:
        with Redis.from_url(
            settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1, retry=Retry(NoBackoff(), 0)
        ) as broker:
            broker.ping()
    except RedisError:
        return "down"
    return "ok"
