"""Writes chosen weights out as a technician needs them: placed, with their ranges and what they will leave."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from balancing.job import bounds
from balancing.job.analysis import Analysis
from balancing.job.fitting import describe, is_ring, place, removes, resultant
from balancing.job.problem import Problem
from balancing.placing import CAUTIONS
from balancing.result import Finding, MassAt, Placement, PlaneCorrection, Predicted
from balancing.sheet.parts import Weight
from balancing.vectors import Complexes, Floats, polar, vector, wrap
from balancing.wording import number

NOTICEABLE_MISS = 0.05  # of a plane's total


@dataclass(frozen=True)
class Fitted:
    corrections: list[PlaneCorrection]
    weights: list[Weight]  # all that will be on the rotor
    findings: list[Finding]


def assumed_weights(analysis: Analysis) -> list[Weight]:
    problem = analysis.problem
    if np.array_equal(analysis.on_rotor, problem.weights[-1]):
        return list(problem.runs[-1].weights)
    return problem.as_weights(analysis.on_rotor)


def fit_out(analysis: Analysis, total: Complexes, importance: Floats, *, on_top: bool) -> Fitted:
    """Place a total. With `on_top`, the weights on the rotor stay, and what is lacking is added to them."""
    problem, assumed = analysis.problem, assumed_weights(analysis)
    variances = bounds.weight_variance(analysis.estimate.coefficients, importance, analysis.model_variance(total))
    totals, additions = problem.in_grams(total), problem.in_grams(total - analysis.on_rotor)
    fitted = Fitted([], [], [])
    for index, plane in enumerate(problem.planes):
        radius, present = problem.radii_mm[index], [weight for weight in assumed if weight.plane == plane.name]
        placements = additional = place(plane, totals[index], radius, cap_g=plane.max_mass_g)
        if present:
            additional = place(
                plane,
                additions[index],
                radius,
                [each.angle_deg for each in present if each.mass_g > 0 or is_ring(plane)],
            )
        fitted.corrections.append(
            PlaneCorrection(
                plane=plane.name,
                radius_mm=radius,
                total=_mass_at(totals[index]),
                add=_mass_at(additions[index]),
                placements=placements,
                add_placements=additional,
                range_90=bounds.range_90(totals[index], variances[index] / problem.levers[index] ** 2),
                from_trial_deg=_from_trial(analysis, index, totals[index]),
                caution=CAUTIONS.get(plane.fixing or ""),
            )
        )
        # Removed material cannot be put back. Otherwise a trim starts afresh where the free holes serve it badly.
        gone = not is_ring(plane) and any(weight.mass_g < 0 for weight in present)
        miss, miss_on_top = abs(resultant(placements) - totals[index]), abs(resultant(additional) - additions[index])
        carried = abs(totals[index] - additions[index] + resultant(additional))
        serves = miss_on_top <= max(miss, 0.1 * abs(additions[index])) and carried <= 1.005 * (
            plane.max_mass_g or np.inf
        )
        keeps = gone or (on_top and serves)
        chosen = additional if keeps else placements
        fitted.weights.extend(present if keeps else [])
        fitted.weights.extend(problem.weight(index, each.mass_g, each.angle_deg) for each in chosen)
        fitted.findings.extend(_shortfalls(problem, index, chosen, miss_on_top if keeps else miss, abs(totals[index])))
    return fitted


def as_it_stands(analysis: Analysis) -> list[PlaneCorrection]:
    """Return the corrections of a job that is done: what is on the rotor, and nothing to add."""
    problem, assumed = analysis.problem, assumed_weights(analysis)
    corrections = []
    for index, (plane, grams) in enumerate(zip(problem.planes, problem.in_grams(analysis.on_rotor), strict=True)):
        radius, present = problem.radii_mm[index], [weight for weight in assumed if weight.plane == plane.name]
        placements = [
            describe(
                plane,
                each.mass_g * (each.radius_mm or problem.levers[index]) / problem.levers[index],
                wrap(each.angle_deg),
                radius,
            )
            for each in present
        ]
        corrections.append(
            PlaneCorrection(
                plane=plane.name,
                radius_mm=radius,
                total=_mass_at(grams),
                add=_mass_at(0),
                placements=placements,
                add_placements=[],
            )
        )
    return corrections


def predict(analysis: Analysis, total: Complexes, placed: Complexes, importance: Floats) -> list[Predicted]:
    estimate = analysis.estimate
    ceilings = np.maximum(bounds.amplitude_90(*analysis.outlook(total, importance)), np.abs(estimate.predict(total)))
    return _predicted(
        analysis.problem, estimate.known_rows, estimate.predict(total), ceilings, estimate.predict(placed)
    )


def last_readings(analysis: Analysis) -> list[Predicted]:
    """Return the prediction for a rotor that is left as it is."""
    problem = analysis.problem
    readings = problem.readings[-1]
    variance = 2 * analysis.regression.noise(problem.gross[-1], 0 * problem.weights[-1])
    return _predicted(problem, problem.measured[-1], readings, bounds.amplitude_90(readings, variance), readings)


def _predicted(
    problem: Problem, rows: np.ndarray, vibration: Complexes, ceilings: Floats, placed: Complexes
) -> list[Predicted]:
    vibration = np.where(np.abs(vibration) > 1e-7 * problem.levels, vibration, 0) / problem.scales
    placed = np.where(np.abs(placed) > 1e-7 * problem.levels, placed, 0) / problem.scales
    return [
        Predicted(
            point=problem.rows[row].point.name,
            condition=problem.rows[row].condition,
            amplitude=abs(vibration[row]),
            phase_deg=polar(problem.convention.reading(vibration[row]))[1] if problem.phased else None,
            amplitude_90=ceilings[row] / problem.scales[row],
            placed_amplitude=abs(placed[row]),
        )
        for row in np.flatnonzero(rows)
    ]


def _mass_at(grams: complex) -> MassAt:
    mass, angle = polar(grams)
    return MassAt(mass_g=mass, angle_deg=angle)


def _from_trial(analysis: Analysis, plane: int, total: complex) -> float | None:
    problem = analysis.problem
    for weights, kind in zip(problem.weights, analysis.kinds, strict=True):
        if kind == "trial" and weights[plane]:
            return polar(total * vector(1, -polar(problem.in_grams(weights)[plane])[1]))[1]
    return None


def _shortfalls(problem: Problem, index: int, chosen: list[Placement], miss: float, total: float) -> Iterator[Finding]:
    plane = problem.planes[index]
    if miss > NOTICEABLE_MISS * total:
        means = "stock" if plane.stock_g and not removes(plane) else "free holes"
        message = (
            f"The {means} of plane {plane.name} can make its correction only to within {number(miss)} g of "
            f"{number(total)} g. The placed amplitudes show what that leaves; other masses or places would do better."
        )
        yield Finding(code="placement_misses", message=message, plane=plane.name)
    if plane.drill and any(each.drill is None for each in chosen):
        message = (
            f"Holes of {number(plane.drill.diameter_mm)} × {number(plane.drill.max_depth_mm)} mm cannot remove this "
            f"much from plane {plane.name}. Use a larger drill, or add weight on the opposite side."
        )
        yield Finding(code="too_much_to_drill", message=message, plane=plane.name)
