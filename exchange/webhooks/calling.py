"""One signed call, as Standard Webhooks has it."""

import hashlib
import hmac
import socket
import ssl
import threading
import time
from base64 import b64decode, b64encode
from contextlib import closing, suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit, urlunsplit

from accounts import outbound
from balancing.version import __version__
from exchange.models.webhooks import SECRET_PREFIX

MOST_SECONDS = 15.0


def signature(secret: str, message_id: str, timestamp: str, body: bytes) -> str:
    key, content = b64decode(secret.removeprefix(SECRET_PREFIX)), f"{message_id}.{timestamp}.".encode() + body
    return f"v1,{b64encode(hmac.digest(key, content, hashlib.sha256)).decode()}"


def call(url: str, secret: str, message_id: str, body: bytes) -> int:
    """Return the answer's status. No redirect is followed, no proxy is used, and the answer's body is not read."""
    target, now = urlsplit(url), str(int(time.time()))
    host, secure = target.hostname or "", target.scheme == "https"
    headers = {
        "Host": target.netloc,
        "Content-Type": "application/json",
        "User-Agent": f"balsvc/{__version__}",
        "webhook-id": message_id,
        "webhook-timestamp": now,
        "webhook-signature": signature(secret, message_id, now, body),
    }
    link = outbound.connect(host, target.port or (443 if secure else 80), MOST_SECONDS)
    with link, link.dup() as handle, closing(HTTPConnection(host)) as connection:
        # A socket's own timeout never ends for a receiver that answers one byte at a time.
        deadline = threading.Timer(MOST_SECONDS, _cut, [handle])
        deadline.daemon = True
        deadline.start()
        try:
            connection.sock = ssl.create_default_context().wrap_socket(link, server_hostname=host) if secure else link
            connection.request("POST", urlunsplit(("", "", target.path or "/", target.query, "")), body, headers)
            with connection.getresponse() as answer:
                return answer.status
        finally:
            deadline.cancel()


def _cut(link: socket.socket) -> None:
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
