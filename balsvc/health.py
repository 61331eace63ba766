"""Tells a load balancer, or a person, whether the service is ready."""

from django.db import DatabaseError
from django.http import HttpRequest, JsonResponse

from balancing.version import __version__
from jobs.models import Correction


def health(request: HttpRequest) -> JsonResponse:
    try:
        Correction.unscoped.exists()
    except DatabaseError:
        return JsonResponse({"status": "down", "version": __version__}, status=503)
    return JsonResponse({"status": "ok", "version": __version__})
