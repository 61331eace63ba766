"""What a job allows to be left: the grade's tolerance where it is judged, and the target as a weight."""

from dataclasses import dataclass

import numpy as np

from balancing import tolerance
from balancing.job.problem import Problem
from balancing.vectors import Complexes, Floats


@dataclass(frozen=True)
class Shares:
    """Where a rotor is judged, and each such place's share of the whole rotor's tolerance."""

    of_whole: Floats
    transfer: Floats  # places × planes: what each plane's unbalance amounts to at each place
    at_bearings: bool = False  # or else at the correction planes themselves

    def moved(self, unbalance: Complexes) -> Complexes:
        return self.transfer @ unbalance


def shares(problem: Problem) -> Shares | None:
    """Return None where the rotor must be judged at its bearings, and the sheet does not say where they are."""
    rotor, positions = problem.rotor, _positions(problem)
    centre, span = rotor.cm_position_mm, rotor.bearing_span_mm
    held = rotor.tolerance_rule in (None, "iso_21940")
    if not tolerance.judged_at_bearings(positions, centre, span):
        return Shares(np.array(tolerance.plane_shares(positions, centre, span, held=held)), np.eye(len(positions)))
    known = [each for each in positions if each is not None]
    if centre is None or span is None or len(known) < len(positions):
        return None
    of_whole = np.array(tolerance.bearing_shares(centre, span, held=held))
    return Shares(of_whole, tolerance.to_bearings(known, span), at_bearings=True)


def lacking(problem: Problem) -> list[str]:
    """Name what a verdict needs, and the sheet does not give."""
    rotor = problem.rotor
    given = {
        "the rotor's mass": rotor.mass_kg,
        "its service speed" if any(problem.row_rpm) else "its speed": problem.rpm,
        "its grade": rotor.grade or rotor.tolerance_rule == "api_617",
        "each plane's radius": all(problem.radii_mm) or problem.sheet.readout,
    }
    if shares(problem) is None:
        given |= {
            "the bearing span": rotor.bearing_span_mm,
            "the position of the centre of mass": rotor.cm_position_mm is not None,
            "each plane's position": None not in _positions(problem),
        }
    return [name for name, value in given.items() if not value]


def permissible(problem: Problem) -> tuple[Shares, Floats] | None:
    """Return where the rotor is judged, and the tolerance there in g·mm; or None if the sheet does not say enough."""
    rotor = problem.rotor
    if not (rotor.mass_kg and problem.rpm) or lacking(problem) or (found := shares(problem)) is None:
        return None
    if rotor.tolerance_rule == "api_617":
        return found, found.of_whole * tolerance.api_617_unbalance(rotor.mass_kg, problem.rpm)
    return found, found.of_whole * tolerance.permissible_unbalance(rotor.grade or 0, rotor.mass_kg, problem.rpm)


def plane_allowances(problem: Problem, coefficients: Complexes, importance: Floats) -> Floats:
    """Return the error in each plane, in grams, that by itself would use up the grade, the target or a limit.

    It is 0 where the job states none of them. A target decides when the job is done, so beside one the grade
    counts by half, which still keeps it within reach.
    """
    levels = np.minimum(problem.limits, problem.sheet.target_amplitude or np.inf)
    used = (np.abs(coefficients) / levels[:, None])[importance > 0].max(axis=0)
    if judged := permissible(problem):
        places, allowed = judged[0], judged[1] * (2 if problem.sheet.target_amplitude else 1)
        used = np.maximum(used, (np.abs(places.transfer) / np.maximum(allowed, 1e-30)[:, None]).max(axis=0))
    return np.divide(1, used, out=np.zeros(len(used)), where=used > 0) / problem.levers


def _positions(problem: Problem) -> list[float | None]:
    return [plane.position_mm for plane in problem.planes]
