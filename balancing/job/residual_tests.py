"""Judges a job's residual tests, and holds its verdict to them."""

from typing import NamedTuple

from balancing.job.allowance import permissible
from balancing.job.outcome import Closing
from balancing.job.problem import Problem
from balancing.residual_test import Residual
from balancing.result import Finding, Next, Result, Status, TestedPlane
from balancing.sheet.procedures import ResidualTest
from balancing.vectors import Complexes, polar, vector
from balancing.wording import listed, number

TEST_FAILED = "residual_test_failed"

_WELL_BELOW = 0.7  # of the trial
_AS_BEFORE = 0.3  # of a reading
_TOO_LIGHT = _DISAGREE = 0.5  # of the allowance

_SAID: dict[Status, str] = {
    "passed": "The residual unbalance is within the tolerance.",
    "failed": "The residual unbalance is above the tolerance.",
    "borderline": "The residual unbalance is as near to the tolerance as the readings scatter.",
    "unverified": "This test shows neither a pass nor a fail.",
}


def with_tests(problem: Problem, result: Result, closing: Closing | None, tooling: Complexes | None) -> Result:
    """A test that fails overrules the runs, since it rests on no coefficient and no calibration."""
    tests = [(place, each) for place, each in enumerate(problem.sheet.residual_tests, 1) if not each.void]
    if not tests:
        return result
    latest = {each.plane: place for place, each in tests}
    changed = bool(closing and problem.runs and closing.moved(problem))
    judged = [
        _judge(problem, result, place, each, tooling, may_stand=place == latest[each.plane] and not changed)
        for place, each in tests
    ]
    result = result.model_copy(update={"residual_tests": judged})
    failed = [each.plane for each in judged if each.current and each.status == "failed"]
    if not failed:
        return result
    seen = f"The residual test is above the tolerance in plane {listed(failed)}."
    message = f"{seen} If it was entered wrongly, void it. Otherwise check the instrument and the tooling, and correct."
    step = result.next
    if step.action == "done":
        step = Next(action="inspect", message=message, weights=step.weights)
    verdict = result.verdict.model_copy(update={"status": "failed", "message": seen, "chance_within": None})
    findings = [Finding(code=TEST_FAILED, message=message, plane=failed[0]), *result.findings]
    return result.model_copy(update={"verdict": verdict, "findings": findings, "next": step})


def _run_before(problem: Problem, test: ResidualTest) -> int | None:
    """Return the run that the rotor was as in when it was tested."""
    if test.follows is None:
        return len(problem.runs) - 1 if problem.runs else None
    replaced = {run.id: run.replaces for run in problem.sheet.runs}
    for index, run in enumerate(problem.runs):
        standing_for = [run.id]
        while (earlier := replaced.get(standing_for[-1])) and earlier not in standing_for:
            standing_for.append(earlier)
        if test.follows in standing_for:
            return index
    return None


def _judge(
    problem: Problem, result: Result, place: int, test: ResidualTest, tooling: Complexes | None, *, may_stand: bool
) -> TestedPlane:
    plane, run = [each.name for each in problem.planes].index(test.plane), _run_before(problem, test)
    current = may_stand and (test.follows is None or (run is not None and problem.states[run] == problem.states[-1]))
    judged = permissible(problem)
    allowed = float(judged[1][plane]) if judged and not judged[0].at_bearings else None
    known = current and result.verdict.residuals and result.verdict.status != "unverified"
    by_runs = result.verdict.residuals[plane].residual_gmm if known else None
    added = complex(tooling[plane] * problem.turns[run].conjugate()) if tooling is not None and run is not None else 0
    below = by_runs is not None and by_runs + abs(added) < _WELL_BELOW * test.trial_gmm
    on_the_runs = below and test.phase_followed is None and not test.phases_deg
    found = Residual.of(test.trial_gmm, test.readings, test.phases_deg, on_the_runs or test.phase_followed)
    own = _rotor_alone(problem, found, added)
    status, notes = _status(found, own, allowed), [*found.warnings(allowed), *filter(None, [own.note])]
    if allowed and status in ("passed", "borderline") and (by_runs or 0) - own.size > _DISAGREE * allowed:
        status = "unverified"
        notes.append(f"The last run shows {number(by_runs or 0)} g·mm. Check the trial's size, and the readings.")
    elif on_the_runs:
        notes.append("A false pass is ruled out by the last run, which shows less unbalance than the trial.")
    if status == "failed" and may_stand and run is not None:
        current = current or _only_spun_again(problem, run, plane)
    if not current:
        notes.append("The rotor was changed or tested again since, so this does not count.")
    return TestedPlane(
        test=place,
        plane=test.plane,
        unbalance_gmm=own.size,
        angle_deg=own.angle_deg,
        worksheet_gmm=found.worksheet,
        permissible_gmm=allowed,
        status=status,
        message=" ".join([_SAID[status] if allowed else "The job states no tolerance for this plane.", *notes]),
        current=current,
    )


def _only_spun_again(problem: Problem, run: int, plane: int) -> bool:
    """A readout need not list its corrections, but one that reads as before has had none."""
    if not problem.sheet.readout or (problem.weights[run] != problem.weights[-1]).any():
        return False
    then, now = problem.readings[[run, -1], plane]
    return bool(abs(now - then) <= _AS_BEFORE * max(abs(then), abs(now)))


class _Own(NamedTuple):
    """The rotor's part of what a test found."""

    size: float
    angle_deg: float
    unsure: float = 0
    note: str = ""


def _rotor_alone(problem: Problem, found: Residual, added: complex) -> _Own:
    readout, size = problem.sheet.readout, number(abs(added))
    if not added:
        return _Own(found.unbalance, found.curve.angle_deg)
    if readout and not readout.shows:
        note = f"It includes the tooling's {size} g·mm. To leave that out, the job must say what its angles show."
        return _Own(found.unbalance, found.curve.angle_deg, abs(added), note)
    own = vector(found.unbalance, found.curve.angle_deg) - problem.convention.weight(added)
    return _Own(*polar(own), note=f"The tooling's {size} g·mm is left out of the fit, but not of the worksheet.")


def _status(found: Residual, own: _Own, allowed: float | None) -> Status:
    low, high = (each - found.unbalance + own.size for each in found.bounds)
    if allowed is None or not found.is_sound:
        return "unverified"
    if low - own.unsure > allowed:
        return "failed"
    if found.follows is None or found.trial < _TOO_LIGHT * allowed or (own.unsure and high + own.unsure > allowed):
        return "unverified"
    return "passed" if high <= allowed else "borderline"
