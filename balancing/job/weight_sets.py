"""Weights that move together, W = B·q, and the directions of weight that a job's runs have tried.

The columns of a basis B are unbalances in each plane. A job that is solved within one needs only A·B.
"""

import numpy as np

from balancing.job.problem import Problem
from balancing.result import MassAt, SetCorrection
from balancing.sheet.sets import shares_of
from balancing.vectors import Complexes, Floats, polar, vector

_ITS_OWN = 0.3  # the share of a change of weights that must lie in a new direction, to have tried that
_NO_ROUNDING = 0.06  # and of all the weights then on, since placing misses by up to 4 %
_UNTRIED_EFFECT = 2  # times the largest that was seen


def named_basis(problem: Problem) -> Complexes | None:
    """Return the sheet's sets, each as one gram of it at 0°."""
    names = [plane.name for plane in problem.planes]
    basis = np.zeros((len(names), len(problem.sheet.weight_sets)), complex)
    for column, weight_set in enumerate(problem.sheet.weight_sets):
        for each in shares_of(weight_set, problem.planes):
            basis[names.index(each.plane), column] = problem.convention.weight(vector(each.share, each.angle_deg))
    return basis * problem.levers[:, None] if basis.size else None


def trial_runs(problem: Problem, known: Complexes | None = None) -> list[int]:
    """Return the runs that each tried a direction of weight which neither `known` nor the runs before it had."""
    changes = (problem.weights - problem.weights[0]) / _sizes(problem)
    found = [] if known is None else list(known.T / _sizes(problem))
    runs = []
    for run in range(1, len(changes)):
        step = changes[run] - changes[run - 1]
        new = np.linalg.norm(_beside(changes[run], found))
        least = min(np.linalg.norm(step), np.linalg.norm(changes[run]))
        if new > max(_ITS_OWN * least, _NO_ROUNDING * np.linalg.norm(changes[run])) and step.any():
            found.append(changes[run])
            runs.append(run)
    return runs


def tried_basis(problem: Problem) -> Complexes:
    return (problem.weights[trial_runs(problem)] - problem.weights[0]).T


def untried_sets(problem: Problem, basis: Complexes) -> list[int]:
    sizes = _sizes(problem)
    tried = list(tried_basis(problem).T / sizes)
    return [
        index
        for index, each in enumerate(basis.T / sizes)
        if np.linalg.norm(_beside(each, tried)) > _ITS_OWN * np.linalg.norm(each)
    ]


def least_tried_plane(problem: Problem, basis: Complexes) -> int:
    tried = list(basis.T / _sizes(problem))
    return int(
        np.argmax([round(np.linalg.norm(_beside(each, tried)), 6) for each in np.eye(len(basis), dtype=complex)])
    )


def untried_precision(problem: Problem, basis: Complexes) -> Complexes | None:
    """Return what is assumed of the weights that lie outside both a basis and the trials; None if there are none.

    Their effect has any angle, and about twice the size of those that were seen. Advice has no part along them,
    but the errors of placing and fitting it do.
    """
    sizes, changes = _sizes(problem), problem.weights - problem.weights[0]
    reached = np.column_stack([basis, *changes[trial_runs(problem, basis)]]) / sizes[:, None]
    outside = np.linalg.svd(reached)[0][:, reached.shape[1] :] * sizes[:, None]
    if not outside.size:
        return None
    effects = [
        (np.abs(problem.readings[run] - problem.readings[0]) * problem.measured[[0, run]].all(axis=0) / problem.levels)
        / np.linalg.norm(changes[run] / sizes)
        for run in trial_runs(problem)
    ]
    largest = max(np.max(effects, initial=0), 0.1)
    variance = (_UNTRIED_EFFECT * largest * problem.levels) ** 2
    return np.asarray(outside.conj() @ outside.T / variance[:, None, None], complex)


def as_sets(problem: Problem, total: Complexes) -> list[SetCorrection]:
    """Return a total as the sheet's sets, or nothing if they cannot make it."""
    if (basis := named_basis(problem)) is None:
        return []
    amounts = np.linalg.lstsq(basis, total, rcond=None)[0]
    if np.linalg.norm(basis @ amounts - total) > 0.1 * np.linalg.norm(total):
        return []
    return [
        SetCorrection(name=each.name, total=MassAt(mass_g=mass, angle_deg=angle))
        for each, amount in zip(problem.sheet.weight_sets, amounts, strict=True)
        for mass, angle in [polar(problem.convention.weight(amount))]
    ]


def _sizes(problem: Problem) -> Floats:
    """Return each plane's heaviest change, which is the measure of its weights."""
    sizes = np.abs(problem.weights - problem.weights[0]).max(axis=0)
    return np.where(sizes > 0, sizes, ((sizes / problem.levers).max() or 1) * problem.levers)


def _beside(direction: Complexes, others: list[Complexes]) -> Complexes:
    """Return what is left of a direction once the others have made all that they can of it."""
    if not others:
        return direction
    spanned = np.column_stack(others)
    return np.asarray(direction - spanned @ np.linalg.lstsq(spanned, direction, rcond=None)[0], complex)
