"""Counts each organization's requests. Every process keeps a file of its own, and a reader adds them all up.

prometheus-client's own way maps its files into memory, and a write to such a file on a full disk ends the process.
"""

import os
import struct
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from accounts.scoping import actor_if_any

Kind = tuple[bool, int]  # whether it was for the API, and its status

_SLOT = struct.Struct("<q?xxxiqd")  # organization, kind, count and seconds


def _folder() -> Path:
    return Path(settings.DATA_DIR) / "metrics"


class _Tally:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.slots: dict[tuple[int, Kind], tuple[int, int, float]] = {}  # its place, count and seconds
        self.file: BinaryIO | None = None

    def add(self, organization: int, kind: Kind, seconds: float) -> None:
        with self.lock:
            place, count, total = self.slots.get((organization, kind), (len(self.slots), 0, 0.0))
            self.slots[organization, kind] = place, count + 1, total + seconds
            with suppress(OSError):  # the next request of its kind writes the whole count
                file = self._open()
                file.seek(place * _SLOT.size)
                file.write(_SLOT.pack(organization, *kind, count + 1, total + seconds))

    def _open(self) -> BinaryIO:
        if self.file is None:
            _folder().mkdir(exist_ok=True)
            self.file = (_folder() / uuid4().hex).open("xb", buffering=0)
        return self.file


_tallies: dict[int, _Tally] = {}  # by process, since a server forks after it has loaded this


class CountingMiddleware:
    """A request that names no organization, such as one with a wrong token, is nobody's."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        start, response = time.monotonic(), self.get_response(request)
        if actor := actor_if_any():
            tally = _tallies.get(os.getpid()) or _tallies.setdefault(os.getpid(), _Tally())
            tally.add(
                actor.organization_id,
                (request.path.startswith("/api/"), response.status_code),
                time.monotonic() - start,
            )
        return response


def requests_of(organization: int) -> dict[Kind, tuple[int, float]]:
    """Return each kind's count and seconds, over all processes that there have been."""
    sums: dict[Kind, tuple[int, float]] = defaultdict(lambda: (0, 0.0))
    for file in _folder().glob("*"):
        content = file.read_bytes()
        for whose, api, status, count, seconds in _SLOT.iter_unpack(content[: len(content) // _SLOT.size * _SLOT.size]):
            if whose == organization:
                sums[api, status] = sums[api, status][0] + count, sums[api, status][1] + seconds
    return sums
