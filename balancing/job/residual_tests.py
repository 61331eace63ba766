"""Judges a job's residual tests, and holds its verdict to them."""

from balancing.job.allowance import permissible
from balancing.job.outcome import Closing
from balancing.job.problem import Problem
from balancing.residual_test import Residual
from balancing.result import Finding, Next, Result, Status, TestedPlane
from balancing.sheet.procedures import ResidualTest
from balancing.wording import listed

TEST_FAILED = "residual_test_failed"

_WELL_BELOW = 0.7  # of the trial

_SAID: dict[Status, str] = {
    "passed": "The residual unbalance is within the tolerance.",
    "failed": "The residual unbalance is above the tolerance.",
    "borderline": "The residual unbalance is as near to the tolerance as the readings scatter.",
    "unverified": "This test shows neither a pass nor a fail.",
}


def with_tests(problem: Problem, result: Result, closing: Closing | None) -> Result:
    """A test that fails overrules the runs, since it rests on no coefficient and no calibration."""
    tests = [(number, each) for number, each in enumerate(problem.sheet.residual_tests, 1) if not each.void]
    if not tests:
        return result
    latest = {each.plane: number for number, each in tests}
    changed = bool(closing and problem.runs and closing.moved(problem))
    judged = [
        _judge(problem, result, number, each, number == latest[each.plane] and not changed and _stands(problem, each))
        for number, each in tests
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


def _stands(problem: Problem, test: ResidualTest) -> bool:
    """Whether the rotor is still as it was tested."""
    if test.follows is None:
        return True
    replaced = {run.id: run.replaces for run in problem.sheet.runs}
    for run, state in zip(problem.runs, problem.states, strict=True):
        standing_for = [run.id]
        while (earlier := replaced.get(standing_for[-1])) and earlier not in standing_for:
            standing_for.append(earlier)
        if test.follows in standing_for:
            return state == problem.states[-1]
    return False


def _judge(problem: Problem, result: Result, number: int, test: ResidualTest, current: bool) -> TestedPlane:
    plane = [each.name for each in problem.planes].index(test.plane)
    judged = permissible(problem)
    allowed = float(judged[1][plane]) if judged and not judged[0].at_bearings else None
    by_runs = result.verdict.residuals[plane].residual_gmm if current and result.verdict.residuals else None
    below = by_runs is not None and by_runs < _WELL_BELOW * test.trial_gmm and result.verdict.status != "unverified"
    on_the_runs = below and test.phase_followed is None and not test.phases_deg
    found = Residual.of(test.trial_gmm, test.readings, test.phases_deg, on_the_runs or test.phase_followed)
    status = _status(found, allowed)
    sentences = [_SAID[status] if allowed else "The job states no tolerance for this plane.", *found.warnings(allowed)]
    if on_the_runs:
        sentences.append("A false pass is ruled out by the last run, which shows less unbalance than the trial.")
    if not current:
        sentences.append("The rotor was changed or tested again since, so this does not count.")
    return TestedPlane(
        test=number,
        plane=test.plane,
        unbalance_gmm=found.unbalance,
        angle_deg=found.curve.angle_deg,
        worksheet_gmm=found.worksheet,
        permissible_gmm=allowed,
        status=status,
        message=" ".join(sentences),
        current=current,
    )


def _status(found: Residual, allowed: float | None) -> Status:
    low, high = found.bounds
    if allowed is None or not found.is_sound:
        return "unverified"
    if low > allowed:
        return "failed"
    if found.follows is None:
        return "unverified"
    return "passed" if high <= allowed else "borderline"
