"""Monitors, against real servers on loopback."""

import ssl
import struct
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import pytest
import trustme
from asyncua import Server, ua
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from django.core import mail

from acquisition.models import Monitor
from acquisition.monitors.collector import Collector
from acquisition.tasks import find_silent
from tests.plant_equipment import Broker, event_loop, modbus_device, needs_mosquitto
from tests.processes import free_port, wait_for
from tests.sheets import fan

MEASURE = {"unit": "mm/s", "detection": "rms", "phase": "lag", "weight_angles": "against_rotation"}


@pytest.fixture
def machine(manager, settings):
    settings.OUTBOUND_HOSTS = "127.0.0.1, localhost"
    return manager.get(f"jobs/{manager.open(fan())}/")["machine"]


def mapping(machine, rpm="rpm", amplitude="de.a", phase="de.p", **more):
    points = [{"name": "DE", "amplitude": amplitude, "phase_deg": phase}]
    return {"machine": machine, "rpm": rpm, "points": points, **MEASURE, **more}


def add(manager, url, **fields):
    return manager.create("monitors/", {"name": "Rack", "url": url, **fields})["id"]


def minutes_ago(count):
    return (datetime.now(UTC).replace(second=0, microsecond=0) - timedelta(minutes=count)).isoformat()


@contextmanager
def collecting(manager, monitor):
    """Yield a function that collects until the monitor is as wanted, and returns it."""
    collector = Collector()

    def until(condition):
        def step():
            with manager.committing():
                collector.look()
                collector.step(0.02)
                collector.store_states(everything=True)
            return condition(now := manager.get(f"monitors/{monitor}/")) and now

        return wait_for(step, "the monitor", 30)

    try:
        yield until
    finally:
        collector.finish()


def counted(**counts):
    return lambda monitor: all(monitor["counts"].get(name, 0) >= count for name, count in counts.items())


def connected(monitor):
    return monitor["state"] == "connected"


@needs_mosquitto
def test_a_message_with_no_mapping_is_a_reading_and_is_stored_once(manager, machine, tmp_path):
    entry = {"machine": machine, "measured_at": minutes_ago(3), "readings": [{"point": "S1", "amplitude": 9}]}
    with Broker(tmp_path) as broker:
        broker.publish("plant/fan", entry, retain=True)
        monitor = add(manager, f"mqtt://127.0.0.1:{broker.port}/plant/#")
        with collecting(manager, monitor) as until:
            until(counted(stored=1))
            unknown = entry | {"readings": [{"point": "S9", "amplitude": 1}]}
            broker.publish("plant/fan", entry, b"\xff{", [], unknown, entry | {"measured_at": minutes_ago(2)})
            seen = until(counted(stored=2))
        assert (seen["counts"], "no point 'S9'" in seen["last_fault"]) == ({"stored": 2, "repeat": 1, "bad": 3}, True)

        broker.publish("plant/fan", entry | {"measured_at": minutes_ago(1)})  # while nobody collects
        with collecting(manager, monitor) as until:
            until(counted(stored=3, repeat=2))
    assert len(manager.all("routine-readings/")) == 3
    assert manager.get(f"machines/{machine}/trend/")["state"]["zone"] == "D"


@needs_mosquitto
def test_a_changed_mapping_takes_effect_and_a_second_collector_stands_by(manager, machine, tmp_path):
    def messages(*minutes):
        return [{"t": minutes_ago(each), "rpm": 1480 + each, "de": {"a": 2000, "p": 40}} for each in minutes]

    with Broker(tmp_path) as broker:
        monitor = add(manager, f"mqtt://127.0.0.1:{broker.port}/fan", mapping=mapping(machine, time="t"))
        with collecting(manager, monitor) as until:
            first = until(connected)["setup"]
            (other := Collector()).look()
            assert other.links == {}
            broker.publish("fan", *messages(9, 8))
            until(counted(stored=1))
            scaled = mapping(machine, amplitude="de.a * 0.001", time="t")
            assert manager.patch(f"monitors/{monitor}/", {"mapping": scaled})["setup"] != first
            until(connected)
            broker.publish("fan", *messages(7, 6))
            until(counted(stored=2))
        other.look()
        assert len(other.links) == 1
        other.finish()
    stored = sorted(manager.all("routine-readings/"), key=lambda each: each["measured_at"])
    assert [each["readings"][0]["amplitude"] for each in stored] == [2000, 2, 2]


