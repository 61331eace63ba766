"""Questions typed numbers that no spare run can test, since any such number would go straight into the weights.

Where runs are to spare, the diagnosis weighs the same slips against the other mistakes.
"""

import math
from collections.abc import Iterator

import numpy as np

from balancing.advice import HEAVIEST_TRIAL, USUAL_GRADE, trial_unit
from balancing.job.amplitudes import fit_circles
from balancing.job.ordinary import Ordinariness, velocity_of
from balancing.job.problem import Problem, base_run
from balancing.job.trial_limits import TrialLimits
from balancing.job.typing_slips import REMEDY, Retyped, retypings
from balancing.learning.belief import Belief
from balancing.learning.spreads import Spreads
from balancing.result import Finding
from balancing.severity import HIGH_MM_S
from balancing.sheet.parts import Run, Weight
from balancing.solvers import least_squares
from balancing.wording import mass_at, number

WEIGHT_MISTYPED, WEIGHT_IMPOSSIBLE, READING_MISTYPED = "weight_mistyped", "weight_impossible", "reading_mistyped"
ABSURD_SHARE = 0.1  # of the rotor's mass
_TENFOLD = 6  # a ratio from which a slipped decimal point is likelier than a choice

_FAR_HEAVIER = 4  # than the advised trial
_ABSURD_TOLERANCES = 300
_SURE_ODDS = (1.5, 10)  # for a high reading, and for a low one, which a lucky trial gives too
_OUT_OF_LINE = 2.5  # times all the other amplitudes at its point
_CIRCLES_MISS, _CIRCLES_MEET = 0.15, 0.05
_IF_RIGHT = "If it is right, confirm the run."
_WEIGH_IT = f"Weigh it again. If it was mistyped, correct the run; that takes no start. {_IF_RIGHT}"


def question(problem: Problem, prior: Belief | None, spreads: Spreads) -> tuple[Problem, list[Finding]]:
    """Return the job as it was probably meant, and what must be asked about it."""
    if impossible := next(_impossible_weights(problem), None):
        return problem, [impossible]
    questions = []
    for plane in range(len(problem.planes)):
        known = prior is not None and prior.known[problem.active, plane].all()
        if found := (not known and _odd_trial(problem, plane)) or _odd_check(problem, plane, spreads):
            problem = found[0]
            questions.append(found[1])
    slip = _odd_amplitude(problem, spreads) if not problem.phased else None if prior else _odd_vector(problem)
    if slip:
        message = f"It looks as if {slip.cause(problem)}. {REMEDY} {_IF_RIGHT}"
        point, run = problem.rows[slip.row].point.name, problem.numbers[slip.run]
        questions.append(Finding(code=READING_MISTYPED, message=message, point=point, run=run))
        problem = slip.mend(problem)
    return problem, questions


def is_impossible(problem: Problem, weight: Weight) -> bool:
    """Whether a weight is far more than a rotor of this mass could carry at its speed."""
    mass, rpm = problem.rotor.mass_kg, max(filter(None, problem.row_rpm), default=None)
    if not mass:
        return False
    radius = weight.radius_mm or problem.radii_mm[[each.name for each in problem.planes].index(weight.plane)]
    heavy = abs(weight.mass_g) > 1000 * mass * ABSURD_SHARE
    if not (radius and rpm):
        return heavy
    tolerances = abs(weight.mass_g) / trial_unit(mass, rpm, radius, max(problem.rotor.grade or 0, USUAL_GRADE))
    return tolerances > (HEAVIEST_TRIAL if heavy else _ABSURD_TOLERANCES)


def _impossible_weights(problem: Problem) -> Iterator[Finding]:
    for index, run in enumerate(problem.runs):
        for weight in (each for each in run.weights if is_impossible(problem, each)):
            message = (
                f"Run {problem.numbers[index]} lists {mass_at(weight.mass_g, weight.angle_deg)} in plane "
                f"{weight.plane}, which a rotor of {number(problem.rotor.mass_kg or 0)} kg cannot have run with. "
                "Correct the run, in grams. If the rotor's mass is wrong, mend it in the register "
                "and open a new job."
            )
            yield Finding(code=WEIGHT_IMPOSSIBLE, message=message, plane=weight.plane, run=problem.numbers[index])


def _odd_trial(problem: Problem, plane: int) -> tuple[Problem, Finding] | None:
    """Question a plane's only trial mass if it is about ten times the advised one, or a tenth of it."""
    masses = np.abs(problem.weights[:, plane] - problem.weights[0, plane]) / problem.levers[plane]
    runs = np.flatnonzero(masses)
    if not len(runs) or np.ptp(masses[runs]) > 1e-6 * masses.max() or any(problem.runs[run].confirmed for run in runs):
        return None
    run, mass, limits = int(runs[0]), float(masses.max()), TrialLimits.of(problem, plane)
    in_set = problem.sheet.weight_sets and np.count_nonzero(problem.weights[run]) > 1  # whose share here may be small
    advised = limits.advised_g if limits else None if in_set else _earlier_trial(problem, plane, run)
    if not advised:
        return None
    ratio, name = mass / advised, problem.planes[plane].name
    seen = f"Run {problem.numbers[run]} lists {number(mass)} g in plane {name}, where about {number(advised, 2)} g"
    power = round(math.log10(ratio))
    if power >= 1 and 0.8 <= ratio / 10**power <= 1.25:
        message = f"{seen} was advised. It may have been {number(mass / 10**power)} g. {_WEIGH_IT}"
        return _with_plane_scaled(problem, plane, runs, 10.0**-power), _weight_question(problem, plane, run, message)
    if limits is None:
        return None
    # Someone who follows the published rule has not slipped.
    if ratio >= _FAR_HEAVIER and mass > HEAVIEST_TRIAL * limits.unit_g and abs(mass / limits.by_field_rule_g - 1) > 0.1:
        message = f"{seen} was advised, and no trial should exceed {number(HEAVIEST_TRIAL * limits.unit_g, 2)} g."
        return problem, _weight_question(problem, plane, run, f"{message} {_WEIGH_IT}")
    effect = np.abs(problem.readings[run] - problem.readings[base_run(problem.weights, run)]) / problem.levels
    if ratio <= 1 / 8 and not in_set and effect[problem.active & problem.measured[run]].max(initial=0) >= 0.3:
        message = f"{seen} was advised, and yet it changed the vibration a lot. {_WEIGH_IT}"
        return problem, _weight_question(problem, plane, run, message)
    return None


