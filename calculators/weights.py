"""Calculators that turn a correction into what is fitted."""

import math
from dataclasses import asdict
from typing import Annotated

from pydantic import Field

from accounts.errors import invalid
from balancing import placing
from balancing.faults import Fault, refuse
from balancing.job.fitting import Mounting, Precision
from balancing.result import MassAt, Output, Placement
from balancing.sheet import parts
from balancing.sheet.checks import plane_faults
from balancing.sheet.fields import MOST_HOLES, MOST_STOCK, MOST_WEIGHTS, Angle, Length, Mass, Part, PositiveMass
from balancing.vectors import polar, vector, wrap
from calculators.calculator import Calculator, one_of


class WeightInputs(Part):
    mass_g: PositiveMass
    angle_deg: Angle


class SplitInputs(WeightInputs):
    holes: int | None = Field(None, ge=1, le=MOST_HOLES, description="Equally spaced holes or blades, from 0°.")
    holes_deg: parts.Angles | None = Field(None, title="Or their angles")
    blocked_deg: parts.Angles | None = Field(None, title="Blocked holes")
    stock_g: list[PositiveMass] | None = Field(None, min_length=1, max_length=MOST_STOCK, description="One to a hole.")
    max_piece_g: PositiveMass | None = Field(None, title="The most at one hole")
    within_g: PositiveMass | None = Field(
        None, title="Close enough", description="How far the pieces may miss. Default: 4 % from a stock, else exact."
    )
    radius_mm: Length | None = Field(None, description="Gives distances along the rim.")
    fixing: parts.Fixing | None = Field(None, description="With drill or grind, material is removed.")
    ring_step_g: PositiveMass | None = Field(None, description="Of a balance ring. Default: 0.1 g.")
    ring_most_g: PositiveMass | None = Field(None, description="At each of its positions, either way. Default: 5 g.")


class Split(Output):
    placements: list[Placement]
    miss_g: float = Field(title="They miss the weight by")
    caution: str | None


def split(given: SplitInputs) -> Split:
    """A weight split onto blades or holes, made from the masses at hand, or set on a balance ring."""
    one_of(given, "holes", "holes_deg")
    ring = {name: value for name in ("step_g", "most_g") if (value := getattr(given, f"ring_{name}"))}
    shared = given.model_dump(include={"blocked_deg", "stock_g", "fixing", "max_piece_g"})
    plane = parts.Plane(
        name="plane", holes=given.holes or given.holes_deg, ring=parts.Ring(**ring) if ring else None, **shared
    )
    names = {"holes": "holes_deg", "ring": "fixing"}
    refuse(Fault(names.get(field := each.field.partition(".")[0], field), each.message) for each in plane_faults(plane))
    wanted = vector(given.mass_g, given.angle_deg)
    mounting = Mounting(plane, given.radius_mm)
    slack = given.within_g or (Precision.close_enough(given.mass_g, 0).slack_g if mounting.stock_g else 0)
    pieces = mounting.make(wanted, [], Precision(slack, step_g=1e-9), math.inf)
    if not pieces:
        raise invalid(
            "angle_deg", "No free hole and no mass at hand comes any nearer to this weight than fitting nothing."
        )
    return Split(
        placements=[mounting.describe(mounting.weight(each)) for each in pieces],
        miss_g=abs(placing.combine(pieces) - wanted),
        caution=placing.CAUTIONS.get(given.fixing or ""),
    )


class CombineInputs(Part):
    masses_g: list[Mass] = Field(min_length=1, max_length=MOST_WEIGHTS, description="Removed material is negative.")
    angles_deg: list[Angle] = Field(max_length=MOST_WEIGHTS)
    radii_mm: list[Length] | None = Field(None, max_length=MOST_WEIGHTS, description="Where they differ.")
    radius_mm: Length | None = Field(None, title="Radius of the result", description="Default: the first weight's.")


def combine(given: CombineInputs) -> MassAt:
    """The one weight that does what several on a plane do together."""
    radii = given.radii_mm or [given.radius_mm or 1.0] * len(given.masses_g)
    for name, values in (("angles_deg", given.angles_deg), ("radii_mm", radii)):
        if len(values) != len(given.masses_g):
            raise invalid(name, f"There are {len(given.masses_g)} masses, but {len(values)} of these.")
    pieces = (
        placing.Piece(placing.at_radius(mass, radius, given.radius_mm or radii[0]), angle)
        for mass, angle, radius in zip(given.masses_g, given.angles_deg, radii, strict=True)
    )
    mass, angle = polar(placing.combine(pieces))
    return MassAt(mass_g=mass, angle_deg=angle)