@needs_mosquitto
def test_tls_and_a_login_whose_password_cannot_be_read_back(manager, machine, tmp_path, caplog):
    authority, password = trustme.CA(), "Qx7-secret"
    with Broker(tmp_path, ("reader", password), authority.issue_cert("localhost")) as broker:
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        broker.client["tls"] = {"ca_certs": str(tmp_path / "authority.pem"), "insecure": True}
        broker.publish("fan", {"rpm": 1480, "de": {"a": 2, "p": 40}}, retain=True)
        monitor = add(manager, f"mqtts://reader:{password}@localhost:{broker.port}/fan", mapping=mapping(machine))

        def tried(**change):
            manager.patch(f"monitors/{monitor}/", change)
            return manager.post(f"monitors/{monitor}/test/")

        assert "certificate verify failed" in tried()["message"]
        assert tried(certificate=authority.cert_pem.bytes().decode())["readings"][0]["amplitude"] == 2
        pk = Monitor.unscoped.get().pk
        shown = [
            manager.get("monitors/"),
            *(manager.page(f"acquisition/monitor/{pk}/{p}/") for p in ("change", "edit")),
        ]
        assert password not in str(shown) + caplog.text
        by_address = {"url": f"mqtts://127.0.0.1:{broker.port}/fan"}
        assert manager.refusal(f"monitors/{monitor}/", by_address, method="PATCH")[0] == "password"
        assert "mismatch" in tried(password=password, **by_address)["message"]
        assert "Not authorized" in tried(url=f"mqtts://localhost:{broker.port}/fan", password="wrong")["message"]
    assert manager.all("routine-readings/") == []


def float_words(value):
    return list(struct.unpack(">2H", struct.pack(">f", value)))


@pytest.mark.parametrize("secure", [False, True])
def test_modbus_is_only_read(manager, machine, secure):
    authority, tls = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    places = "holding 100 uint16", "holding 101 float32 low_first", "input 103 int16 * 0.1"
    with modbus_device([1480, *float_words(3.25)[::-1], 65536 - 455], tls if secure else None) as (port, asked):
        trust = {"certificate": authority.cert_pem.bytes().decode()} if secure else {}
        url = f"modbus{'s' * secure}://127.0.0.1:{port}/3"
        monitor = add(manager, url, mapping=mapping(machine, *places), interval_seconds=1, **trust)
        with collecting(manager, monitor) as until:
            until(counted(stored=1))
        manager.patch(f"monitors/{monitor}/", {"mapping": mapping(machine, "holding 900 uint16", *places[1:])})
        assert "no such address" in manager.post(f"monitors/{monitor}/test/")["message"]
    reading = manager.all("routine-readings/")[0]
    assert (reading["rpm"], reading["readings"][0]["amplitude"], reading["readings"][0]["phase_deg"]) == (
        1480,
        3.25,
        314.5,
    )
    assert asked == {3, 4}


