"""What every request passes before it is served: its host, its scheme, its size, and the content security policy."""

import sys
from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import DisallowedHost
from django.http import HttpRequest, HttpResponse, JsonResponse

from accounts.errors import OUTAGES, RETRY_SECONDS, as_refusal, outage_message, status_of
from acquisition.waveforms.source import MOST_BYTES
from balancing.faults import InputError
from balsvc.logs import request_id

MOST_REQUEST_BYTES = MOST_BYTES + 1024**2  # the largest recording, and its description
BODY_FAULT = "balsvc.body_fault"  # in a request's META: the refusal of a body that could not be read

_POLICY = (
    "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; script-src 'self'"
)


def refusal(request: HttpRequest, status: int, code: str, message: str) -> HttpResponse:
    """Answer a program in the API's format, and a person in plain text."""
    if not request.path.startswith("/api/"):
        return HttpResponse(message, "text/plain; charset=utf-8", status)
    errors = [{"code": code, "detail": message, "attr": None}]
    return JsonResponse({"type": "server_error" if status >= 500 else "client_error", "errors": errors}, status=status)


class GuardMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = _refusal_at_the_door(request) or self.get_response(request)
        if response.get("Content-Type", "").startswith("text/html"):
            # The admin's theme is built on Alpine.js, which compiles its attributes. No page runs an inline script.
            more = " 'unsafe-eval'" if request.path.startswith("/admin/") else ""
            response["Content-Security-Policy"] = _POLICY + more
        if response.status_code == 503:
            response["Retry-After"] = str(RETRY_SECONDS)
        return response

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """A refusal that no form has shown is still no fault in balsvc."""
        if isinstance(error := as_refusal(error, request.method), InputError):
            return refusal(request, status_of(error), error.faults[0].code, str(error))
        return None


def _refusal_at_the_door(request: HttpRequest) -> HttpResponse | None:
    try:
        request.get_host()
    except DisallowedHost:
        message = "balsvc does not know this host name. Set BALSVC_URL to the address that users type, and restart."
        return refusal(request, 400, "unknown_host", message)
    if (
        settings.BEHIND_PROXY
        and "HTTP_X_FORWARDED_FOR" in request.META
        and "HTTP_X_FORWARDED_PROTO" not in request.META
    ):
        message = "BALSVC_URL starts with https, so the proxy must set the header X-Forwarded-Proto. It does not."
        return refusal(request, 400, "proxy", message)
    if settings.BEHIND_PROXY and not request.is_secure() and request.method not in ("GET", "HEAD", "OPTIONS"):
        # A client follows a redirect with a GET, and would take its 200 for success.
        return refusal(request, 403, "https_required", "Nothing was stored. Send this to https://, not to http://.")
    if fault := request.META.get(BODY_FAULT):
        return refusal(request, *fault)
    if "%00" in request.get_full_path():
        return refusal(request, 400, "invalid", "The address must not hold a NUL character.")
    length = request.META.get("CONTENT_LENGTH") or ""
    if length.isdecimal() and (len(length) > 18 or int(length) > MOST_REQUEST_BYTES):
        return refusal(request, 413, "too_large", f"One upload takes at most {MOST_BYTES // 1024**2} MB.")
    return None


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = "The form was too old, or cookies are off. Go back, reload the page, and send it again."
    if reason.startswith(("Origin checking", "Referer checking")):
        advice = (
            "The form came from another address than the one that balsvc knows as its own. "
            "Behind a proxy, set BALSVC_URL to the address that users type, with its https://, and restart."
        )
    return refusal(request, 403, "csrf", f"Nothing was stored. {advice}")


def server_error(request: HttpRequest) -> HttpResponse:
    if isinstance(error := sys.exception(), OUTAGES):
        return refusal(request, 503, "unavailable", outage_message(error))
    message = f"This is a fault in balsvc. Its log has the details under the request id {request_id.get()}."
    return refusal(request, 500, "error", message)
