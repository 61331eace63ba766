"""Light clients, since they share the processors with the servers."""

import json
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from typing import Any


class Clients:
    """Each thread keeps a connection of its own. Any refusal is an error."""

    def __init__(self, port: int, token: str, session: str) -> None:
        self.port, self.own = port, threading.local()
        self.headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json", "Prefer": "wait=10"}
        self.at_a_desk = {"Cookie": f"sessionid={session}"}

    def call(self, route: str, body: object = None) -> Any:
        path = route if route.startswith("/") else f"/api/v1/{route}"
        if time.monotonic() - getattr(self.own, "used", 0) > 1:  # the server may have closed it
            self.own.connection = HTTPConnection("127.0.0.1", self.port, timeout=120)
        content, headers = (
            None if body is None else json.dumps(body).encode(),
            self.at_a_desk if "admin" in path else self.headers,
        )
        self.own.connection.request("GET" if body is None else "POST", path, content, headers)
        reply = self.own.connection.getresponse()
        text, self.own.used = reply.read(), time.monotonic()
        if reply.status >= 300:
            raise RuntimeError(f"{path}: {reply.status} {text[:300]!r}")
        return json.loads(text) if "json" in reply.getheader("Content-Type", "") else text

    def correction(self, job: str) -> Any:
        while "corrections" not in (result := self.call(f"jobs/{job}/correction/")):
            pass
        return result

    def drain(self) -> None:
        while self.call("/health/")["pending_corrections"]:
            time.sleep(0.1)


def timed(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def at_once(count: int, work: Callable[[Any], object], items: Sequence[Any]) -> list[Any]:
    with ThreadPoolExecutor(count) as pool:
        return list(pool.map(work, items))
