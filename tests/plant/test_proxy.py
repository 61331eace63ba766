"""The repository's Caddyfile, in front of the real stack."""

import http.client
import json
import re
import ssl
import threading
from contextlib import contextmanager
from functools import partial
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace
from urllib.parse import urlencode

import pytest

from tests.processes import balsvc, free_port, wait_for
from tests.protocol import Direct, Protocol

pytestmark = pytest.mark.plant


@contextmanager
def caddy(stack, port, upstream):
    """Yield a way to connect as a tablet does that has fetched and trusts the plant's own authority."""
    plain = free_port()
    folders = dict.fromkeys(["XDG_DATA_HOME", "XDG_CONFIG_HOME"], str(stack.folder / str(port)))
    ports = {"HTTP_PORT": str(plain), "HTTPS_PORT": str(port), "UPSTREAM": f"127.0.0.1:{upstream}"}
    with stack.process("caddy", BALSVC_HOST="localhost", BIND="127.0.0.1", **ports, **folders):
        insecure = partial(http.client.HTTPConnection, "localhost", plain)

        def authority():
            return (text := exchange(insecure, "GET", "/root.crt").text).startswith("-----BEGIN") and text

        context = ssl.create_default_context(cadata=wait_for(authority, "the authority's certificate"))
        secure = partial(http.client.HTTPSConnection, "localhost", port, context=context)
        wait_for(lambda: exchange(secure, "GET", "/health/").status == 200, "Caddy")
        yield SimpleNamespace(secure=secure, insecure=insecure)


def exchange(connect, method, path, body=None, **headers):
    connection = connect()
    connection.request(method, path, body, {name.replace("_", "-"): text for name, text in headers.items()})
    reply = connection.getresponse()
    reply.text = reply.read().decode()
    return reply


@pytest.fixture(scope="module")
def proxy(stack):
    with caddy(stack, int(stack.environment["BALSVC_URL"].rpartition(":")[2]), stack.port) as running:
        yield running


@pytest.fixture
def send(stack, proxy):
    return partial(exchange, proxy.secure, Origin=stack.environment["BALSVC_URL"])


@pytest.fixture
def token(stack):
    return stack.api.token


class TestOnGunicorn(Direct):
    @pytest.fixture
    def connect(self, stack):
        return partial(http.client.HTTPConnection, "127.0.0.1", stack.port, timeout=60)


class TestThroughCaddy(Protocol):
    @pytest.fixture
    def connect(self, proxy):
        return proxy.secure


@pytest.mark.parametrize("method", ["POST", "PATCH", "DELETE"])
def test_a_write_over_plain_http_is_refused_and_a_read_is_sent_on(stack, proxy, method):
    for connect in (proxy.insecure, partial(http.client.HTTPConnection, "127.0.0.1", stack.port)):
        reply = exchange(connect, method, "/api/v1/sites/", "{}")
        assert (reply.status, json.loads(reply.text)["errors"][0]["code"]) == (403, "https_required")
        assert exchange(connect, "GET", "/api/v1/sites/").getheader("Location").startswith("https://localhost")


def test_no_request_is_sent_on_a_connection_that_the_server_may_be_closing(stack):
    class TellsTheClientsPort(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def answer(self):
            self.wfile.write(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\n%05d" % self.client_address[1])

        do_GET = do_POST = answer

    with ThreadingHTTPServer(("127.0.0.1", 0), TellsTheClientsPort) as upstream:
        threading.Thread(target=upstream.serve_forever, daemon=True).start()
        with caddy(stack, free_port(), upstream.server_port) as proxy:
            ports = {exchange(proxy.secure, "POST", "/").text for _ in range(5)}
        upstream.shutdown()
    assert len(ports) > 3


def test_signing_in_to_the_admin_through_it(stack, send):
    password = balsvc(
        "user", "desk", "--organization", "Works", "--role", "viewer", environment=stack.environment
    ).stdout.split()[-1]
    form = send("GET", "/admin/login/")
    fields = {
        "username": "desk",
        "password": password,
        "csrfmiddlewaretoken": re.search(r'csrfmiddlewaretoken" value="(\w+)', form.text)[1],
    }
    cookie = form.getheader("Set-Cookie").partition(";")[0]
    reply = send(
        "POST", "/admin/login/", urlencode(fields), Cookie=cookie, Content_Type="application/x-www-form-urlencoded"
    )
    (session,) = [each for each in reply.headers.get_all("Set-Cookie") if each.startswith("sessionid")]
    assert "Secure" in session
    assert "desk" in send("GET", "/admin/", Cookie=session.partition(";")[0]).text
    assert send("GET", "/field/worker.js").status == 200


@pytest.mark.parametrize(
    ("route", "body"), [("enrol", '{"code": "WRONG"}'), ("sign-in", '{"username": "nobody", "password": "wrong"}')]
)
def test_guessing_is_throttled_whatever_address_the_client_claims(send, route, body):
    statuses = [
        send(
            "POST", f"/api/v1/{route}/", body, Content_Type="application/json", X_Forwarded_For=f"192.0.2.{number}"
        ).status
        for number in range(12)
    ]
    assert (statuses[0], statuses[-1]) == (400, 429)
