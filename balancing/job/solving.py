"""From a job to its result: picks how it is analysed, and adds what its procedures show."""

import numpy as np

from balancing.job import conditions, outcome, weight_sets
from balancing.job.adviser import Adviser
from balancing.job.analysis import Analysis, analyse
from balancing.job.observations import observe, too_few_points
from balancing.job.outcome import Closing
from balancing.job.point_pairs import static_and_couple_parts
from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.job.readouts import judge_readout, readout_coefficients
from balancing.job.residual_tests import with_tests
from balancing.job.tooling import on_the_rotor, tooling_part, tooling_unbalance, tooling_unknown
from balancing.job.tooling_doubts import held_to_tooling
from balancing.result import CoefficientsUsed, Finding, Next, Result, RunKind, Verdict
from balancing.sheet.parts import Sheet
from balancing.solvers import least_squares
from balancing.vectors import Complexes


def solve(sheet: Sheet) -> Result:
    """Solve a checked sheet by itself, with no stored history."""
    return solve_job(Problem(sheet), Prior())[0]


def solve_job(problem: Problem, prior: Prior, closing: Closing | None = None) -> tuple[Result, Analysis | None]:
    """Return the result, and the analysis behind it if the job has runs that can be analysed."""
    mixed, analysis, coefficients = tooling_unknown(problem), None, None
    if mixed or not problem.runs:
        result = _to_be_measured(problem, prior, closing, mixed)
    elif problem.sheet.readout:
        result, coefficients = judge_readout(problem, closing), readout_coefficients(problem)
    else:
        analysis = _sparing_trials(problem, prior) or analyse(problem, prior, weight_sets.named_basis(problem))
        result = Adviser(analysis, closing).result()
        coefficients = analysis.estimate.coefficients if result.verdict.planes else None
    tooling, findings = tooling_part(problem, coefficients)
    shown = {
        "next": on_the_rotor(problem, result.next),
        "tooling": tooling,
        "findings": [*result.findings, *findings],
        "condition_changes": conditions.changes(problem),
        "static_and_couple": static_and_couple_parts(problem),
    }
    result = held_to_tooling(problem, result.model_copy(update=shown))
    return with_tests(problem, result, closing, tooling_unbalance(problem, coefficients)), analysis


def _sparing_trials(problem: Problem, prior: Prior) -> Analysis | None:
    """Return the analysis within the weights that were tried, if those are enough to meet the target."""
    sheet = problem.sheet
    if not (sheet.target_amplitude and problem.phased) or prior.belief or sheet.coefficients or sheet.weight_sets:
        return None
    runs = weight_sets.trial_runs(problem)
    if not 0 < len(runs) < len(problem.planes) or _left_by(problem, runs) > sheet.target_amplitude:
        return None
    basis = weight_sets.tried_basis(problem)
    analysis = analyse(problem, prior, basis)
    trials = analysis.kinds.index("check") if "check" in analysis.kinds else None
    before = analysis if trials is None else analyse(problem.with_runs(problem.runs[:trials]), prior, basis)
    adviser = Adviser(before, None)
    return analysis if not adviser.weak and adviser.result().next.action == "correct" else None


def _left_by(problem: Problem, runs: list[int]) -> float:
    """Return about the least vibration that weights like those of these runs can leave."""
    rows = problem.active & problem.measured[[0, *runs]].all(axis=0)
    found: Complexes = problem.readings[0, rows]
    effects = (problem.readings[runs][:, rows] - found).T
    if not rows.any():
        return 0
    return float(np.sqrt(np.mean(np.abs(found + effects @ least_squares(effects, found)) ** 2)))


def _to_be_measured(problem: Problem, prior: Prior, closing: Closing | None, mixed: Finding | None) -> Result:
    message = "Run the machine as found, and record its readings. Leave whatever is on the rotor where it is."
    if problem.sheet.readout:
        message = "Spin the rotor as it came in, and record each plane's unbalance."
    weights = problem.runs[-1].weights if problem.runs else []
    kinds: dict[int, RunKind] = {
        number: "trial" if run.weights else "as_found"
        for number, run in zip(problem.numbers, problem.runs, strict=True)
    }
    closed = outcome.doubt_closing(problem, closing, checked=False, done=False)
    return Result(
        assumed_weights=weights,
        verdict=Verdict(
            message=mixed.message if mixed else "Nothing has been measured yet.", grade=problem.rotor.grade
        ),
        coefficients=CoefficientsUsed(source=prior.source, origin=prior.origin, sets=list(prior.sets)),
        run_kinds=[kinds.get(number + 1, "void") for number in range(len(problem.sheet.runs))],
        findings=[*filter(None, [closed, mixed, too_few_points(problem)]), *observe(problem)],
        next=Next(action="measure", message=mixed.message if mixed else message, weights=weights),
    )
