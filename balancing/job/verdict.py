"""The last run against the rotor's tolerance, and the vibration zones before and after."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from balancing import tolerance
from balancing.job import conditions
from balancing.job.allowance import Shares, lacking, permissible, shares
from balancing.job.analysis import Analysis
from balancing.job.bounds import chance_within, weight_variance
from balancing.job.outcome import Closing, latest_runs
from balancing.job.problem import Problem
from balancing.learning.belief import quadratic
from balancing.result import BearingForce, BearingResidual, PlaneResidual, Status, Verdict, ZoneReading, Zones
from balancing.severity import DEFAULT_LIMITS, ISO_LIMITS, Limits, velocities
from balancing.sheet.parts import Run, Severity
from balancing.solvers import least_squares
from balancing.vectors import Complexes, Flags, Floats, polar
from balancing.wording import listed

CONFIDENT = 0.9  # a pass or a fail is called from this chance on
_RESOLVED = 0.15  # an instrument that shows a steady vector resolves it at least this well
OTHER_WEIGHTS = "The job was closed with other weights than its last run carried, so nothing was measured with them."
BEARINGS: tuple[Literal["A", "B"], ...] = ("A", "B")


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    within: bool = False  # the best estimate is within the tolerance


def judge(analysis: Analysis, importance: Floats | None, closing: Closing | None) -> Judgement:
    """Judge the last run. `importance` is None where the runs cannot tell the unbalance."""
    problem, together = analysis.problem, _judge(analysis, importance, closing)
    apart = conditions.apart(problem)
    if importance is None or not apart or together.verdict.chance_within is None:
        return together
    # Hot and cold may cancel on average, while the rotor is within its tolerance in neither.
    if min(np.count_nonzero(importance[rows]) for rows in apart.values()) < len(problem.planes):
        return _unverified(together, "No condition by itself has as many points as there are planes.")
    each = {name: _judge(analysis, importance * rows, closing) for name, rows in apart.items()}
    worst = min(each, key=lambda name: (each[name].within, each[name].verdict.chance_within or 0))
    verdict, unread = each[worst].verdict, (latest_runs(problem) < 0) & (importance > 0)
    if verdict.status == "unverified":
        return together if together.verdict.status == "unverified" and not together.within else each[worst]
    if lacking_runs := [name for name, rows in apart.items() if unread[rows].any()]:
        return _unverified(each[worst], f"These weights have not been run in condition {listed(lacking_runs)}.")
    message = f"{verdict.message} The figures are those of the worst condition, {worst}."
    return Judgement(verdict.model_copy(update={"message": message}), each[worst].within)


def _unverified(judged: Judgement, why: str) -> Judgement:
    return Judgement(judged.verdict.model_copy(update={"status": "unverified", "message": why, "chance_within": None}))


def _judge(analysis: Analysis, importance: Floats | None, closing: Closing | None) -> Judgement:
    problem, estimate = analysis.problem, analysis.estimate
    moved = closing is not None and closing.moved(problem)
    measured = analysis.kinds[-1] == "check" or (closing is not None and len(problem.runs) > 1)
    fields: dict[str, Any] = {"grade": problem.rotor.grade, "zones": _zones(problem, after=measured and not moved)}
    if importance is None:
        why = "" if analysis.tells_each_plane else " That takes as many different trials as there are planes."
        return Judgement(Verdict(message=f"The runs do not tell the residual unbalance.{why}", **fields))

    weighted = estimate.coefficients * importance[:, None]
    left, variance = _last_vibration(analysis)
    found, residual = (-least_squares(weighted, each * importance) for each in (analysis.found, left))
    variance = variance + quadratic(estimate.covariance[:, 1:, 1:], residual.conj())
    places, judged = shares(problem), permissible(problem)
    fields["planes"] = _planes(problem, found, residual, judged[1] if judged and not judged[0].at_bearings else None)
    if len(found) == 2 and (problem.radii_mm[0] is None) == (problem.radii_mm[1] is None):
        fields["unbalance_type"] = tolerance.unbalance_type(*found)
    if all(problem.radii_mm) and problem.rpm and places:
        fields["bearing_forces"] = _bearing_forces(
            problem, problem.rpm, found, residual if measured and not moved else None
        )
        if problem.rotor.mass_kg:
            whole = float((np.abs(places.moved(residual)) / np.maximum(places.of_whole, 1e-9)).max())
            fields["grade_achieved"] = tolerance.achieved_grade(whole, problem.rotor.mass_kg, problem.rpm)
    if judged is None:
        why = "" if places else " An overhung rotor is judged at its bearings, and not in its correction planes."
        return Judgement(Verdict(message=f"A verdict needs {listed(lacking(problem))}.{why}", **fields))

    places, allowed = judged
    sizes = np.abs(places.moved(residual))
    shared = estimate.shared_error(estimate.weights + residual) - estimate.shared_error(estimate.weights)
    spread = weight_variance(estimate.coefficients, importance, variance, places.transfer, shared)
    chance, within = (
        float(chance_within(places.moved(residual), spread, allowed).prod()),
        bool((sizes <= allowed).all()),
    )
    if places.at_bearings:
        fields["bearings"] = [
            BearingResidual(bearing=name, found_gmm=before, residual_gmm=size, permissible_gmm=most)
            for name, before, size, most in zip(BEARINGS, np.abs(places.moved(found)), sizes, allowed, strict=True)
        ]
    status: Status = "unverified"
    if moved:
        message = OTHER_WEIGHTS
    elif _in_doubt(analysis):
        message, within = "The runs are in doubt: see the findings.", False
    elif analysis.prior.other_quantity and not problem.weights.any():
        message, within = (
            "The stored coefficients were measured in another unit. A trial run must bear them out.",
            False,
        )
    elif not (measured or within or closing):
        message = "The correction has not been checked by a run yet."
    else:
        status, message = status_of(problem, places, sizes > allowed, chance)
    return Judgement(Verdict(status=status, message=message, chance_within=round(chance, 3), **fields), within)


def status_of(problem: Problem, places: Shares, above: Flags, chance: float) -> tuple[Status, str]:
    """`above` marks the places whose best estimate exceeds the tolerance. `chance` is that all are truly within."""
    where, everywhere, names = "in plane", "in every plane", [plane.name for plane in problem.planes]
    if places.at_bearings:
        where, everywhere, names = "at bearing", "at both bearings", list(BEARINGS)
    if not above.any() and chance >= CONFIDENT:
        return "passed", f"The residual unbalance is within the tolerance {everywhere}."
    if above.any() and chance <= 1 - CONFIDENT:
        over = listed(names[index] for index in np.flatnonzero(above))
        return "failed", f"The residual unbalance is above the tolerance {where} {over}."
    return "borderline", (
        f"The residual unbalance is {'above' if above.any() else 'within'} the tolerance, but by less than the "
        f"measurement's uncertainty: the chance that it is truly within is {100 * chance:.0f} %."
    )


def zone_limits(severity: Severity | None) -> Limits:
    if severity and severity.boundaries_mm_s:
        return Limits(severity.name or "Own limits", tuple(severity.boundaries_mm_s))
    return (
        ISO_LIMITS[severity.group, severity.support]
        if severity and severity.group and severity.support
        else DEFAULT_LIMITS
    )


def zone_reading(problem: Problem, run: Run, limits: Limits) -> ZoneReading | None:
    """Return a run's worst point."""
    setup, candidates = problem.sheet.setup, []
    points = {point.name: point for point in setup.points if point.importance}
    for reading in (each for each in run.readings if each.point in points):
        pair = velocities(
            reading, setup.measure(points[reading.point]), reading.rpm or run.rpm or problem.rotor.service_rpm
        )
        candidates += [
            (value, basis, reading.point)
            for value, basis in zip(pair, ("overall", "1x"), strict=True)
            if value is not None
        ][:1]
    if not candidates:
        return None
    velocity, _, point = max(candidates)
    complete = all(basis == "overall" for _, basis, _ in candidates)
    return ZoneReading(
        zone=limits.zone(velocity), velocity_mm_s=velocity, point=point, basis="overall" if complete else "1x"
    )


