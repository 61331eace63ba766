"""Coefficients with their uncertainty."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from balancing.vectors import Complexes, Flags, Floats

_RIDGE = 1e-11  # keeps a singular precision invertible, and moves a sound answer by about as much
_SHARED_SPREAD = 0.15
_BY_BEARING = 0.4  # the share of a spread that moves all of one point's coefficients alike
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
    """Multiply each row's vector, or one for all rows, by that row's matrix."""
    return (matrices @ vectors[..., None])[:, :, 0]


def quadratic(matrices: Complexes, vectors: Complexes) -> Floats:
    """Return vᴴ·M·v for each row."""
    return np.maximum((vectors.conj() * apply(matrices, vectors)).sum(axis=1).real, 0)


def scatter(coefficients: Complexes) -> Floats:
    """Return the variance that a relative spread of 1 gives each coefficient.

    A small cross effect varies with its plane's larger ones too, so it is never taken as certain.
    """
    squares = np.abs(coefficients) ** 2
    return (1 - _SHARED_SPREAD) * squares + _SHARED_SPREAD * squares.mean(axis=0)


def diagonal(variance: Floats) -> Complexes:
    """Return the covariances, rows × planes × planes, of errors that are independent."""
    return (variance[:, :, None] * np.eye(variance.shape[1])).astype(complex)


def outer(vectors: Complexes) -> Complexes:
    """Return the covariances of errors that are, in each row, a multiple of its vector."""
    return vectors[:, :, None] * vectors[:, None, :].conj()


def blur(coefficients: Complexes) -> Complexes:
    """Return the covariances that a relative spread of 1 gives: a factor for each point, and errors of their own."""
    return (1 - _BY_BEARING) * diagonal(scatter(coefficients)) + _BY_BEARING * outer(coefficients)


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
        return cls(mean, diagonal(1 / np.maximum(variance, 1e-80)))

    @classmethod
    def blank(cls, rows: int, planes: int) -> "Belief":
        return cls(np.zeros((rows, planes), complex), np.zeros((rows, planes, planes), complex))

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

    def widened(self, covariance: Complexes) -> "Belief":
        """Return the belief about coefficients that differ from these by so much."""
        return Belief(self.mean, np.asarray(np.linalg.solve(self._blur(covariance), self.precision), complex))

    def dilution(self, covariance: Complexes) -> float:
        """Return the log of the factor by which widening spreads this belief out."""
        return float(np.linalg.slogdet(self._blur(covariance))[1].sum())

    def overlap(self, first: Complexes, second: Complexes) -> complex:
        """Return firstᴴ·precision·second, over all rows."""
        return complex(np.vdot(first, apply(self.precision, second)))

    def combined(self, other: "Belief") -> "Belief":
        """Return what the two tell together, taking them as independent."""
        precision = self.precision + other.precision
        information = apply(self.precision, self.mean) + apply(other.precision, other.mean)
        inverse = invert(precision)
        together = Belief(apply(inverse.covariance, information), precision)
        vars(together)["inverse"] = inverse
        return together

    def trusted(self, factor: float) -> "Belief":
        return Belief(self.mean, self.precision * factor)

    def scaled(self, factors: complex | Floats | Complexes) -> "Belief":
        """Return the belief with all coefficients, or each row's, multiplied by a factor."""
        column = np.reshape(factors, (-1, 1))
        return Belief(self.mean * column, self.precision / np.abs(column[:, :, None]) ** 2)

    def spread_over(self, rows: Flags) -> "Belief":
        """Return the belief in these rows of a longer one, which knows nothing of its other rows."""
        whole = Belief.blank(len(rows), self.mean.shape[1])
        whole.mean[rows], whole.precision[rows] = self.mean, self.precision
        return self if rows.all() else whole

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

    def _blur(self, covariance: Complexes) -> Complexes:
        return np.eye(self.mean.shape[1]) + self.precision @ covariance