class RadiusInputs(Part):
    mass_g: PositiveMass
    from_radius_mm: Length
    to_radius_mm: Length


class MovedMass(Output):
    mass_g: float
    unbalance_gmm: float


def radius(given: RadiusInputs) -> MovedMass:
    """The mass that has the same effect at another radius."""
    return MovedMass(mass_g=placing.at_radius(**given.model_dump()), unbalance_gmm=given.mass_g * given.from_radius_mm)


class PositionInputs(Part):
    angle_deg: Angle
    radius_mm: Length | None = None
    trial_deg: Angle | None = Field(None, title="The trial weight's angle")


class Position(Output):
    remove_at_deg: float = Field(title="Or remove the same mass at")
    rim_mm: float | None = Field(title="Along the rim, from 0°")
    rim_back_mm: float | None = Field(title="Or the other way round")
    from_trial_deg: float | None = Field(title="On from the trial weight")
    rim_from_trial_mm: float | None = Field(title="Along the rim, from the trial weight")


def position(given: PositionInputs) -> Position:
    """Other ways to find an angle: with a tape, from the trial weight, or on the opposite side."""

    def rim(angle: float | None) -> float | None:
        return None if angle is None or given.radius_mm is None else placing.rim_distance(angle, given.radius_mm)

    onward = None if given.trial_deg is None else wrap(given.angle_deg - given.trial_deg)
    return Position(
        remove_at_deg=wrap(given.angle_deg + 180),
        rim_mm=rim(given.angle_deg),
        rim_back_mm=rim(-given.angle_deg),
        from_trial_deg=onward,
        rim_from_trial_mm=rim(onward),
    )


class DrillInputs(Part):
    diameter_mm: Length
    density_g_cm3: Annotated[float, Field(ge=0.1, le=25)]
    depth_mm: Length | None = None
    mass_g: PositiveMass | None = Field(None, title="Or the mass to remove")
    point_angle_deg: float | None = Field(None, ge=30, le=180, description="Without it, the hole is flat-bottomed.")
    max_depth_mm: Length | None = Field(None, title="Greatest depth", description="Shares the mass among holes.")
    radius_mm: Length | None = Field(None, description="Allows for the spread of several holes.")


class Drilled(Output):
    mass_g: float
    depth_mm: float = Field(title="Depth, to the drill's tip")
    count: int = Field(1, title="Holes")
    spread_deg: float = 0


def drill(given: DrillInputs) -> Drilled:
    """The mass that a hole removes, or the depth and count of holes that remove a mass."""
    one_of(given, "depth_mm", "mass_g")
    bit = given.model_dump(include={"diameter_mm", "density_g_cm3", "point_angle_deg"})
    if given.mass_g is None:
        return Drilled(mass_g=placing.drilled_mass(depth_mm=given.depth_mm or 0, **bit), depth_mm=given.depth_mm or 0)
    plan = placing.plan_drilling(
        given.mass_g, max_depth_mm=given.max_depth_mm or math.inf, radius_mm=given.radius_mm, **bit
    )
    if plan is None:
        raise invalid("mass_g", "Holes of this size cannot remove so much. Use a larger drill, or add weight opposite.")
    return Drilled(mass_g=given.mass_g, **asdict(plan))


class RingPairInputs(Part):
    unbalance_gmm: Annotated[float, Field(ge=0, le=1e12)] = Field(title="Correction")
    angle_deg: Angle
    ring_gmm: Annotated[float, Field(ge=1e-9, le=1e12)] = Field(title="Each ring's own unbalance")


class RingPair(Output):
    first_deg: float = Field(title="First ring's heavy spot")
    second_deg: float = Field(title="Second ring's heavy spot")
    miss_gmm: float = Field(title="They fall short by")


def ring_pair(given: RingPairInputs) -> RingPair:
    """Where to turn two equal eccentric rings."""
    first, second = placing.ring_pair(vector(given.unbalance_gmm, given.angle_deg), given.ring_gmm)
    return RingPair(first_deg=first, second_deg=second, miss_gmm=max(0, given.unbalance_gmm - 2 * given.ring_gmm))


CALCULATORS = [
    Calculator(
        "Split onto holes",
        split,
        {
            "Balance screws": {"fixing": "screws", "holes": 12, "stock_g": [0.2, 0.5, 1, 1.5, 2]},
            "Balance ring": {"fixing": "ring", "holes": 8, "stock_g": None},
        },
    ),
    Calculator("Combine weights", combine),
    Calculator("Change the radius", radius),
    Calculator("Find the place", position),
    Calculator("Drill", drill, {name: {"density_g_cm3": density} for name, density in placing.DENSITIES.items()}),
    Calculator("Pair of rings", ring_pair),
]
