"""Advice before a job: grade, number of planes, their spacing, and the trial mass."""

from dataclasses import dataclass

from balancing.tolerance import permissible_unbalance, unbalance_force
from balancing.units import GRAVITY

LOW_SPEED_RPM = 500

# A trial's bounds, in units of the whole rotor's permissible unbalance. They are balsvc's own rule.
FIRST_TRIAL, HEAVIEST_TRIAL = (1, 4), 10
USUAL_GRADE = 6.3
_AIMED_AT = (1.15, 3.5)  # leaves room for rounding


@dataclass(frozen=True)
class Preset:
    label: str
    rpm: tuple[float, float]
    grade: float
    planes: int
    remark: str = ""


PRESETS: dict[str, Preset] = {
    "fan": Preset("Fan, blower", (600, 3600), 6.3, 2),
    "mulcher": Preset("Mulcher, flail mower", (1800, 2500), 16, 2),
    "crusher": Preset("Crusher, hammer mill", (600, 1200), 16, 2),
    "centrifuge": Preset("Centrifuge", (1000, 10_000), 6.3, 2, "Fast centrifuges take G2.5."),
    "motor": Preset("Motor, generator", (750, 3600), 2.5, 2, "Sources differ; small or slow motors often take G6.3."),
    "harvester": Preset("Harvester auger, rotor", (400, 1200), 16, 2),
    "pump": Preset("Pump impeller", (1450, 3600), 6.3, 2, "A narrow impeller needs only one plane."),
    "turbocharger": Preset(
        "Turbocharger", (30_000, 300_000), 1, 2, "Correct by removal. Sources give G1, G2.5 and G6.3."
    ),
}


def trial_mass(mass_kg: float, rpm: float, radius_mm: float, stiffness: float = 3) -> float:
    """Return a trial mass in g by the field rule. `stiffness` runs from 1 (soft supports) to 5 (rigid).

    >>> round(trial_mass(120, rpm=2200, radius_mm=300), 1)
    24.8
    """
    return 1000 * mass_kg * stiffness / (radius_mm / 10 * (rpm / 100) ** 2)


def gentle_trial_mass(mass_kg: float, rpm: float, radius_mm: float) -> float:
    """Return the mass in g whose force is a tenth of the rotor's weight: the rule below 500 rpm.

    >>> round(gentle_trial_mass(1000, rpm=300, radius_mm=1000))
    994
    """
    return 0.1 * mass_kg * GRAVITY / unbalance_force(radius_mm, rpm)


def field_rule_mass(mass_kg: float, rpm: float, radius_mm: float) -> float:
    """Return the trial mass in g by the published rule that suits the speed. Neither knows the grade."""
    return (gentle_trial_mass if rpm < LOW_SPEED_RPM else trial_mass)(mass_kg, rpm, radius_mm)


def trial_unit(mass_kg: float, rpm: float, radius_mm: float, grade: float | None) -> float:
    """Return the whole rotor's permissible unbalance as a mass in g, which a trial's bounds are counted in.

    >>> round(trial_unit(80, rpm=1450, radius_mm=250, grade=None), 1)
    13.3
    """
    return permissible_unbalance(grade or USUAL_GRADE, mass_kg, rpm) / radius_mm


def held_first_trial(mass_g: float, unit_g: float) -> float:
    """Return the mass for a first trial that is nearest to this one, and well within the bounds.

    >>> held_first_trial(890, unit_g=60), held_first_trial(30, unit_g=10)
    (210.0, 30)
    """
    return min(max(mass_g, _AIMED_AT[0] * unit_g), _AIMED_AT[1] * unit_g)


def planes_needed(length_mm: float, diameter_mm: float, *, spindle: bool = False) -> int:
    """Return 1 for a rotor narrow enough to balance in one plane, else 2.

    >>> planes_needed(50, diameter_mm=500), planes_needed(100, 500), planes_needed(100, 500, spindle=True)
    (1, 2, 1)
    """
    return 1 if length_mm / diameter_mm < (0.5 if spindle else 0.14) else 2


def least_plane_spacing(bearing_span_mm: float) -> float:
    """Return how far apart, in mm, two planes should be at least.

    >>> least_plane_spacing(900)
    300.0
    """
    return bearing_span_mm / 3
