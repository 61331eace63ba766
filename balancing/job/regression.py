"""The one regression behind every procedure: V = V0 + A·W, row by row.

Trials removed or left on, repeated runs and trims are only rows of it. Stored coefficients enter as
a prior, and may all be off by one complex factor, which is all that ties the rows together. With just
enough runs and no prior it is the textbook solution. What a job does without, such as a trial in each
condition or in each plane, is made up for by a further prior, which only widens its bounds.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from balancing.job.conditions import BORROWED_SPREAD, lenders
from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.job.steadiness import speed_sensitivity
from balancing.job.weight_sets import trial_runs, untried_precision
from balancing.learning.belief import Belief, apply, blur, invert, quadratic
from balancing.learning.history import SPEED_SENSITIVITY
from balancing.vectors import Complexes, Flags, Floats

STEP_SPREAD = 0.5  # of a change that no weight explains, relative to the vibration as found
SPEED_HELD = 0.01  # how well a speed is held and read, which matters near a resonance
_FITS_KEPT = 4


@dataclass(frozen=True)
class Account:
    """One version of what happened in a job: as recorded, or as a mistake would have it."""

    weights: Complexes
    readings: Complexes
    prior: Belief | None
    steps: tuple[int, ...] = ()  # the runs before which the machine changed by itself
    variance: Floats | None = None  # of the readings, where they are not as recorded
    common: float = 0  # the spread of the factor that the prior's coefficients share
    assumes: bool = True  # it assumes a size for the effect of weights that were not tried


@dataclass(frozen=True)
class Estimate:
    """What is known of a machine: its vibration with some weights on, and its coefficients."""

    weights: Complexes
    vibration: Complexes
    coefficients: Complexes
    covariance: Complexes  # for each row, of the vibration and then the coefficients
    known: Flags  # rows × planes
    shared: Complexes | None = None  # what one standard error of the common factor adds to each of those

    @property
    def known_rows(self) -> Flags:
        return np.asarray(self.known.all(axis=1))

    def predict(self, weights: Complexes) -> Complexes:
        return self.vibration + self.coefficients @ (weights - self.weights)

    def variance(self, weights: Complexes) -> Floats:
        return self.own_variance(weights) + np.abs(self.shared_error(weights)) ** 2

    def own_variance(self, weights: Complexes) -> Floats:
        """Return the part of a prediction's variance in which each row errs by itself."""
        return quadratic(self.covariance, np.concatenate([[1], weights - self.weights]).conj())

    def shared_error(self, weights: Complexes) -> Complexes:
        """Return the error that all rows make together, at its RMS size."""
        if self.shared is None:
            return np.zeros_like(self.vibration)
        return self.shared @ np.concatenate([[1], weights - self.weights])

    @property
    def as_found(self) -> Complexes:
        return self.predict(np.zeros_like(self.weights))

    @property
    def coefficient_variance(self) -> Floats:
        shared = 0 if self.shared is None else np.abs(self.shared) ** 2
        return (np.abs(np.einsum("rii->ri", self.covariance)) + shared)[:, 1:]

    @property
    def own_coefficient_variance(self) -> Floats:
        return replace(self, shared=None).coefficient_variance

    def through(self, reading: Complexes, variance: Floats) -> "Estimate":
        """Return the estimate made to pass through a reading. An infinite variance marks a row not read."""
        read = np.isfinite(variance)
        covariance = self.covariance.copy()
        covariance[read, 0, :] = covariance[read, :, 0] = 0
        covariance[read, 0, 0] = variance[read]
        vibration = np.where(read, reading, self.vibration)
        shared = None if self.shared is None else self.shared.copy()
        if shared is not None:
            shared[read, 0] = 0
        return replace(self, vibration=vibration, covariance=covariance, shared=shared)


