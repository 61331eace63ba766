"""Slows down the guessing of secrets, and a client that has run away."""

import re
import time
from collections import Counter
from ipaddress import ip_address
from typing import Any

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest
from rest_framework.exceptions import Throttled
from rest_framework.throttling import BaseThrottle

MOST_FAILURES, WINDOW_SECONDS = 10, 900


def client_address(request: HttpRequest) -> str:
    """Behind the proxy it is the last forwarded address, which the proxy added. A client can forge the others."""
    forwarded = request.headers.get("X-Forwarded-For", "").rpartition(",")[2].strip() if settings.BEHIND_PROXY else ""
    return _bare_address(forwarded) or _bare_address(request.META.get("REMOTE_ADDR", "")) or "0.0.0.0"


def _bare_address(text: str) -> str | None:
    """Some proxies add the port, which differs from one connection to the next."""
    with_port = re.fullmatch(r"\[(.*)\](?::\d+)?|([\d.]+):\d+", text)
    host = (with_port[1] or with_port[2] or "") if with_port else text
    try:
        return str(ip_address(host.partition("%")[0]))
    except ValueError:
        return None


def check_failures(request: HttpRequest, kind: str) -> None:
    """Failures are counted for each client address, across all processes."""
    if cache.get(f"{kind}:{client_address(request)}", 0) >= MOST_FAILURES:
        raise Throttled(WINDOW_SECONDS, "There were too many wrong tries from this address.")


def count_failure(request: HttpRequest, kind: str) -> None:
    name = f"{kind}:{client_address(request)}"
    cache.set(name, cache.get(name, 0) + 1, WINDOW_SECONDS)


class TokenRate(BaseThrottle):
    """Counts each token's requests in each minute. Each process counts by itself, which costs no query."""

    minute, counts = 0.0, Counter[int]()

    def allow_request(self, request: Any, view: Any) -> bool:
        if request.auth is None:
            return True
        if (minute := time.time() // 60) != TokenRate.minute:
            TokenRate.minute, TokenRate.counts = minute, Counter()
        self.counts[request.auth.pk] += 1
        return bool(self.counts[request.auth.pk] <= settings.REQUESTS_PER_MINUTE)

    def wait(self) -> float:
        return 60 - time.time() % 60
