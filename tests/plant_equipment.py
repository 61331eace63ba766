"""Real servers of the tests' own, on loopback: an MQTT broker, a Modbus device and an OPC UA server."""

import asyncio
import getpass
import json
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager

import pytest
from paho.mqtt import publish
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer, ModbusTlsServer
from pymodbus.simulator import DataType, SimData, SimDevice

from tests.processes import Process, free_port, wait_for

MOSQUITTO = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
needs_mosquitto = pytest.mark.skipif(not MOSQUITTO, reason="needs Mosquitto")


class Broker(Process):
    def __init__(self, folder, login=None, certificate=None):
        self.port, self.client = free_port(), {}
        lines = [f"user {getpass.getuser()}", "persistence true", f"persistence_location {folder}/"]
        lines += ["autosave_interval 1", f"listener {self.port} 127.0.0.1", f"allow_anonymous {json.dumps(not login)}"]
        if login:
            subprocess.run(["mosquitto_passwd", "-b", "-c", folder / "logins", *login], check=True)
            lines.append(f"password_file {folder}/logins")
            self.client["auth"] = dict(zip(("username", "password"), login, strict=True))
        if certificate:
            certificate.private_key_and_cert_chain_pem.write_to_path(folder / "server.pem")
            lines += [f"certfile {folder}/server.pem", f"keyfile {folder}/server.pem"]
        (folder / "broker.conf").write_text("\n".join(lines) + "\n")
        super().__init__([MOSQUITTO, "-c", folder / "broker.conf"], folder / "broker.log")

    def start(self):
        super().start()
        wait_for(lambda: socket.create_connection(("127.0.0.1", self.port)).close() or True, "the broker")
        return self

    __enter__ = start

    def publish(self, topic, *messages, retain=False):
        bodies = (each if isinstance(each, bytes) else json.dumps(each) for each in messages)
        sent = [(topic, body, 1, retain) for body in bodies]
        publish.multiple(sent, hostname="127.0.0.1", port=self.port, **self.client)


@contextmanager
def event_loop():
    """Yield a function that runs a coroutine on a loop of its own."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    try:
        yield lambda coroutine: asyncio.run_coroutine_threadsafe(coroutine, loop).result(60)
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@contextmanager
def modbus_device(words, tls=None):
    """Serve registers from address 100 as unit 3. Yield the port, and the function codes that were asked for."""
    port, asked = free_port(), set()

    def trace(sending, request):
        asked.update([] if sending else [request.function_code])
        return request

    async def start():
        device = SimDevice(3, [SimData(100, values=words, datatype=DataType.REGISTERS)])
        options = {"address": ("127.0.0.1", port), "framer": FramerType.SOCKET, "trace_pdu": trace}
        server = ModbusTlsServer(device, sslctx=tls, **options) if tls else ModbusTcpServer(device, **options)
        await server.serve_forever(background=True)
        return server

    with event_loop() as run:
        server = run(start())
        try:
            yield port, asked
        finally:
            run(server.shutdown())
