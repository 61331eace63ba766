"""The repository's Caddyfile, in front of the real stack."""

import http.client
import re
import ssl
from urllib.parse import urlencode

import pytest

from tests.processes import Http, balsvc, free_port, wait_for

pytestmark = pytest.mark.plant


@pytest.fixture(scope="module")
def send(stack):
    """Send a request as a tablet does that has fetched and trusts the plant's own authority."""
    origin, plain = stack.environment["BALSVC_URL"], Http(free_port())
    port = int(origin.rpartition(":")[2])
    folders = dict.fromkeys(["XDG_DATA_HOME", "XDG_CONFIG_HOME"], str(stack.folder))
    ports = {"HTTP_PORT": str(plain.port), "HTTPS_PORT": str(port), "UPSTREAM": f"127.0.0.1:{stack.port}"}
    with stack.process("caddy", BALSVC_HOST="localhost", BIND="127.0.0.1", **ports, **folders):

        def authority():
            connection = http.client.HTTPConnection("127.0.0.1", plain.port)
            connection.request("GET", "/root.crt", headers={"Host": "localhost"})
            return (text := connection.getresponse().read().decode()).startswith("-----BEGIN") and text

        context = ssl.create_default_context(cadata=wait_for(authority, "the authority's certificate"))

        def request(method, path, body=None, **headers):
            connection = http.client.HTTPSConnection("localhost", port, context=context)
            connection.request(
                method,
                path,
                body,
                {"Origin": origin} | {name.replace("_", "-"): text for name, text in headers.items()},
            )
            reply = connection.getresponse()
            reply.text = reply.read().decode()
            return reply

        wait_for(lambda: request("GET", "/health/").status == 200, "Caddy")
        yield request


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
