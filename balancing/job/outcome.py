"""What a job's weights achieved, as it was measured, where that is less than it may seem."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from balancing.job.problem import Problem
from balancing.job.questions import WEIGHT_IMPOSSIBLE, is_impossible
from balancing.result import Finding, ZoneReading
from balancing.sheet.parts import Weight
from balancing.vectors import Floats
from balancing.wording import mass_at, number

CLOSED_UNCHECKED, CLOSED_NO_BETTER = CLOSING_DOUBTS = ("closed_unchecked", "closed_no_better")

_CLEARLY = 0.25  # of a point's own reading
_OF_NOTE = 0.05  # of the largest as found
_BETTER = 0.9


@dataclass(frozen=True)
class Closing:
    """A job has been closed, with these weights left on the rotor."""

    weights: Sequence[Weight]
    as_balanced: bool = False

    def moved(self, problem: Problem) -> bool:
        """Whether they are not those of the last run."""
        return not np.allclose(problem.net(self.weights), problem.weights[-1], rtol=0.002, atol=0)


def latest_runs(problem: Problem) -> NDArray[np.int_]:
    """Return the run in which each row was last read with the last run's weights on, or -1 where it was not.

    Conditions may be run one after another, so the last runs with the same weights count as one.
    """
    latest = np.full(len(problem.rows), -1)
    for run in reversed(range(len(problem.runs))):
        if not np.array_equal(problem.weights[run], problem.weights[-1]):
            break
        latest[problem.measured[run] & (latest < 0)] = run
    return latest


def latest_levels(problem: Problem) -> Floats:
    """Return each row's amplitude with the last run's weights on, or infinity where it was not read so."""
    runs = latest_runs(problem)
    return np.where(runs >= 0, np.abs(problem.readings[runs, np.arange(len(runs))]), np.inf)


def points_made_worse(problem: Problem) -> Iterator[Finding]:
    """Name the points that a check run left clearly worse than they were found."""
    for row, levels in _worse(problem, latest_levels(problem)):
        message = (
            f"{problem.rows[row]} is worse than it was found: {levels}. Unless the next weights mend that, "
            "look at this bearing, or balance in one more plane."
        )
        yield Finding(code="point_worse", message=message, point=problem.rows[row].point.name, run=problem.numbers[-1])


def points_to_worsen(problem: Problem, predicted: Floats) -> Iterator[Finding]:
    """Name the points that the advised weights will leave clearly worse than they were found."""
    for row, levels in _worse(problem, predicted):
        message = (
            f"These weights trade the other points against {problem.rows[row]}, which will be worse than it was "
            f"found: {levels}. Check its readings. To protect it, give it a limit, or balance in one more plane."
        )
        yield Finding(code="point_will_worsen", message=message, point=problem.rows[row].point.name)


def _worse(problem: Problem, after: Floats) -> Iterator[tuple[int, str]]:
    """Yield the worst three rows, each with its levels in words."""
    before = _first_levels(problem)
    rise = np.where(problem.active & np.isfinite(after), after - before, 0)
    worse = np.flatnonzero(rise > np.maximum(_CLEARLY * before, _OF_NOTE * problem.levels))
    for row in sorted(worse.tolist(), key=lambda each: -rise[each])[:3]:
        yield row, f"{problem.level_words(after[row])}, against {number(before[row])}"


def impossible_left_on(problem: Problem, closing: Closing) -> Finding | None:
    weight = next((each for each in closing.weights if is_impossible(problem, each)), None)
    if weight is None:
        return None
    message = (
        f"The job was closed with {mass_at(weight.mass_g, weight.angle_deg)} in plane {weight.plane}, which this "
        "rotor cannot carry, so that is not in its ledger. An engineer can reopen the job, and close it rightly."
    )
    return Finding(code=WEIGHT_IMPOSSIBLE, message=message, plane=weight.plane)


def still_high(level: ZoneReading | None, met: str, *, curable: bool) -> Finding | None:
    """Say that the machine is not cured, although the grade or the target is met."""
    if level is None or level.zone < "C":
        return None
    advice = "Set a lower target to balance further, or look" if curable else "Balancing will not lower that: look"
    message = (
        f"{met}, but {level.point} still reads {number(level.velocity_mm_s)} mm/s RMS, in zone {level.zone}. "
        f"{advice} for resonance, looseness, misalignment or bearing damage."
    )
    return Finding(code="vibration_still_high", message=message, point=level.point)


def doubt_closing(problem: Problem, closing: Closing | None, *, checked: bool, done: bool) -> Finding | None:
    """Question a job that is closed as balanced, where no run shows that it is."""
    if closing is None or not closing.as_balanced:
        return None
    moved = not problem.runs or closing.moved(problem)
    if done and not moved:
        return None
    if not moved and not np.array_equal(problem.weights[0], problem.weights[-1]):
        read = problem.active & np.isfinite(latest_levels(problem))
        before, after = _first_levels(problem)[read].max(initial=0), latest_levels(problem)[read].max(initial=0)
        if after > _BETTER * before:
            message = (
                f"The worst point read {problem.level_words(before)} as found, and {number(after)} with the weights "
                f"that stay on. That is {'worse' if after > before else 'hardly better'}, so the runs do not show a "
                "balanced rotor. Take those weights off, or go on with the job."
            )
            return Finding(code=CLOSED_NO_BETTER, message=message, run=problem.numbers[-1])
    if checked and not moved:
        return None
    advice = "Spin it once more." if problem.in_the_shop else "Measure the machine at its next start."
    message = (
        f"No check run was made with the weights that stay on, so nothing shows that the rotor is balanced. {advice}"
    )
    return Finding(code=CLOSED_UNCHECKED, message=message)


def _first_levels(problem: Problem) -> Floats:
    return np.abs(problem.readings[problem.measured.argmax(axis=0), np.arange(len(problem.rows))])
