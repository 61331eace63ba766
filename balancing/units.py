"""The closed table of units. Nothing is ever guessed from free text."""

import math
from typing import Literal

Unit = Literal["mm/s", "in/s", "um", "mil", "g", "m/s2", "other"]
Detection = Literal["rms", "peak", "peak_to_peak"]

GRAVITY = 9.80665  # m/s²
OUNCE_G = 28.349523125
OUNCE_INCH_GMM = OUNCE_G * 25.4

# Each unit's size in millimetres per second to the power given second.
_UNITS: dict[str, tuple[float, int]] = {
    "um": (0.001, 0),
    "mil": (0.0254, 0),
    "mm/s": (1.0, 1),
    "in/s": (25.4, 1),
    "m/s2": (1000.0, 2),
    "g": (1000 * GRAVITY, 2),
}
_PER_PEAK: dict[str, float] = {"rms": math.sqrt(0.5), "peak": 1.0, "peak_to_peak": 2.0}


def angular_speed(rpm: float) -> float:
    """Return the speed in rad/s.

    >>> round(angular_speed(3000), 2)
    314.16
    """
    return rpm * math.pi / 30


def amplitude_factor(
    source: tuple[Unit, Detection], target: tuple[Unit, Detection], rpm: float | None = None
) -> float | None:
    """Return what a 1X amplitude is multiplied by to change its unit and detection.

    None means that it cannot be done: `other` converts to nothing else, and going between
    displacement, velocity and acceleration needs the speed.

    >>> round(amplitude_factor(("in/s", "peak"), ("mm/s", "rms")), 2)
    17.96
    >>> round(amplitude_factor(("um", "peak_to_peak"), ("mm/s", "peak"), rpm=3000), 4)
    0.1571
    """
    detection = _PER_PEAK[target[1]] / _PER_PEAK[source[1]]
    if source[0] == target[0]:
        return detection
    if "other" in (source[0], target[0]):
        return None
    (source_size, source_order), (target_size, target_order) = _UNITS[source[0]], _UNITS[target[0]]
    if source_order == target_order:
        return detection * source_size / target_size
    if rpm is None:
        return None
    return detection * source_size / target_size * angular_speed(rpm) ** (target_order - source_order)


def integrations(source: Unit, target: Unit) -> int:
    """Return how many times a quantity is integrated over time to give another; negative if it is differentiated.

    >>> integrations("g", "um"), integrations("um", "mm/s"), integrations("other", "other")
    (2, -1, 0)
    """
    return 0 if "other" in (source, target) else _UNITS[source][1] - _UNITS[target][1]
