"""Writes a balancing problem as a second-order cone program, and hands it to Clarabel."""

import clarabel
import numpy as np
import scipy

from balancing.vectors import Complexes, Floats


def cone_solve(
    coefficients: Complexes,
    vibration: Complexes,
    importance: Floats,
    *,
    worst: bool,
    caps: Floats | None = None,
    limits: Floats | None = None,
) -> Complexes | None:
    """Minimise the worst residual, or else their sum of squares. None if the bounds allow no solution.

    The unknowns are the weights' real parts, their imaginary parts, and the objective's value.
    All is scaled to about 1 first, so that the answer does not depend on units.
    """
    planes = coefficients.shape[1]
    level = float(np.abs(vibration).max())
    if level == 0:
        return np.zeros(planes, complex)
    effects = np.abs(coefficients).max(axis=0)
    sizes = level / np.where(effects > 0, effects, level)
    matrix, offset = coefficients * (sizes / level), vibration / level
    counted = importance > 0
    factors = importance[counted] / importance.max()

    rows, constants = _discs(matrix[counted] * factors[:, None], offset[counted] * factors, np.zeros(len(factors)))
    rows[::3, -1] = 1
    cones = [clarabel.SecondOrderConeT(3)] * len(factors)
    if not worst:
        kept = np.arange(len(rows)) % 3 > 0
        kept[0] = True
        rows, constants = rows[kept], constants[kept]
        cones = [clarabel.SecondOrderConeT(len(rows))]
    blocks = [(rows, constants)]
    if caps is not None:
        held = np.isfinite(caps)
        blocks.append(_discs(np.eye(planes, dtype=complex)[held], np.zeros(held.sum(), complex), (caps / sizes)[held]))
    if limits is not None:
        held = np.isfinite(limits)
        blocks.append(_discs(matrix[held], offset[held], limits[held] / level))
    cones += [clarabel.SecondOrderConeT(3)] * sum(len(block) // 3 for block, _ in blocks[1:])

    unknowns = 2 * planes + 1
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        scipy.sparse.csc_matrix((unknowns, unknowns)),
        np.eye(unknowns)[-1],
        scipy.sparse.csc_matrix(-np.vstack([block for block, _ in blocks])),
        np.concatenate([constant for _, constant in blocks]),
        cones,
        settings,
    ).solve()
    if solution.status not in (clarabel.SolverStatus.Solved, clarabel.SolverStatus.AlmostSolved):
        return None
    values = np.array(solution.x)
    weights = (values[:planes] + 1j * values[planes:-1]) * sizes
    if caps is not None:
        over = np.abs(weights) > caps
        weights[over] *= caps[over] / np.abs(weights[over])
    return weights


def _discs(matrix: Complexes, offset: Complexes, radii: Floats) -> tuple[Floats, Floats]:
    """Return rows and constants that say |offset + matrix @ weights| ≤ radii, three rows to a disc."""
    count, planes = matrix.shape
    rows = np.zeros((count, 3, 2 * planes + 1))
    rows[:, 1, :planes], rows[:, 1, planes:-1] = matrix.real, -matrix.imag
    rows[:, 2, :planes], rows[:, 2, planes:-1] = matrix.imag, matrix.real
    return rows.reshape(3 * count, 2 * planes + 1), np.column_stack([radii, offset.real, offset.imag]).ravel()
