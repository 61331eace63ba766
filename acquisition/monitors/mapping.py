"""Ties a monitor's values to a machine's speed and points."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Annotated, Any

from pydantic import Field, StringConstraints

from acquisition.monitors.addresses import Protocol, check_place, split_scale
from balancing.faults import Fault, refuse
from balancing.sheet import parts
from balancing.sheet.fields import Angle, Id, Name, Part, Speed
from balancing.units import Detection, Unit
from balancing.vectors import Phase, WeightAngles

Source = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=300, pattern=r"^[^\x00-\x1f|]+$")
]

VALUES = ("amplitude", "phase_deg", "overall_rms")

_AHEAD = timedelta(minutes=5)
_MOST_RPM, _MOST_LEVEL = 1e6, 1e9
_EPOCH_IN_MS = 1e11


class MappedPoint(parts.Point):
    amplitude: Source | None = None
    phase_deg: Source | None = None
    overall_rms: Source | None = None


class MonitorMapping(Part):
    """Each source is a JSON path, a register or a node, and may end in a scale: `speed_hz * 60`."""

    machine: Id
    rpm: Source
    points: list[MappedPoint] = Field(min_length=1, max_length=32)
    unit: Unit
    detection: Detection
    phase: Phase
    weight_angles: WeightAngles
    tach_angle_deg: Angle | None = None
    time: Source | None = Field(None, description="An ISO time with its zone, or an epoch number. Default: arrival.")
    quality: Source | None = None
    good: Name | None = Field(None, description="What `quality` reads when the values can be trusted, such as 192.")
    least_rpm: Speed = Field(60, description="Below it, the machine counts as stopped.")

    def sources(self) -> dict[str, str]:
        """Return each source by its field's path."""
        named = {name: getattr(self, name) for name in ("rpm", "time", "quality")}
        for index, point in enumerate(self.points):
            named |= {f"points.{index}.{name}": getattr(point, name) for name in VALUES}
        return {path: source for path, source in named.items() if source}

    def places(self) -> list[str]:
        return list(dict.fromkeys(split_scale(each)[0] for each in self.sources().values()))

    def setup_fields(self) -> dict[str, Any]:
        own = self.model_dump(include={"unit", "detection", "phase", "weight_angles", "tach_angle_deg"})
        return own | {"points": [each.model_dump(exclude=set(VALUES), exclude_defaults=True) for each in self.points]}

    def meaning(self) -> object:
        """All that its vectors' meaning rests on."""
        return self.machine, self.setup_fields(), [(each.amplitude, each.phase_deg) for each in self.points]

    def check(self, protocol: Protocol) -> None:
        refuse(self._faults(protocol))

    def _faults(self, protocol: Protocol) -> Iterator[Fault]:
        for path, source in self.sources().items():
            try:
                check_place(protocol, split_scale(source)[0])
            except ValueError as error:
                yield Fault(path, str(error))
        if (self.quality is None) != (self.good is None):
            yield Fault("good", "Give the quality's source and its good value, or neither.", "required")
        for index, point in enumerate(self.points):
            if not point.amplitude and (point.phase_deg or not point.overall_rms):
                yield Fault(f"points.{index}.amplitude", "Give the 1X amplitude, or only an overall level.", "required")
            if point.name in (each.name for each in self.points[:index]):
                yield Fault(f"points.{index}.name", "Another point has this name.")


class UnusableError(ValueError):
    """What a monitor gave cannot be stored. The text says why."""

    def __init__(self, cause: str, kind: str = "bad") -> None:
        super().__init__(cause)
        self.kind = kind


@dataclass(frozen=True)
class Sample:
    at: datetime
    rpm: float
    points: dict[str, dict[str, float]]  # empty while the machine is stopped


def sample_of(mapping: MonitorMapping, values: Mapping[str, Any], arrived: datetime) -> Sample:
    """`values` has what was found at each of the mapping's places."""

    def number(source: str, least: float, most: float) -> float:
        place, scale = split_scale(source)
        if not least <= (value := _number(place, values.get(place)) * scale) <= most:
            raise UnusableError(f"{place} gives {value:g}, which cannot be. Check its type, word order and scale.")
        return value

    at = _time(mapping.time, values, arrived) if mapping.time else arrived
    rpm = abs(number(mapping.rpm, -_MOST_RPM, _MOST_RPM))
    if rpm < mapping.least_rpm:
        return Sample(at, rpm, {})  # with no speed there is no 1X, and a monitor may well call that bad
    if mapping.quality and not _is(quality := values.get(split_scale(mapping.quality)[0]), mapping.good or ""):
        raise UnusableError(f"Its quality is {_shown(quality)}, not {mapping.good}.", "bad_quality")
    ranges = {"amplitude": (0, _MOST_LEVEL), "phase_deg": (-720, 720), "overall_rms": (0, _MOST_LEVEL)}
    points = {
        point.name: {name: number(source, *ranges[name]) for name in VALUES if (source := getattr(point, name))}
        for point in mapping.points
    }
    return Sample(at, rpm, points)


def _number(place: str, value: Any) -> float:
    if value is None:
        raise UnusableError(f"There is no value at {place}.")
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool) and math.isfinite(float(value)):
            return float(value) if abs(float(value)) > 1e-9 else 0
    raise UnusableError(f"{place} gives {_shown(value)}, which is no number.")


def _time(source: str, values: Mapping[str, Any], arrived: datetime) -> datetime:
    place, scale = split_scale(source)
    value: Any = values.get(place)
    at = value if isinstance(value, datetime) else None
    with suppress(TypeError, ValueError):
        at = datetime.fromisoformat(value)
    with suppress(ValueError, OverflowError, OSError):
        seconds = _number(place, value) * scale
        at = datetime.fromtimestamp(seconds / 1000 if seconds > _EPOCH_IN_MS else seconds, UTC)
    if at is None or at.tzinfo is None or at.year < 2000:
        raise UnusableError(f"{place} gives {_shown(value)}, which is no time with a zone.")
    if at > arrived + _AHEAD:
        raise UnusableError(f"Its time, {at.isoformat(timespec='seconds')}, is in the future. Check its clock.")
    return at.astimezone(UTC)


def _is(value: Any, wanted: str) -> bool:
    with suppress(TypeError, ValueError, OverflowError):
        return float(value) == float(wanted)
    return str(value).casefold() == wanted.casefold()


def _shown(value: Any) -> str:
    return "nothing" if value is None else ascii(value)[:60]
