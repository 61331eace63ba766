"""How ordinary a machine its first runs describe. That is all that can show a slip where no run is to spare.

On an ordinary machine a run's sizes are alike from point to point, a point is about as lively in every run,
a trial does about as much as the unbalance, weights can cancel most of the vibration, and no bearing shakes far
beyond zone D. Each holds only loosely.
"""

import math
from functools import cached_property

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
_LINK = (1 + ((_LOG_SCALES - _LOG_SCALES[:, None] - _TRIAL_EFFECT) / _EFFECT_DOUBT) ** 2 / 5) ** -3
_LIVELINESS_ODDS = np.exp(-0.5 * (_LOG_LIVELINESS / _LIVELINESS_DOUBT) ** 2)


class Ordinariness:
    """Of a job's first `count` runs. A slip changes one row, so the others' part is worked out once for all slips."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem, self.count = problem, count
        self.rows = np.flatnonzero(problem.active & problem.measured[:count].all(axis=0) & problem.comparable).tolist()

    def gain(self, slip: Retyped) -> float:
        """Return the log of the factor by which mending a reading makes those runs likelier."""
        if slip.run >= self.count or slip.row not in self.rows:
            return 0
        problem, column = self.problem, self.rows.index(slip.row)
        mended = problem.readings.copy()
        mended[slip.run, slip.row] += slip.shift(problem)
        effects = self._effects(mended)
        as_typed, as_meant = self._as_typed[:, column], effects[:, column]
        others = self._density_of_all - _log_densities(np.abs(as_typed), _LOG_SCALES)
        gain = _log_density(others, np.abs(as_meant)) - _log_density(others, np.abs(as_typed))
        gain += _log_curable(effects, len(problem.planes)) - self._curable
        return gain + self._log_too_high(slip.row, slip.meant) - self._log_too_high(slip.row, slip.typed)

    def _effects(self, readings: Complexes) -> Complexes:
        """Return the vibration as found and each trial's effect, relative to the largest reading as found."""
        effects = np.vstack([readings[0], readings[1 : self.count] - readings[self._bases]])
        return effects[:, self.rows] / self.problem.levels[self.rows].max()

    def _log_too_high(self, row: int, reading: Reading) -> float:
        return -((math.log(max(velocity_of(self.problem, row, reading) / HIGH_MM_S, 1)) / _LEVEL_DOUBT) ** 2) / 2

    @cached_property
    def _bases(self) -> list[int]:
        return [base_run(self.problem.weights, run) for run in range(1, self.count)]

    @cached_property
    def _as_typed(self) -> Complexes:
        return self._effects(self.problem.readings)

    @cached_property
    def _density_of_all(self) -> Floats:
        return np.asarray(_log_densities(np.abs(self._as_typed), _LOG_SCALES).sum(axis=2))

    @cached_property
    def _curable(self) -> float:
        return _log_curable(self._as_typed, len(self.problem.planes))


def velocity_of(problem: Problem, row: int, reading: Reading) -> float:
    """Return a reading's 1X in mm/s RMS, or 0 where its unit does not tell that."""
    return velocities(reading, problem.sheet.setup.measure(problem.rows[row].point), problem.row_rpm[row])[1] or 0


def _log_curable(effects: Complexes, planes: int) -> float:
    """With more points than planes, score how much of the vibration as found the trials' effects can cancel."""
    found, changes = effects[0], effects[1:]
    spare = len(found) - planes
    if spare <= 0 or len(changes) < planes or not found.any():
        return 0
    left = found + changes.T @ least_squares(changes.T, found)
    share = float(np.linalg.norm(left) / np.linalg.norm(found))
    # The first term is for machines whose 1X is all unbalance, and the second for the others.
    return float(np.logaddexp(-spare * (2 * math.log(_LEFT) + 3 * math.log1p((share / _LEFT) ** 2 / 2)), -1))


def _log_densities(sizes: Floats, log_scales: Floats) -> Floats:
    """Score each size at each scale, whose axes come first. A vector follows Student's distribution."""
    logs = log_scales.reshape(log_scales.shape + (1,) * sizes.ndim)
    return np.asarray(-2 * logs - 4 * np.log1p(np.exp(-2 * logs) / 3 * sizes**2))


def _log_density(others: Floats, sizes: Floats) -> float:
    """Score the runs over all the scales that they may have, given the other rows' scores and this row's sizes."""
    each_run = others + _log_densities(sizes, _LOG_LIVELINESS[:, None] + _LOG_SCALES)  # liveliness × scale × run
    tops = each_run.max(axis=(0, 1))
    chances = np.exp(each_run - tops)
    joint = chances[:, :, 0] * (_LINK @ chances[:, :, 1:]).prod(axis=2)
    return float(np.log(_LIVELINESS_ODDS @ joint.sum(axis=1) + 1e-300) + tops.sum())
