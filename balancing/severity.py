"""Vibration zones, from broadband velocity in mm/s RMS."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from typing import Any, Literal

from balancing.units import Detection, Unit, amplitude_factor

Zone = Literal["A", "B", "C", "D"]

ZONES: dict[Zone, str] = {
    "A": "as new",
    "B": "fit for long-term running",
    "C": "fit for limited running only; plan the repair",
    "D": "severe enough to do damage",
}

# 1X in mm/s RMS. The first is about twice the highest limit of zone D; few machines could be run at the second.
HIGH_MM_S, WILD_MM_S = 20, 100


@dataclass(frozen=True)
class Limits:
    name: str
    boundaries_mm_s: tuple[float, ...]  # A/B, B/C, C/D

    def zone(self, velocity_mm_s: float) -> Zone:
        """Return the zone. A value on a boundary belongs to the better zone.

        >>> ISO_LIMITS[2, "rigid"].zone(12.4), ISO_LIMITS[2, "rigid"].zone(0.8)
        ('D', 'A')
        """
        return list(ZONES)[bisect_left(self.boundaries_mm_s, velocity_mm_s)]

    @property
    def significant_change_mm_s(self) -> float:
        return 0.25 * self.boundaries_mm_s[1]


ISO_LIMITS: dict[tuple[int, str], Limits] = {
    (1, "rigid"): Limits("ISO 20816-3 group 1, rigid", (2.3, 4.5, 7.1)),
    (1, "flexible"): Limits("ISO 20816-3 group 1, flexible", (3.5, 7.1, 11.0)),
    (2, "rigid"): Limits("ISO 20816-3 group 2, rigid", (1.4, 2.8, 4.5)),
    (2, "flexible"): Limits("ISO 20816-3 group 2, flexible", (2.3, 4.5, 7.1)),
}
SPINDLE_LIMITS = Limits("Spindles (shop limits, from one source)", (0.28, 1.8, 4.5))
DEFAULT_LIMITS = Limits("ISO 20816-3 group 2, rigid (assumed)", ISO_LIMITS[2, "rigid"].boundaries_mm_s)


def beyond_balancing(overall_mm_s: float, first_order_mm_s: float, limits: Limits) -> bool:
    """Whether a machine is in zone C or D mainly for what is not 1X, which no weight can cure.

    >>> limits = ISO_LIMITS[2, "rigid"]
    >>> beyond_balancing(5.5, 1.0, limits), beyond_balancing(5.5, 5.0, limits), beyond_balancing(0.8, 0.2, limits)
    (True, False, False)
    """
    rest = math.sqrt(max(overall_mm_s**2 - first_order_mm_s**2, 0))
    return limits.zone(rest) >= "C" and rest > first_order_mm_s


def velocities(reading: Any, measure: tuple[Unit, Detection], rpm: float | None) -> tuple[float | None, float | None]:
    """Return a reading's broadband and 1X velocity in mm/s RMS, as far as each can be told.

    Displacement is left out: it may be the shaft's, and the zones are the housing's.
    """
    overall, first_order = (
        amplitude_factor((measure[0], "rms"), ("mm/s", "rms")),
        amplitude_factor(measure, ("mm/s", "rms"), rpm),
    )
    broadband = reading.overall_rms * overall if overall and reading.overall_rms is not None else reading.velocity_mm_s
    usable = first_order and reading.amplitude is not None and measure[0] not in ("um", "mil")
    once = reading.amplitude * first_order if usable else None
    # A band that starts above the running speed leaves 1X out, but the machine feels it all the same.
    return None if broadband is None else max(broadband, once or 0), once