@dataclass(frozen=True)
class Factor:
    """What the runs say of the factor that the prior's coefficients share."""

    value: complex = 1
    variance: float = 1e30  # of the runs' errors and the factor's own spread together

    def misfit(self, factors: Complexes | complex, grain: float = 0) -> Floats:
        """Return the χ² of expecting these factors. `grain` is the spacing of the grid that they stand for."""
        return np.abs(factors - np.asarray(self.value)) ** 2 / (self.variance + grain**2)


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
    shared: Complexes | None = None  # what one standard error of the common factor adds to the mean
    factor: Factor = Factor()

    @property
    def planes(self) -> slice:
        return slice(1, 1 + self.account.weights.shape[1])

    def at(self, run: int) -> Estimate:
        """Return the estimate for the machine as it stood in a run."""
        change = np.vstack([self.design[run], np.eye(self.design.shape[1])[self.planes]])
        values = self.mean @ change.T
        covariance = change @ self.covariance @ change.conj().T
        shared = None if self.shared is None else self.shared @ change.T
        known = self.known[:, self.planes]
        return Estimate(self.account.weights[run], values[:, 0], values[:, 1:], covariance, known, shared)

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

    def __init__(self, problem: Problem, prior: Prior, basis: Complexes | None = None) -> None:
        """With a `basis`, only the effects of its columns need be known."""
        self.problem, self.prior, self.spreads = problem, prior, prior.spreads
        self.lenders = lenders(problem, prior.belief) if problem.phased else {}
        all_known = prior.belief is not None and prior.belief.known[problem.active].all()
        self.untried = None if basis is None or all_known else untried_precision(problem, basis)
        self.recorded = Account(problem.weights, problem.readings, prior.belief, common=prior.common)
        self.default_floors = prior.spreads.floor * problem.levels
        self.floors = np.maximum(self.default_floors, 0 if prior.floors is None else prior.floors)
        self.step_variance = (STEP_SPREAD * problem.levels) ** 2
        self.sharpness = speed_sensitivity(problem)
        self._handled = np.array([problem.handled(run.weights) for run in problem.runs])
        self._trials = [] if prior.belief else trial_runs(problem)
        self._recorded_fits: dict[int, Fit] = {}
        # Noise depends on what the weights do. Where the prior does not tell that, the earliest runs do.
        if prior.belief is not None and prior.belief.known.all() and not self.lenders:
            self._effects = np.abs(prior.belief.mean) ** 2
        else:
            self._find_effects()
        self.variance: Floats = self._run_variance()

    def _find_effects(self) -> None:
        problem = self.problem
        self._effects = np.zeros((len(problem.rows), len(problem.planes)))
        self.variance = self._run_variance()
        least = 1 if self.prior.belief else min(len(problem.planes) + 1, len(problem.runs))
        if len(self._trials) == len(problem.planes):
            least = self._trials[-1] + 1  # weights that are nearly alike determine the planes only in name
        for count in range(least, len(problem.runs) + 1):
            fit = self._fit_afresh(self.recorded, count, ())
            self._effects = np.where(fit.known, np.abs(fit.mean) ** 2, 0)[:, fit.planes]
            if self.determines(fit):
                break
        if self.untried is not None and self.determines(fit):
            self._effects += fit.at(0).coefficient_variance  # an error of fitting leaves the directions that were tried

    @property
    def unaided(self) -> bool:
        """Whether the runs alone tell the coefficients, with no prior of any kind."""
        return self.prior.belief is None and self.untried is None and not self.lenders

    @property
    def fitted_exactly(self) -> int:
        """How many of the first runs no fit can miss, since each brings an unknown of its own."""
        return 1 + self.unaided * sum(run == place for place, run in enumerate(self._trials, 1))

    def noise(self, amplitudes: Floats, handled: Floats) -> Floats:
        """Return the variance of readings of this size, taken after fitting so much in each plane."""
        spreads = self.spreads
        fitting = spreads.fitting**2 * handled**2 @ self._effects.T
        relative = spreads.reading**2 + (self.sharpness * SPEED_HELD) ** 2
        return relative * amplitudes**2 + self.floors**2 + fitting

    def determines(self, fit: Fit) -> bool:
        return bool(fit.known[self.problem.active].all())

    def fit(self, account: Account, count: int | None = None, without: Collection[int] = ()) -> Fit:
        """Fit the first `count` runs, or all, leaving some out."""
        if account is not self.recorded or without:
            return self._fit_afresh(account, count, without)
        if (count := len(self.problem.runs) if count is None else count) not in self._recorded_fits:
            self._recorded_fits = dict(list(self._recorded_fits.items())[-_FITS_KEPT:])
            self._recorded_fits[count] = self._fit_afresh(account, count, ())
        return self._recorded_fits[count]

    def _fit_afresh(self, account: Account, count: int | None, without: Collection[int]) -> Fit:
        belief = account.prior
        if account.assumes and self.untried is not None:
            belief = _joined(belief, Belief(np.zeros(self.untried.shape[:2], complex), self.untried))
        fit = self._fit(account, belief, count, without)
        if self.lenders:
            fit = self._fit(account, _joined(belief, self._lent(fit)), count, without)
        return fit

    def _lent(self, fit: Fit) -> Belief:
        theirs = fit.belief().take(list(self.lenders.values()))
        theirs = theirs.widened(BORROWED_SPREAD**2 * blur(theirs.mean))
        return theirs.spread_over(np.isin(np.arange(len(self.problem.rows)), list(self.lenders)))

    def _fit(self, account: Account, belief: Belief | None, count: int | None, without: Collection[int]) -> Fit:
        runs = np.arange(len(account.weights))
        used = runs < (len(runs) if count is None else count)
        used[[each for each in without if each < len(runs)]] = False
        steps = [runs >= step for step in account.steps]
        design = np.column_stack([np.ones(len(runs)), account.weights - account.weights[used.argmax()], *steps])
        variance = self.variance if account.variance is None else account.variance
        trust, rows, readings = 1 / variance[used].T, design[used], account.readings[used].T

        unknowns, planes = design.shape[1], slice(1, 1 + account.weights.shape[1])
        prior = np.zeros((len(trust), unknowns, unknowns), complex)
        expected = np.zeros((len(trust), unknowns), complex)
        if belief:
            prior[:, planes, planes], expected[:, planes] = belief.precision, belief.mean
        for column in range(planes.stop, unknowns):
            prior[:, column, column] = 1 / self.step_variance

        precision = prior + (rows.conj().T * trust[:, None, :]) @ rows
        inverse = invert(precision)

        def pull(gaps: Complexes) -> Complexes:
            """Return how far the unknowns move for readings that are so far from what was expected."""
            return apply(inverse.covariance, (trust * gaps) @ rows.conj())

        effects = expected @ rows.T
        shift, shared, factor = pull(readings - effects), None, Factor()
        mean, active = expected + shift, self.problem.active
        common_misfit = common_volume = 0.0
        if account.prior and account.common:
            # The fit is linear in the common factor, so one more unknown serves all rows.
            yielding = pull(effects)
            unexplained = (trust * (effects - yielding @ rows.T))[active]
            told = max(np.vdot(unexplained, effects[active]).real, 1e-30)
            evidence = complex(np.vdot(unexplained, (readings - effects)[active]))
            variance = 1 / (told + account.common**-2)
            change, shared = evidence * variance, (expected - yielding) * variance**0.5
            mean, shift = mean + change * (expected - yielding), shift - change * yielding
            common_misfit, common_volume = abs(change / account.common) ** 2, np.log1p(told * account.common**2)
            factor = Factor(1 + evidence / told, 1 / told + account.common**2) if told > 1e-6 else factor
        misfit = np.sum(trust * np.abs(readings - mean @ rows.T) ** 2, axis=1) + quadratic(prior, shift)
        volume = inverse.log_determinant + len(steps) * np.log(self.step_variance)
        share = active / active.sum()
        misfit, volume = misfit + share * common_misfit, volume + share * common_volume
        return Fit(account, design, mean, precision, inverse.covariance, inverse.known, misfit, volume, shared, factor)

    def spare_readings(self, fit: Fit, count: int | None = None) -> int:
        """Return how many more readings there are than the fit needs."""
        active, prior = self.problem.active, fit.account.prior
        free = fit.known[active][:, : fit.planes.stop].sum() - (prior.known[active].sum() if prior else 0)
        if fit.account.assumes and self.untried is not None and self.determines(fit):
            free -= np.linalg.matrix_rank(self.untried[0], hermitian=True) * (active.sum() - len(self.lenders))
        if self.lenders:
            rows = list(self.lenders)
            free -= fit.known[rows, fit.planes].sum() - (prior.known[rows].sum() if prior else 0)
        return max(0, int(self.problem.measured[:count, active].sum() - free))

    def _run_variance(self) -> Floats:
        problem = self.problem
        speed = SPEED_SENSITIVITY * problem.speed_gaps * np.abs(problem.readings)
        speed += self.sharpness * problem.speed_gaps * np.abs(problem.readings)
        variance = self.noise(problem.gross, self._handled) + problem.stated_errors**2 + speed**2
        return np.where(problem.measured, variance, np.inf)


def _joined(belief: Belief | None, other: Belief) -> Belief:
    return other if belief is None else belief.combined(other)
