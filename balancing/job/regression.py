"""The one regression behind every procedure: V = V0 + A·W, row by row.

Trials removed or left on, repeated runs and trims are only rows of it. Stored coefficients enter as
a prior. With just enough runs and no prior it is the textbook solution.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from balancing.job.problem import Problem
from balancing.job.steadiness import speed_sensitivity
from balancing.learning.belief import Belief, apply, invert, quadratic
from balancing.learning.pooling import SPEED_SENSITIVITY
from balancing.learning.spreads import Spreads
from balancing.vectors import Complexes, Flags, Floats

STEP_SPREAD = 0.5  # of a change that no weight explains, relative to the vibration as found
SPEED_HELD = 0.01  # how well a speed is held and read, which matters near a resonance


@dataclass(frozen=True)
class Account:
    """One version of what happened in a job: as recorded, or as a mistake would have it."""

    weights: Complexes
    readings: Complexes
    prior: Belief | None
    steps: tuple[int, ...] = ()  # the runs before which the machine changed by itself
    variance: Floats | None = None  # of the readings, where they are not as recorded


@dataclass(frozen=True)
class Estimate:
    """What is known of a machine: its vibration with some weights on, and its coefficients."""

    weights: Complexes
    vibration: Complexes
    coefficients: Complexes
    covariance: Complexes  # for each row, of the vibration and then the coefficients
    known: Flags  # rows × planes

    @property
    def known_rows(self) -> Flags:
        return np.asarray(self.known.all(axis=1))

    def predict(self, weights: Complexes) -> Complexes:
        return self.vibration + self.coefficients @ (weights - self.weights)

    def variance(self, weights: Complexes) -> Floats:
        terms = np.concatenate([[1], weights - self.weights]).conj()
        return quadratic(self.covariance, np.broadcast_to(terms, self.covariance.shape[:2]))

    @property
    def as_found(self) -> Complexes:
        return self.predict(np.zeros_like(self.weights))

    @property
    def coefficient_variance(self) -> Floats:
        return np.abs(np.einsum("rii->ri", self.covariance))[:, 1:]

    def through(self, reading: Complexes, variance: Floats) -> "Estimate":
        """Return the estimate made to pass through a reading. An infinite variance marks a row not read."""
        read = np.isfinite(variance)
        covariance = self.covariance.copy()
        covariance[read, 0, :] = covariance[read, :, 0] = 0
        covariance[read, 0, 0] = variance[read]
        vibration = np.where(read, reading, self.vibration)
        return Estimate(self.weights, vibration, self.coefficients, covariance, self.known)


@dataclass(frozen=True)
class Fit:
    """The unknowns of each row are the first run's vibration, the coefficients, and any steps."""

    account: Account
    design: Complexes  # runs × unknowns
    mean: Complexes
    precision: Complexes
    covariance: Complexes
    known: Flags
    misfit: Floats  # each row's χ², one for each complex reading
    log_volume: Floats

    @property
    def planes(self) -> slice:
        return slice(1, 1 + self.account.weights.shape[1])

    def at(self, run: int) -> Estimate:
        """Return the estimate for the machine as it stood in a run."""
        change = np.vstack([self.design[run], np.eye(self.design.shape[1])[self.planes]])
        values = self.mean @ change.T
        covariance = change @ self.covariance @ change.conj().T
        return Estimate(self.account.weights[run], values[:, 0], values[:, 1:], covariance, self.known[:, self.planes])

    def belief(self) -> Belief:
        """Return what the fit says of the coefficients alone."""
        others = np.ones(self.design.shape[1], bool)
        others[self.planes] = False
        cross = self.precision[:, self.planes][:, :, others]
        inverse = invert(self.precision[:, others][:, :, others]).covariance
        whole = self.precision[:, self.planes, self.planes]
        precision = whole - cross @ inverse @ cross.conj().transpose(0, 2, 1)
        # Clear the dust that the subtraction leaves in directions of which the runs say nothing.
        sizes = np.sqrt(np.einsum("rii->ri", whole).real)
        outer = sizes[:, :, None] * sizes[:, None, :]
        values, directions = np.linalg.eigh(precision / np.where(outer > 0, outer, 1))
        values[values < 1e-7] = 0
        precision = (directions * values[:, None, :]) @ directions.conj().transpose(0, 2, 1) * outer
        return Belief(self.mean[:, self.planes], precision)