def _zones(problem: Problem, *, after: bool) -> Zones | None:
    limits = zone_limits(problem.sheet.severity)
    before = zone_reading(problem, problem.runs[0], limits)
    if before is None:
        return None
    last = zone_reading(problem, problem.runs[-1], limits) if after else None
    return Zones(limits=limits.name, boundaries_mm_s=list(limits.boundaries_mm_s), before=before, after=last)


def _last_vibration(analysis: Analysis) -> tuple[Complexes, Floats]:
    """Return the last run's vibration and its variance. The weights' own errors are in it, and so do not count."""
    problem, spreads = analysis.problem, analysis.prior.spreads
    modelled, doubt = analysis.estimate.predict(problem.weights[-1]), analysis.model_variance(problem.weights[-1])
    runs = latest_runs(problem)
    latest = runs, np.arange(len(runs))
    left, gross = problem.readings[latest], problem.gross[latest]
    if not problem.phased:
        left = np.abs(left) * np.exp(1j * np.angle(modelled))
    floor = np.minimum(analysis.regression.floors, _RESOLVED * gross[problem.active].max())
    variance = (spreads.reading * gross) ** 2 + floor**2 + problem.stated_errors[latest] ** 2
    if not problem.phased and len(problem.planes) > 1:
        variance = variance + np.abs(left) ** 2  # without phases, it is unknown how the planes share it
    return np.where(runs >= 0, left, modelled), np.where(runs >= 0, variance, doubt)


