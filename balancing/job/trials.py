"""Judges the trial runs that were made, each by what it really changed."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from balancing.job.amplitudes import positions_suffice, trial_runs
from balancing.job.analysis import Analysis
from balancing.job.problem import Problem, base_run
from balancing.result import Finding
from balancing.vectors import Complexes, Flags, Floats
from balancing.wording import listed

GOOD_CHANGE, GOOD_TURN_DEG = 0.3, 30
LARGER = 1.4  # a trial counts as enlarged from this factor on

_CLEAR = 2  # times the noise


@dataclass(frozen=True)
class Trial:
    """What a run's weights did, at the point where that shows most clearly."""

    run: int
    change: Complexes  # of the weights, from the earlier run that is most like it
    growth: float  # of the amplitude, as a share
    turn_deg: float | None
    share: float  # the change of the vector, relative to the vibration before
    clarity: float  # the same, relative to the noise
    strong: bool
    enlarged: bool = False  # a lighter one in the same planes was weak too

    @property
    def planes(self) -> list[int]:
        return np.flatnonzero(self.change).tolist()

    @property
    def useless(self) -> bool:
        """Whether its effect is lost in the noise."""
        return bool(self.clarity < (_CLEAR if self.enlarged else 1))

    def where(self, problem: Problem) -> str:
        names = [problem.planes[plane].name for plane in self.planes]
        return f"plane{'s' * (len(names) > 1)} {listed(names)}"

    def finding(self, problem: Problem, advice: str) -> Finding:
        turn = "" if self.turn_deg is None else f" and {self.turn_deg:.0f}°"
        seen = f"changed vibration by only {100 * self.growth:.0f} %{turn}"
        if self.growth >= GOOD_CHANGE or (self.turn_deg or 0) >= GOOD_TURN_DEG:
            seen = "stands out too little from the noise of the readings"
        elif self.useless:
            seen += ", which is no more than readings vary by themselves, so no weight can be worked out from it"
        return Finding(
            code="weak_trial",
            message=f"The trial in {self.where(problem)} {seen}. {advice}".strip(),
            plane=problem.planes[self.planes[0]].name,
            run=problem.numbers[self.run],
        )


def weak_trials(analysis: Analysis) -> list[Trial]:
    """Return the heaviest trial of each plane, or set of planes, that nothing stronger stands in for.

    A trial is weak if it changed no point by 30 % or 30°. A check run ends the need for any.
    """
    problem, prior = analysis.problem, analysis.prior.belief
    known = prior.known[problem.active].all(axis=0) if prior else np.zeros(len(problem.planes), bool)
    if "check" in analysis.kinds or known.all():
        return []
    made = list(_by_vectors(analysis) if problem.phased else _by_amplitudes(analysis))
    sizes = np.abs([np.zeros(len(problem.planes)), *(each.change for each in made)]).max(axis=0)
    sizes[sizes == 0] = 1
    shown = np.array([*np.diag(known), *(each.change / sizes for each in made if each.strong)], complex)
    reach = np.linalg.pinv(shown, rcond=1e-4) @ shown
    groups: dict[tuple[int, ...], list[Trial]] = {}
    for each in made:
        change = each.change / sizes
        if np.linalg.norm(change - change @ reach) > 0.03 * np.linalg.norm(change):
            groups.setdefault(tuple(each.planes), []).append(each)
    return [_heaviest(problem, group) for _, group in sorted(groups.items())]


def no_response(analysis: Analysis, trial: Trial, weak: list[Trial]) -> Finding:
    """Say why there will be no heavier trial, and what to look at instead."""
    problem = analysis.problem
    where = trial.where(problem)
    seen = (
        f"The trial in {where} was enlarged, and still hardly changed the vibration."
        if trial.enlarged
        else f"The trial in {where} hardly changed the vibration, and no heavier one is safe or will fit."
    )
    answering = set(np.flatnonzero(problem.weights.any(axis=0)).tolist()) - {
        plane for each in weak for plane in each.planes
    }
    cause = (
        "The sensors answer to the other planes, so balance without this one, or put a sensor nearer to it."
        if answering
        else "This vibration is probably not unbalance of this rotor. Check that the sensors are on its bearings and "
        "the tach on its shaft. Then look at what else shakes at 1X: misalignment, a bent shaft, an eccentric pulley "
        "or coupling, a soft or loose foot, runout under a probe, or a neighbouring machine at the same speed."
    )
    message = f"{seen} Take it off, and fit nothing heavier. {cause}"
    return Finding(code="no_response", message=message, plane=problem.planes[trial.planes[0]].name)


