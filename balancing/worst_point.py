"""Min-max for many readings, by a primal-dual interior-point method with Mehrotra's corrector.

It minimises s subject to |r|² ≤ s for every residual r. Each step solves one dense system as large as the weights'
real and imaginary parts, where a general cone solver factors a sparse one that also has three rows for each reading.
"""

import numpy as np

from balancing.vectors import Complexes, Floats

_MOST_STEPS = 40
_GAP = 1e-10  # relative to the worst residual's square
_TO_THE_EDGE = 0.99
_WELL_POSED = 1e-6


def lowest_worst_point(coefficients: Complexes, vibration: Complexes) -> Complexes | None:
    """Return the min-max weights, or None where they cannot be proved to be the best.

    >>> lowest_worst_point(np.ones((3, 1), complex), np.array([0, 1, 10])).real.round(6)
    array([-5.])
    """
    basis, triangle = np.linalg.qr(coefficients)
    fitted = basis.conj().T @ vibration
    left = vibration - basis @ fitted
    level = np.abs(left).max()
    dependent = (np.abs(np.diagonal(triangle)) <= _WELL_POSED * np.linalg.norm(coefficients, axis=0)).any()
    if dependent or level <= _WELL_POSED * np.abs(vibration).max():
        return None
    try:
        with np.errstate(all="raise", under="ignore"):
            shift = _descend(basis, left / level)
    except (np.linalg.LinAlgError, FloatingPointError):
        return None
    return None if shift is None else np.asarray(np.linalg.solve(triangle, level * shift - fitted), complex)


def _descend(basis: Complexes, start: Complexes) -> Complexes | None:
    """The basis is orthonormal, and the least-squares residual `start` is at most 1."""
    rows, planes = basis.shape
    effects = np.column_stack([basis, 1j * basis])  # of the real unknowns
    shift, square = np.zeros(2 * planes), 1.5
    shares, slack = np.full(rows, 1 / rows), square - np.abs(start) ** 2
    for _ in range(_MOST_STEPS):
        residual = start + effects @ shift
        squares, gap = np.abs(residual) ** 2, shares @ slack
        if gap < _GAP * square and squares.max() <= (1 + 10 * _GAP) * _lower_bound(basis, start, shares):
            return shift[:planes] + 1j * shift[planes:]
        slopes = np.column_stack([2 * (residual.conj()[:, None] * effects).real, -np.ones(rows)])
        system = (slopes.T * (shares / slack)) @ slopes
        system[:-1, :-1] += 2 * ((effects.conj().T * shares) @ effects).real
        excess, aim = squares - square + slack, np.zeros(rows)
        for predicting in (True, False):
            pull = -slopes.T @ ((aim + shares * excess) / slack)
            pull[-1] -= 1
            step = np.linalg.solve(system, pull)
            slack_step = -excess - slopes @ step
            share_step = (aim - shares * slack_step) / slack - shares
            reach = min(_reach(slack, slack_step), _reach(shares, share_step))
            if predicting:
                narrowed = (shares + reach * share_step) @ (slack + reach * slack_step) / gap
                aim = max(narrowed**2, 0.01) * gap / rows - reach * share_step * slack_step
                excess = excess + reach**2 * np.abs(effects @ step[:-1]) ** 2
        shift, square = shift + reach * step[:-1], square + reach * step[-1]
        shares, slack = shares + reach * share_step, slack + reach * slack_step
    return None


def _reach(values: Floats, step: Floats) -> float:
    """Return how much of a step keeps all the values positive."""
    return _TO_THE_EDGE / max(float((-step / values).max()), _TO_THE_EDGE)


def _lower_bound(basis: Complexes, start: Complexes, shares: Floats) -> float:
    """No weights bring the worst square below the least that any weighted mean of the squares can be."""
    weighted = basis.conj().T * shares
    left = start - basis @ np.linalg.solve(weighted @ basis, weighted @ start)
    return float(shares @ np.abs(left) ** 2 / shares.sum())