def _in_doubt(analysis: Analysis) -> bool:
    last, diagnosis = len(analysis.problem.runs) - 1, analysis.diagnosis
    sensors = any(each.code == "sensors_swapped" and each.run in (None, last) for each in diagnosis.suspects)
    mistyped = analysis.doubts_its_weights or analysis.doubts_a_reading
    return sensors or mistyped or bool(analysis.off_speed)


def _planes(problem: Problem, found: Complexes, residual: Complexes, allowed: Floats | None) -> list[PlaneResidual]:
    entries, found_g, residual_g = [], problem.in_grams(found), problem.in_grams(residual)
    for index, (plane, radius) in enumerate(zip(problem.planes, problem.radii_mm, strict=True)):
        mass, angle = polar(residual_g[index])
        entries.append(
            PlaneResidual(
                plane=plane.name,
                found_g=abs(found_g[index]),
                residual_g=mass,
                residual_angle_deg=angle,
                found_gmm=abs(found[index]) if radius else None,
                residual_gmm=abs(residual[index]) if radius else None,
                permissible_gmm=None if allowed is None else allowed[index],
                permissible_g=None if allowed is None else allowed[index] / problem.levers[index],
            )
        )
    return entries


def _bearing_forces(problem: Problem, rpm: float, found: Complexes, residual: Complexes | None) -> list[BearingForce]:
    """Share each plane's force by the lever rule. Planes of unknown position are spread from bearing to bearing."""
    positions = [plane.position_mm for plane in problem.planes if plane.position_mm is not None]
    count, span = len(problem.planes), problem.rotor.bearing_span_mm
    if not span or len(positions) < count:
        positions, span = np.linspace(0, 1, count).tolist() if count > 1 else [0.5], 1

    def force(levers: Floats, unbalance: Complexes) -> float:
        return tolerance.unbalance_force(float(abs(levers @ unbalance)), rpm)

    return [
        BearingForce(
            bearing=name, before_n=force(levers, found), after_n=None if residual is None else force(levers, residual)
        )
        for name, levers in zip(BEARINGS, tolerance.to_bearings(positions, span), strict=True)
    ]