@pytest.mark.long
def test_opc_ua_encrypted_with_quality_and_stale_values(manager, machine, tmp_path):
    port, nodes = free_port(), {}

    async def certificate(name):
        files = tmp_path / f"{name}.key.pem", tmp_path / f"{name}.der"
        uses = [x509.ExtendedKeyUsageOID.CLIENT_AUTH, x509.ExtendedKeyUsageOID.SERVER_AUTH]
        await setup_self_signed_certificate(*files, f"urn:test:{name}", "localhost", uses, {})
        return x509.load_der_x509_certificate(files[1].read_bytes()).public_bytes(Encoding.PEM).decode()

    async def start():
        server = Server()
        await server.init()
        server.set_endpoint(f"opc.tcp://127.0.0.1:{port}/rack")
        server.set_security_policy([ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
        await server.load_certificate(tmp_path / "server.der")
        await server.load_private_key(tmp_path / "server.key.pem")
        for name, value in {"rpm": 1480.0, "a": 3.25, "p": 40.0}.items():
            nodes[name] = await server.nodes.objects.add_variable(f"ns=1;s={name}", name, value)
        await server.start()
        return server

    with event_loop() as run:
        trust = {"certificate": run(certificate("server")), "client_certificate": run(certificate("client"))}
        trust["client_key"], server = (tmp_path / "client.key.pem").read_text(), run(start())
        places = mapping(machine, *(f"ns=1;s={name}" for name in nodes))
        monitor = add(manager, f"opc.tcp://127.0.0.1:{port}/rack", mapping=places, interval_seconds=1, **trust)
        with collecting(manager, monitor) as until:
            until(counted(stored=1))
            run(nodes["a"].write_value(ua.DataValue(3.0, ua.StatusCode(ua.StatusCodes.BadSensorFailure))))
            assert "BadSensorFailure" in until(counted(bad_quality=1))["last_fault"]
            for node in nodes.values():
                run(node.write_value(ua.DataValue(300.0, SourceTimestamp=datetime(2026, 1, 5, tzinfo=UTC))))
            until(counted(stale=1))
        manager.patch(f"monitors/{monitor}/", {"certificate": trust["client_certificate"]})
        assert not manager.post(f"monitors/{monitor}/test/")["found"]  # that is not the server's
        run(server.stop())
    assert manager.all("routine-readings/")[-1]["readings"][0]["amplitude"] == 3.25


def test_a_monitor_that_is_added_again_gets_its_setup_back(manager, machine):
    made = {"name": "Rack", "url": "mqtt://127.0.0.1/a", "mapping": mapping(machine)}
    first, twin = (manager.create("monitors/", made) for _ in range(2))
    manager.call("DELETE", f"monitors/{first['id']}/", status=204)
    assert manager.create("monitors/", made)["setup"] == first["setup"] != twin["setup"]


def test_a_silent_monitor_is_told_of_once_with_its_cause(manager, machine):
    manager.patch(f"people/{manager.user.uuid}/", {"email": "desk@example.com"})
    monitor = add(manager, f"mqtt://127.0.0.1:{free_port()}/fan")
    with collecting(manager, monitor) as until:
        assert "refused" in until(lambda now: now["state"] == "disconnected")["trouble"]
        Monitor.unscoped.update(changed_at=datetime.now(UTC) - timedelta(minutes=16))
        for _ in range(2):
            with manager.committing():
                find_silent()
    assert [(each.subject, "refused" in each.body) for each in mail.outbox] == [("Monitor Rack is silent", True)]
    assert manager.get(f"monitors/{monitor}/")["state"] == "silent"


@pytest.mark.parametrize("url", ["mqtt://127.0.0.1:{}/fan", "modbus://127.0.0.1:{}", "opc.tcp://127.0.0.1:{}"])
def test_the_list_of_hosts_holds_at_every_connection(manager, machine, settings, url):
    place = {"mq": "a", "mo": "input 0 int16", "op": "i=1"}[url[:2]]
    made = {"name": "Rack", "url": url.format(free_port()), "mapping": mapping(machine, place, place, place)}
    monitor, settings.OUTBOUND_HOSTS = manager.create("monitors/", made)["id"], ""
    assert "BALSVC_OUTBOUND_HOSTS" in manager.post(f"monitors/{monitor}/test/")["message"]
    assert "BALSVC_OUTBOUND_HOSTS" in manager.refusal("monitors/", made)[1]


@pytest.mark.parametrize(
    ("wrong", "field"),
    [
        ({"url": "http://127.0.0.1/"}, "url"),
        ({"url": "mqtt://127.0.0.1"}, "url"),
        ({"url": "mqtt://127.0.0.1/a/#/b"}, "url"),
        ({"url": "modbus://127.0.0.1/300"}, "url"),
        ({"url": "modbus://127.0.0.1"}, "mapping.rpm"),
        ({"url": "modbus://127.0.0.1", "mapping": None}, "mapping"),
        ({"url": "mqtts://127.0.0.1/a", "certificate": "not one"}, "certificate"),
        ({"password": "alone"}, "username"),
        ({"mapping": {"rpm": "a"}}, "mapping.machine"),
    ],
)
def test_a_wrong_monitor_is_refused_by_its_field(manager, machine, wrong, field):
    made = {"name": "Rack", "url": "mqtt://127.0.0.1/a", "mapping": mapping(machine)}
    assert manager.refusal("monitors/", made | wrong)[0] == field
    assert (manager.all("monitors/"), len(manager.all("setups/"))) == ([], 1)
