"""Findings that need no coefficients: what the sheet and its raw readings show by themselves."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from balancing.advice import least_plane_spacing, planes_needed
from balancing.job.analysis import SPEED_SPOILS, SPEED_WARNING
from balancing.job.fitting import Mounting
from balancing.job.problem import Problem
from balancing.job.steadiness import speed_sensitivity
from balancing.job.verdict import zone_limits
from balancing.ledger import standing
from balancing.result import Finding
from balancing.severity import beyond_balancing, velocities
from balancing.sheet.parts import Run
from balancing.units import amplitude_factor
from balancing.wording import counted, listed, number

RESONANCE_RATIO = 3


def observe(problem: Problem) -> Iterator[Finding]:
    if problem.sheet.inspect_first:
        yield Finding(code="inspect_first", message=problem.sheet.inspect_first)
    yield from _geometry(problem)
    if problem.runs:
        of_vibration = () if problem.sheet.readout else (_speeds, _units, _directions)
        for look in (*of_vibration, _missing_runs, _remarks, _full_holes, _overloaded):
            yield from look(problem)


def too_few_points(problem: Problem) -> Finding | None:
    rows, planes = int(problem.active.sum()), len(problem.planes)
    if rows >= (len(problem.sheet.weight_sets) or planes):
        return None
    message = (
        f"{counted(rows, 'reading').capitalize()} in each run cannot settle the weights of {planes} planes. "
        f"Measure at {planes} points or more, or at several speeds, or balance in {counted(rows, 'plane')}."
    )
    return Finding(code="too_few_points", message=message)


def _geometry(problem: Problem) -> Iterator[Finding]:
    rotor = problem.rotor
    if (
        len(problem.planes) == 1
        and rotor.length_mm
        and rotor.diameter_mm
        and planes_needed(rotor.length_mm, rotor.diameter_mm) > 1
    ):
        message = (
            f"The rotor's length is {number(rotor.length_mm / rotor.diameter_mm, 2)} of its diameter, so one plane "
            "may leave a couple unbalance. If the other bearing stays rough, balance in two planes."
        )
        yield Finding(code="one_plane_on_long_rotor", message=message)
    positions = [plane.position_mm for plane in problem.planes if plane.position_mm is not None]
    if len(positions) == len(problem.planes) == 2 and rotor.bearing_span_mm:
        apart, least = abs(positions[0] - positions[1]), least_plane_spacing(rotor.bearing_span_mm)
        if apart < least:
            message = (
                f"The planes are {number(apart)} mm apart, under a third of the bearing span ({number(least)} mm). "
                "A couple will need large weights; use planes further apart if the rotor has them."
            )
            yield Finding(code="planes_close", message=message)


def _speeds(problem: Problem) -> Iterator[Finding]:
    speeds = problem.speeds[:, problem.active]
    highest, lowest = np.fmax.reduce(speeds), np.fmin.reduce(speeds)
    spread = np.fmax(highest / lowest - 1, 0)
    if spread.max() <= SPEED_WARNING:
        return
    row = int(spread.argmax())
    gaps = problem.speed_gaps[:, problem.active][:, row]
    run = int(gaps.argmax())
    usual = problem.row_rpm[np.flatnonzero(problem.active)[row]] or 0
    message = (
        f"Run {problem.numbers[run]} was at {number(speeds[run, row], 4)} rpm, "
        f"{100 * gaps[run]:.1f} % from the job's {number(usual, 4)} rpm. "
    )
    if gaps[run] > SPEED_SPOILS:
        message += "That spoils it. Void it, and repeat it at the job's speed."
    else:
        message += "That makes the answer less sure. Hold the speed within 2 %."
    yield Finding(code="speed_changed", message=message, run=problem.numbers[run])


def _missing_runs(problem: Problem) -> Iterator[Finding]:
    ids = {None, *(run.id for run in problem.sheet.runs)}
    for run_number, run in zip(problem.numbers, problem.runs, strict=True):
        if run.follows not in ids:
            message = f"Run {run_number} follows a run that has not arrived. Upload it: the answer may change."
            yield Finding(code="run_missing", message=message, run=run_number)


def _remarks(problem: Problem) -> Iterator[Finding]:
    overdue = {}
    for run_number, run in zip(problem.numbers, problem.runs, strict=True):
        yield from (
            Finding(code=each.code, message=f"Run {run_number}: {each.message}", run=run_number)
            for each in run.findings
        )
        used, due = run.instrument, run.instrument and run.instrument.calibration_due
        if used and (used.overdue or (due and run.measured_at and run.measured_at.date() > due)):
            overdue[f"{used.model} {used.serial_number}".strip()] = f" on {due}" if due else ""
    for name, when in overdue.items():
        message = (
            f"The calibration of {name} ran out{when}. The weights hardly depend on it, "
            "but the levels and zones do. Have it calibrated."
        )
        if problem.sheet.readout:
            message = f"The calibration of {name} ran out{when}, and the verdict rests on its figures."
        yield Finding(code="calibration_overdue", message=message)


def _units(problem: Problem) -> Iterator[Finding]:
    odd = dict.fromkeys(problem.rows[row].point.name for row in np.flatnonzero(problem.active & ~problem.comparable))
    if odd and (problem.active.sum() > len(problem.planes) or problem.sheet.target_amplitude):
        message = (
            f"Readings at {listed(odd)} cannot be converted to {problem.sheet.setup.unit}, and count at face value. "
            "Give the runs' speed, or weigh those points with `importance`."
        )
        yield Finding(code="mixed_units", message=message)


def _directions(problem: Problem) -> Iterator[Finding]:
    places: dict[tuple[str, str | None], dict[str | None, float]] = defaultdict(dict)
    for index in np.flatnonzero(problem.measured[0] & problem.active & problem.comparable):
        row = problem.rows[index]
        places[row.point.position, row.condition][row.point.direction] = abs(problem.readings[0, index])
    for (position, _), sizes in places.items():
        if position and {"horizontal", "vertical"} <= set(sizes):
            low, high = sorted([sizes["horizontal"], sizes["vertical"]])
            if high > RESONANCE_RATIO * low and high > 0.3 * problem.levels.max():
                message = (
                    f"At {position}, horizontal and vertical vibration differ by more than 3 to 1. "
                    "That points to a resonance or a loose foot. Check the supports before trusting a balance."
                )
                yield Finding(code="resonance_suspected", message=message)


def resonance_rpm(problem: Problem) -> float | None:
    """Return the job's speed if its runs suggest a resonance near it."""
    if not problem.runs:
        return None
    sharpness = speed_sensitivity(problem)
    return problem.row_rpm[int(sharpness.argmax())] if sharpness.any() or any(_directions(problem)) else None


