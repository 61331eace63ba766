"""Vectors as complex numbers, and the conventions that people write them in.

Inside the package, phase is a lag and weight angles run against rotation. In that pair, vibration
is a plain complex multiple of unbalance.
"""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Complexes = NDArray[np.complex128]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

Phase = Literal["lag", "lead"]
WeightAngles = Literal["against_rotation", "with_rotation"]


def vector(size: float, degrees: float) -> complex:
    """Return the complex number with this size and angle. A negative size points the other way."""
    return cmath.rect(size, math.radians(degrees % 360))


def vectors(sizes: ArrayLike, degrees: ArrayLike) -> Complexes:
    """As `vector`, for arrays."""
    return np.asarray(np.multiply(sizes, np.exp(1j * np.radians(np.mod(degrees, 360)))), complex)


def wrap(degrees: float) -> float:
    """Return the angle in [0, 360), with rounding dust removed.

    >>> wrap(-90), wrap(-1e-14)
    (270.0, 0.0)
    """
    return round(degrees % 360, 9) % 360.0


def polar(value: complex) -> tuple[float, float]:
    """Return the size, and the angle in [0, 360).

    >>> polar(-2j)
    (2.0, 270.0)
    """
    return float(abs(value)), wrap(math.degrees(cmath.phase(value))) if value else 0.0


def polars(values: Complexes) -> tuple[list[float], list[float]]:
    """As `polar`, for an array: the sizes, and the angles.

    >>> polars(np.array([-2j, -0.0, 1 - 1e-15j]))
    ([2.0, 0.0, 1.0], [270.0, 0.0, 0.0])
    """
    angles = np.where(values, (np.angle(values, deg=True) % 360).round(9) % 360, 0)
    return np.abs(values).tolist(), angles.tolist()


def angle_between(first: float, second: float) -> float:
    """Return the shorter way round between two angles, in degrees.

    >>> angle_between(350, 20)
    30
    """
    return abs((first - second + 180) % 360 - 180)


def static_and_couple(first: complex, second: complex) -> tuple[complex, complex]:
    """Return what two ends' vectors have in common, and what is opposite in them, as it stands at the first.

    >>> static_and_couple(5 + 1j, 1 + 1j)
    ((3+1j), (2+0j))
    """
    return (first + second) / 2, (first - second) / 2


@dataclass(frozen=True)
class Convention:
    """Converts between a setup's convention and the inner one. Each method is its own inverse."""

    phase: Phase
    weight_angles: WeightAngles

    def reading(self, value: complex) -> complex:
        return complex(value if self.phase == "lag" else value.conjugate())

    def readings(self, values: Complexes) -> Complexes:
        return values if self.phase == "lag" else values.conj()

    def weight(self, value: complex) -> complex:
        return complex(value if self.weight_angles == "against_rotation" else value.conjugate())
