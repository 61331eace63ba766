"""Withholds a pass, or weights, while it is in doubt what the tooling adds."""

import numpy as np

from balancing.job.allowance import permissible
from balancing.job.problem import Problem
from balancing.result import Finding, Next, Result
from balancing.wording import degrees, number

INDEX_NOT_SEEN, INDEX_NOT_STATED = "index_not_seen", "index_not_stated"

_UNMOVED = 0.15  # of the reading
_WOULD_MATTER = 0.75  # of the tolerance


def held_to_tooling(problem: Problem, result: Result) -> Result:
    if not problem.runs:
        return result
    findings, action = result.findings, "inspect"
    if doubt := _not_stated(problem) or _not_seen(problem, result):
        findings, why = [doubt, *findings], doubt.message
    elif why := _may_hide(problem, result):
        action = "measure"
    else:
        return result
    verdict = result.verdict.model_copy(update={"status": "unverified", "message": why, "chance_within": None})
    step = Next.model_validate({"action": action, "message": why, "weights": problem.runs[-1].weights})
    return result.model_copy(update={"verdict": verdict, "next": step, "findings": findings})


def _not_stated(problem: Problem) -> Finding | None:
    for before, run, place in zip(problem.runs, problem.runs[1:], problem.numbers[1:], strict=False):
        if run.index_deg is None and (stood := (before.index_deg or 0) % 360):
            message = (
                f"Run {place} states no index, and the run before it stood at {degrees(stood)}. Correct it: "
                f"give {degrees(stood)} if the rotor stayed there, or 0° if it was turned back."
            )
            return Finding(code=INDEX_NOT_STATED, message=message, run=place)
    return None


def _not_seen(problem: Problem, result: Result) -> Finding | None:
    """A good rotor on a bad arbor reads the same as a bad rotor that was never turned."""
    error, part = problem.tooling, result.tooling
    if not (error and part and error.source == "runs") or (part.share_of_tolerance or np.inf) < _WOULD_MATTER:
        return None
    as_before = problem.stored_tooling and all(each.code != "tooling_changed" for each in result.findings)
    if as_before or len(set(problem.turns.round(6))) > 2:
        return None
    alike = np.equal.outer(problem.states, problem.states)
    paired = (alike & ~np.isclose(problem.turns, problem.turns[:, None])).any(axis=1)
    if np.abs(problem.readings[paired][:, problem.active]).max() > _UNMOVED * np.abs(error.vectors).max():
        return None
    message = (
        "The reading hardly moved when the rotor was indexed. Was the rotor turned on its tooling, and did the "
        "tach's mark stay with the tooling? If not, void that run and repeat it. If so, run at a third index."
    )
    return Finding(code=INDEX_NOT_SEEN, message=message)


def _may_hide(problem: Problem, result: Result) -> str:
    """An error that is known only by its size may stand opposite the rotor's unbalance."""
    stored, mass, judged = problem.sheet.tooling, problem.rotor.mass_kg, permissible(problem)
    verdict = result.verdict
    if problem.tooling or not (stored and stored.eccentricity_um and mass and judged):
        return ""
    if verdict.status != "passed" and (verdict.status != "borderline" or result.next.action != "done"):
        return ""
    its_own = stored.eccentricity_um * mass
    left = np.array([each.residual_gmm or 0 for each in verdict.bearings or verdict.residuals])
    if (left + its_own * judged[0].of_whole <= judged[1]).all():
        return ""
    return (
        f"The readings are within the tolerance, but {stored.name} may hide {number(its_own, 2)} g·mm of the "
        "rotor's unbalance. Turn the rotor by 180° on it, and run again with nothing else changed."
    )