class Regression:
    """Fits accounts of one job, each reading weighed by how precise it is."""

    def __init__(self, problem: Problem, prior: Belief | None, spreads: Spreads) -> None:
        self.problem, self.spreads = problem, spreads
        self.recorded = Account(problem.weights, problem.readings, prior)
        self.step_variance = (STEP_SPREAD * problem.levels) ** 2
        self.sharpness = speed_sensitivity(problem)
        self._handled = np.array([problem.handled(run.weights) for run in problem.runs])
        # Noise depends on what the weights do, so a first fit to the earliest runs finds that out.
        self._effects = np.zeros((len(problem.rows), len(problem.planes)))
        self.variance = self._run_variance()
        for count in range(1 if prior else min(len(problem.planes) + 1, len(problem.runs)), len(problem.runs) + 1):
            fit = self.fit(self.recorded, count)
            self._effects = np.where(fit.known, np.abs(fit.mean) ** 2, 0)[:, fit.planes]
            if self.determines(fit):
                break
        self.variance = self._run_variance()

    def noise(self, amplitudes: Floats, handled: Floats) -> Floats:
        """Return the variance of readings of this size, taken after fitting so much in each plane."""
        spreads = self.spreads
        fitting = spreads.fitting**2 * handled**2 @ self._effects.T
        relative = spreads.reading**2 + (self.sharpness * SPEED_HELD) ** 2
        return relative * amplitudes**2 + (spreads.floor * self.problem.levels) ** 2 + fitting

    def determines(self, fit: Fit) -> bool:
        return bool(fit.known[self.problem.active].all())

    def fit(self, account: Account, count: int | None = None, without: Collection[int] = ()) -> Fit:
        """Fit the first `count` runs, or all, leaving some out."""
        runs = np.arange(len(account.weights))
        used = (runs < (len(runs) if count is None else count)) & ~np.isin(runs, list(without))
        steps = [runs >= step for step in account.steps]
        design = np.column_stack([np.ones(len(runs)), account.weights - account.weights[used.argmax()], *steps])
        variance = self.variance if account.variance is None else account.variance
        trust, rows, readings = 1 / variance[used].T, design[used], account.readings[used].T

        unknowns, planes = design.shape[1], slice(1, 1 + account.weights.shape[1])
        prior = np.zeros((len(trust), unknowns, unknowns), complex)
        expected = np.zeros((len(trust), unknowns), complex)
        if account.prior:
            prior[:, planes, planes], expected[:, planes] = account.prior.precision, account.prior.mean
        for column in range(planes.stop, unknowns):
            prior[:, column, column] = 1 / self.step_variance

        precision = prior + (rows.conj().T * trust[:, None, :]) @ rows
        inverse = invert(precision)
        shift = apply(inverse.covariance, (trust * (readings - expected @ rows.T)) @ rows.conj())
        mean = expected + shift
        misfit = np.sum(trust * np.abs(readings - mean @ rows.T) ** 2, axis=1) + quadratic(prior, shift)
        volume = inverse.log_determinant + len(steps) * np.log(self.step_variance)
        return Fit(account, design, mean, precision, inverse.covariance, inverse.known, misfit, volume)

    def spare_readings(self, fit: Fit, count: int | None = None) -> int:
        """Return how many more readings there are than the fit needs."""
        active, prior = self.problem.active, fit.account.prior
        free = fit.known[active][:, : fit.planes.stop].sum() - (prior.known[active].sum() if prior else 0)
        return max(0, int(self.problem.measured[:count, active].sum() - free))

    def _run_variance(self) -> Floats:
        problem = self.problem
        speed = SPEED_SENSITIVITY * problem.speed_gaps * np.abs(problem.readings)
        speed += self.sharpness * problem.speed_gaps * np.abs(problem.readings)
        variance = self.noise(problem.gross, self._handled) + problem.stated_errors**2 + speed**2
        return np.where(problem.measured, variance, np.inf)
