"""What readings with the same weights on show: whether the machine repeats, and whether it is near a resonance."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from balancing.job.problem import Problem
from balancing.result import Finding
from balancing.vectors import Floats
from balancing.wording import number, rounded

DOES_NOT_REPEAT, NEAR_RESONANCE = "does_not_repeat", "near_resonance"

_DIFFERS = 0.295  # of the smaller reading: 30 %, however it was rounded
_OF_NOTE = 0.05  # of the vibration as found; less is within the noise of small readings
_SMALL_STEP = (0.006, 0.12)  # changes of speed that can show a resonance
_LOAD_SLIP = 0.02  # up to which two conditions' speeds differ only because their loads do
_OTHER_SPEED = 0.01  # from which the speed, rather than chance, explains a sharp move
_SHARP = 7  # per cent of change for each per cent of speed; away from resonances it is 4 at most
_SHARPEST = 100  # at a resonance with 1 % of critical damping; beyond that, the speed is not the cause
_CLEAR_MOVE = 0.17  # 10°, or 18 %


@dataclass(frozen=True)
class Pair:
    """Two readings of one point with the same weights on, each as its run and row."""

    first: tuple[int, int]
    second: tuple[int, int]
    growth: float
    turn_deg: float
    change: float  # of the vector, relative to the smaller
    speed_step: float

    @property
    def move(self) -> float:
        return float(np.hypot(np.log1p(self.growth), np.radians(self.turn_deg)))

    @property
    def sharp(self) -> bool:
        least = _SMALL_STEP[0] if self.first[0] != self.second[0] else _LOAD_SLIP
        step = abs(self.speed_step)
        return least <= step <= _SMALL_STEP[1] and max(_CLEAR_MOVE, _SHARP * step) <= self.move <= _SHARPEST * step

    def words(self, problem: Problem) -> str:
        return f"{100 * abs(self.growth):.0f} %" + f" and {abs(self.turn_deg):.0f}°" * problem.phased


def speed_sensitivity(problem: Problem) -> Floats:
    """Return how sharply each row moves with speed, where it is near a resonance; elsewhere 0."""
    found, points = np.zeros(len(problem.rows)), len(problem.sheet.setup.points)
    if any(each.code == NEAR_RESONANCE for run in problem.runs for each in run.findings):
        found[:] = _SHARP
    for pair in filter(lambda each: each.sharp, _pairs(problem)):
        for _, row in (pair.first, pair.second):
            # A resonance is the whole machine's, whichever point shows it best.
            condition = slice(row - row % points, row - row % points + points)
            found[condition] = np.maximum(found[condition], pair.move / abs(pair.speed_step))
    return found


def resonance(problem: Problem) -> Finding | None:
    pair = max((each for each in _pairs(problem) if each.sharp), key=lambda each: each.move, default=None)
    if pair is None:
        return None
    slow, fast = sorted(float(problem.speeds[cell]) for cell in (pair.first, pair.second))
    # A level that climbs with speed has its resonance above, so a little less speed is enough to get clear.
    other = rounded(slow * (0.8 if pair.growth * pair.speed_step > 0 else 0.7), 2)
    point = problem.rows[pair.first[1]].point.name
    message = (
        f"Between {number(slow, 4)} and {number(fast, 4)} rpm, with the same weights, {point} moved by "
        f"{pair.words(problem)}. The machine is near a resonance, so the bounds are wider. Balance it at another "
        f"speed, such as {number(other)} rpm, in a new job. If it has only this speed, hold that exactly."
    )
    return Finding(code=NEAR_RESONANCE, message=message, point=point)


def unrepeated(problem: Problem, misfitted: Collection[int] = ()) -> Finding | None:
    """Find the latest run that differs by 30 % from the one before it with the same weights, at the same speed.

    A `misfitted` run had other weights on than it lists, so the run that put them right is meant to differ.
    """
    pairs = [
        each
        for each in _pairs(problem)
        if each.first[0] != each.second[0] and each.change >= _DIFFERS and abs(each.speed_step) <= _LOAD_SLIP
    ]
    pairs = [each for each in pairs if each.first[0] not in misfitted or each.second[0] in misfitted]
    pairs = [each for each in pairs if not (each.sharp and abs(each.speed_step) >= _OTHER_SPEED)]
    if not pairs:
        return None
    pair = max(pairs, key=lambda each: (each.second[0], each.change))
    (earlier, row), (later, _) = pair.first, pair.second
    message = (
        f"Runs {problem.numbers[earlier]} and {problem.numbers[later]} list the same weights, yet at "
        f"{problem.rows[row]} they differ by {pair.words(problem)}. Weights are no surer than that. Look for a "
        "mistyped reading, looseness, a sensor that moved, and a machine still warming up; then run again without "
        "changing anything."
    )
    return Finding(
        code=DOES_NOT_REPEAT, message=message, point=problem.rows[row].point.name, run=problem.numbers[later]
    )


def _pairs(problem: Problem) -> Iterator[Pair]:
    rows, points = np.flatnonzero(problem.active).tolist(), len(problem.sheet.setup.points)
    if len(problem.rows) == points and len({each.tobytes() for each in problem.weights}) == len(problem.runs):
        return
    latest: dict[tuple[bytes, int], int] = {}
    for run, weights in enumerate(problem.weights):
        read = [row for row in rows if problem.measured[run, row]]
        for row in read:
            if (earlier := latest.get((weights.tobytes(), row))) is not None:
                yield from _pair(problem, (earlier, row), (run, row))
            latest[weights.tobytes(), row] = run
        for point in range(points) if len(problem.rows) > points else []:
            by_speed = sorted((row for row in read if row % points == point), key=lambda row: problem.speeds[run, row])
            for slower, faster in pairwise(by_speed):
                yield from _pair(problem, (run, slower), (run, faster))


def _pair(problem: Problem, first: tuple[int, int], second: tuple[int, int]) -> Iterator[Pair]:
    """Yield the pair, if its readings differ by enough to matter."""
    one, other = problem.readings[first], problem.readings[second]
    level = problem.levels[first[1]]
    if abs(other - one) > _OF_NOTE * level:
        before, after = (max(abs(each), 0.01 * level) for each in (one, other))
        step = float(np.nan_to_num(problem.speeds[second] / problem.speeds[first] - 1))
        turn = float(np.degrees(np.angle(other * np.conj(one))))
        yield Pair(first, second, after / before - 1, turn, abs(other - one) / min(before, after), step)
