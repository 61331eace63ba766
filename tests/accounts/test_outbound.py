"""What may be reached. The resolver is a stub, and only servers of the tests' own are connected to."""

import socket

import pytest
from django.core.exceptions import ImproperlyConfigured

from accounts.outbound import NotListedError, addresses_of, connect
from balsvc.environment import outbound_hosts


@pytest.fixture
def resolver(monkeypatch):
    names, asked, real = {}, [], socket.getaddrinfo

    def resolve(name, *args, **options):
        if name == "127.0.0.1":
            return real(name, *args, **options)
        asked.append(name)
        return [(0, 0, 0, "", (each, 0)) for each in names[name]]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    return names, asked


@pytest.mark.parametrize(
    ("listed", "found", "allowed"),
    [
        ("Broker.test.", ["192.0.2.7"], ["192.0.2.7"]),
        ("192.0.2.0/24", ["198.51.100.1", "192.0.2.7"], ["192.0.2.7"]),
        ("192.0.2.0/24", ["::ffff:192.0.2.7"], ["192.0.2.7"]),
        ("192.0.2.0/24, other.test", ["198.51.100.1"], None),
        ("broker.test", ["127.0.0.1"], None),
        ("broker.test", ["::ffff:127.0.0.1", "::1", "0.0.0.0", "fe80::1"], None),
        ("broker.test, 127.0.0.1", ["127.0.0.1"], ["127.0.0.1"]),
    ],
)
def test_a_name_is_judged_by_its_addresses(settings, resolver, listed, found, allowed):
    settings.OUTBOUND_HOSTS, resolver[0]["broker.test"] = listed, found
    if allowed:
        assert addresses_of("broker.test") == allowed
    else:
        with pytest.raises(NotListedError, match="BALSVC_OUTBOUND_HOSTS"):
            addresses_of("broker.test")


def test_by_default_nothing_is_reached_or_even_looked_up(resolver):
    for host in ("broker.test", "127.0.0.1"):
        with pytest.raises(NotListedError):
            addresses_of(host)
    assert resolver[1] == []


def test_the_address_that_was_checked_is_the_one_connected_to(settings, resolver):
    settings.OUTBOUND_HOSTS, resolver[0]["broker.test"] = "127.0.0.1", ["127.0.0.1"]
    with socket.create_server(("127.0.0.1", 0)) as server, connect("broker.test", server.getsockname()[1], 2) as link:
        assert (link.getpeername(), resolver[1]) == (server.getsockname(), ["broker.test"])


@pytest.mark.parametrize("entry", ["*", "https://cmms.test", "broker.test:1883", "10.0.0.0/33", "10.0.0.256"])
def test_a_malformed_entry_is_named(monkeypatch, entry):
    monkeypatch.setenv("BALSVC_OUTBOUND_HOSTS", f"plc.test, {entry}")
    with pytest.raises(ImproperlyConfigured) as refusal:
        outbound_hosts()
    assert f"'{entry}'" in str(refusal.value)
