"""Says what the arbor or fixture adds to a job's readings, and when that matters."""

from collections.abc import Iterator

import numpy as np

from balancing.job.allowance import permissible
from balancing.job.bounds import weight_gains
from balancing.job.indexing import LEAST_TURN_DEG, ToolingError
from balancing.job.problem import Problem
from balancing.result import Finding, Next, ToolingPart, ToolingPlane
from balancing.sheet.procedures import ToolingReading
from balancing.vectors import Complexes
from balancing.wording import degrees, listed, number

LARGE_SHARE = 0.25  # of the tolerance

_POOR_FIT = 6  # χ² for each spare reading
_CHANGED = 3  # standard errors


def tooling_unknown(problem: Problem) -> Finding | None:
    if not problem.indexed or problem.tooling:
        return None
    message = (
        "The rotor was turned on its tooling, but the runs do not tell the tooling's error from the rotor's. "
        f"Run it with the same weights at two indexes, {LEAST_TURN_DEG}° apart or more; 180° is best."
    )
    return Finding(code="tooling_unknown", message=message)


def on_the_rotor(problem: Problem, step: Next) -> Next:
    """Say what angles count from once the rotor has been turned, since the tooling's zero would mislead."""
    index = problem.runs[-1].index_deg if problem.runs else None
    if not index or not index % 360 or step.action not in ("trial", "correct", "trim"):
        return step
    note = f"Angles count from the rotor's own zero mark, which now stands at {degrees(index)} on the tooling."
    return step.model_copy(update={"message": f"{step.message} {note}"})


def tooling_part(problem: Problem, coefficients: Complexes | None) -> tuple[ToolingPart | None, list[Finding]]:
    """`coefficients` turn its readings into unbalance, where they are known."""
    if (error := problem.tooling) is None or not problem.runs:
        return None, list(_not_taken_out(problem))
    part, unsure = ToolingPart(source=error.source, readings=_readings(problem, error)), 0.0
    if coefficients is not None:
        gains = weight_gains(coefficients, problem.importance)
        part, unsure = _as_unbalance(problem, part, gains @ error.vectors, gains * np.sqrt(error.variance))
    return part, [_summary(problem, error, part), *_cautions(problem, error, part, unsure)]


def tooling_unbalance(problem: Problem, coefficients: Complexes | None) -> Complexes | None:
    """Return what the tooling adds in each plane, with angles from its own mark; None where that is not known."""
    if problem.tooling is None or coefficients is None:
        return None
    return weight_gains(coefficients, problem.importance) @ problem.tooling.vectors


def _readings(problem: Problem, error: ToolingError) -> list[ToolingReading]:
    return [
        ToolingReading.model_construct(
            point=problem.rows[row].point.name,
            condition=problem.rows[row].condition,
            amplitude=problem.as_read(error.vectors[row], row)[0],
            phase_deg=problem.as_read(error.vectors[row], row)[1],
            rpm=problem.row_rpm[row],
            uncertainty=float(error.variance[row] ** 0.5 / problem.scales[row]),
        )
        for row in np.flatnonzero(problem.active).tolist()
    ]


def _as_unbalance(
    problem: Problem, part: ToolingPart, unbalance: Complexes, errors: Complexes
) -> tuple[ToolingPart, float]:
    """Return the part with its unbalance, and its uncertainty as a share of the tolerance."""
    in_gmm = [bool(radius or problem.sheet.readout) for radius in problem.radii_mm]
    planes = [
        ToolingPlane(
            plane=plane.name,
            mass_g=abs(each) / lever if radius or not known else None,
            unbalance_gmm=abs(each) if known else None,
        )
        for plane, each, lever, radius, known in zip(
            problem.planes, unbalance, problem.levers, problem.radii_mm, in_gmm, strict=True
        )
    ]
    mass, share, unsure = problem.rotor.mass_kg, None, 0.0
    if judged := permissible(problem):
        places, allowed = judged[0], np.maximum(judged[1], 1e-30)
        share = float((np.abs(places.moved(unbalance)) / allowed).max())
        unsure = float((np.linalg.norm(places.transfer @ errors, axis=1) / allowed).max())
    eccentricity = float(abs(unbalance.sum()) / mass) if mass and all(in_gmm) else None
    fields = {"planes": planes, "eccentricity_um": eccentricity, "share_of_tolerance": share}
    return part.model_copy(update=fields), unsure


