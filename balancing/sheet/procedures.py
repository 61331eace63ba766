"""The parts of a job sheet that only shop and specialist work needs."""

from typing import Annotated, Literal

from pydantic import Field

from balancing.sheet.fields import (
    MOST_PLANES,
    MOST_READINGS,
    Amplitude,
    Angle,
    Id,
    Name,
    Note,
    Part,
    Reason,
    RotorMass,
    Speed,
    TestReadings,
    Time,
    Unbalance,
)
from balancing.vectors import WeightAngles

KeyConvention = Literal["half_key", "full_key", "no_key", "no_keyway"]
AnglesAs = Literal["clock", "from_trial"]
ReadoutUnit = Literal["g.mm", "oz.in"]

MOST_TESTS = 64


class SetShare(Part):
    plane: Name
    share: float = Field(1, ge=0.001, le=1000, description="Its mass, for each gram of the set.")
    angle_deg: Angle = Field(0, description="From the set's own angle.")


class WeightSet(Part):
    """Weights in several planes that are scaled and turned together."""

    name: Name
    planes: Annotated[list[SetShare], Field(min_length=1, max_length=MOST_PLANES)] | None = Field(
        None, description="In a job with two planes, the sets named static and couple need none."
    )


class ToolingReading(Part):
    point: Name
    amplitude: Amplitude
    phase_deg: Angle
    condition: Name | None = None
    rpm: Speed | None = None
    uncertainty: Amplitude | None = Field(None, description="The vector's RMS error.")


class Tooling(Part):
    """An arbor or fixture. A job takes all but its name from the last job that indexed a rotor on it."""

    name: Name
    readings: list[ToolingReading] = Field([], max_length=MOST_READINGS, description="What it gave by itself.")
    rotor_mass_kg: RotorMass | None = Field(None, description="Of the rotor that was on it then.")
    eccentricity_um: Annotated[float, Field(ge=0, le=1e15)] | None = None
    measured_at: Time | None = None


class Readout(Part):
    """The readings are a balancing machine's: each plane's unbalance, at a point that has the plane's name."""

    unit: ReadoutUnit
    shows: Literal["heavy_spot", "where_to_add"] | None = Field(
        None, description="What its angles point at. Without this and `weight_angles`, no weights are advised."
    )
    weight_angles: WeightAngles | None = Field(None, description="Which way its angles count on the rotor.")


class ResidualTest(Part):
    """One trial, taken round a plane."""

    id: Id | None = None
    plane: Name
    trial_gmm: Unbalance
    readings: TestReadings = Field(description="The amplitudes, with the trial at evenly spaced places from 0°.")
    phases_deg: list[Angle] | None = Field(None, max_length=36, description="Optional. They rule out a false pass.")
    phase_followed: bool | None = Field(None, description="Whether the phase was seen to go round with the trial.")
    follows: Id | None = Field(None, description="The run whose weights were on. Default: the last.")
    measured_at: Time | None = None
    recorded_by: Annotated[Note, Field(max_length=200)] = ""
    note: Note = ""
    void: Reason | None = Field(None, description="The reason for which the test is void.")


WeightSets = Annotated[list[WeightSet], Field(max_length=MOST_PLANES)]
Conditions = Annotated[list[Name], Field(max_length=32)]
PointPairs = Annotated[list[Annotated[list[Name], Field(min_length=2, max_length=2)]], Field(max_length=32)]
