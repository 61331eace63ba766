"""Checks and stores a monitor, and gives it a setup of its own."""

import ssl
from importlib.util import find_spec
from itertools import count
from urllib.parse import unquote, urlsplit

from django.db import transaction
from django.utils import timezone

from accounts.errors import faults_under, invalid
from accounts.outbound import NotListedError, check_host
from accounts.roles import Role
from accounts.scoping import current_actor
from acquisition.models import CollectorLease, Monitor, MonitorState
from acquisition.monitors.addresses import Endpoint
from acquisition.monitors.links.base import Access
from acquisition.monitors.mapping import MonitorMapping
from assets.models import Machine, Point, Setup
from assets.models.setups import MONITORS_TACH
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balancing.wording import plain


def mapping_of(monitor: Monitor) -> MonitorMapping | None:
    with faults_under("mapping"):
        return None if monitor.mapping is None else read_part(MonitorMapping, monitor.mapping)


def check_monitor(monitor: Monitor) -> None:
    """A login in the URL moves to its own fields, where the password cannot be read back."""
    try:
        endpoint, url = Endpoint.read(monitor.url), urlsplit(monitor.url, allow_fragments=False)
        if monitor.enabled:
            check_host(endpoint.host)
    except (ValueError, NotListedError) as error:
        raise invalid("url", str(error)) from None
    if not url.password:
        _keep_secrets_home(monitor, endpoint)
    if url.username is not None:
        monitor.username, monitor.password = unquote(url.username), unquote(url.password or "") or monitor.password
        monitor.url = url._replace(netloc=url.netloc.rpartition("@")[2]).geturl()
    if endpoint.protocol == "opcua" and not find_spec("asyncua"):
        raise invalid("url", "OPC UA is an extra. Whoever runs balsvc can install it: pip install 'balsvc[opcua]'.")
    _check_login(monitor, endpoint)
    if mapping := mapping_of(monitor):
        with faults_under("mapping"):
            mapping.check(endpoint.protocol)
        _check_machine(mapping)
        monitor.mapping = mapping.to_json()
    elif endpoint.protocol != "mqtt":
        raise invalid("mapping", "Only an MQTT message can say by itself what it is. Give a mapping.", "required")


def _check_machine(mapping: MonitorMapping) -> None:
    if not (machine := Machine.objects.filter(uuid=mapping.machine).first()):
        raise invalid("mapping.machine", "The register has no such machine.", "does_not_exist")
    ways = set(machine.setups.filter(in_use=True).values_list("weight_angles", flat=True))
    if ways and mapping.weight_angles not in ways:
        message = f"Jobs on {machine.tag} count angles {plain(ways.pop())}, and its holes are numbered so. Do the same."
        raise invalid("mapping.weight_angles", message)


def _keep_secrets_home(monitor: Monitor, endpoint: Endpoint) -> None:
    """Whoever points a monitor at another server could read its password there."""
    before = Monitor.objects.filter(pk=monitor.pk).first() if monitor.pk else None
    if before and before.password and before.password == monitor.password and not monitor.password_given:
        then = Endpoint.read(before.url)
        if (then.host, then.port, then.tls) != (endpoint.host, endpoint.port, endpoint.tls):
            raise invalid("password", "The server has changed, so enter the password again.", "required")


def _check_login(monitor: Monitor, endpoint: Endpoint) -> None:
    certified = monitor.certificate or monitor.client_certificate
    if monitor.password and not monitor.username:
        raise invalid("username", "A password needs its username.", "required")
    if monitor.username and endpoint.protocol == "modbus":
        raise invalid("username", "Modbus has no login. With modbuss://, a client certificate serves as one.")
    if bool(monitor.client_certificate) != bool(monitor.client_key):
        raise invalid("client_key", "Give the client's certificate and its key, or neither.", "required")
    if certified and endpoint.protocol == "opcua" and not (monitor.certificate and monitor.client_certificate):
        raise invalid("certificate", "OPC UA is encrypted with both the server's certificate and a client's.")
    if certified and endpoint.protocol != "opcua" and not endpoint.tls:
        raise invalid("url", "Certificates are used only with mqtts:// or modbuss://.")
    for field, given in (("certificate", ["certificate"]), ("client_key", ["client_certificate", "client_key"])):
        try:
            if getattr(monitor, field):
                Access(endpoint, **{name: getattr(monitor, name) for name in given}).tls_context()
        except (ssl.SSLError, ValueError, TypeError):
            raise invalid(field, "Must be PEM text, and a key must be its certificate's, with no passphrase.") from None


@transaction.atomic
def save_monitor(monitor: Monitor) -> None:
    """It has been checked. Running collectors take it up by themselves."""
    current_actor().require(Role.MANAGER, "set up a monitor")
    before = Monitor.objects.filter(pk=monitor.pk).first() if monitor.pk else None
    mapping, earlier = mapping_of(monitor), before and mapping_of(before)
    if mapping is None or not earlier or mapping.meaning() != earlier.meaning():
        left = _left_behind(monitor.name, mapping) if mapping and not before else None
        monitor.setup = left or (_new_setup(monitor.name, mapping) if mapping else None)
    monitor.changed_at = timezone.now()
    monitor.save()
    MonitorState.objects.update_or_create(monitor=monitor, defaults={"link": "connecting"})
    CollectorLease.objects.get_or_create()


def _left_behind(name: str, mapping: MonitorMapping) -> Setup | None:
    """A monitor that was deleted, and is added again as it was, gets its setup back with all that was learned."""
    wanted = read_part(parts.Setup, mapping.setup_fields() | {"name": name, "tach_reference": MONITORS_TACH + name})
    free = Setup.objects.filter(machine__uuid=mapping.machine, name=name).exclude(
        pk__in=Monitor.objects.exclude(setup=None).values("setup")
    )
    return next((each for each in free if each.points.exists() and each.as_part() == wanted), None)


def _new_setup(wanted: str, mapping: MonitorMapping) -> Setup:
    """It is not in use, so it is not offered to someone who holds another instrument."""
    machine, fields = Machine.objects.get(uuid=mapping.machine), mapping.setup_fields()
    taken = {name.casefold() for name in machine.setups.values_list("name", flat=True)}
    names = (wanted if number == 1 else f"{wanted} ({number})" for number in count(1))
    name, points = next(each for each in names if each.casefold() not in taken), fields.pop("points")
    setup = Setup.objects.create(
        machine=machine, name=name, tach_reference=MONITORS_TACH + name, in_use=False, **fields
    )
    for point in points:
        Point.objects.create(setup=setup, **point)
    return setup
