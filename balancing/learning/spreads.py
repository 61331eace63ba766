"""How far real machines stray from the linear model, and how an organization's own jobs measure that.

Each spread is the RMS size of a vector error, relative to the vector: 0.04 is about 3 % and 1.6°.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from balancing.vectors import Floats

DEFAULT_READING = 0.04

_DOUBT = 0.6  # the defaults are taken to be right within a factor of e to this power
_TAIL = 8  # Student's degrees of freedom, so that one odd job moves the estimate little
_FACTORS = np.exp(np.linspace(-1.8, 1.8, 37))
# Centred so that its RMS is 1: with no evidence, a spread stays where it was.
_BY_FACTOR = -0.5 * (np.log(_FACTORS) / _DOUBT + _DOUBT) ** 2
_SHARES = np.arange(0.025, 1, 0.05)
_SHARE_TRUST = 3  # the default share counts as so many machines


@dataclass(frozen=True)
class Spreads:
    reading: float = DEFAULT_READING  # of one reading, from start to start
    visit: float = 0.06  # of each of a machine's coefficients, from one visit to another
    sister: float = 0.15  # of each of a machine's coefficients about its type's
    jobs: int = 0  # how many jobs the estimate rests on
    visit_common: float = 0.04  # the same two, of the factor that all of its coefficients share
    sister_common: float = 0.15
    tachs_differ: float = 0.15  # the share of types whose machines' tachs stand anywhere
    width: float = 1.2  # what the variance of a prediction is multiplied by, so that its bound holds

    @property
    def floor(self) -> float:
        """The error of even a small reading, relative to the largest as found."""
        return self.reading / 4

    @property
    def fitting(self) -> float:
        """The error of a weight's mass and place."""
        return self.reading * 0.6

    @property
    def noise_scale(self) -> float:
        """The variance of readings, relative to the default."""
        return (self.reading / DEFAULT_READING) ** 2

    @property
    def certainty(self) -> float:
        """How many readings' worth of trust these spreads deserve."""
        return min(4 + self.jobs / 4, 10)


class Surprise(NamedTuple):
    """How far some readings missed their prediction, in units of their default noise variance.

    Its expected `square` is noise_scale + visit²·by_visit + sister²·by_sister + rest.
    """

    square: float
    readings: float
    by_visit: float = 0
    by_sister: float = 0
    rest: float = 0


class LevelMiss(NamedTuple):
    """How far a set's common factor lay from its machine's earlier one, or from a sister's."""

    log_size: float
    turn: float  # in radians
    rest: float  # the variance that the spreads of that factor do not account for
    sister: bool
    tach_unknown: bool


def estimate_spreads(jobs: Sequence[Sequence[Surprise]], levels: Sequence[LevelMiss] = ()) -> Spreads:
    """Return the spreads that best explain each job's surprises, starting from the defaults."""
    own, sisters = ([each for each in levels if each.sister == kind] for kind in (False, True))
    visit = _common_spread(own, Spreads.visit_common, times=1)[0]
    sister, tachs_differ = _common_spread(sisters, Spreads.sister_common, times=2)
    return replace(_own_spreads(jobs), visit_common=visit, sister_common=sister, tachs_differ=tachs_differ)


def _common_spread(levels: Sequence[LevelMiss], default: float, times: int) -> tuple[float, float]:
    """Return the spread of a common factor, and the share of unknown tachs that stand anywhere.

    Two sisters differ by twice the variance that each has about its type.
    """
    if not levels:
        return default, Spreads.tachs_differ
    size, turn, rest, _, unknown = np.array(levels, float).T
    halves = (times * (default * _FACTORS[:, None, None]) ** 2 + rest) / 2
    anywhere = np.where(unknown, _SHARES[:, None], _SHARES[0])

    def density(values: Floats) -> Floats:
        return (1 + values**2 / halves / (_TAIL - 1)) ** (-(_TAIL + 2) / 2) / np.sqrt(2 * np.pi * halves)

    likelihood = np.log(density(size) * ((1 - anywhere) * density(turn) + anywhere / (2 * np.pi))).sum(axis=2)
    by_share = (_SHARE_TRUST * (1 - Spreads.tachs_differ) - 1) * np.log1p(-_SHARES)
    by_share += (_SHARE_TRUST * Spreads.tachs_differ - 1) * np.log(_SHARES)
    chances = _chances(likelihood + _BY_FACTOR[:, None] + by_share)
    share = float(chances.sum(axis=0) @ _SHARES) if unknown.any() else Spreads.tachs_differ
    return default * float(chances.sum(axis=1) @ _FACTORS**2) ** 0.5, share


def _own_spreads(jobs: Sequence[Sequence[Surprise]]) -> Spreads:
    default = Spreads()
    table = np.array([surprise for job in jobs for surprise in job], float).reshape(-1, len(Surprise._fields))
    if not len(table):
        return default
    square, readings, by_visit, by_sister, rest = table.T
    prior = _BY_FACTOR

    def likelihood(variance: Floats, rows: np.ndarray) -> Floats:
        count = readings[rows]
        misfit = count * square[rows] / ((_TAIL - 1) * variance)
        return np.sum(-count * np.log(variance) - (_TAIL + count) * np.log1p(misfit), axis=-1)

    own = by_sister == 0
    noises, visits = _FACTORS[:, None, None] ** 2, (default.visit * _FACTORS[None, :, None]) ** 2
    joint = _chances(likelihood(noises + visits * by_visit[own] + rest[own], own) + prior[:, None] + prior)
    noise = float(joint.sum(axis=1) @ _FACTORS**2)
    visit = float(joint.sum(axis=0) @ _FACTORS**2) * default.visit**2
    sisters = (default.sister * _FACTORS[:, None]) ** 2
    chances = _chances(likelihood(noise + (visit * by_visit + rest)[~own] + sisters * by_sister[~own], ~own) + prior)
    sister = default.sister * float(chances @ _FACTORS**2) ** 0.5 if (~own).any() else default.sister
    return Spreads(default.reading * noise**0.5, visit**0.5, sister, sum(1 for job in jobs if job))


def _chances(log_likelihood: Floats) -> Floats:
    weights = np.exp(log_likelihood - log_likelihood.max())
    return weights / weights.sum()
