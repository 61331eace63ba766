"""How heavy a job's trials may be, and what they pull."""

from dataclasses import dataclass

import numpy as np

from balancing import advice
from balancing.job.problem import Problem
from balancing.tolerance import unbalance_force
from balancing.units import GRAVITY
from balancing.wording import number


@dataclass(frozen=True)
class TrialLimits:
    """For one plane, in grams at its radius."""

    unit_g: float  # the whole rotor's permissible unbalance
    advised_g: float  # for a first trial
    by_field_rule_g: float

    @classmethod
    def of(cls, problem: Problem, plane: int) -> "TrialLimits | None":
        """Return None where the sheet does not say enough."""
        rotor, radius = problem.rotor, problem.radii_mm[plane]
        if not (rotor.mass_kg and radius and (rpm := trial_rpm(problem))):
            return None
        unit = advice.trial_unit(rotor.mass_kg, rpm, radius, rotor.grade)
        # A rotor that is tried below its service speed gets the lighter trial that suits that speed too.
        by_rule = advice.field_rule_mass(rotor.mass_kg, max(rpm, rotor.service_rpm or 0), radius)
        return cls(unit, advice.held_first_trial(by_rule, unit), by_rule)


def trial_rpm(problem: Problem) -> float | None:
    """Return the fastest speed that a trial will be run at: the job's own, or else the service speed."""
    measured = np.fmax.reduce(problem.speeds.ravel(), initial=0)
    return max(float(measured), *(rpm or 0 for rpm in problem.row_rpm)) or None


def unknown_for_trials(problem: Problem, plane: int) -> list[str]:
    given = {
        "the rotor's mass": problem.rotor.mass_kg,
        "the speed": trial_rpm(problem),
        f"the radius of plane {problem.planes[plane].name}": problem.radii_mm[plane],
    }
    return [name for name, value in given.items() if not value]


@dataclass(frozen=True)
class Pull:
    """The rotating force of an unbalance."""

    rpm: float
    force_n: float
    share_of_weight: float | None

    @classmethod
    def of(cls, problem: Problem, unbalance_gmm: float, rpm: float) -> "Pull":
        force, mass = unbalance_force(unbalance_gmm, rpm), problem.rotor.mass_kg
        return cls(rpm, force, force / (GRAVITY * mass) if mass else None)

    def __str__(self) -> str:
        words = f"{number(self.force_n)} N at {number(self.rpm, 4)} rpm"
        if self.share_of_weight is None:
            return words
        return f"{words}, {number(100 * self.share_of_weight, 2)} % of the rotor's weight"
