"""How far real machines stray from the linear model, and how an organization's own jobs measure that.

Each spread is the RMS size of a vector error, relative to the vector: 0.04 is about 3 % and 1.6°.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from balancing.vectors import Floats

DEFAULT_READING = 0.04

_DOUBT = 0.6  # the defaults are taken to be right within a factor of e to this power
_TAIL = 8  # Student's degrees of freedom, so that one odd job moves the estimate little
_FACTORS = np.exp(np.linspace(-1.8, 1.8, 37))


@dataclass(frozen=True)
class Spreads:
    reading: float = DEFAULT_READING  # of one reading, from start to start
    visit: float = 0.06  # of a machine's coefficients, from one visit to another
    sister: float = 0.15  # of a machine's coefficients about its type's
    jobs: int = 0  # how many jobs the estimate rests on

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


def estimate_spreads(jobs: Sequence[Sequence[Surprise]]) -> Spreads:
    """Return the spreads that best explain each job's surprises, starting from the defaults."""
    default = Spreads()
    table = np.array([surprise for job in jobs for surprise in job], float).reshape(-1, len(Surprise._fields))
    if not len(table):
        return default
    square, readings, by_visit, by_sister, rest = table.T
    prior = -0.5 * (np.log(_FACTORS) / _DOUBT) ** 2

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
