"""Plans a trial: within its bounds, in free places, and from the masses at hand."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from balancing.advice import FIRST_TRIAL, HEAVIEST_TRIAL, held_first_trial
from balancing.job.amplitudes import POSITIONS, trial_runs
from balancing.job.analysis import Analysis
from balancing.job.fitting import Mounting, Precision
from balancing.job.instructions import instruction, steps
from balancing.job.problem import Problem
from balancing.job.refitting import Order, Refit, refit
from balancing.job.trial_limits import Pull, TrialLimits, trial_rpm, unknown_for_trials
from balancing.job.trials import LARGER, Trial
from balancing.ledger import BONDED, REMOVAL, standing
from balancing.placing import combine
from balancing.result import Finding, Next
from balancing.sheet.parts import Weight
from balancing.sheet.procedures import WeightSet
from balancing.sheet.sets import shares_of
from balancing.vectors import Complexes, angle_between, polar, vector, wrap
from balancing.wording import degrees, grams, listed, mass_at, number, rounded

_SLACKS = (0.35, 0.15, 0.04)  # of the mass aimed at: the loosest takes the fewest pieces
_SET_SLACKS = (0.05, 0.2, 0.5)  # the closest keeps the set's shape best
_CLEAR_EFFECT = 0.7  # of the vibration as found


@dataclass(frozen=True)
class Aim:
    """The trial that is wanted in one plane, in grams."""

    plane: int
    mass_g: float
    angle_deg: float
    least_g: float
    most_g: float
    may_take_off: bool = False


@dataclass(frozen=True)
class Planned:
    step: Next
    findings: list[Finding] = field(default_factory=list)
    masses_g: list[float] = field(default_factory=list)  # what the trial comes to in each of its planes


def first_trial(analysis: Analysis, plane: int, why: str = "") -> Planned:
    """Ask for a trial in a plane, with its mass where that can be told; or say why none can be fitted."""
    problem, kept = analysis.problem, kept_weights(analysis)
    mounting = Mounting.of(problem, plane)
    name, there = mounting.plane.name, standing(mounting.ledger, mounting.among(kept)).pieces
    if not problem.phased and mounting.holes and len(mounting.free_holes(there)) < POSITIONS:
        message = (
            f"Without phase, a trial must be run in three places, and plane {name} has fewer free holes. "
            "Measure phase, or free a hole."
        )
        return _no_trial(plane, problem, message, kept)
    if (aim := _first_aim(analysis, plane)) is None:
        return _unsized(analysis, plane, why, f"Fit a trial weight in plane {name}")
    # Older pieces come off only where nothing else will do.
    if planned := _plan(analysis, [aim], why) or _plan(analysis, [replace(aim, may_take_off=True)], why):
        return planned
    room = mounting.cap_g - sum(map(mounting.load_g, there))
    lighter = Aim(plane, room, aim.angle_deg, room / 2, room)
    if aim.least_g / 4 < room < aim.mass_g and (planned := _plan(analysis, [lighter], why)):
        message = f"The cap of plane {name} allows only a light trial, which may change the vibration too little."
        planned.findings.append(Finding(code="trial_held_back", message=message, plane=name))
        return planned
    cause = f"its stock cannot make one in the free places. Make up a piece of about {grams(rounded(aim.mass_g, 2))}"
    if room < aim.least_g:
        cause = (
            f"its cap leaves room for only {number(max(room, 0), 2)} g. Raise the cap, or have older pieces taken off"
        )
    elif mounting.holes and not mounting.free_holes(there):
        cause = "every hole is full. Free one, and have the ledger corrected"
    needed = f"{number(rounded(aim.least_g, 2))} to {grams(rounded(aim.most_g, 2))}"
    message = f"Plane {name} needs a trial of {needed}, but {cause}."
    return _no_trial(plane, problem, message, kept)


def set_trial(analysis: Analysis, weight_set: WeightSet, column: Complexes) -> Planned:
    """Ask for a trial of a weight set, whose planes together carry what one plane's first trial would."""
    problem, kept = analysis.problem, kept_weights(analysis)
    planes, why = np.flatnonzero(column).tolist(), f"Try the set {weight_set.name}. "
    whole = float(np.abs(problem.weights - problem.weights[0]).sum(axis=1).max())
    if (limits := TrialLimits.of(problem, planes[0])) and all(problem.radii_mm):
        whole = limits.advised_g * problem.levers[planes[0]]
    if not whole:
        shares = listed(
            f"{number(each.share)} at {degrees(each.angle_deg)} in plane {each.plane}"
            for each in shares_of(weight_set, problem.planes)
        )
        return _unsized(analysis, planes[0], why, f"Fit a trial in the proportions {shares}")
    wanted = [(plane, *polar(problem.in_grams(column * whole / np.abs(column).sum())[plane])) for plane in planes]
    for slack in _SET_SLACKS:
        aims = [Aim(plane, mass, angle, mass / (1 + slack), mass * (1 + slack)) for plane, mass, angle in wanted]
        if planned := _plan(analysis, aims, why):
            return planned
    needed = listed(
        f"{mass_at(rounded(mass, 2), angle)} in plane {problem.planes[p].name}" for p, mass, angle in wanted
    )
    message = f"The set {weight_set.name} needs a trial of {needed}, which the stock, free holes or caps do not allow."
    return _no_trial(planes[0], problem, message, kept)


