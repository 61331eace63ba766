"""The residual unbalance test of API 617: one trial goes round a plane, and the amplitude is read at each place.

With an unbalance U at φ, the squared amplitude is proportional to U² + trial² + 2·U·trial·cos(θ − φ).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from balancing.vectors import polar, vector
from balancing.wording import number

USUAL_POSITIONS = 6

_POOR_FIT = 0.1  # of the mean squared amplitude
_NEAR_THE_TRIAL = 0.85  # from here on, the readings hardly change with the unbalance
_NINE_IN_TEN = 1.2816
_LARGEST = 1000  # times the trial


@dataclass(frozen=True)
class Curve:
    """The fit r² = mean·(1 + depth·cos(θ − angle))."""

    mean: float
    depth: float
    angle_deg: float
    misfit: float  # the RMS of what it leaves, relative to its mean
    count: int

    @classmethod
    def through(cls, readings: Sequence[float]) -> "Curve":
        """The readings are at evenly spaced places from 0°, and not all of them are 0."""
        squares, turns = np.square(readings, dtype=float), _turns(len(readings))
        mean, wave = float(squares.mean()), complex(2 * np.mean(squares * turns))
        left = squares - mean - (wave * turns.conj()).real
        spare = max(len(readings) - 3, 1)
        size, angle = polar(wave if abs(wave) > 1e-12 * mean else 0)
        return cls(mean, size / mean, angle, math.sqrt(left @ left / spare) / mean, len(readings))

    def at(self, angle_deg: float) -> float:
        return math.sqrt(max(0, self.mean * (1 + self.depth * math.cos(math.radians(angle_deg - self.angle_deg)))))

    def ratio(self, errors: float = 0) -> float:
        """Return the smaller of unbalance and trial over the larger, so many standard errors from the fit."""
        depth = min(max(self.depth + errors * self.misfit * math.sqrt(2 / self.count), 0), 1)
        return depth / (1 + math.sqrt(1 - depth**2))


@dataclass(frozen=True)
class Residual:
    """What one test shows. Unbalances are in the trial's unit."""

    trial: float
    curve: Curve
    worksheet: float
    follows: bool | None  # whether the phase went round with the trial; None if that is not known

    @classmethod
    def of(
        cls,
        trial: float,
        readings: Sequence[float],
        phases_deg: Sequence[float] | None = None,
        follows: bool | None = None,
    ) -> "Residual":
        """Phases, where they were read, decide whether the phase followed.

        >>> found = Residual.of(600, [6.71, 8.73, 8.73, 6.71, 3.72, 3.72])
        >>> round(found.unbalance), round(found.curve.angle_deg), round(found.worksheet, 1)
        (300, 90, 241.4)
        """
        if phases_deg:
            vectors, turns = np.array(list(map(vector, readings, phases_deg))), _turns(len(readings))
            going_round = max(abs(vectors @ turns), abs(vectors @ turns.conj()))
            follows = bool(going_round > abs(vectors.sum()))
        worksheet = trial * (max(readings) - min(readings)) / (max(readings) + min(readings))
        return cls(trial, Curve.through(readings), worksheet, follows)

    @property
    def unbalance(self) -> float:
        return self._size(self.curve.ratio(), above=self.follows is False)

    @property
    def otherwise(self) -> float | None:
        """The larger unbalance that gives the same amplitudes, unless the phase has settled which it is."""
        return self._size(self.curve.ratio(), above=True) if self.follows is None else None

    @property
    def bounds(self) -> tuple[float, float]:
        """Each holds nine times in ten, by how the readings scatter about the curve."""
        ratios = self.curve.ratio(-_NINE_IN_TEN), self.curve.ratio(_NINE_IN_TEN)
        low, high = sorted(self._size(each, above=self.follows is False) for each in ratios)
        return low, high

    @property
    def is_sound(self) -> bool:
        return self.curve.misfit <= _POOR_FIT and self.curve.depth <= 1 + _POOR_FIT

    def _size(self, ratio: float, *, above: bool) -> float:
        return self.trial / max(ratio, 1 / _LARGEST) if above else self.trial * ratio

    def warnings(self, allowed: float | None) -> Iterator[str]:
        if self.follows is False:
            yield (
                "The phase did not follow the trial round, so the unbalance is larger than the trial, and the "
                "worksheet's figure is a false pass. Balance the rotor, and test again."
            )
        elif self.follows is None:
            yield (
                "A false pass is possible: an unbalance larger than the trial gives the same amplitudes. "
                "Check that the phase went round with the trial."
            )
        if not self.is_sound:
            yield (
                "The readings do not lie on one curve. Look for a mistyped one, and check that the trial kept its "
                "radius and went round in even steps. Leave out a closing repeat of the first place."
            )
        elif self.follows is not False and self.curve.ratio() > _NEAR_THE_TRIAL:
            yield "The unbalance is about as large as the trial, where the test is least exact."
        if self.curve.count < USUAL_POSITIONS:
            yield "With fewer than six places, a wrong reading may not show."
        if allowed and not 0.99 <= self.trial / allowed <= 2.01:
            yield f"The trial is {number(self.trial / allowed, 2)} times the allowance. It should be 1 to 2 times."


def _turns(count: int) -> np.ndarray:
    return np.exp(2j * np.pi * np.arange(count) / count)