def _heaviest(problem: Problem, group: list[Trial]) -> Trial:
    def size(trial: Trial) -> float:
        return float(np.abs(trial.change / problem.levers).sum())

    heaviest = max(reversed(group), key=size)
    return replace(heaviest, enlarged=heaviest.enlarged or size(heaviest) >= LARGER * min(map(size, group)))


def _by_vectors(analysis: Analysis) -> Iterator[Trial]:
    problem, account = analysis.problem, analysis.diagnosis.story.account
    for run in range(1, len(problem.runs)):
        base = base_run(account.weights, run)
        change = account.weights[run] - account.weights[base]
        rows = problem.active & problem.measured[run] & problem.measured[base]
        if not change.any() or not rows.any():
            continue
        before, after = account.readings[base, rows], account.readings[run, rows]
        sizes = np.maximum(np.abs(before), 1e-9 * problem.levels[rows])
        growth, turn = np.abs(np.abs(after) / sizes - 1), np.abs(np.degrees(np.angle(after * before.conj())))
        clarity = np.abs(after - before) / np.sqrt(analysis.regression.variance[[base, run]][:, rows].sum(axis=0))
        strong = ((growth >= GOOD_CHANGE - 1e-9) | (turn >= GOOD_TURN_DEG - 1e-9)) & (clarity > _CLEAR)
        row = clarity.argmax()
        share = abs(after[row] - before[row]) / sizes[row]
        yield Trial(run, change, growth[row], turn[row], share, clarity[row], bool(strong.any()))


def _by_amplitudes(analysis: Analysis) -> Iterator[Trial]:
    """One position alone may change no amplitude however heavy it is, so a plane is judged once its circles meet."""
    problem, estimate = analysis.problem, analysis.estimate
    for plane, column in enumerate(estimate.coefficients.T):
        rows: Flags = problem.active & estimate.known[:, plane]
        if not rows.any() or not (runs := trial_runs(problem, plane)):
            continue
        changes = problem.weights[runs] - problem.weights[0]
        masses = np.abs(changes[:, plane])
        heaviest = int(masses.argmax())
        found: Floats = np.maximum(np.abs(problem.readings[0, rows]), 1e-9 * problem.levels[rows])
        share = np.abs(column[rows]) * masses[heaviest] / found
        clarity = np.abs(column[rows]) / np.sqrt(estimate.coefficient_variance[rows, plane])
        growth = np.abs(np.abs(problem.readings[runs][:, rows]) / found - 1).max(axis=0)
        row = clarity.argmax()
        # The circles may fit a large effect to amplitudes that only scatter.
        clear = min(clarity[row], growth[row] / analysis.prior.spreads.reading)
        strong = bool(((share >= GOOD_CHANGE) & (growth >= GOOD_CHANGE / 2)).any())
        enlarged = bool(masses.max() >= LARGER * masses.min())
        yield Trial(runs[heaviest], changes[heaviest], growth[row], None, share[row], clear, strong, enlarged)


def untried_planes(analysis: Analysis) -> list[int]:
    """Return the planes whose effect the job's own runs have not told apart from the others'."""
    problem, regression = analysis.problem, analysis.regression
    if not problem.phased:
        changes = problem.weights - problem.weights[0]
        planes = range(len(problem.planes))
        return [plane for plane in planes if not positions_suffice(changes[trial_runs(problem, plane), plane])]
    kept = [run for run in range(len(problem.runs)) if run not in analysis.diagnosis.spoiled] or [0]
    changes = regression.recorded.weights[kept] - regression.recorded.weights[kept[0]]
    sizes = np.abs(changes).max(axis=0)
    changes = changes / np.where(sizes > 0, sizes, 1)
    # A plane is told apart if some mix of the runs amounts to a weight in it alone.
    reached = np.diag(np.linalg.pinv(changes, rcond=1e-4) @ changes).real
    return sorted(np.flatnonzero(reached < 0.999).tolist(), key=lambda plane: round(reached[plane], 6))
