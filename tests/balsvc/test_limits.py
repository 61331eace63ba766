"""What is far too large is refused by a real server whose memory is capped."""

import http.client
import json
import sys

import pytest

from tests.processes import Http, Process, balsvc, clean_environment, free_port
from tests.sheets import MULCHER_TOTALS, assert_totals, fan, mulcher, run

pytestmark = [pytest.mark.long, pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")]

SPARE_BYTES = 250 * 1024**2


@pytest.fixture(scope="module")
def api(tmp_path_factory, new_data_folder):
    import resource

    folder, port = tmp_path_factory.mktemp("limits"), free_port()
    environment = clean_environment(new_data_folder())
    token = balsvc("token", "t", "--organization", "Works", "--role", "manager", environment=environment)
    with Process(["balsvc", "serve", "--port", port], folder / "log", env=environment) as server:
        api = Http(port, token.stdout.split()[-1]).wait_until_up()
        api.call("POST", "solve/", mulcher())
        server.limit(resource.RLIMIT_DATA, lambda process: process.memory_info().data + SPARE_BYTES)
        yield api
        assert_totals(api.call("POST", "solve/", mulcher()), MULCHER_TOTALS)
        assert api.call("GET", "jobs/")["results"] == []
        assert "MemoryError" not in server.output


def many(item, count):
    return b"[" + b",".join([item] * count) + b"]"


def sheet_with(**fields):
    text = json.dumps(fan() | dict.fromkeys(fields, "HERE")).encode()
    return text.replace(b'"HERE"', *fields.values())


def unknown(count):
    return json.dumps(dict.fromkeys(map(str, range(count)), 0)).encode()


def entries(reading, count):
    return b'{"entries":%s}' % many(b'{"readings":%s}' % many(reading, 240), count)


BODIES = {
    "bytes": ("jobs/", lambda: b" " * 40_000_000, 413),
    "values": ("sync/", lambda: b'{"items":%s}' % many(b"{}", 2_500_000), 413),
    "fields": ("sites/", lambda: unknown(250_000), 413),
    "nesting": ("jobs/", lambda: b"[" * 250_000, 400),
    "nesting in a field": ("jobs/", lambda: sheet_with(runs=b"[" * 900 + b"]" * 900), 400),
    "digits": ("jobs/", lambda: sheet_with(target_amplitude=b"9" * 7_000_000), 400),
    "runs": ("jobs/", lambda: sheet_with(runs=many(json.dumps(run()).encode(), 20_000)), 400),
    "empty readings": ("solve/", lambda: sheet_with(runs=many(b'{"readings":%s}' % many(b"{}", 512), 200)), 400),
    "empty routine readings": ("routine-readings/", lambda: entries(b"{}", 600), 400),
    "unknown fields everywhere": ("routine-readings/", lambda: entries(unknown(300), 4), 400),
}


@pytest.mark.parametrize("name", BODIES)
def test_it_is_refused_with_a_short_answer(api, name):
    route, body, status = BODIES[name]
    assert 0 < len(api.call("POST", route, body(), status)["errors"]) <= 50


def test_a_huge_upload_is_refused_before_it_is_sent(api):
    connection = http.client.HTTPConnection("127.0.0.1", api.port, timeout=60)
    connection.request("POST", "/api/v1/imports/", headers={"Content-Length": str(10**10)})
    assert connection.getresponse().status == 413
