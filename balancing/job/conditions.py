"""Conditions at one speed, such as hot and cold, or two loads: which borrows coefficients, and how they differ."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from balancing.job.problem import Problem
from balancing.learning.belief import Belief
from balancing.result import ConditionChange, Finding
from balancing.vectors import Flags, Floats
from balancing.wording import degrees, listed, number

BORROWED_SPREAD = 0.2  # of a coefficient, between two conditions at one speed

_SAME_SPEED = 0.02
_OF_NOTE = 0.2  # of the vibration as found


def lenders(problem: Problem, stored: Belief | None) -> dict[int, int]:
    """Return, for each row that missed a trial, the row of the same point that it takes its coefficients from."""
    points, found = len(problem.sheet.setup.points), dict[int, int]()
    if len(problem.rows) == points:
        return {}
    starts, needed = range(0, len(problem.rows), points), len(problem.sheet.weight_sets or problem.planes) + 1
    counted = np.flatnonzero(problem.active[:points])
    known = {start: stored is not None and stored.known[start + counted].all() for start in starts}
    seen = {start: _weights_seen(problem, start + counted[0]) for start in starts}
    for start in (each for each in starts if not known[each]):
        for other in sorted(starts, key=lambda each: (not known[each], -len(seen[each]))):
            own, theirs = set(seen[start]), set(seen[other])
            had_more = own < theirs and not own >= set(seen[other][:needed])
            if (known[other] or had_more) and _same_speed(problem, start + counted[0], other + counted[0]):
                found |= {int(start + point): int(other + point) for point in counted}
                break
    return found


def borrowed(problem: Problem, lent: dict[int, int]) -> Iterator[Finding]:
    pairs = dict.fromkeys((problem.rows[own].condition, problem.rows[other].condition) for own, other in lent.items())
    for own, other in pairs:
        message = (
            f"Condition {own} had no trial of its own, and takes the coefficients of {other}, at the same speed. "
            f"They may differ by about {number(100 * BORROWED_SPREAD)} %, so its bound is wider. "
            f"Make the check run in {own} too."
        )
        yield Finding(code="coefficients_borrowed", message=message)


def changes(problem: Problem) -> list[ConditionChange]:
    """Return each point's change between conditions at one speed, from their first readings with the same weights."""
    points, found = len(problem.sheet.setup.points), []
    counted: list[int] = np.flatnonzero(problem.active[:points]).tolist()
    for first, second in combinations(range(0, len(problem.rows), points), 2) if problem.phased else []:
        for one, other in ((first + point, second + point) for point in counted):
            theirs = {problem.states[run]: run for run in np.flatnonzero(problem.measured[:, other])[::-1]}
            own = next((run for run in np.flatnonzero(problem.measured[:, one]) if problem.states[run] in theirs), None)
            if own is not None and _same_speed(problem, one, other):
                change = problem.readings[theirs[problem.states[own]], other] - problem.readings[own, one]
                amplitude, phase = problem.as_read(change, one)
                names = {"first": problem.rows[one].condition or "", "second": problem.rows[other].condition or ""}
                found.append(
                    ConditionChange(point=problem.rows[one].point.name, amplitude=amplitude, phase_deg=phase, **names)
                )
    return found


def apart(problem: Problem) -> dict[str, Flags]:
    """Return the rows of each condition, if two share a speed. The rotor's unbalance itself then differs."""
    if not changes(problem):
        return {}
    names = np.array([row.condition or "" for row in problem.rows])
    return {str(name): names == name for name in dict.fromkeys(names)}


def compromise(problem: Problem, left: Floats) -> Finding | None:
    """Say what the weights leave in each condition, where the change between them is why they leave anything."""
    rows = {row.key: index for index, row in enumerate(problem.rows)}

    def share(change: ConditionChange) -> float:
        row = rows[change.point, change.first]
        return float(change.amplitude * problem.scales[row] / problem.levels[row])

    change = max(changes(problem), key=share, default=None)
    if change is None or share(change) < _OF_NOTE:
        return None
    point = problem.rows[rows[change.point, change.first]].point
    leaves = (
        f"{number(left[row] / problem.scales[row], 2)} in {condition}"
        for (name, condition), row in rows.items()
        if name == change.point
    )
    message = (
        f"From {change.first} to {change.second}, {change.point} changes by {number(change.amplitude)} "
        f"{problem.sheet.amplitude_unit(point)} at {degrees(change.phase_deg)}. No weight can cancel that in both, "
        f"so these are a compromise: they leave {listed(leaves)}."
    )
    return Finding(code="conditions_differ", message=message, point=change.point)


def _weights_seen(problem: Problem, row: int) -> list[int]:
    return list(dict.fromkeys(problem.states[run] for run in np.flatnonzero(problem.measured[:, row])))


def _same_speed(problem: Problem, one: int, other: int) -> bool:
    """Conditions that state no speed may well be two speeds."""
    stated = not np.isnan(problem.speeds[:, [one, other]]).all(axis=0).any()
    return stated and abs((problem.row_rpm[one] or 0) / (problem.row_rpm[other] or 1) - 1) <= _SAME_SPEED
