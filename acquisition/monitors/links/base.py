"""What every connection does: keep trying, and tell the collector what it hears."""

import ssl
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from acquisition.monitors.addresses import Endpoint

CONNECTED = "connected"
TIMEOUT_SECONDS = 5

_LEAST_PAUSE, _MOST_PAUSE = 1, 60


class _ForOneName(ssl.SSLContext):
    """Checks the certificate against the monitor's name, though the connection is made to its address."""

    name: str

    def wrap_socket(self, *args: Any, **options: Any) -> ssl.SSLSocket:
        return super().wrap_socket(*args, **options | {"server_hostname": self.name})


@dataclass(frozen=True)
class Access:
    """Monitors that have the same share a connection."""

    endpoint: Endpoint
    username: str = ""
    password: str = field(default="", repr=False)
    certificate: str = ""
    client_certificate: str = ""
    client_key: str = field(default="", repr=False)

    @classmethod
    def of(cls, monitor: Any) -> "Access":
        endpoint = Endpoint.read(monitor.url)
        shared = endpoint if endpoint.protocol == "opcua" else replace(endpoint, path="")
        certificates = monitor.certificate, monitor.client_certificate, monitor.client_key
        return cls(shared, monitor.username, monitor.password, *certificates)

    def tls_context(self) -> ssl.SSLContext:
        context = _ForOneName(ssl.PROTOCOL_TLS_CLIENT)
        context.name = self.endpoint.host
        if self.certificate:
            context.load_verify_locations(cadata=self.certificate)
        else:
            context.load_default_certs()
        if self.client_certificate:
            with TemporaryDirectory() as private:
                (file := Path(private) / "client.pem").write_text(f"{self.client_certificate}\n{self.client_key}")
                context.load_cert_chain(file, password="")
        return context


@dataclass(frozen=True)
class Wanted:
    """What one monitor asks of its connection."""

    monitor: int
    path: str
    places: tuple[str, ...]  # none: the whole message
    every_seconds: float


@dataclass(frozen=True)
class Heard:
    """One of: the values at a monitor's places, a whole message, a fault, or the state of the connection."""

    monitor: int
    values: dict[str, Any] | None = None
    message: Any = None
    fault: str = ""
    fault_kind: str = "bad"
    link: str = ""
    retained: bool = False
    changed_at: datetime | None = None  # when the server says that the values last changed
    stored: Callable[[], None] | None = None  # to be called once nothing of it can be lost any more
    at: datetime = field(default_factory=partial(datetime.now, UTC))


class Link(threading.Thread):
    def __init__(self, access: Access, wanted: list[Wanted], tell: Callable[[Heard], None], session: str = "") -> None:
        """With a `session`, a broker keeps the messages that come while nobody is connected."""
        super().__init__(name=f"monitor-{access.endpoint.host}", daemon=True)
        self.access, self.wanted, self.tell, self.session = access, wanted, tell, session
        self.ending, self._pause, self._is_up = threading.Event(), _LEAST_PAUSE, False

    def converse(self) -> None:
        """Connect, call `is_up`, and go on until `ending` is set or something fails."""
        raise NotImplementedError

    def run(self) -> None:
        while not self.ending.is_set():
            try:
                self.converse()
            except Exception as error:  # whatever a library raises, this must not be the end of the monitor
                self._tell_all(self._cause(error))
                self._is_up = False
                self.ending.wait(self._pause)
                self._pause = min(2 * self._pause, _MOST_PAUSE)

    def is_up(self) -> None:
        if not self._is_up:
            self._is_up, self._pause = True, _LEAST_PAUSE
            self._tell_all(CONNECTED)

    def _tell_all(self, state: str) -> None:
        for each in self.wanted:
            self.tell(Heard(each.monitor, link=state))

    def _cause(self, error: Exception) -> str:
        words = str(error) or ("It did not answer." if isinstance(error, TimeoutError) else type(error).__name__)
        return words.replace(self.access.password, "…")[:500] if self.access.password else words[:500]
