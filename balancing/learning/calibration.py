"""Learns from check runs how far predictions really miss: each point's own noise, and how wide bounds must be."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from balancing.learning.spreads import Spreads

_NINE_IN_TEN = np.log(10)  # the χ² of a complex reading that nine in ten stay within
_WIDTHS = np.geomspace(0.6, 8, 80)
_WIDTH_TRUST = 30  # the default width counts as so many readings

_LOG_FLOORS = np.linspace(-1.5, 3.5, 41)  # relative to the default floor
_FLOOR_DOUBT, _TAIL = 1.0, 4
# Bounds take errors as Gaussian. Student's distribution has the same bound at this share of their variance.
_SAME_BOUND = _NINE_IN_TEN / (_TAIL * (10 ** (1 / _TAIL) - 1))


class Miss(NamedTuple):
    """How far one reading of a check run lay from what the runs and sets before it predicted."""

    row: int
    square: float
    rest: float  # the predicted variance, less the floor's part
    floors: float  # how many times the floor's square is in that variance
    floor: float  # as it was taken then
    default_floor: float

    @property
    def surprise(self) -> float:
        return self.square / (self.rest + self.floors * self.floor**2)

    def scaled(self, factor: float) -> "Miss":
        """Return it in another unit."""
        square, rest = self.square * factor**2, self.rest * factor**2
        return Miss(self.row, square, rest, self.floors, self.floor * factor, self.default_floor * factor)


def floor_of(misses: Sequence[Miss]) -> float:
    """Return the error that a point's readings have however small they are, or 0 if nothing is known of it.

    Drift, runout and background stay when the unbalance is gone. Tails are heavy, so one odd run counts for little.
    """
    if not misses:
        return 0
    _, square, rest, floors, _, default = np.array(misses, float).T
    usual = float(np.median(default))
    variance = _SAME_BOUND * (rest + floors * (usual * np.exp(_LOG_FLOORS[:, None])) ** 2)
    scores = -np.sum(np.log(variance) + (_TAIL + 1) * np.log1p(square / variance / _TAIL), axis=1)
    scores -= np.log1p((_LOG_FLOORS / _FLOOR_DOUBT) ** 2)
    odds = np.exp(scores - scores.max())
    return usual * float(odds @ np.exp(2 * _LOG_FLOORS) / odds.sum()) ** 0.5


def width_for(misses: Sequence[Miss]) -> float:
    """Return the factor on the predicted variances with which nine in ten of these would have kept their bounds."""
    if not misses:
        return Spreads.width
    surprises = np.sort([each.surprise for each in misses])
    held = np.searchsorted(surprises, _NINE_IN_TEN * _WIDTHS)
    expected = 1 - np.exp(-_NINE_IN_TEN * _WIDTHS / Spreads.width)
    shares = (held + _WIDTH_TRUST * expected) / (len(surprises) + _WIDTH_TRUST)
    return float(np.interp(0.9, shares, _WIDTHS))
