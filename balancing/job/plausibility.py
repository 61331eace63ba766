"""Doubts a shot that rests on one run, where a slipped decimal point would go straight into the weights."""

import numpy as np

from balancing.job.allowance import permissible
from balancing.job.analysis import Analysis
from balancing.result import Finding
from balancing.severity import velocities
from balancing.vectors import Complexes
from balancing.wording import number

# 1X in mm/s RMS. The first is about twice the highest limit of zone D; few machines could be run at the second.
HIGH_MM_S, WILD_MM_S = 20, 100
MANY_TOLERANCES = 100


def doubt_lone_run(analysis: Analysis, total: Complexes) -> tuple[Finding | None, bool]:
    """Return a finding if the run is unusually high, and whether it must be repeated before any weight is fitted."""
    problem = analysis.problem
    if len(problem.runs) > 1:
        return None, False
    run, setup = problem.runs[0], problem.sheet.setup
    measures = {point.name: setup.measure(point) for point in setup.points if point.importance}
    worst = max(
        velocities(each, measures[each.point], each.rpm or problem.rpm)[1] or 0
        for each in run.readings
        if each.point in measures
    )
    judged = permissible(problem)
    excess = float((np.abs(judged[0].moved(total)) / np.maximum(judged[1], 1e-30)).max()) if judged else 0
    if worst > HIGH_MM_S:
        seen = (
            f"The run reads {number(worst)} mm/s RMS, "
            f"which is {'hardly possible' if worst > WILD_MM_S else 'very high'}."
        )
    elif excess > MANY_TOLERANCES:
        seen = f"The correction is {number(excess, 2)} times the tolerance."
    else:
        return None, False
    advice = "The weights rest on this one run: check its decimal point and unit, and look for damage."
    if worst > WILD_MM_S:
        advice += " If it was mistyped, void it. If it is right, a second as-found run confirms it."
    return Finding(code="unusually_high", message=f"{seen} {advice}"), worst > WILD_MM_S
