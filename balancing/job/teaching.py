"""What a finished job teaches about its machine. Runs that a mistake explains stay out of it."""

from dataclasses import dataclass, replace

import numpy as np

from balancing.job.analysis import Analysis, off_speed_runs
from balancing.job.mistakes import DISAGREEMENT
from balancing.job.questions import WEIGHT_MISTYPED
from balancing.learning.belief import Belief
from balancing.learning.spreads import Surprise
from balancing.sheet.parts import Run


@dataclass(frozen=True)
class Teaching:
    belief: Belief  # from the runs alone, at the default noise
    runs: list[Run]
    surprises: list[Surprise]  # how well the runs agreed among themselves


def teaching(analysis: Analysis) -> Teaching | None:
    """Return what the job's sound runs showed, or None if they showed nothing that can be trusted."""
    problem, regression, diagnosis = analysis.problem, analysis.regression, analysis.diagnosis
    account = replace(regression.recorded, prior=None, steps=diagnosis.story.account.steps)
    doubted = {mistake.run for mistake in diagnosis.rivals if mistake.about_weights and mistake.run is not None}
    without = diagnosis.spoiled | doubted | off_speed_runs(problem)
    for run in diagnosis.spoiled:  # a forgotten weight may have stayed on for later runs too
        later = (diagnosis.story.account.weights != problem.weights).any(axis=1)
        without |= set(np.flatnonzero(later[run:]) + run)
    crossed = any(mistake.code == "sensors_swapped" and mistake.run is None for mistake in diagnosis.story.mistakes)
    # Runs that contradict each other to the end do not show which of them is wrong.
    unsettled = len(problem.runs) - 1 in account.steps or DISAGREEMENT in diagnosis.story.codes
    unsettled |= bool(analysis.questions) or analysis.doubts_a_reading or WEIGHT_MISTYPED in diagnosis.story.codes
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
    runs = [run for index, run in enumerate(problem.runs) if index not in without]
    return Teaching(belief, runs, [Surprise(misfit / spare, spare)] if spare > 0 and not account.steps else [])
