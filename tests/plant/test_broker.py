"""Health and tasks, against a Redis that speaks TLS with a certificate of its own making."""

import subprocess

import pytest

from tests.processes import clean_environment, free_port
from tests.servers import Redis

pytestmark = pytest.mark.plant

TRY_BOTH = """
from contextlib import suppress
from django.test import Client
from jobs.tasks import sweep
sent = "down"
with suppress(Exception):
    sweep.apply_async(retry=False)
    sent = "ok"
print(sent, Client().get("/health/", headers={"Host": "localhost"}).json()["broker"])
"""


@pytest.fixture(scope="module")
def secure_redis(tmp_path_factory):
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    making = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -addext subjectAltName=DNS:localhost"
    subprocess.run([*making.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    files = ("--tls-cert-file", certificate, "--tls-key-file", key)
    with Redis("--tls-port", port, *files, "--tls-auth-clients", "no", "--requirepass", "a;b"):
        yield {"port": port, "trust": f"ssl_ca_certs={certificate}"}


@pytest.mark.parametrize(
    ("place", "outcome"),
    [
        ("localhost:{port}/0", "down"),
        ("127.0.0.1:{port}/0?{trust}", "down"),
        ("localhost:{port}/0?{trust}&ssl_cert_reqs=CERT_REQUIRED&socket_timeout=3", "ok"),
        ("localhost:{port}/0?ssl_cert_reqs=none", "ok"),
    ],
)
def test_the_certificate_is_checked_and_health_says_what_tasks_find(secure_redis, tmp_path, place, outcome):
    environment = clean_environment(tmp_path, REDIS_URL="rediss://:a;b@" + place.format(**secure_redis))
    done = subprocess.run(["balsvc", "shell", "-c", TRY_BOTH], env=environment, capture_output=True, text=True)
    assert done.stdout.split()[-2:] == [outcome, outcome], done.stderr
