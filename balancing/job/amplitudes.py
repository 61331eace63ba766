"""Coefficients from amplitudes alone: the four-run method, and its like for more planes and points.

Each row's as-found vector is put at 0°. That changes no correction, since only a row's size counts.
"""

from dataclasses import dataclass

import numpy as np

from balancing.job.problem import Problem
from balancing.job.regression import Estimate
from balancing.learning.belief import invert
from balancing.learning.spreads import Spreads
from balancing.vectors import Complexes, Floats

POSITIONS = 3  # trial positions that each plane needs


@dataclass(frozen=True)
class Circles:
    estimate: Estimate
    misfit: float | None  # the RMS miss of the amplitudes, relative to the largest as found


def trial_runs(problem: Problem, plane: int) -> list[int]:
    """Return the runs that differ from the first in this plane alone, one for each position."""
    changes = problem.weights - problem.weights[0]
    alone = (changes[:, plane] != 0) & (np.count_nonzero(changes, axis=1) == 1)
    return list({np.round(changes[run, plane], 9): int(run) for run in np.flatnonzero(alone)}.values())


def fit_circles(problem: Problem, spreads: Spreads) -> Circles:
    rows, planes = len(problem.rows), len(problem.planes)
    changes = problem.weights - problem.weights[0]
    sizes = np.where(changes.any(axis=0), np.abs(changes).max(axis=0), 1)
    changes, amplitudes = changes / sizes, np.abs(problem.readings) / problem.levels
    errors = np.hypot(spreads.reading * amplitudes, spreads.floor)

    values = np.zeros((rows, planes + 1), complex)
    values[:, 0] = amplitudes[0]
    covariance = np.zeros((rows, planes + 1, planes + 1), complex)
    known = np.zeros((rows, planes), bool)
    misses = []
    for row in range(rows):
        read = problem.measured[:, row]
        for plane in range(planes):
            runs = [run for run in trial_runs(problem, plane) if read[run] and read[0]]
            guess = _first_guess(amplitudes[0, row], changes[runs, plane], amplitudes[runs, row])
            values[row, plane + 1], known[row, plane] = guess or 0, guess is not None
        if known[row].all():
            values[row], variance, miss = _refine(values[row], changes[read], amplitudes[read, row], errors[read, row])
            covariance[row] = np.diag(variance)
            misses += [miss] * bool(problem.active[row])
    units = problem.levels[:, None] / np.concatenate([[1], sizes])
    values, covariance = values * units, covariance * units[:, :, None] * units[:, None, :]
    known &= known.all(axis=1, keepdims=True)
    return Circles(
        Estimate(problem.weights[0], values[:, 0], values[:, 1:], covariance, known), max(misses, default=None)
    )


def positions_suffice(trials: Complexes) -> bool:
    """Whether the circles can meet in one place only. Positions on one line leave a mirror image."""
    if len(trials) < POSITIONS:
        return False
    return bool(np.linalg.cond(_terms(trials / np.abs(trials).max())) < 200)


def _terms(trials: Complexes) -> Floats:
    return np.column_stack([2 * trials.real, -2 * trials.imag, np.abs(trials) ** 2])


def _first_guess(found: float, trials: Complexes, amplitudes: Floats) -> complex | None:
    """|V0 + a·w|² − V0² is linear in V0·a and |a|²."""
    if not positions_suffice(trials):
        return None
    real, imaginary, square = np.linalg.lstsq(_terms(trials), amplitudes**2 - found**2, rcond=None)[0]
    size = np.sqrt(square) if square > 0 else np.hypot(real, imaginary) / max(found, 1e-9)
    return complex(size * np.exp(1j * np.arctan2(imaginary, real)))


def _refine(
    start: Complexes, changes: Complexes, amplitudes: Floats, errors: Floats
) -> tuple[Complexes, Floats, float]:
    """Return the values that best fit all the amplitudes, their variances, and the RMS miss."""
    from scipy.optimize import least_squares

    count = len(start)
    design = np.column_stack([np.ones(len(changes)), changes])

    def unpack(unknowns: Floats) -> Complexes:
        return unknowns[:count] + 1j * np.concatenate([[0], unknowns[count:]])

    def misses(unknowns: Floats) -> Floats:
        return np.abs(design @ unpack(unknowns)) - amplitudes

    def slopes(unknowns: Floats) -> Floats:
        turned = design * np.exp(-1j * np.angle(design @ unpack(unknowns)))[:, None]
        return np.hstack([turned.real, -turned.imag[:, 1:]])

    found = least_squares(misses, np.concatenate([start.real, start.imag[1:]]), slopes, max_nfev=50).x
    spare = max(len(amplitudes) - len(found), 1)
    scatter = max(float(np.sum(misses(found) ** 2)) / spare, float(np.mean(errors**2)) / 2)
    precision = (slopes(found).T @ slopes(found))[None].astype(complex)
    variance = scatter * np.abs(np.diag(invert(precision).covariance[0]))
    miss = float(np.sqrt(np.sum(misses(found) ** 2) / spare))
    return unpack(found), variance[:count] + np.concatenate([[0], variance[count:]]), miss
