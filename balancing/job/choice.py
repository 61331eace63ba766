"""Chooses the total weights, and refuses to where the runs cannot support any."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from balancing.job.analysis import Analysis
from balancing.job.bounds import amplitude_90
from balancing.job.fitting import Mounting
from balancing.job.mistakes import OTHER_RESPONSE
from balancing.job.problem import Problem
from balancing.job.questions import ABSURD_SHARE
from balancing.result import Alternative, Finding
from balancing.robust import screen_sensors
from balancing.sheet.parts import Weight
from balancing.solvers import Conflict, Objective, Solution, independence, solve_weights
from balancing.vectors import Complexes, Flags, Floats
from balancing.wording import listed, number

DEPENDENT = 0.2  # Darlow's limit on a plane's own share of its effect
SINGULAR = 0.02


@dataclass
class Choice:
    importance: Floats  # with faulty sensors at 0
    total: Complexes | None = None  # None: the runs support no answer
    risk: float = 0  # the error that one check in ten will show, relative to the vibration as found
    conflict: bool = False
    fallback: Complexes | None = None  # the total without the dependent planes
    alternatives: list[Alternative] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def choose(analysis: Analysis) -> Choice:
    """Choose for a job whose coefficients are all known."""
    problem = analysis.problem
    choice = Choice(problem.importance.copy())
    if problem.sheet.method == "robust":
        _screen(analysis, choice)
    if analysis.basis is None:
        solution = _solve(analysis, choice.importance, np.ones(len(problem.planes), bool))
    else:
        solution = _solve_in_sets(analysis, choice.importance, analysis.basis)
    choice.total = solution.weights
    errors = amplitude_90(np.zeros(len(problem.rows), complex), analysis.model_variance(solution.weights))
    choice.risk = float((errors / problem.levels)[choice.importance > 0].max())
    choice.findings += _crowded_planes(problem, solution.weights)
    if solution.conflict:
        choice.conflict = True
        choice.findings.append(_conflict_finding(analysis, solution.conflict))
    tried, codes = np.abs(problem.weights).max(), analysis.diagnosis.story.codes
    rescaled = "coefficients_changed" in codes or (OTHER_RESPONSE in codes and "check" in analysis.kinds)
    if rescaled and np.abs(solution.weights).max() > 3 * tried:
        message = "The weights did far less than they should have. Scaling them up from that would be a guess."
        return Choice(choice.importance, findings=[Finding(code="implausible_correction", message=message)])
    if analysis.basis is None:
        _check_independence(analysis, choice, solution.weights)
    else:
        _check_sets(analysis, choice, analysis.basis)
    if choice.total is not None:
        _check_size(analysis, choice, choice.total)
    return choice


def _solve(analysis: Analysis, importance: Floats, planes: Flags) -> Solution:
    problem, estimate = analysis.problem, analysis.estimate
    loose, room = _room(problem)
    loose = np.where(planes, loose, 0)
    limits, objective = _limits(analysis, importance), _objective(problem)
    solution = solve_weights(
        estimate.coefficients[:, planes], estimate.predict(-loose), importance, room[planes], limits, objective
    )
    weights = -loose
    weights[planes] += solution.weights
    return Solution(weights, solution.conflict)


def _solve_in_sets(analysis: Analysis, importance: Floats, basis: Complexes) -> Solution:
    """A plane's cap is no bound on any one set, so it enters as the limit of a further point that does not count."""
    problem, (loose, room) = analysis.problem, _room(analysis.problem)
    rows, room = len(problem.rows), np.maximum(room - np.abs(loose), 1e-6 * room)  # older pieces may stay
    solution = solve_weights(
        np.vstack([analysis.effects, basis]),
        np.concatenate([analysis.estimate.as_found, np.zeros(len(basis))]),
        np.concatenate([importance, np.zeros(len(basis))]),
        np.full(basis.shape[1], np.inf),
        np.concatenate([_limits(analysis, importance), room]),
        _objective(problem),
    )
    total, conflict = basis @ solution.weights, solution.conflict
    if conflict:
        caps, points = [each - rows for each in conflict.points if each >= rows], range(rows)
        conflict = Conflict(tuple(caps), tuple(each for each in conflict.points if each in points), conflict.excess)
    return Solution(total / max(1, (np.abs(total) / room).max()), conflict)


