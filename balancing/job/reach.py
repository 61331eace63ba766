"""Whether more balancing can get anywhere: a target out of reach, a trim that gains nothing, too many trims."""

import numpy as np

from balancing.job.analysis import Analysis
from balancing.result import Finding
from balancing.vectors import Complexes, Floats
from balancing.wording import counted, number

MOST_TRIMS = 2


def target_out_of_reach(analysis: Analysis, total: Complexes, importance: Floats) -> Finding | None:
    problem, target = analysis.problem, analysis.problem.sheet.target_amplitude
    best = np.abs(analysis.estimate.predict(total))[importance > 0].max()
    if not target or best <= target:
        return None
    message = (
        f"Even the best weights leave {problem.level_words(best)} at the worst point, above the target of "
        f"{number(target)}. What is left is beyond these planes and their caps: add a plane, or look for another cause."
    )
    return Finding(code="target_out_of_reach", message=message)


def nothing_to_gain(analysis: Analysis, placed: Complexes, importance: Floats) -> Finding | None:
    """Say so if these weights, in place of those on the rotor, are not worth a start."""
    target = analysis.problem.sheet.target_amplitude
    now, then = (np.abs(analysis.estimate.predict(weights)) * importance for weights in (analysis.on_rotor, placed))
    gains = np.linalg.norm(then) < 0.9 * np.linalg.norm(now) or then.max() < 0.9 * now.max()
    if gains or (target and then.max() <= target < now.max()):
        return None
    message = "No weights that can be fitted would lower the vibration by as much as a tenth."
    return Finding(code="nothing_to_gain", message=message)


def too_many_trims(analysis: Analysis, coming: int) -> Finding | None:
    pairs = zip(analysis.problem.weights, analysis.kinds, strict=True)
    trims = len({tuple(weights) for weights, kind in pairs if kind == "check"}) - 1
    if trims + coming <= MOST_TRIMS:
        return None
    message = (
        f"The job has had {counted(trims, 'trim')}{' and needs another' if coming else ''}. More than two means "
        "that something is changing: look for looseness, thermal drift, shifting deposit or a resonance."
    )
    return Finding(code="too_many_trims", message=message)
