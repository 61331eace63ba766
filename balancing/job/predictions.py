"""What the next run will read, and how likely it is to finish the job."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from balancing.job import bounds
from balancing.job.allowance import permissible
from balancing.job.analysis import Analysis
from balancing.job.problem import Problem
from balancing.result import Predicted
from balancing.sheet.parts import Weight
from balancing.solvers import least_squares
from balancing.vectors import Complexes, Flags, Floats, polars


@dataclass(frozen=True)
class Outlook:
    """A run with some weights on, as they will really be placed."""

    analysis: Analysis
    importance: Floats
    placed: Complexes
    mean: Complexes
    variance: Floats  # of each row by itself
    shared: Complexes  # the error that all make together

    @classmethod
    def of(cls, analysis: Analysis, weights: Sequence[Weight], importance: Floats) -> "Outlook":
        problem = analysis.problem
        placed = problem.net(weights)
        return cls(analysis, importance, placed, *analysis.outlook(placed, problem.handled(weights), importance))

    @property
    def vibration(self) -> Complexes:
        return self.analysis.estimate.predict(self.placed)

    @property
    def worst(self) -> float:
        return float(np.abs(self.vibration)[self.importance > 0].max())

    def predicted(self, total: Complexes) -> list[Predicted]:
        estimate = self.analysis.estimate
        ceilings = bounds.amplitude_90(self.mean, self.variance + np.abs(self.shared) ** 2)
        return _predicted(self.analysis.problem, estimate.known_rows, estimate.predict(total), ceilings, self.vibration)

    def chance(self) -> float | None:
        """Return the chance that the run meets the target or, without one, the grade."""
        problem, importance = self.analysis.problem, self.importance
        if target := problem.sheet.target_amplitude:
            rows = problem.active
            return bounds.chance_all_within(self.mean[rows], self.variance[rows], self.shared[rows], target)
        if (judged := permissible(problem)) is None or not self.analysis.tells_each_plane:
            return None
        (places, allowed), coefficients = judged, self.analysis.estimate.coefficients
        left, shared = (
            places.moved(least_squares(coefficients * importance[:, None], each * importance))
            for each in (self.mean, self.shared)
        )
        spread = bounds.weight_variance(coefficients, importance, self.variance, places.transfer)
        return bounds.chance_all_within(left, spread, shared, allowed)


def last_readings(analysis: Analysis) -> list[Predicted]:
    """Return the prediction for a rotor that is left as it is."""
    problem = analysis.problem
    readings = problem.readings[-1]
    variance = 2 * analysis.regression.noise(problem.gross[-1], np.zeros(len(problem.planes)))
    return _predicted(problem, problem.measured[-1], readings, bounds.amplitude_90(readings, variance), readings)


def _predicted(
    problem: Problem, rows: Flags, vibration: Complexes, ceilings: Floats, placed: Complexes
) -> list[Predicted]:
    def in_own_units(values: Complexes) -> Complexes:
        return np.where(np.abs(values) > 1e-7 * problem.levels, values, 0) / problem.scales

    amplitudes, phases = polars(problem.convention.readings(in_own_units(vibration)))
    as_placed, tops, entries = np.abs(in_own_units(placed)).tolist(), (ceilings / problem.scales).tolist(), []
    for row in np.flatnonzero(rows).tolist():
        point, sizes = problem.rows[row].point, (amplitudes[row], as_placed[row])
        unit, detection = problem.sheet.setup.measure(point)
        entries.append(
            Predicted(
                point=point.name,
                condition=problem.rows[row].condition,
                unit=unit,
                detection=detection,
                amplitude=sizes[0],
                phase_deg=phases[row] if problem.phased else None,
                amplitude_90=max(tops[row], *sizes),
                placed_amplitude=sizes[1],
            )
        )
    return entries
