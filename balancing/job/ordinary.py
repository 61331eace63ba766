"""How ordinary a machine its first runs describe. That is all that can show a slip where no run is to spare.

On an ordinary machine a run's sizes are alike from point to point, a point is about as lively in every run,
a trial does about as much as the unbalance, weights can cancel most of the vibration, and no bearing shakes far
beyond zone D. Each holds only loosely.
"""

import math

import numpy as np

from balancing.job.problem import Problem, base_run
from balancing.job.typing_slips import Retyped
from balancing.severity import HIGH_MM_S, velocities
from balancing.sheet.parts import Reading
from balancing.solvers import least_squares
from balancing.vectors import Complexes, Floats

_LOG_SCALES = np.arange(-9, 3, 0.25)  # of a run's sizes, relative to the largest reading as found
_LOG_LIVELINESS = np.linspace(-1.5, 1.5, 7)  # of the point in question
_LEFT = 0.15  # of the vibration, by the best weights
_TRIAL_EFFECT, _EFFECT_DOUBT, _LIVELINESS_DOUBT, _LEVEL_DOUBT = math.log(0.6), 0.9, 0.5, 0.6


def more_ordinary(problem: Problem, slip: Retyped, count: int) -> float:
    """Return the log of the factor by which mending a reading makes the first `count` runs likelier."""
    rows = np.flatnonzero(problem.active & problem.measured[:count].all(axis=0) & problem.comparable).tolist()
    if slip.run >= count or slip.row not in rows:
        return 0
    bases = [base_run(problem.weights, run) for run in range(1, count)]

    def score(readings: Complexes, reading: Reading) -> float:
        changes = readings[1:count] - readings[bases]
        sizes = np.abs(np.vstack([readings[0], changes]))[:, rows]
        too_high = math.log(max(velocity_of(problem, slip.row, reading) / HIGH_MM_S, 1)) / _LEVEL_DOUBT
        density = _log_density(sizes / problem.levels[rows].max(), rows.index(slip.row))
        return density + _log_curable(readings[0, rows], changes[:, rows], len(problem.planes)) - too_high**2 / 2

    mended = problem.readings.copy()
    mended[slip.run, slip.row] += slip.shift(problem)
    return score(mended, slip.meant) - score(problem.readings, slip.typed)


def velocity_of(problem: Problem, row: int, reading: Reading) -> float:
    """Return a reading's 1X in mm/s RMS, or 0 where its unit does not tell that."""
    return velocities(reading, problem.sheet.setup.measure(problem.rows[row].point), problem.row_rpm[row])[1] or 0


def _log_curable(found: Complexes, changes: Complexes, planes: int) -> float:
    """With more points than planes, score how much of the vibration as found the trials' effects can cancel."""
    spare = len(found) - planes
    if spare <= 0 or len(changes) < planes or not found.any():
        return 0
    left = found + changes.T @ least_squares(changes.T, found)
    share = float(np.linalg.norm(left) / np.linalg.norm(found))
    # The first term is for machines whose 1X is all unbalance, and the second for the others.
    return float(np.logaddexp(-spare * (2 * math.log(_LEFT) + 3 * math.log1p((share / _LEFT) ** 2 / 2)), -1))


def _log_density(sizes: Floats, row: int) -> float:
    """Score the vibration as found and each trial's effect, runs × rows, over all the scales that they may have."""
    in_question = np.arange(sizes.shape[1]) == row
    logs = _LOG_SCALES[None, :, None, None] + _LOG_LIVELINESS[:, None, None, None] * in_question
    # Each vector follows Student's distribution. The axes are liveliness, scale and run.
    each_run = np.sum(-2 * logs - 4 * np.log1p(sizes**2 * np.exp(-2 * logs) / 3), axis=3)
    tops = each_run.max(axis=(0, 1))
    chances = np.exp(each_run - tops)
    link = (1 + ((_LOG_SCALES - _LOG_SCALES[:, None] - _TRIAL_EFFECT) / _EFFECT_DOUBT) ** 2 / 5) ** -3
    joint = chances[:, :, 0] * (link @ chances[:, :, 1:]).prod(axis=2)
    liveliness = np.exp(-0.5 * (_LOG_LIVELINESS / _LIVELINESS_DOUBT) ** 2)
    return float(np.log(liveliness @ joint.sum(axis=1) + 1e-300) + tops.sum())