def _full_holes(problem: Problem) -> Iterator[Finding]:
    for index, plane in enumerate(problem.planes if problem.ledger else []):
        mounting = Mounting.of(problem, index)
        rotor = standing(mounting.ledger, mounting.among(problem.runs[-1].weights))
        full = {mounting.describe(each).hole for each in rotor.old if each.mass_g > 0} - {None}
        if shared := sorted(full & {mounting.describe(each).hole for each in rotor.own if each.mass_g > 0}, key=str):
            message = (
                f"Run {problem.numbers[-1]} lists a weight in hole {listed(shared)} of plane {plane.name}, where the "
                "ledger has an older piece. If that came off, list it too, with a negative mass. If it was never "
                "there, have the ledger corrected."
            )
            yield Finding(code="hole_is_full", message=message, plane=plane.name, run=problem.numbers[-1])


def _overloaded(problem: Problem) -> Iterator[Finding]:
    for index, plane in enumerate(problem.planes):
        if plane.max_piece_g:
            mounting, loads = Mounting.of(problem, index), defaultdict[int | None, float](float)
            for each in standing(mounting.ledger, mounting.among(problem.runs[-1].weights)).pieces:
                loads[mounting.describe(each).hole] += abs(each.mass_g)
            if over := sorted(hole for hole, load in loads.items() if hole and load > 1.001 * plane.max_piece_g):
                message = (
                    f"Run {problem.numbers[-1]} has more than the {number(plane.max_piece_g)} g that it may hold in "
                    f"hole {listed(over)} of plane {plane.name}. Spread that over its neighbours before the next start."
                )
                yield Finding(code="position_overloaded", message=message, plane=plane.name, run=problem.numbers[-1])


def not_first_order(problem: Problem, run: Run) -> tuple[Finding | None, bool]:
    """Return a finding if much of a run's vibration is not 1X, and whether that alone keeps it in zone C or D."""
    setup, limits = problem.sheet.setup, zone_limits(problem.sheet.severity)
    points = {point.name: point for point in setup.points if point.importance}
    levels = []
    for each in (reading for reading in run.readings if reading.point in points):
        unit, detection = setup.measure(points[each.point])
        overall, first_order = velocities(each, (unit, detection), each.rpm or run.rpm or problem.rpm)
        if overall and first_order is not None:
            levels.append((overall, first_order, each.point, True))
        elif each.overall_rms and unit not in ("g", "m/s2"):  # broadband acceleration always dwarfs its 1X
            as_rms = amplitude_factor((unit, detection), (unit, "rms")) or 1
            levels.append((each.overall_rms, each.amplitude * as_rms, each.point, False))
    overall, first_order, point, is_velocity = max(levels, default=(1, 1, "", False))
    beyond = is_velocity and beyond_balancing(overall, first_order, limits)
    zone = limits.zone(overall) if is_velocity else None
    if not beyond and (first_order / overall >= 0.5 or zone == "A"):
        return None, False
    message = f"As found, 1X is only {100 * first_order / overall:.0f} % of the vibration at {point}"
    if beyond:
        message += (
            f", which is {number(overall)} mm/s RMS, in zone {zone}. Balancing will not cure that. Look at the "
            "spectrum for misalignment, looseness or bearing damage."
        )
    else:
        message += ", so balancing will hardly lower the overall level."
    return Finding(code="mostly_not_1x", message=message, point=point), beyond
