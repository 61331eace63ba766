"""Doubts weights that are unusually heavy, and a shot that rests on one unusually high run."""

from collections.abc import Iterator

import numpy as np

from balancing.job.allowance import permissible
from balancing.job.analysis import Analysis
from balancing.job.problem import Problem
from balancing.job.trial_limits import Pull
from balancing.ledger import REMOVAL
from balancing.result import Finding
from balancing.severity import HIGH_MM_S, WILD_MM_S, velocities
from balancing.vectors import Complexes
from balancing.wording import number

MANY_TOLERANCES = 100
_CHECK_IT = "check its decimal point and unit, and look for damage."


def _lone_level(problem: Problem) -> float | None:
    """Return the worst 1X velocity of a job's only run, unless someone has confirmed that run."""
    if len(problem.runs) > 1 or problem.runs[0].confirmed:
        return None
    setup = problem.sheet.setup
    measures = {point.name: setup.measure(point) for point in setup.points if point.importance}
    return max(
        velocities(each, measures[each.point], each.rpm or problem.rpm)[1] or 0
        for each in problem.runs[0].readings
        if each.point in measures
    )


def _reads(worst: float) -> str:
    return (
        f"The run reads {number(worst)} mm/s RMS, which is {'hardly possible' if worst > WILD_MM_S else 'very high'}."
    )


def doubt_before_trial(problem: Problem) -> Finding | None:
    """The trial's size does not rest on the run, so the job goes on."""
    if (worst := _lone_level(problem) or 0) <= WILD_MM_S:
        return None
    return Finding(code="unusually_high", message=f"{_reads(worst)} Before the next start, {_CHECK_IT}")


def doubt_lone_run(analysis: Analysis, total: Complexes) -> tuple[Finding | None, bool]:
    """Return a finding if the run is unusually high, and whether it must be confirmed before any weight is fitted."""
    problem = analysis.problem
    if (worst := _lone_level(problem)) is None:
        return None, False
    judged = permissible(problem)
    excess = float((np.abs(judged[0].moved(total)) / np.maximum(judged[1], 1e-30)).max()) if judged else 0
    if worst <= HIGH_MM_S and excess <= MANY_TOLERANCES:
        return None, False
    seen = _reads(worst) if worst > HIGH_MM_S else f"The correction is {number(excess, 2)} times the tolerance."
    stops = worst > WILD_MM_S or (worst > HIGH_MM_S and any(heavy_pulls(problem, total)))
    advice = f"The weights rest on this one run: {_CHECK_IT}"
    if stops:
        advice += " If it was mistyped, correct the run. If it is right, confirm the run."
    return Finding(code="unusually_high", message=f"{seen} {advice}"), stops


def heavy_pulls(problem: Problem, total: Complexes) -> Iterator[Finding]:
    """Warn of each correction that pulls more than the rotor weighs, at the fastest speed that it will see."""
    rpm = max(filter(None, [problem.rotor.service_rpm, *problem.row_rpm]), default=None)
    for plane, radius, unbalance in zip(problem.planes, problem.radii_mm, np.abs(total), strict=True):
        if rpm and radius and ((pull := Pull.of(problem, float(unbalance), rpm)).share_of_weight or 0) > 1:
            risk = (
                "Removal cannot be undone, so check the readings first."
                if plane.fixing in REMOVAL
                else "In the wrong place, or if it flies off, it can wreck the machine. Check the readings and the "
                "zero mark, fix it so that it holds that force, and stand clear."
            )
            message = f"Warning: the correction in plane {plane.name} pulls more than the rotor weighs: {pull}. {risk}"
            yield Finding(code="heavy_correction", message=message, plane=plane.name)
