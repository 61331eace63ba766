"""Calculators for the balancing shop: keys, the residual test, and static and couple parts."""

from typing import Literal

from pydantic import Field

from accounts.errors import invalid
from balancing import keys
from balancing.faults import refuse
from balancing.residual_test import Residual
from balancing.result import Output
from balancing.sheet.checks import amplitudes_faults
from balancing.sheet.fields import Amplitude, Angle, Length, Part, TestReadings, Unbalance
from balancing.vectors import polar, static_and_couple, vector
from calculators import blades
from calculators.calculator import Calculator, one_of


class HalfKeyInputs(Part):
    width_mm: Length
    height_mm: Length = Field(description="Of the full key.")
    length_mm: Length = Field(description="Of the keyway. With round ends, take 0.21 of the width off.")
    shaft_diameter_mm: Length | None = None
    radius_mm: Length | None = Field(None, title="Or the radius", description="Of the half key's centre of mass.")
    fills: Literal["shaft", "hub"] = Field("shaft", title="It fills the keyway of the")
    density_g_cm3: float = Field(7.85, ge=0.1, le=25)


class HalfKey(Output):
    mass_g: float
    radius_mm: float
    unbalance_gmm: float


def half_key(given: HalfKeyInputs) -> HalfKey:
    """The unbalance of a half key, which is the error if it is forgotten or counted twice.

    The convention of ISO 21940-32 comes from one source.
    """
    one_of(given, "shaft_diameter_mm", "radius_mm")
    offset = given.height_mm / 4 * (1 if given.fills == "hub" else -1)
    if given.shaft_diameter_mm and given.shaft_diameter_mm <= max(given.height_mm, given.width_mm):
        raise invalid("shaft_diameter_mm", "The shaft must be thicker than its key.")
    radius = given.radius_mm or (given.shaft_diameter_mm or 0) / 2 + offset
    mass = keys.half_key_mass(given.width_mm, given.height_mm, given.length_mm, given.density_g_cm3)
    return HalfKey(mass_g=mass, radius_mm=radius, unbalance_gmm=mass * radius)


class KeyLengthInputs(Part):
    shaft_keyway_mm: Length
    hub_keyway_mm: Length


class KeyLength(Output):
    length_mm: float = Field(title="Length of the full key")
    remark: str = ""


def key_length(given: KeyLengthInputs) -> KeyLength:
    """The key to assemble with, where shaft and hub were each balanced with a half key.

    It is 0.95 of the keyways' mean length, by a rule from Acoem.
    """
    length = keys.assembly_length(given.shaft_keyway_mm, given.hub_keyway_mm)
    remark = ""
    if length > given.shaft_keyway_mm:
        remark = "That is longer than the shaft's keyway. Fill that, and the rest of the hub's with a half key."
    elif length < given.hub_keyway_mm:
        remark = "That is shorter than the hub. Check that it carries the torque."
    return KeyLength(length_mm=length, remark=remark)


class ResidualTestInputs(Part):
    trial_gmm: Unbalance
    readings: TestReadings = Field(description="The amplitudes, with the trial at evenly spaced places from 0°.")
    phases_deg: list[Angle] | None = Field(None, max_length=36, description="They rule out a false pass.")
    allowed_gmm: Unbalance | None = None


class ResidualTestAnswer(Output):
    unbalance_gmm: float = Field(title="Unbalance, by the fit")
    angle_deg: float = Field(title="Its heavy spot")
    worksheet_gmm: float = Field(title="By the worksheet", description="It reads low, by up to 42 % with six places.")
    otherwise_gmm: float | None = Field(title="Or, if the phase did not follow")
    within: bool | None = Field(title="The fit is within the allowance")
    warning: str


def residual_test(given: ResidualTestInputs) -> ResidualTestAnswer:
    """The residual unbalance that a trial shows as it goes round a plane, as in API 617.

    Take a trial of 1 to 2 times the allowance, and six or twelve places.
    """
    refuse(amplitudes_faults(given.readings, given.phases_deg))
    found = Residual.of(given.trial_gmm, given.readings, given.phases_deg)
    return ResidualTestAnswer(
        unbalance_gmm=found.unbalance,
        angle_deg=found.curve.angle_deg,
        worksheet_gmm=found.worksheet,
        otherwise_gmm=found.otherwise,
        within=found.unbalance <= given.allowed_gmm if given.allowed_gmm and found.is_sound else None,
        warning=" ".join(found.warnings(given.allowed_gmm)),
    )


class StaticCoupleInputs(Part):
    first: Amplitude = Field(title="At the first end", description="A reading, or an unbalance.")
    first_deg: Angle = Field(title="Its angle")
    second: Amplitude = Field(title="At the second end")
    second_deg: Angle = Field(title="Its angle")


class StaticCouple(Output):
    static: float = Field(title="Static part, at each end")
    static_deg: float = Field(title="Its angle")
    couple: float = Field(title="Couple part, at each end")
    couple_deg: float = Field(title="Its angle at the first end")


def static_couple(given: StaticCoupleInputs) -> StaticCouple:
    """The static and couple parts of two ends' readings. Both sensors must face the same way."""
    parts = static_and_couple(vector(given.first, given.first_deg), vector(given.second, given.second_deg))
    (static, static_deg), (couple, couple_deg) = map(polar, parts)
    return StaticCouple(static=static, static_deg=static_deg, couple=couple, couple_deg=couple_deg)


CALCULATORS = [
    Calculator("Half key", half_key),
    Calculator("Key length", key_length),
    Calculator("Residual test", residual_test),
    blades.CALCULATOR,
    Calculator("Static and couple", static_couple),
]