def _limits(analysis: Analysis, importance: Floats) -> Floats:
    """An ignored point keeps its limit if it was measured; a faulty sensor does not."""
    problem = analysis.problem
    return np.where(analysis.estimate.known_rows & (importance == problem.importance), problem.limits, np.inf)


def _objective(problem: Problem) -> Objective:
    return "min_max" if problem.sheet.method == "min_max" else "least_squares"


def _room(problem: Problem) -> tuple[Complexes, Floats]:
    """For each plane with a cap, return the older pieces that may come off, and what the others leave of the cap."""
    loose: list[Weight] = []
    room = np.full(len(problem.planes), np.inf)
    for index in (index for index, plane in enumerate(problem.planes) if plane.max_mass_g):
        mounting = Mounting.of(problem, index)
        loose += mounting.loose(mounting.ledger)
        used = sum(mounting.load_g(each) for each in mounting.ledger if not mounting.is_loose(each))
        room[index] = max(mounting.cap_g - used, 1e-6 * mounting.cap_g)
    return problem.net(loose), room * problem.levers


def at_cap(problem: Problem, total: Complexes) -> Flags:
    loose, room = _room(problem)
    return np.abs(total + loose) >= 0.99 * room


def _crowded_planes(problem: Problem, total: Complexes) -> Iterator[Finding]:
    for plane, full, left, lever in zip(
        problem.planes, at_cap(problem, total), _room(problem)[1], problem.levers, strict=True
    ):
        if plane.max_mass_g and full and left < 0.999 * plane.max_mass_g * lever:
            message = (
                f"Older pieces that stay leave only {number(round(left / lever, 4))} g of plane {plane.name}'s cap of "
                f"{number(plane.max_mass_g)} g, which holds the correction back. "
                "Have them taken off and correct the ledger, or raise the cap."
            )
            yield Finding(code="cap_used_up", message=message, plane=plane.name)


def _screen(analysis: Analysis, choice: Choice) -> None:
    problem, estimate = analysis.problem, analysis.estimate
    rows, points = problem.active, problem.sheet.setup.points
    factors, sensors = problem.importance[rows], np.arange(len(problem.rows)) % len(points)
    noise = analysis.regression.noise(np.abs(estimate.as_found), np.zeros(len(problem.planes)))[rows] * factors**2
    screening = screen_sensors(
        analysis.effects[rows] * factors[:, None], estimate.as_found[rows] * factors, noise, sensors[rows]
    )
    for sensor in screening.faulty:
        choice.importance[sensors == sensor] = 0
        message = (
            f"Point {points[sensor].name} disagrees with all the others, and was left out. "
            "Check its sensor, cable and mounting. If they are sound, that vibration needs a look of its own."
        )
        choice.findings.append(Finding(code="faulty_sensor", message=message, point=points[sensor].name))
    if not screening.possible:
        message = (
            "A faulty sensor can be singled out only with at least two more points than planes, "
            "so this is the least-squares answer. Add points for a robust one."
        )
        choice.findings.append(Finding(code="too_few_points_for_robust", message=message))


def _conflict_finding(analysis: Analysis, conflict: Conflict) -> Finding:
    problem = analysis.problem
    limits = listed(
        f"{problem.rows[row]} ({number(problem.rows[row].point.limit or 0)})" for row in conflict.points or [0]
    )
    caps = [problem.planes[plane] for plane in conflict.planes]
    message = f"No weights meet the limit at {limits}"
    if caps:
        message += (
            f" within the cap on plane {listed(f'{plane.name} ({number(plane.max_mass_g or 0)} g)' for plane in caps)}"
        )
    message += (
        f". These come nearest, and exceed it by {number(100 * (conflict.excess - 1), 2)} %. "
        f"Raise {'a cap or ' if caps else ''}a limit, or add a plane."
    )
    return Finding(code="limits_conflict", message=message)


