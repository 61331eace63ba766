"""Addresses that are handed out, in replies, mails and QR codes."""

from django.conf import settings
from django.http import HttpRequest


def public_address(path: str) -> str:
    """Return the path under BALSVC_URL, or nothing where that is not set."""
    return f"{settings.PUBLIC_URL.geturl()}{path}" if settings.PUBLIC_URL else ""


def public_link(request: HttpRequest, path: str) -> str:
    """A proxy may have put an inner name in the request's Host, so BALSVC_URL goes first."""
    return public_address(path) or request.build_absolute_uri(path)
