"""Log lines that carry their request's id, and no secrets."""

import logging
import re
import secrets
import time
from collections.abc import Callable
from contextvars import ContextVar

from django.http import HttpRequest, HttpResponse

logger = logging.getLogger("balsvc.requests")

request_id: ContextVar[str] = ContextVar("request_id", default="-")

# A token beyond the start that the admin shows, and the password in a URL.
_SECRETS = re.compile(r"(?<=bal_[\w-]{6})[\w-]{20,}|(?<=:)[^\s:/@]+(?=@[\w\[])")


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        record.request_id = getattr(getattr(record, "request", None), "id", None) or request_id.get()
        return _SECRETS.sub("…", super().format(record))


class RequestIdMiddleware:
    """A client or proxy may give the id. Queries, headers and bodies are never logged."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        given = request.META.get("HTTP_X_REQUEST_ID", "")
        own = given if re.fullmatch(r"[A-Za-z0-9-]{8,64}", given) else secrets.token_hex(8)
        request.id, start, before = own, time.monotonic(), request_id.set(own)  # type: ignore[attr-defined]
        try:
            response = self.get_response(request)
            milliseconds = 1000 * (time.monotonic() - start)
            logger.info("%s %.200a %d %.0f ms", request.method, request.path, response.status_code, milliseconds)
        finally:
            request_id.reset(before)
        response["X-Request-ID"] = own
        return response
