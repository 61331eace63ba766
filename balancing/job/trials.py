"""Judges the trial runs made, and plans the next."""

from dataclasses import dataclass

import numpy as np

from balancing.advice import suggested_trial_mass
from balancing.job.amplitudes import POSITIONS, positions_suffice, trial_runs
from balancing.job.analysis import Analysis
from balancing.job.fitting import free_holes, removes
from balancing.job.problem import Problem
from balancing.result import Finding, Next
from balancing.sheet.parts import Weight
from balancing.tolerance import unbalance_force
from balancing.units import GRAVITY
from balancing.vectors import angle_between, polar, wrap
from balancing.wording import mass_at, number, rounded

GOOD_CHANGE, GOOD_TURN_DEG = 0.3, 30


@dataclass(frozen=True)
class WeakTrial:
    plane: int
    useless: bool  # its effect is lost in the noise
    better_g: float
    angle_deg: float
    finding: Finding


def weak_trials(analysis: Analysis) -> list[WeakTrial]:
    """Return the planes whose heaviest weight so far changed no point by 30 % or 30°."""
    problem, estimate, prior = analysis.problem, analysis.estimate, analysis.prior.belief
    weights = analysis.diagnosis.story.account.weights
    changes = weights - weights[0]
    weak = []
    for plane, column in enumerate(estimate.coefficients.T):
        rows = problem.active & estimate.known[:, plane]
        if not rows.any() or (prior and prior.known[rows, plane].all()):
            continue
        run = int(np.abs(changes[:, plane]).argmax())
        after = (estimate.predict(weights[run]) if not problem.phased else problem.readings[run])[rows]
        effect = column[rows] * changes[run, plane]
        before = after - effect
        clarity = np.abs(column[rows]) / np.sqrt(estimate.coefficient_variance[rows, plane])
        sizes = np.maximum(np.abs(before), 1e-9 * problem.levels[rows])
        growth, turn = np.abs(np.abs(after) / sizes - 1), np.abs(np.degrees(np.angle(after * before.conj())))
        strong = (growth >= GOOD_CHANGE - 1e-9) | (turn >= GOOD_TURN_DEG - 1e-9)
        if (strong & (clarity > 2)).any() or (not problem.phased and (np.abs(effect) / sizes >= GOOD_CHANGE).any()):
            continue
        clearest, useless = clarity.argmax(), bool(clarity.max() < 1)
        mass, angle = polar(problem.in_grams(changes[run])[plane])
        share = max(abs(effect[clearest]) / sizes[clearest], 1e-9)
        # Double or triple it; one that was far too light goes up towards the usual trial mass.
        needed = min(mass * GOOD_CHANGE / share, _usual_trial(problem, plane) or 0) if share < 0.05 else 0
        better = rounded(max(mass * (2 if share >= 0.2 else 3), needed), 2)
        name = problem.planes[plane].name
        message = (
            f"The trial in plane {name} changed vibration by only {growth[clearest] * 100:.0f} % and "
            f"{turn[clearest]:.0f}°"
        )
        if useless:
            message += (
                ", which is no more than readings vary by themselves, so no weight can be worked out from it. "
                "Check that it was fitted and that the sensors are on the bearings"
            )
        elif strong[clearest]:
            message = f"The trial in plane {name} stands out too little from the noise of the readings"
        finding = Finding(
            code="weak_trial",
            message=f"{message}. Repeat it with about {number(better)} g.",
            plane=name,
            run=problem.numbers[run],
        )
        weak.append(WeakTrial(plane, useless, better, angle, finding))
    return weak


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


def plan_trial(analysis: Analysis, plane: int, why: str = "", repeat: WeakTrial | None = None) -> Next:
    """Ask for a trial in a plane, with its mass where that can be told."""
    problem, name = analysis.problem, analysis.problem.planes[plane].name
    mass, angle = (repeat.better_g, repeat.angle_deg) if repeat else _first_trial(analysis, plane)
    # Material that was removed cannot be put back, so it stays in every later run.
    kept = [weight for weight in problem.runs[-1].weights if weight.mass_g < 0 or weight in problem.runs[0].weights]
    clear = "Take the other weights off. " if len(kept) < len(problem.runs[-1].weights) else ""
    if mass is None:
        message = (
            f"{why}{clear}Fit a trial weight in plane {name} and run again. Choose one that changes the vibration by "
            "30 % or 30°; with the rotor's mass and speed and the plane's radius, a mass is suggested."
        )
        return Next(action="trial", plane=name, message=message, weights=kept)
    weight = _fittable(problem, plane, mass, angle)
    force = ""
    if (radius := problem.radii_mm[plane]) and problem.rpm and problem.rotor.mass_kg:
        newtons = unbalance_force(weight.mass_g * radius, problem.rpm)
        force = (
            f" Its force is {number(newtons, 2)} N, {100 * newtons / (GRAVITY * problem.rotor.mass_kg):.0f} % of "
            "the rotor's weight."
        )
    trial = mass_at(weight.mass_g, weight.angle_deg)
    message = f"{why}{clear}Fit a trial weight of {trial} in plane {name} and run again.{force}"
    return Next(action="trial", plane=name, message=message, weights=[*kept, weight])


def _first_trial(analysis: Analysis, plane: int) -> tuple[float | None, float]:
    problem = analysis.problem
    changes = problem.weights - problem.weights[0]
    if not problem.phased and (runs := trial_runs(problem, plane)):
        tried = [polar(problem.in_grams(changes[run])[plane]) for run in runs]
        places = [wrap(tried[0][1] + 360 / POSITIONS * step) for step in range(1, POSITIONS)]
        return tried[0][0], max(places, key=lambda place: round(min(angle_between(place, each[1]) for each in tried)))
    if analysis.determined and (effect := np.abs(analysis.estimate.coefficients[problem.active, plane]).max()):
        # Rough coefficients still tell the mass that makes a clear change, and the side on which it helps.
        column = analysis.estimate.coefficients[:, plane] * problem.active
        towards = -complex(np.vdot(column, analysis.found))
        mass = 0.5 * problem.levels[problem.active].max() / effect / problem.levers[plane]
        return rounded(mass, 2), round(polar(problem.convention.weight(towards))[1] / 15) * 15.0 % 360
    radius = problem.radii_mm[plane]
    if usual := _usual_trial(problem, plane):
        return rounded(usual, 2), 0.0
    alike = [other for other, size in enumerate(problem.radii_mm) if (size is None) == (radius is None)]
    heaviest = np.abs(changes[:, alike]).max()
    return (rounded(heaviest / problem.levers[plane]) if heaviest else None), 0.0


def _usual_trial(problem: Problem, plane: int) -> float | None:
    radius, mass = problem.radii_mm[plane], problem.rotor.mass_kg
    return suggested_trial_mass(mass, problem.rpm, radius) if radius and problem.rpm and mass else None


def _fittable(problem: Problem, index: int, mass: float, angle: float) -> Weight:
    """Return the nearest trial weight that the plane's holes, stock and cap allow."""
    plane = problem.planes[index]
    mass = min(mass, plane.max_mass_g or mass)
    if plane.stock_g and not removes(plane):
        # The heaviest piece that is not much above the advice; a trial far too heavy is a danger.
        mass = max(
            (each for each in plane.stock_g if each <= min(1.3 * mass, plane.max_mass_g or np.inf)), default=mass
        )
    angle = min(free_holes(plane), key=lambda hole: angle_between(hole, angle), default=angle)
    return problem.weight(index, float(mass), float(angle))