def _unsized(analysis: Analysis, plane: int, why: str, request: str) -> Planned:
    """Ask for a trial whose mass the technician must choose."""
    problem, kept = analysis.problem, kept_weights(analysis)
    todo, unchecked = steps(problem, problem.runs[-1].weights, kept), _unchecked(problem, plane)
    message = (
        f"{why}{instruction(todo)} {request}, and run again. "
        f"It should change the vibration by 30 % or 30°. {unchecked.message}"
    )
    step = Next(action="trial", plane=problem.planes[plane].name, message=message, weights=kept, steps=todo)
    return Planned(step, [unchecked])


def enlarged_trial(analysis: Analysis, weak: Trial, why: str = "") -> Planned | None:
    """Ask for a weak trial again, doubled or tripled. Return None where it may not, or cannot, be larger."""
    problem, aims = analysis.problem, []
    for plane in weak.planes:
        mass, angle = polar(problem.in_grams(weak.change)[plane])
        wanted, most = mass * (2 if weak.share >= 0.2 else 3), 3.5 * mass
        limits = TrialLimits.of(problem, plane)
        # A trial that was far lighter than a first one should be proves nothing, however often it was enlarged.
        too_light = limits is not None and mass * len(weak.planes) < max(0.9 * limits.unit_g, limits.advised_g / 2)
        if weak.enlarged and not too_light:
            return None
        if limits:
            wanted = max(wanted, limits.advised_g / len(weak.planes) * (too_light or weak.share < 0.05))
            most = min(max(most, 1.15 * wanted), HEAVIEST_TRIAL * limits.unit_g / len(weak.planes))
        if most < LARGER * mass:
            return None
        aims.append(Aim(plane, min(wanted, 0.97 * most), angle, LARGER * mass, most))
    return _plan(analysis, aims, why)


def kept_weights(analysis: Analysis) -> list[Weight]:
    """Return the last run's weights less its trials. What was drilled or ground off cannot be put back."""
    problem, last = analysis.problem, analysis.problem.runs[-1].weights
    if analysis.kinds[-1] == "check":
        return list(last)
    rotor = standing(problem.ledger, last)
    mountings = {plane.name: Mounting.of(problem, index) for index, plane in enumerate(problem.planes)}
    gone = [each for each in rotor.own if mountings[each.plane].is_gone(each)]
    gone += [weight for piece, weight in rotor.taken_off if piece.fixing in BONDED]
    return [each for each in last if each in gone or each in problem.runs[0].weights]


def _first_aim(analysis: Analysis, plane: int) -> Aim | None:
    problem, limits = analysis.problem, TrialLimits.of(analysis.problem, plane)
    changes, angle = problem.weights - problem.weights[0], 0.0
    if not problem.phased and (runs := trial_runs(problem, plane)):
        return _next_position(problem, plane, [polar(problem.in_grams(changes[run])[plane]) for run in runs], limits)
    told = analysis.determined and analysis.tells_each_plane
    if told and (effect := np.abs(analysis.estimate.coefficients[problem.active, plane]).max()):
        # Rough coefficients still tell the mass that makes a clear change, and the side on which it helps.
        column = analysis.estimate.coefficients[:, plane] * problem.active
        towards = -complex(np.vdot(column, analysis.found))
        mass = _CLEAR_EFFECT * problem.levels[problem.active].max() / effect / problem.levers[plane]
        angle = round(polar(problem.convention.weight(towards))[1] / 15) * 15.0 % 360
    elif limits:
        mass = limits.advised_g
    else:
        has_radius = [each is not None for each in problem.radii_mm]
        mass = np.abs(changes[:, np.equal(has_radius, has_radius[plane])]).max() / problem.levers[plane]
    if limits:
        least, most = (factor * limits.unit_g for factor in FIRST_TRIAL)
        return Aim(plane, held_first_trial(mass, limits.unit_g), angle, least, most)
    return Aim(plane, mass, angle, mass / 2, 1.35 * mass) if mass else None


def _next_position(problem: Problem, plane: int, tried: list[tuple[float, float]], limits: TrialLimits | None) -> Aim:
    """Without phase, the same mass goes round to three places."""
    places = [wrap(tried[-1][1] + 360 / POSITIONS * step) for step in range(1, POSITIONS)]
    angle = max(places, key=lambda place: round(min(angle_between(place, each[1]) for each in tried)))
    mass, most = tried[-1][0], HEAVIEST_TRIAL * limits.unit_g if limits else math.inf
    if limits and not 0.9 * FIRST_TRIAL[0] * limits.unit_g <= mass <= most:
        mass = limits.advised_g
    least = min(mass, max(mass / 2, FIRST_TRIAL[0] * limits.unit_g if limits else 0))
    return Aim(plane, mass, angle, least, min(1.5 * mass, most))


