"""The weights that cancel a vibration: least squares and min-max, with or without caps and limits.

Each function minimises a measure of `importance × (vibration + coefficients @ weights)`. Least squares
follows Goodman (1964); the others are second-order cone programs.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from balancing.cones import cone_solve
from balancing.vectors import Complexes, Flags, Floats
from balancing.worst_point import lowest_worst_point

Objective = Literal["least_squares", "min_max"]

SLACK = 1e-6  # the relative excess over a bound that still counts as meeting it
_LARGE = 500  # coefficients, from which the dense method is the faster


@dataclass(frozen=True)
class Conflict:
    """Bounds that cannot all be met. Without any one of them, the others can."""

    planes: tuple[int, ...]  # whose caps
    points: tuple[int, ...]  # whose limits
    excess: float  # the least factor on all limits that makes them possible


@dataclass(frozen=True)
class Solution:
    weights: Complexes
    conflict: Conflict | None = None


def least_squares(coefficients: Complexes, vibration: Complexes) -> Complexes:
    """Return the weights that leave the least sum of squared vibration.

    >>> least_squares(np.array([[3, -2], [5, -2], [5, -3]]), np.array([1, -1, 0])).real.round(2)
    array([0.81, 1.48])
    """
    sizes = np.abs(coefficients).max(axis=0)
    sizes[sizes == 0] = 1
    return np.linalg.lstsq(coefficients / sizes, -vibration, rcond=None)[0] / sizes


def min_max(coefficients: Complexes, vibration: Complexes) -> Complexes:
    """Return the weights that leave the least vibration at the worst point.

    >>> min_max(np.array([[1.0], [1.0], [1.0]]), np.array([0, 1, 10])).real.round(3)
    array([-5.])
    """
    if coefficients.shape[0] <= coefficients.shape[1]:
        return least_squares(coefficients, vibration)
    weights = lowest_worst_point(coefficients, vibration) if coefficients.size >= _LARGE else None
    if weights is None:
        weights = cone_solve(coefficients, vibration, np.ones(len(vibration)), worst=True)
    assert weights is not None, "a program without bounds always has a solution"
    return weights


def solve_weights(
    coefficients: Complexes,
    vibration: Complexes,
    importance: Floats,
    caps: Floats,
    limits: Floats,
    objective: Objective,
) -> Solution:
    """Return the best weights within the planes' caps and the points' limits; infinity means none.

    Caps are always kept. Where the limits cannot be met too, the weights come as near to them as
    they can, and the solution names the bounds in conflict.
    """
    counted = importance > 0
    unbounded = least_squares if objective == "least_squares" else min_max
    weights = unbounded((coefficients * importance[:, None])[counted], (vibration * importance)[counted])
    left = np.abs(vibration + coefficients @ weights)
    if (np.abs(weights) <= caps * (1 + SLACK)).all() and (left <= limits * (1 + SLACK)).all():
        return Solution(weights)
    nearest, excess = _nearest_to_limits(coefficients, vibration, caps, limits)
    conflict = _conflict(coefficients, vibration, caps, limits, excess) if excess > 1 + SLACK else None
    allowed = limits * max(1.0, excess * (1 + 10 * SLACK))
    best = cone_solve(coefficients, vibration, importance, worst=objective == "min_max", caps=caps, limits=allowed)
    return Solution(nearest if best is None else best, conflict)


def _nearest_to_limits(
    coefficients: Complexes, vibration: Complexes, caps: Floats, limits: Floats
) -> tuple[Complexes, float]:
    """Return the capped weights whose worst ratio of residual to limit is least, and that ratio."""
    weights = None
    if np.isfinite(limits).any():
        weights = cone_solve(coefficients, vibration, 1 / limits, worst=True, caps=caps)
    if weights is None:
        weights = np.zeros(len(caps), complex)
    return weights, float((np.abs(vibration + coefficients @ weights) / limits).max())


def _conflict(coefficients: Complexes, vibration: Complexes, caps: Floats, limits: Floats, excess: float) -> Conflict:
    """Drop each bound in turn, for good if the rest still cannot be met. What stays is the conflict."""
    bounds, planes = np.concatenate([caps, limits]), len(caps)

    def possible(kept: Flags) -> bool:
        held = np.where(kept, bounds, np.inf)
        return _nearest_to_limits(coefficients, vibration, held[:planes], held[planes:])[1] <= 1 + SLACK

    # Only the bounds that the nearest solution presses on can take part.
    weights, _ = _nearest_to_limits(coefficients, vibration, caps, limits)
    used = np.concatenate([np.abs(weights), np.abs(vibration + coefficients @ weights) / excess])
    kept = used >= 0.99 * bounds
    for index in np.flatnonzero(kept)[:64]:
        kept[index] = False
        kept[index] = possible(kept)
    return Conflict(
        tuple(np.flatnonzero(kept[:planes]).tolist()), tuple(np.flatnonzero(kept[planes:]).tolist()), excess
    )


def independence(coefficients: Complexes) -> Floats:
    """Return the share of each plane's effect that no stronger plane has too (Darlow 1982).

    The columns are orthogonalised, largest first. A plane left with 0.2 or less adds little, and
    inflates the weights.

    >>> independence(np.array([[2.0, 1.0], [0.0, 0.1]])).round(2)
    array([1. , 0.1])
    """
    sizes = np.linalg.norm(coefficients, axis=0)
    shares = np.zeros(len(sizes))
    left = np.array(coefficients, complex)
    for plane in np.argsort(-sizes, kind="stable"):
        size = np.linalg.norm(left[:, plane])
        if size > 1e-9 * sizes[plane]:
            shares[plane] = size / sizes[plane]
            direction = left[:, plane] / size
            left -= np.outer(direction, direction.conj() @ left)
    return shares
