"""Polls a Modbus server. It calls only the two functions that read registers."""

import time
from collections.abc import Iterable

from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusIOException

from accounts import outbound
from acquisition.monitors.addresses import Register
from acquisition.monitors.links.base import TIMEOUT_SECONDS, Heard, Link, Wanted

_MOST_AT_ONCE = 120
_REFUSALS = {
    1: "it does not have that table",
    2: "it has no such address",
    10: "no path to the unit",
    11: "the unit is silent",
}


class _Client(ModbusTcpClient):
    def connect(self) -> bool:
        """It is given its socket. Connecting again by itself would get round the list of hosts."""
        return self.socket is not None


class ModbusLink(Link):
    def converse(self) -> None:
        endpoint = self.access.endpoint
        client = _Client(endpoint.host, framer=FramerType.SOCKET, timeout=TIMEOUT_SECONDS, retries=0)
        client.socket = outbound.connect(endpoint.host, endpoint.port, TIMEOUT_SECONDS)
        try:
            if endpoint.tls:
                client.socket = self.access.tls_context().wrap_socket(client.socket)
            while not self.ending.is_set():
                began, heard = time.monotonic(), [_poll(client, each) for each in self.wanted]
                if all(each.fault_kind == "silent" for each in heard):
                    raise TimeoutError
                self.is_up()
                for each in heard:
                    self.tell(each)
                self.ending.wait(min(each.every_seconds for each in self.wanted) - (time.monotonic() - began))
        finally:
            client.close()


def _poll(client: ModbusTcpClient, wanted: Wanted) -> Heard:
    registers, words = {place: Register.read(place) for place in wanted.places}, dict[tuple[str, int], int]()
    for table, start, count in _blocks(registers.values()):
        read = client.read_holding_registers if table == "holding" else client.read_input_registers
        try:
            reply = read(start, count=count, device_id=int(wanted.path or 1))
        except ModbusIOException:  # behind a gateway, the other units may well answer
            return Heard(wanted.monitor, fault="The unit does not answer.", fault_kind="silent")
        if reply.isError() or len(reply.registers) != count:
            why = _REFUSALS.get(reply.exception_code, f"exception {reply.exception_code}")
            return Heard(wanted.monitor, fault=f"Reading {table} {start} to {start + count - 1} failed: {why}.")
        words |= {(table, address): word for address, word in enumerate(reply.registers, start)}
    values = {
        place: each.value([words[each.table, each.address + step] for step in range(each.count)])
        for place, each in registers.items()
    }
    return Heard(wanted.monitor, values)


def _blocks(registers: Iterable[Register]) -> list[tuple[str, int, int]]:
    """Neighbours are read at once, so that they are of one moment. A gap may be an address that does not exist."""
    blocks: list[tuple[str, int, int]] = []
    for each in sorted(registers, key=lambda each: (each.table, each.address)):
        table, start, count = blocks[-1] if blocks else ("", 0, 0)
        if table == each.table and each.address <= start + count and count < _MOST_AT_ONCE:
            blocks[-1] = table, start, max(count, each.address + each.count - start)
        else:
            blocks.append((each.table, each.address, each.count))
    return blocks
