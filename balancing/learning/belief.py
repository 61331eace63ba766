"""Coefficients with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from balancing.vectors import Complexes, Flags, Floats

_RIDGE = 1e-11  # keeps a singular precision invertible, and moves a sound answer by about as much
_SHARED_SPREAD = 0.15
_FIRM = 0.2


@dataclass(frozen=True)
class Inverse:
    covariance: Complexes
    known: Flags  # for each unknown: whether the data determine it
    log_determinant: Floats  # of each precision


def invert(precision: Complexes) -> Inverse:
    """Invert a stack of precision matrices, whatever the units of their unknowns, and even if singular."""
    diagonal = np.einsum("rii->ri", precision).real
    seen = diagonal > 0
    sizes = np.sqrt(np.where(seen, diagonal, 1))
    outer = sizes[:, :, None] * sizes[:, None, :]
    scaled = precision / outer + _RIDGE * np.eye(precision.shape[-1])
    inverse = np.linalg.inv(scaled)
    known = seen & (np.abs(np.einsum("rii->ri", inverse)) < 1e-3 / _RIDGE)
    return Inverse(inverse / outer, known, np.linalg.slogdet(scaled)[1] + 2 * np.log(sizes).sum(axis=1))


def apply(matrices: Complexes, vectors: Complexes) -> Complexes:
    """Multiply each row's vector by that row's matrix."""
    return (matrices @ vectors[:, :, None])[:, :, 0]


def quadratic(matrices: Complexes, vectors: Complexes) -> Floats:
    """Return vᴴ·M·v for each row."""
    return np.maximum(np.sum(vectors.conj() * apply(matrices, vectors), axis=1).real, 0)


def scatter(coefficients: Complexes) -> Floats:
    """Return the variance that a relative spread of 1 gives each coefficient.

    A small cross effect varies with its plane's larger ones too, so it is never taken as certain.
    """
    squares = np.abs(coefficients) ** 2
    return (1 - _SHARED_SPREAD) * squares + _SHARED_SPREAD * squares.mean(axis=0)


@dataclass(frozen=True)
class Belief:
    """A complex Gaussian over each row of coefficients: one row for each point and condition.

    It is held as a precision, which may be singular: a one-shot job tells only what its own
    weights did, and nothing about any other mix of the planes.
    """

    mean: Complexes  # rows × planes
    precision: Complexes  # rows × planes × planes

    @classmethod
    def independent(cls, mean: Complexes, variance: Floats) -> "Belief":
        """An infinite variance means that nothing is known of that coefficient."""
        inverse = 1 / np.maximum(variance, 1e-80)
        return cls(mean, (inverse[:, :, None] * np.eye(mean.shape[1])).astype(complex))

    @cached_property
    def inverse(self) -> Inverse:
        return invert(self.precision)

    @property
    def known(self) -> Flags:
        return self.inverse.known

    @property
    def variance(self) -> Floats:
        return np.abs(np.einsum("rii->ri", self.inverse.covariance))

    @cached_property
    def firm(self) -> bool:
        """Whether every coefficient is known as well as good trial runs tell it. A small trim does not."""
        return bool(self.known.all() and (self.variance.sum(axis=0) <= _FIRM**2 * scatter(self.mean).sum(axis=0)).all())

    def widened(self, variance: Floats) -> "Belief":
        """Return the belief about coefficients that differ from these by so much."""
        return Belief(self.mean, np.asarray(np.linalg.solve(self._blur(variance), self.precision), complex))

    def dilution(self, variance: Floats) -> float:
        """Return the log of the factor by which widening spreads this belief out."""
        return float(np.linalg.slogdet(self._blur(variance))[1].sum())

    def combined(self, other: "Belief") -> "Belief":
        """Return what the two tell together, taking them as independent."""
        precision = self.precision + other.precision
        information = apply(self.precision, self.mean) + apply(other.precision, other.mean)
        inverse = invert(precision)
        together = Belief(apply(inverse.covariance, information), precision)
        vars(together)["inverse"] = inverse
        return together

    def turned(self, radians: float) -> "Belief":
        return Belief(self.mean * np.exp(1j * radians), self.precision)

    def trusted(self, factor: float) -> "Belief":
        return Belief(self.mean, self.precision * factor)

    def in_units(self, factors: Floats) -> "Belief":
        """Return the belief with each row's amplitudes multiplied by its factor."""
        return Belief(self.mean * factors[:, None], self.precision / factors[:, None, None] ** 2)

    def take(self, rows: Sequence[int], planes: Sequence[int] | None = None) -> "Belief":
        """Pick rows, and put all the planes in another order."""
        order = list(range(self.mean.shape[1]) if planes is None else planes)
        if list(rows) == list(range(len(self.mean))) and order == list(range(self.mean.shape[1])):
            return self
        return Belief(self.mean[np.ix_(rows, order)], self.precision[np.ix_(rows, order, order)])

    def to_json(self) -> dict[str, Any]:
        parts = {"mean": self.mean, "precision": self.precision}
        return {name: np.stack([part.real, part.imag], axis=-1).tolist() for name, part in parts.items()}

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Belief":
        mean, precision = (np.array(data[name], float) @ np.array([1, 1j]) for name in ("mean", "precision"))
        return cls(mean, precision)

    def _blur(self, variance: Floats) -> Complexes:
        return np.eye(self.mean.shape[1]) + self.precision * variance[:, None, :]
