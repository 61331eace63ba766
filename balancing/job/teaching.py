"""What a finished job teaches about its machine. Runs that a mistake explains stay out of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from balancing.job.analysis import Analysis, off_speed_runs
from balancing.job.mistakes import COMMON_FACTOR, DISAGREEMENT
from balancing.job.questions import WEIGHT_MISTYPED
from balancing.learning.belief import Belief
from balancing.learning.calibration import Miss
from balancing.learning.spreads import Surprise
from balancing.sheet.parts import Run

_PROVEN = 0.5  # of the vibration as found
_MOST_CHECKS = 3


@dataclass(frozen=True)
class Teaching:
    belief: Belief  # from the runs alone, at the default noise
    runs: list[Run]
    surprises: list[Surprise]  # how well the runs agreed among themselves
    misses: list[Miss]  # how well its check runs were predicted
    proven: bool  # its last sound run shows a machine that these coefficients balanced


def teaching(analysis: Analysis) -> Teaching | None:
    """Return what the job's sound runs showed, or None if they showed nothing that can be trusted."""
    problem, regression, diagnosis = analysis.problem, analysis.regression, analysis.diagnosis
    story = diagnosis.story
    noise = None if story.drifting is None else story.account.variance
    account = replace(regression.recorded, prior=None, steps=story.account.steps, variance=noise, assumes=False)
    doubted = {mistake.run for mistake in diagnosis.rivals if mistake.about_weights and mistake.run is not None}
    without = diagnosis.spoiled | diagnosis.unsettled | doubted | off_speed_runs(problem)
    for run in diagnosis.spoiled:  # a forgotten weight may have stayed on for later runs too
        later = (diagnosis.story.account.weights != problem.weights).any(axis=1)
        without |= set(np.flatnonzero(later[run:]) + run)
    crossed = any(mistake.code == "sensors_swapped" and mistake.run is None for mistake in diagnosis.story.mistakes)
    # Runs that contradict each other to the end do not show which of them is wrong.
    unsettled = len(problem.runs) - 1 in account.steps or DISAGREEMENT in diagnosis.story.codes
    unsettled |= bool(analysis.questions) or analysis.doubts_a_reading or WEIGHT_MISTYPED in diagnosis.story.codes
    # Against a rotor's own history, a turned or scaled response counts once a further run has borne it out.
    by_factor = not story.codes.isdisjoint(COMMON_FACTOR) and story.noticed == len(problem.runs) - 1
    unsettled |= by_factor and not analysis.prior.borrowed
    if not problem.phased or crossed or unsettled or len(problem.runs) - len(without) < 2:
        return None
    fit = regression.fit(account, without=without)
    scale = regression.spreads.noise_scale
    belief = fit.belief().trusted(scale)
    belief = Belief(belief.mean, belief.precision * problem.active[:, None, None])
    # Only good trial runs can overturn what earlier jobs showed.
    if diagnosis.doubts_coefficients and not belief.take(np.flatnonzero(problem.active).tolist()).firm:
        return None
    # A weight that did nothing measurable teaches only noise.
    effect = np.einsum("ri,rij,rj->r", belief.mean.conj(), belief.precision, belief.mean).real / scale
    buried = belief.known & (np.abs(belief.mean) ** 2 < scale * belief.variance)
    if effect.max() < 4 or buried[problem.active].all(axis=0).any():
        return None
    used = np.delete(problem.measured, list(without), axis=0)[:, problem.active].sum()
    spare = int(used - np.linalg.matrix_rank(belief.precision, hermitian=True).sum() - problem.active.sum())
    misfit = scale * float(fit.misfit[problem.active].sum())
    sound = [run for run in range(len(problem.runs)) if run not in without]
    first, last = (np.linalg.norm(problem.readings[run] * problem.importance) for run in (sound[0], sound[-1]))
    return Teaching(
        belief,
        [problem.runs[run] for run in sound],
        [Surprise(misfit / spare, spare)] if spare > 0 and not account.steps else [],
        []
        if story.mistakes
        else [each for run in sound[1:][-_MOST_CHECKS:] for each in _misses(analysis, run, without)],
        proven=bool(last <= _PROVEN * first and analysis.kinds[sound[-1]] == "check"),
    )


def _misses(analysis: Analysis, run: int, without: set[int]) -> Iterator[Miss]:
    """Predict a check run from what came before it, and once more with a higher floor, to tell that one's part."""
    problem, regression = analysis.problem, analysis.regression
    if analysis.kinds[run] != "check":
        return
    account, floors = analysis.diagnosis.story.settled, regression.floors
    predictions = []
    for noise in (regression.variance, regression.variance + floors**2):
        fit = regression.fit(replace(account, variance=noise), run, without)
        estimate = fit.at(run)
        predictions.append((estimate.vibration, estimate.variance(estimate.weights) + noise[run]))
    (mean, variance), (_, wider) = predictions
    for row in np.flatnonzero(problem.active & problem.measured[run] & estimate.known_rows).tolist():
        by_floor = min(wider[row] - variance[row], variance[row])
        yield Miss(
            row,
            float(abs(problem.readings[run, row] - mean[row]) ** 2),
            float(variance[row] - by_floor),
            float(by_floor / floors[row] ** 2),
            float(floors[row]),
            float(regression.default_floors[row]),
        )
