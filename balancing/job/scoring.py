"""Compares what was predicted before each run of a job with that run."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from balancing.job.problem import Problem
from balancing.result import Result, Source
from balancing.vectors import Floats

WORSE = 1.2  # times the vibration that a shot set out to lower; less is within a reading's scatter

_AS_ADVISED = 0.1  # of the weights; but never more than half of the change that was advised


@dataclass
class Score:
    source: Source | None = None  # of the coefficients; None if no run had a result before it
    first_shot_met: bool | None = None  # None without a first shot, or without a target
    shots: int = 0  # runs that had the weights of a correction or a trim
    shots_worse: int = 0
    bounds: int = 0  # their readings
    bounds_held: int = 0


def score(problem: Problem, before: Mapping[int, Result], verdict: str) -> Score:
    """`before` has, for the index of a run, the result that stood when it was made. The verdict is the job's last."""
    found, levels = Score(), np.abs(problem.readings) * problem.active
    to_lower, corrected = 0, False
    for run, result in sorted(before.items()):
        if not corrected:
            found.source = result.coefficients.source
        if result.next.action not in ("correct", "trim"):
            continue
        first, corrected = not corrected and result.next.action == "correct", True
        if not _as_advised(problem, run, result):
            continue
        to_lower = run - 1 if result.next.action == "trim" else to_lower
        ceilings = _ceilings(problem, result)
        judged = problem.active & problem.measured[run] & np.isfinite(ceilings)
        found.shots += 1
        found.shots_worse += bool(levels[run].max() >= WORSE * levels[to_lower].max())
        found.bounds += int(judged.sum())
        found.bounds_held += int((levels[run] <= ceilings)[judged].sum())
        if first and (target := problem.sheet.target_amplitude):
            found.first_shot_met = bool(levels[run].max() <= target)
        elif first:
            after = before[run + 1].verdict.status if run + 1 in before else verdict * (run + 1 == len(levels))
            found.first_shot_met = None if after in ("", "unverified") else after == "passed"
    return found


def _as_advised(problem: Problem, run: int, result: Result) -> bool:
    ways = [result.next.weights, *([result.closer_fit.weights] if result.closer_fit else [])]
    for advised in map(problem.net, ways):
        change = np.linalg.norm(advised - problem.weights[run - 1])
        if np.linalg.norm(problem.weights[run] - advised) <= min(_AS_ADVISED * np.linalg.norm(advised), change / 2):
            return True
    return False


def _ceilings(problem: Problem, result: Result) -> Floats:
    """Return each row's 90 % bound in the setup's unit; infinity where none was given."""
    told = {(each.point, each.condition): each.amplitude_90 for each in result.predicted}
    return np.array([told.get(row.key, np.inf) for row in problem.rows]) * problem.scales
