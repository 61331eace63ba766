"""A monitor's URL, and the places in it that a mapping names."""

import math
import re
import struct
from dataclasses import dataclass
from typing import Any, Literal
from urllib.parse import unquote, urlsplit

Protocol = Literal["mqtt", "modbus", "opcua"]

# Each scheme's protocol, usual port, and whether it runs over TLS.
_SCHEMES: dict[str, tuple[Protocol, int, bool]] = {
    "mqtt": ("mqtt", 1883, False),
    "mqtts": ("mqtt", 8883, True),
    "modbus": ("modbus", 502, False),
    "modbuss": ("modbus", 802, True),
    "opc.tcp": ("opcua", 4840, False),
}
_FORMS = "Must look like mqtt://HOST:1883/TOPIC, mqtts://…, modbus://HOST:502/UNIT or opc.tcp://HOST:4840/PATH."
_TYPES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_REGISTER = re.compile(rf"(holding|input) +([0-9]{{1,5}}) +({'|'.join(_TYPES)})(?: +(high_first|low_first))?")
_NODE = re.compile(r"(ns=[0-9]{1,4};)?(i=[0-9]{1,9}|s=.+|g=[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12})")
_STEP = re.compile(r"""\.?([^.\[\]]+)|\[([0-9]{1,6})\]|\[["']([^"']+)["']\]""")


@dataclass(frozen=True)
class Endpoint:
    protocol: Protocol
    host: str
    port: int
    tls: bool
    path: str  # a topic, a unit's number, or a server's own path

    @classmethod
    def read(cls, url: str) -> "Endpoint":
        try:
            parts = urlsplit(url, allow_fragments=False)
            protocol, port, tls = _SCHEMES[parts.scheme]
            host, port = parts.hostname, port if parts.port is None else parts.port
        except (KeyError, ValueError):
            raise ValueError(_FORMS) from None
        path = unquote(parts.path.removeprefix("/"))
        if not (host and port and url.isprintable() and path.isprintable()) or "?" in url:
            raise ValueError(_FORMS)
        if protocol == "mqtt" and not re.fullmatch(r"(([^/+#]*|\+)/)*([^/+#]*|\+|#)", path or "++"):
            raise ValueError("End it in the topic, as in mqtt://HOST/plant/fan-1. A + or # stands for a whole level.")
        if protocol == "modbus" and not (re.fullmatch("[0-9]{1,3}", path or "1") and int(path or 1) <= 255):
            raise ValueError("End it in the unit's number, from 0 to 255, as in modbus://HOST:502/1.")
        return cls(protocol, host, port, tls, path)


@dataclass(frozen=True)
class Register:
    table: str
    address: int
    type: str
    low_first: bool

    @classmethod
    def read(cls, text: str) -> "Register":
        if not (found := _REGISTER.fullmatch(text)) or int(found[2]) > 0xFFFF:
            raise ValueError(
                f"Write a register like 'holding 100 float32 high_first' or 'input 7 uint16'. "
                f"Addresses count from 0, and the types are {', '.join(_TYPES)}."
            )
        register = cls(found[1], int(found[2]), found[3], found[4] == "low_first")
        if register.count > 1 and not found[4]:
            raise ValueError("Add the word order, high_first or low_first. See the device's manual.")
        return register

    @property
    def count(self) -> int:
        return struct.calcsize(f">{_TYPES[self.type]}") // 2

    def value(self, words: list[int]) -> float:
        """
        >>> Register.read("input 0 float32 low_first").value([0x0000, 0x44B9])
        1480.0
        """
        packed = struct.pack(f">{self.count}H", *(words[::-1] if self.low_first else words))
        return float(struct.unpack(f">{_TYPES[self.type]}", packed)[0])


def split_scale(source: str) -> tuple[str, float]:
    """
    >>> split_scale("fan.speed_hz * 60"), split_scale("ns=2;s=A*B")
    (('fan.speed_hz', 60.0), ('ns=2;s=A*B', 1))
    """
    place, star, factor = source.rpartition(" * ")
    if not star:
        return source, 1
    try:
        if math.isfinite(scale := float(factor)) and scale:
            return place.strip(), scale
    except ValueError:
        pass
    raise ValueError("After ' * ' comes the scale, such as 0.01.")


def check_place(protocol: Protocol, place: str) -> None:
    if protocol == "modbus":
        Register.read(place)
    elif protocol == "opcua" and not _NODE.fullmatch(place):
        raise ValueError("Write a node like ns=2;s=Fan.Speed or ns=2;i=1001.")
    elif protocol == "mqtt":
        _steps(place)


def at_path(data: Any, path: str) -> Any:
    """Return None where there is nothing.

    >>> at_path({"de": [{"1x.amp": 4}]}, "$.de[0]['1x.amp']"), at_path({}, "de.amp")
    (4, None)
    """
    for step in _steps(path):
        if isinstance(data, dict):
            data = data.get(step)
        else:
            data = data[int(step)] if isinstance(data, list) and step.isdecimal() and int(step) < len(data) else None
    return data


def _steps(path: str) -> list[str]:
    path = path.removeprefix("$")
    steps = list(_STEP.finditer(path))
    if not steps or "".join(each[0] for each in steps) != path:
        raise ValueError("Write a JSON path like speed, de.amplitude or channels[0].phase.")
    return [each[1] or each[2] or each[3] for each in steps]