def _check_independence(analysis: Analysis, choice: Choice, total: Complexes) -> None:
    problem, estimate = analysis.problem, analysis.estimate
    coefficients = estimate.coefficients * choice.importance[:, None]
    shares = independence(coefficients * problem.levers)
    dependent = shares <= DEPENDENT
    if not dependent.any():
        return
    noise = np.sqrt(
        np.mean((estimate.own_coefficient_variance * choice.importance[:, None] ** 2)[choice.importance > 0], axis=0)
    )
    buried = shares * np.linalg.norm(coefficients, axis=0) < noise
    inflated = (np.abs(total) > 3 * np.abs(problem.weights).max(axis=0)).any() and analysis.prior.belief is None
    singular = bool((shares < SINGULAR).any() or ((buried & dependent).any() and inflated))
    names = [problem.planes[plane].name for plane in np.flatnonzero(dependent)]
    if singular:
        choice.total = None
    if dependent.all():
        message = "No plane has any effect on the vibration, so no weights can be worked out. Check the coefficients."
        choice.findings.append(Finding(code="singular", message=message))
        return
    choice.fallback = _solve(analysis, choice.importance, ~dependent).weights
    worst = float(np.abs(estimate.predict(choice.fallback))[choice.importance > 0].max())
    choice.alternatives.append(
        Alternative(without_planes=names, weights=problem.as_weights(choice.fallback), worst_amplitude=worst)
    )
    message = (
        f"Plane {listed(names)} does almost nothing that the other planes cannot do: only "
        f"{100 * shares[dependent].max():.0f} % of its effect is its own. That makes the weights larger and less sure. "
        f"The alternative leaves it out, and leaves {problem.level_words(worst)} at the worst point."
    )
    choice.findings.append(Finding(code="dependent_planes", message=message, plane=names[0]))
    if singular:
        message = (
            "The sensors cannot tell the planes apart, so weights for all of them would be guesswork. "
            "Balance with fewer planes, choose planes further apart, or put a sensor on each bearing."
        )
        choice.findings.append(Finding(code="singular", message=message))


def _check_sets(analysis: Analysis, choice: Choice, basis: Complexes) -> None:
    own = float(independence(analysis.effects / np.linalg.norm(basis, axis=0) * choice.importance[:, None]).min())
    if own <= DEPENDENT:
        message = (
            f"One of the sets does almost nothing that the others cannot do: only {100 * own:.0f} % of its effect is "
            "its own. That makes the weights larger and less sure. Leave it out, or measure at a speed that shows it."
        )
        choice.findings.append(Finding(code="singular" if own < SINGULAR else "dependent_planes", message=message))
        choice.total = None if own < SINGULAR else choice.total


def _check_size(analysis: Analysis, choice: Choice, total: Complexes) -> None:
    problem = analysis.problem
    grams, tried = np.abs(total) / problem.levers, np.abs(problem.weights).max(axis=0) / problem.levers
    most = 1000 * problem.rotor.mass_kg * ABSURD_SHARE if problem.rotor.mass_kg else 1e7
    for plane, mass, heaviest in zip(problem.planes, grams, tried, strict=True):
        if mass > most:
            choice.total = choice.fallback = None
            choice.alternatives.clear()
            message = (
                f"The runs call for a weight in plane {plane.name} that no such rotor can need. "
                "Check the units of the masses and coefficients, and whether this vibration is unbalance at all."
            )
            choice.findings.append(Finding(code="implausible_correction", message=message, plane=plane.name))
        elif analysis.prior.belief is None and mass > 5 * heaviest:
            message = (
                f"The correction in plane {plane.name} is {mass / heaviest:.0f} times the heaviest weight tried there. "
                "A small error in the readings becomes a large one in it: fit it so that it can come off again."
            )
            choice.findings.append(Finding(code="large_correction", message=message, plane=plane.name))