def _earlier_trial(problem: Problem, plane: int, run: int) -> float:
    """Without the rotor's mass, a plane's trial is advised like those before it."""
    has_radius = [each is not None for each in problem.radii_mm]
    changes = (problem.weights[:run] - problem.weights[0])[:, np.equal(has_radius, has_radius[plane])]
    return float(np.abs(changes).max() / problem.levers[plane])


def _odd_check(problem: Problem, plane: int, spreads: Spreads) -> tuple[Problem, Finding] | None:
    """Without phase, question a last weight of ten times what the runs before it called for, if it did no harm."""
    last = len(problem.runs) - 1
    if problem.phased or last <= 3 * len(problem.planes) or problem.runs[last].confirmed:
        return None
    mass, tried = abs(problem.weights[last, plane]), np.abs(problem.weights[:last, plane]).max()
    if mass < 2 * tried or problem.gross[last].max() > 2 * problem.gross[0].max():
        return None
    estimate = fit_circles(problem.with_runs(problem.runs[:last]), spreads).estimate
    if not estimate.known[problem.active].all():
        return None
    advised = abs(least_squares(estimate.coefficients[problem.active], estimate.as_found[problem.active])[plane])
    if mass < _TENFOLD * advised:
        return None
    lever, name = problem.levers[plane], problem.planes[plane].name
    message = (
        f"Run {problem.numbers[last]} lists {number(mass / lever)} g in plane {name}, where about "
        f"{number(advised / lever, 2)} g was advised, and the vibration does not show so much. {_WEIGH_IT}"
    )
    return _with_plane_scaled(problem, plane, np.array([last]), 0.1), _weight_question(problem, plane, last, message)


def _weight_question(problem: Problem, plane: int, run: int, message: str) -> Finding:
    name = problem.planes[plane].name
    return Finding(code=WEIGHT_MISTYPED, message=message, plane=name, run=problem.numbers[run])


def _odd_vector(problem: Problem) -> Retyped | None:
    """Find an amplitude whose tenth, or tenfold, makes an ordinary machine of a freak one."""
    count = len(problem.runs)
    if not 2 <= count <= len(problem.planes) + 1 or len({tuple(each) for each in problem.weights}) < count:
        return None
    slips = list(_out_of_line(problem))
    if problem.active.sum() == 1 and count == 2:
        # Any two readings of one point are a machine's, with a heavy or a lucky trial, unless one is beyond belief.
        slips = [each for each in slips if velocity_of(problem, each.row, each.typed) > HIGH_MM_S]
    ordinary = Ordinariness(problem, count)
    weighed = [(math.log(each.odds / _SURE_ODDS[each.factor > 1]) + ordinary.gain(each), each) for each in slips]
    odds, best = max(weighed, key=lambda each: each[0], default=(-math.inf, None))
    return best if odds > 0 else None


def _out_of_line(problem: Problem) -> Iterator[Retyped]:
    """Yield the slips for each amplitude that is far above, or far below, all the others at its point."""
    amplitudes, ranked = problem.gross, np.sort(problem.gross, axis=0)
    high, low = amplitudes > _OUT_OF_LINE * ranked[-2], _OUT_OF_LINE * amplitudes < ranked[1]
    for row, run in np.argwhere(((high | low) & problem.active).T).tolist():
        yield from (each for each in retypings(problem, run, row, swaps=False) if (each.factor < 1) == high[run, row])


def _odd_amplitude(problem: Problem, spreads: Spreads) -> Retyped | None:
    """Without phase, find the one slip whose mending makes circles meet that miss by far."""
    if len(problem.runs) * problem.active.sum() > 60 or (fit_circles(problem, spreads).misfit or 0) < _CIRCLES_MISS:
        return None
    # With one amplitude to spare, some swap of digits makes almost any circles meet.
    tested, meeting = len(problem.runs) > 3 * len(problem.planes) + 1, []
    for run, row in np.argwhere(problem.measured & problem.active).tolist():
        for slip in (each for each in retypings(problem, run, row) if tested or not 0.4 < each.factor < 2.5):
            misfit = fit_circles(slip.mend(problem), spreads).misfit
            if misfit is not None and misfit < _CIRCLES_MEET:
                meeting.append((misfit, slip))
    return min(meeting, key=lambda each: each[0], default=(0, None))[1]


def _with_plane_scaled(problem: Problem, plane: int, runs: np.ndarray, factor: float) -> Problem:
    def scaled(run: Run) -> Run:
        weights = [
            each.model_copy(update={"mass_g": float(f"{each.mass_g * factor:.12g}")})
            if each.plane == problem.planes[plane].name and each not in problem.runs[0].weights
            else each
            for each in run.weights
        ]
        return run.model_copy(update={"weights": weights})

    return problem.with_runs([scaled(run) if index in runs else run for index, run in enumerate(problem.runs)])
