"""How the common factor of a machine's coefficients changes with speed.

The machine is taken as one sprung mass, whose resonance may lie anywhere. Each place that it may have gives a curve,
and the factors that were measured weigh those curves. Factors are those of displacement, and speeds are the logarithms
of their ratio to the speed that is wanted.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from balancing.vectors import Complexes, Flags, Floats

SAME_SPEED = 0.05
FURTHEST = float(np.log(2))  # coefficients are carried no further
NEAR = 0.18  # to a resonance: about a fifth of its speed
SUSPECTED = 0.25  # the chance of a resonance on the way, from which nothing is carried

# Machines are built to run clear of their resonance: most below it, and those on isolators well above.
_USUAL = ((0.7, np.log(2.5)), (0.3, np.log(0.28)))
_USUAL_WIDTH, _ANYWHERE = 0.45, 0.02
_KNOWN_WIDTH, _KNOWN_ODDS = 0.06, 300
_RESONANCES = np.tile(np.arange(-2.4, 2.41, 0.06), 2)
_DAMPING = np.repeat([0.04, 0.12], len(_RESONANCES) // 2)
# What one mass does not account for: errors of the curve's slope and bend, in logarithms.
SLOPE_DOUBT, _BEND_DOUBT = 0.3, 0.5


class Level(NamedTuple):
    """A common factor, measured at some speed."""

    log_speed: float
    log_factor: complex
    variance: float


class Carried(NamedTuple):
    factor: complex
    variance: float  # relative to the factor's square


class _Fit(NamedTuple):
    """Each curve, laid through some levels."""

    logs: Complexes  # each one's log factor at the wanted speed
    variance: float  # of that
    scores: Floats  # the levels' log likelihood
    speeds: Floats
    gaps: Complexes  # curves × levels
    precision: Floats  # of those


def wrapped(logs: Complexes) -> Complexes:
    """Return logarithms with their angles within half a turn."""
    return logs.real + 1j * ((logs.imag + np.pi) % (2 * np.pi) - np.pi)


def in_the_way(resonances: Floats, log_speed: float) -> Flags:
    """Tell which resonances lie between another speed and the wanted one, or near either."""
    between = (resonances > min(log_speed, 0) - NEAR) & (resonances < max(log_speed, 0) + NEAR)
    return between & (abs(log_speed) > SAME_SPEED)


@dataclass(frozen=True)
class Curves:
    """All the curves that a machine may follow, each with the logarithm of its odds."""

    log_odds: Floats
    slope_doubt: float = SLOPE_DOUBT

    @classmethod
    def usual(cls, about: float = 0, resonances: Iterable[float] = (), slope_doubt: float = SLOPE_DOUBT) -> "Curves":
        """Return what to expect of a machine that runs at about this speed, and has these known resonances."""

        def bell(centre: float, width: float) -> Floats:
            return np.exp(-0.5 * ((_RESONANCES - centre) / width) ** 2)

        odds = _ANYWHERE + sum(share * bell(about + centre, _USUAL_WIDTH) for share, centre in _USUAL)
        odds += sum(_KNOWN_ODDS * bell(np.clip(each, -2.4, 2.4), _KNOWN_WIDTH) for each in resonances)
        return cls(np.log(odds), slope_doubt)

    @cached_property
    def chances(self) -> Floats:
        odds = np.exp(self.log_odds - self.log_odds.max())
        return odds / odds.sum()

    def given(self, levels: Sequence[Level], weight: float = 1) -> "Curves":
        """Take in what one machine's levels show of its curve. A sister's count with less weight."""
        if len(levels) < 2 or np.ptp([each.log_speed for each in levels]) < SAME_SPEED / 5:
            return self
        return replace(self, log_odds=self.log_odds + weight * self._fit(levels).scores)

    def log_density(self, levels: Sequence[Level]) -> float:
        """Return how probable some levels are, whatever the machine's own size and turn."""
        scores = self._fit(levels).scores + np.log(self.chances + 1e-300)
        return float(scores.max() + np.log(np.exp(scores - scores.max()).sum()))

    def chance_of_resonance(self, log_speed: float) -> float:
        """Return the chance of one on the way from another speed."""
        return float(self.chances[in_the_way(_RESONANCES, log_speed)].sum())

    def carry(self, levels: Sequence[Level]) -> Carried:
        """Return the factor at the wanted speed, given that no resonance lies on the way from the nearest level."""
        fit = self._fit(levels)
        nearest = min((each.log_speed for each in levels), key=abs)
        factors, chances = np.exp(fit.logs), self._clear_of(nearest)
        # This factor leaves the least vibration on average. Where curves differ, it errs towards lighter weights.
        mean, square = complex(chances @ factors), float(chances @ np.abs(factors) ** 2)
        return Carried(square / mean.conjugate(), fit.variance + max(1 - abs(mean) ** 2 / square, 0))

    def ratio(self, levels: Sequence[Level], log_speed: float) -> Carried:
        """Return what the factor at the wanted speed is to that at another, given that no resonance lies between."""
        levels = levels or [Level(0, 0, 1)]
        fit, other = self._fit(levels), np.array([log_speed])
        link = self._doubt(fit.speeds, other)[:, 0]
        logs = _log_response(other)[:, 0] + fit.gaps @ fit.precision @ link
        doubt = self._doubt(other, other)[0, 0] - link @ fit.precision @ link
        doubt += (link @ fit.precision.sum(axis=0)) ** 2 * fit.variance
        factors, chances = np.exp(-logs), self._clear_of(log_speed)
        mean = complex(chances @ factors)
        return Carried(mean, float(doubt + chances @ np.abs(factors / mean - 1) ** 2))

    def _clear_of(self, log_speed: float) -> Floats:
        chances = np.where(in_the_way(_RESONANCES, log_speed), 0, self.chances + 1e-300)
        return chances / chances.sum()

    def _doubt(self, first: Floats, second: Floats) -> Floats:
        """Return the covariance, between speeds, of what one mass does not account for."""
        products = np.outer(first, second)
        return self.slope_doubt**2 * products + (_BEND_DOUBT * products) ** 2

    def _fit(self, levels: Sequence[Level]) -> _Fit:
        speeds, logs, variances = map(np.array, zip(*levels, strict=True))
        left = logs - _log_response(speeds)
        first = left[:, :1]
        left = wrapped(left - first)
        covariance = np.diag(variances) + self._doubt(speeds, speeds)
        precision = np.asarray(np.linalg.inv(covariance), float)
        trust = precision.sum(axis=0)
        mean = left @ trust / trust.sum()
        gaps = left - mean[:, None]
        misfit = np.sum((gaps.conj() @ precision) * gaps, axis=1).real
        volume = np.linalg.slogdet(np.pi * covariance)[1] + np.log(trust.sum() / np.pi)
        return _Fit(first[:, 0] + mean, float(1 / trust.sum()), -misfit - volume, speeds, gaps, precision)


def _log_response(speeds: Floats) -> Complexes:
    """Return each curve's log factor at these speeds, less that at the wanted one. The angle is a lag."""
    ratios = np.exp(np.append(speeds, 0) - _RESONANCES[:, None])
    logs = np.log(ratios**2 / (1 - ratios**2 - 2j * _DAMPING[:, None] * ratios))
    return np.asarray(logs[:, :-1] - logs[:, -1:], complex)