def _summary(problem: Problem, error: ToolingError, part: ToolingPart) -> Finding:
    row, stored = int(np.abs(error.vectors * problem.active).argmax()), problem.sheet.tooling
    seen = f"gives {problem.level_words(abs(error.vectors[row]))} at {problem.rows[row]}"
    largest = max(part.planes, key=lambda each: each.unbalance_gmm or 0, default=None)
    if largest and largest.unbalance_gmm and not problem.sheet.readout:
        seen = f"amounts to {number(largest.unbalance_gmm)} g·mm in plane {largest.plane}"
    if part.eccentricity_um is not None:
        seen += f", as if the rotor sat {number(part.eccentricity_um, 2)} µm off centre"
    message = f"The tooling by itself {seen}. That is left out: the weights and the verdict are the rotor's alone."
    if error.source == "stored" and stored:
        when = f" on {stored.measured_at:%Y-%m-%d}" if stored.measured_at else ""
        message += (
            f" It was measured with another job{when}, and holds only if the tooling's mark and the sensors "
            "are where they were then. In doubt, index this rotor too."
        )
    return Finding(code="tooling_error", message=message, point=problem.rows[row].point.name)


def _cautions(problem: Problem, error: ToolingError, part: ToolingPart, unsure: float) -> Iterator[Finding]:
    if (part.share_of_tolerance or 0) > LARGE_SHARE:
        message = (
            f"The tooling's error is {number(100 * (part.share_of_tolerance or 0), 2)} % of the tolerance. A rotor "
            "that is balanced on it without allowing for that is out by as much. Check its fit and runout."
        )
        if unsure > LARGE_SHARE:
            message += " It is known too roughly for a sure verdict, so index the rotor once it is corrected."
        yield Finding(code="tooling_large", message=message)
    if error.misfit > _POOR_FIT:
        message = (
            "The indexed runs disagree about the tooling's error. Check that nothing but the index changed between "
            "them, that it counts the way that angles on the rotor do, and that the rotor seats the same each time."
        )
        yield Finding(code="tooling_does_not_repeat", message=message)
    if (stored := problem.stored_tooling) and error.source == "runs":
        gaps = np.abs(error.vectors - stored.vectors) ** 2 > _CHANGED**2 * (error.variance + stored.variance)
        if rows := [problem.rows[row] for row in np.flatnonzero(gaps & problem.active)]:
            message = (
                f"At {listed(rows[:4])}, the tooling's error is not what it was in its last job. This job's counts. "
                "Look for damage, dirt or a moved mark, and at the rotors that were balanced on it since."
            )
            yield Finding(code="tooling_changed", message=message)


def _not_taken_out(problem: Problem) -> Iterator[Finding]:
    stored, mass = problem.sheet.tooling, problem.rotor.mass_kg
    if stored is None or problem.indexed:
        return
    why = "is not known"
    if stored.readings or stored.measured_at:
        other = "was measured with another rotor mass, speed, planes or setup, or has changed since"
        why = other if problem.phased else "needs angles to be used"
    message = f"The error of {stored.name} {why}, so it counts as the rotor's."
    if stored.eccentricity_um is not None and mass:
        message += (
            f" It ran {number(stored.eccentricity_um, 2)} µm off centre, which on this rotor would be "
            f"{number(stored.eccentricity_um * mass, 2)} g·mm."
        )
    message += " To tell them apart, turn the rotor by 180° on it, and run again with nothing else changed."
    yield Finding(code="tooling_not_measured", message=message)
