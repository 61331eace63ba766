"""The URLs of the database, Redis and the mail server, and what comes of them."""

import email
import email.policy
import subprocess
from urllib.parse import quote

import kombu
import pytest
from django.core.exceptions import ImproperlyConfigured
from hypothesis import given
from hypothesis import strategies as st

from balsvc import connections
from tests.mail_server import mail_server
from tests.processes import balsvc, clean_environment, free_port
from tests.sheets import ROOT

URLS = {
    "DATABASE_URL": ("postgres://me:{}@host:5432/name", lambda: connections.database(ROOT)["PASSWORD"]),
    "REDIS_URL": ("redis://:{}@host:6379/0", lambda: kombu.Connection(connections.broker().url).password),
    "EMAIL_URL": ("smtp+tls://me:{}@host:587", lambda: connections.mail()["EMAIL_HOST_PASSWORD"]),
}


def read_with(name, value, read):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv(name, value)
        return read()


@pytest.mark.parametrize("name", URLS)
@given(start=st.sampled_from(["hunter", "1234"]), signs=st.text("#/?@[]:;&=+ ,!", min_size=1, max_size=3))
def test_a_password_is_read_whole_or_refused_without_being_shown(name, start, signs):
    (pattern, read), password = URLS[name], f"{start}{signs}secret"
    assert read_with(name, pattern.format(quote(password, safe="")), read) == password
    try:
        outcome = read_with(name, pattern.format(password), read)
    except ImproperlyConfigured as error:
        outcome = str(error)
    assert outcome == password or (name in outcome and start not in outcome and "secret" not in outcome)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("DATABASE_URL", "balsvc backup new.zip"),
        ("REDIS_URL", "celery -A balsvc worker"),
        ("EMAIL_URL", "gunicorn balsvc.wsgi --check-config"),
    ],
)
def test_every_process_names_the_setting_and_the_cure(name, command, tmp_path):
    environment = clean_environment(tmp_path, **{name: URLS[name][0].format("hunter#2")})
    done = subprocess.run(command.split(), env=environment, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    said = done.stdout + done.stderr
    assert done.returncode != 0
    assert (name in said, "%23" in said, "hunter" in said) == (True, True, False)


@pytest.mark.parametrize(
    ("name", "value", "read", "words"),
    [
        ("DATABASE_URL", "postgres://host/name?sslmod=require", URLS["DATABASE_URL"][1], "sslmode"),
        ("DATABASE_URL", "postgres://host/name?connect_timeout=5s", URLS["DATABASE_URL"][1], "seconds"),
        ("BALSVC_MAIL_FROM", "bills@example..com", connections.sender, "BALSVC_MAIL_FROM"),
        ("REDIS_URL", "redis://host/0?timeout=3", connections.broker, "socket_timeout"),
        ("REDIS_URL", "redis://host/0?socket_timeout=soon", connections.broker, "seconds"),
        ("REDIS_URL", "redis://host/0?ssl_cert_reqs=required", connections.broker, "rediss://"),
        ("REDIS_URL", "rediss://host/0?ssl_cert_reqs=yes", connections.broker, "required, optional or none"),
        ("REDIS_URL", "rediss://host/0?ssl_ca_certs=missing.pem", connections.broker, "ssl_ca_certs"),
        ("EMAIL_URL", "smtp+tls://me:gr%C3%BCn@host", connections.mail, "ASCII"),
        ("BALSVC_MAIL_FROM", "Acme, Inc.", connections.sender, "BALSVC_MAIL_FROM"),
        ("BALSVC_MAIL_FROM", "a@example.com\nBcc: b@example.com", connections.sender, "BALSVC_MAIL_FROM"),
    ],
)
def test_what_would_fail_later_is_refused_at_the_start(name, value, read, words):
    with pytest.raises(ImproperlyConfigured, match=words):
        read_with(name, value, read)


@pytest.mark.parametrize(("url", "port"), [("smtp+ssl://host", 465), ("smtp://host", 25), ("smtp+ssl://host:99", 99)])
def test_the_mail_servers_port(url, port):
    assert read_with("EMAIL_URL", url, connections.mail)["EMAIL_PORT"] == port


def test_a_test_mail_arrives_from_a_sender_with_a_comma_or_says_why_not(tmp_path):
    def send(port):
        settings = {"EMAIL_URL": f"smtp://127.0.0.1:{port}", "BALSVC_MAIL_FROM": "Müller, Inc. <bills@example.com>"}
        return balsvc("testmail", "desk@example.com", environment=clean_environment(tmp_path, **settings), check=False)

    with mail_server() as (port, mails):
        assert send(port).returncode == 0
    (sender,) = email.message_from_bytes(mails[0], policy=email.policy.default)["From"].addresses
    assert (sender.display_name, sender.addr_spec) == ("Müller, Inc.", "bills@example.com")
    refused = send(free_port())
    assert (refused.returncode, "EMAIL_URL" in refused.stderr) == (1, True)