def _plan(analysis: Analysis, aims: list[Aim], why: str) -> Planned | None:
    problem, kept = analysis.problem, kept_weights(analysis)
    weights, masses = list(kept), []
    for aim in aims:
        if (made := _make(problem, aim, kept)) is None:
            return None
        weights += made[0]
        masses.append(made[1])
    todo, plane = steps(problem, problem.runs[-1].weights, weights), aims[0].plane
    sentences = [f"{why}{instruction(todo, trial=True)} Then run again."]
    if len(todo.goes_on) + len(weights) - len(kept) > 2 * len(aims):
        sentences.append(f"Together they make a trial of {listed(f'{number(each)} g' for each in masses)}.")
    if problem.planes[plane].fixing in REMOVAL and any(each.mass_g > 0 for each in todo.goes_on):
        sentences.append("Use a piece that comes off again, or remove as much at 180° and list it as a negative mass.")
    pull, rpm = None, trial_rpm(problem)
    if rpm and all(problem.radii_mm[aim.plane] for aim in aims):
        unbalance = max(mass * problem.levers[aim.plane] for aim, mass in zip(aims, masses, strict=True))
        pull = Pull.of(problem, unbalance, rpm)
        sentences.append(f"The trial pulls {pull}{', in each plane' * (len(aims) > 1)}.")
        if (pull.share_of_weight or 0) > 1:
            sentences.append("Warning: that is more than the rotor weighs. Fix it so that it holds, and stand clear.")
        if (service := problem.rotor.service_rpm or 0) > 1.05 * rpm:
            sentences.append(f"Run no faster with it on: it would pull {Pull.of(problem, unbalance, service)}.")
    findings = [] if TrialLimits.of(problem, plane) else [_unchecked(problem, plane)]
    step = Next(
        action="trial",
        plane=problem.planes[plane].name,
        message=" ".join([*sentences, *(each.message for each in findings)]),
        weights=weights,
        steps=todo,
        **(vars(pull) if pull else {}),
    )
    return Planned(step, findings, masses)


def _make(problem: Problem, aim: Aim, kept: list[Weight]) -> tuple[list[Weight], float] | None:
    """Return the weights to list beside those that are kept, and the trial that they come to."""
    mounting = Mounting.of(problem, aim.plane)
    rotor = standing(mounting.ledger, mounting.among(kept))
    gone = [each for each in rotor.own if each not in problem.runs[0].weights and mounting.is_gone(each)]
    # Where material is removed, a trial is a piece that comes off again, unless the technician chose to drill it.
    mounting.removes &= bool(gone)
    begun, limits = mounting.net(gone), TrialLimits.of(problem, aim.plane)
    heaviest = HEAVIEST_TRIAL * limits.unit_g if limits else 2 * aim.most_g
    loose = mounting.loose(rotor.old) if aim.may_take_off else []
    for way in _ways(mounting, aim, rotor.pieces, loose, begun):
        mass = abs(begun + combine(way.on) - mounting.net(way.off))
        safe = not way.over_cap and all(abs(each.mass_g) <= heaviest for each in way.on)
        if safe and aim.least_g * (1 - 1e-9) <= mass <= aim.most_g * (1 + 1e-9):
            return [*map(mounting.undoing, way.off), *map(mounting.weight, way.on)], mass
    return None


def _ways(mounting: Mounting, aim: Aim, there: list[Weight], loose: list[Weight], begun: complex) -> Iterator[Refit]:
    """Yield ways to make a trial, the plainest first."""
    places = [] if begun else mounting.free_holes(there) or mounting.holes
    angle = min(places, key=lambda hole: angle_between(hole, aim.angle_deg), default=aim.angle_deg)
    masses = aim.mass_g, math.sqrt(aim.least_g * aim.most_g), 0.9 * aim.most_g, 1.1 * aim.least_g
    step = 10.0 ** (math.floor(math.log10(aim.mass_g)) - 1)
    # The mass of an earlier trial is taken as it was weighed.
    step = step / 10 if abs(aim.mass_g / step * 10 - round(aim.mass_g / step * 10)) < 1e-6 else step
    for mass in masses:
        for slack in _SLACKS if mounting.stock_g else _SLACKS[1:]:
            change, precision = vector(mass, angle) - begun, Precision(slack * mass, step)
            yield refit(Order(mounting, change, there, loose, precision, tidy=False))
    # An older piece makes a trial by itself, by coming off.
    yield from (Refit([each], [], 0) for each in loose)


def _unchecked(problem: Problem, plane: int) -> Finding:
    unknown = unknown_for_trials(problem, plane)
    message = (
        f"Whether the trial's size is safe cannot be checked without {listed(unknown)}: "
        f"give the job {'these' if len(unknown) > 1 else 'that'} first, or start light."
    )
    return Finding(code="trial_unchecked", message=message, plane=problem.planes[plane].name)


def _no_trial(plane: int, problem: Problem, message: str, kept: list[Weight]) -> Planned:
    finding = Finding(code="no_trial_fits", message=message, plane=problem.planes[plane].name)
    return Planned(Next(action="inspect", message=message, weights=kept), [finding])
