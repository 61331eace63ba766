"""The one way by which monitors and webhooks reach other hosts, and only those that the operator has listed."""

import ipaddress
import re
import socket
from dataclasses import dataclass
from functools import lru_cache

from django.conf import settings

SETTING = "BALSVC_OUTBOUND_HOSTS"

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
Network = ipaddress.IPv4Network | ipaddress.IPv6Network

_NAME = re.compile(r"(?:[a-z0-9_][a-z0-9_-]{0,62}\.)*[a-z_][a-z0-9_-]{0,62}")


class NotListedError(OSError):
    def __init__(self, what: str) -> None:
        super().__init__(f"{what} is not listed in {SETTING}. Whoever runs balsvc can add it there.")


@dataclass(frozen=True)
class Listed:
    names: frozenset[str]
    networks: tuple[Network, ...]

    def allows(self, name: str, address: Address) -> bool:
        """Whoever controls a listed name must not be able to point it at this computer, or at its link."""
        if any(address in network for network in self.networks):
            return True
        if address.is_loopback:
            return name == "localhost" and name in self.names
        return name in self.names and not (address.is_link_local or address.is_unspecified or address.is_multicast)


@lru_cache(4)
def read_list(text: str) -> Listed:
    """Raise ValueError with the entry that is no name, address or network.

    >>> read_list("Broker.plant, 10.2.0.0/16")
    Listed(names=frozenset({'broker.plant'}), networks=(IPv4Network('10.2.0.0/16'),))
    """
    names, networks = set(), []
    for entry in filter(None, map(_plain, text.split(","))):
        try:
            networks.append(ipaddress.ip_network(entry, strict=False))
        except ValueError:
            if not _NAME.fullmatch(entry):
                raise ValueError(entry) from None
            names.add(entry)
    return Listed(frozenset(names), tuple(networks))


def check_host(host: str) -> None:
    """Refuse a host as it is set up. A listed name need not resolve yet, since every connection is checked again."""
    if _plain(host) not in read_list(settings.OUTBOUND_HOSTS).names:
        try:
            addresses_of(host)
        except socket.gaierror:
            raise NotListedError(f"{host}, whose address cannot be found,") from None


def addresses_of(host: str) -> list[str]:
    """Return those of a host's addresses that may be reached. Connect to these, and never to the name again."""
    listed, name = read_list(settings.OUTBOUND_HOSTS), _plain(host)
    if name not in listed.names and not listed.networks:
        raise NotListedError(host)
    found = _resolved(name)
    if allowed := [str(each) for each in found if listed.allows(name, each)]:
        return allowed
    raise NotListedError(host if name == str(found[0]) else f"{host}'s address, {found[0]},")


def connect(host: str, port: int, timeout: float) -> socket.socket:
    *others, last = addresses_of(host)[:4]
    for address in others:
        try:
            return socket.create_connection((address, port), timeout)
        except OSError:
            continue
    return socket.create_connection((last, port), timeout)


def _resolved(name: str) -> list[Address]:
    try:
        found = [ipaddress.ip_address(name)]
    except ValueError:
        try:
            answers = socket.getaddrinfo(name, None, type=socket.SOCK_STREAM)
        except ValueError:
            raise socket.gaierror(socket.EAI_NONAME, "This is no host name") from None
        found = [ipaddress.ip_address(each[4][0]) for each in answers]
    return list(dict.fromkeys(getattr(each, "ipv4_mapped", None) or each for each in found))


def _plain(host: str) -> str:
    return host.strip().strip("[]").rstrip(".").lower()
