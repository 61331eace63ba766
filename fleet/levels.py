"""Readings as RMS velocities, which the zones speak of."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from typing import Any

from assets.models import Machine
from balancing.severity import DEFAULT_LIMITS, Limits, velocities
from balancing.sheet import parts

Levels = dict[str, list[float | None]]  # for each point: broadband, and 1X


def limits_of(machine: Machine) -> Limits:
    return machine.limit_set.limits if machine.limit_set else DEFAULT_LIMITS


def digest_of(setup: parts.Setup | None) -> str:
    """Vectors can be compared only where this is the same."""
    if setup is None:
        return ""
    points = sorted(
        [point.name, point.position, point.direction or "", *setup.measure(point)] for point in setup.points
    )
    content: list[Any] = [points, setup.phase, setup.tach_reference]
    angles = sorted([point.name, point.angle_deg] for point in setup.points if point.angle_deg is not None)
    # Stored readings keep their digests, so what is not stated must add nothing.
    if angles or setup.tach_angle_deg is not None:
        content.append([setup.tach_angle_deg, *angles])
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def levels_of(readings: Iterable[Any], setup: parts.Setup | None, rpm: float | None) -> Levels:
    """Of several conditions, a point's worst counts. Ignored points are left out."""
    points, levels = {point.name: point for point in setup.points} if setup else {}, Levels()
    for reading in readings:
        if setup is None:
            levels[reading.point] = [reading.velocity_mm_s, None]
        elif points[reading.point].importance:
            found = list(
                velocities(reading, setup.measure(points[reading.point]), getattr(reading, "rpm", None) or rpm)
            )
            if level_of(found) is not None and (level_of(found) or 0) >= (
                level_of(levels.get(reading.point, [0])) or 0
            ):
                levels[reading.point] = found
    return levels


def level_of(pair: Iterable[float | None]) -> float | None:
    return next((value for value in pair if value is not None), None)


def worst_of(levels: Mapping[str, list[float | None]]) -> float | None:
    return max((level for pair in levels.values() if (level := level_of(pair)) is not None), default=None)
