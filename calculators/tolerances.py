"""Calculators for before a job, and for judging one."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Annotated, Literal

from pydantic import Field

from accounts.errors import invalid
from balancing import advice as rules
from balancing import tolerance as limits
from balancing.faults import refuse
from balancing.job.verdict import zone_limits
from balancing.result import Output
from balancing.severity import SPINDLE_LIMITS, ZONES, Zone
from balancing.sheet import parts
from balancing.sheet.checks import severity_faults
from balancing.sheet.fields import MOST_PLANES, Amplitude, Angle, Grade, Length, Level, Part, Position, RotorMass, Speed
from balancing.units import GRAVITY
from balancing.vectors import polar, vector
from calculators.calculator import Calculator, together

Unbalance = Annotated[float, Field(ge=0, le=1e12)]
Distance = Annotated[float, Field(ge=0, le=100_000)]

MACHINES = {preset.label: {"grade": preset.grade, "rpm": preset.rpm[1]} for preset in rules.PRESETS.values()}


class ToleranceInputs(Part):
    grade: Grade
    rpm: Speed
    mass_kg: RotorMass
    planes: int = Field(2, ge=1, le=MOST_PLANES)
    radius_mm: Length | None = None
    cm_to_a_mm: Distance | None = Field(None, title="Centre of mass to bearing A")
    cm_to_b_mm: Distance | None = Field(None, title="Centre of mass to bearing B")
    overhung: bool = Field(False, description="The centre of mass lies outside the bearings.")
    plane_distance_mm: Length | None = Field(None, description="Planes further apart than the bearings take less.")
    hold: bool = Field(True, title="Hold the shares", description="Within 30 and 70 %; overhung, within 30 and 130 %.")
    positions_mm: list[Position] | None = Field(
        None,
        max_length=MOST_PLANES,
        title="The planes' positions",
        description="From bearing A towards B. With the residuals, the rotor is judged.",
    )
    residuals_gmm: list[Unbalance] | None = Field(None, max_length=MOST_PLANES, title="Each plane's residual")
    residuals_deg: list[Angle] | None = Field(None, max_length=MOST_PLANES, title="Their angles")


class PlaneTolerance(Output):
    at: str = Field(description="A correction plane, or a bearing.")
    share: float
    permissible_gmm: float
    permissible_g: float | None = Field(title="As a mass")
    residual_gmm: float | None


class Tolerance(Output):
    eccentricity_um: float
    permissible_gmm: float = Field(title="Permissible, whole rotor")
    permissible_g: float | None = Field(title="As a mass, whole rotor")
    planes: list[PlaneTolerance] = Field(title="Shares")
    within: bool | None = Field(title="The residuals are within it")
    remark: str = ""


AT_BEARINGS = (
    "These shares are the bearings', and the correction planes do not inherit them. "
    "The planes' residuals are moved to the bearings by statics, and judged there."
)


def tolerance(given: ToleranceInputs) -> Tolerance:
    """The residual unbalance that ISO 21940-11 allows. A preset's grade is advice, and its speed the top of its range.

    The rules for overhung rotors and for planes outside the bearings come from one source.
    """
    centre, span = _centre_and_span(given)
    residuals = _residuals(given)
    whole, radius = limits.permissible_unbalance(given.grade, given.mass_kg, given.rpm), given.radius_mm
    places: Sequence[float | None] = given.positions_mm or [None] * given.planes
    remark = ""
    if centre is not None and span and limits.judged_at_bearings(places, centre, span):
        names, shares = ["Bearing A", "Bearing B"], list(limits.bearing_shares(centre, span, held=given.hold))
        remark, radius = AT_BEARINGS, None
        if residuals and not given.positions_mm:
            raise invalid("positions_mm", "The residuals can be moved to the bearings only with these.", "required")
        residuals = list(limits.to_bearings(given.positions_mm or [], span) @ residuals) if residuals else []
    else:
        if given.planes == 2 and not given.positions_mm:
            places = [0, given.plane_distance_mm]
        shares = limits.plane_shares(places, centre, span, held=given.hold)
        names = [f"Plane {number}" for number in range(1, given.planes + 1)]
    planes = [
        PlaneTolerance(
            at=name,
            share=share,
            permissible_gmm=share * whole,
            permissible_g=radius and share * whole / radius,
            residual_gmm=abs(residuals[index]) if residuals else None,
        )
        for index, (name, share) in enumerate(zip(names, shares, strict=True))
    ]
    return Tolerance(
        eccentricity_um=limits.permissible_eccentricity(given.grade, given.rpm),
        permissible_gmm=whole,
        permissible_g=given.radius_mm and whole / given.radius_mm,
        planes=planes,
        within=all((each.residual_gmm or 0) <= each.permissible_gmm for each in planes) if residuals else None,
        remark=remark,
    )


def _centre_and_span(given: ToleranceInputs) -> tuple[float | None, float | None]:
    if not together(given, "cm_to_a_mm", "cm_to_b_mm"):
        if given.overhung or given.plane_distance_mm or given.positions_mm:
            raise invalid("cm_to_a_mm", "The distances to both bearings are needed.", "required")
        return None, None
    to_a, to_b = given.cm_to_a_mm or 0, given.cm_to_b_mm or 0
    span = abs(to_a - to_b) if given.overhung else to_a + to_b
    if span < 0.001:
        raise invalid("cm_to_b_mm", "That puts both bearings in one place.")
    return -to_a if given.overhung and to_a < to_b else to_a, span


def _residuals(given: ToleranceInputs) -> list[complex]:
    for name in ("positions_mm", "residuals_gmm", "residuals_deg"):
        if (values := getattr(given, name)) is not None and len(values) != given.planes:
            raise invalid(name, f"Give one for each plane: {given.planes}, not {len(values)}.")
    together(given, "residuals_gmm", "residuals_deg")
    return list(map(vector, given.residuals_gmm or [], given.residuals_deg or []))


class JournalInputs(Part):
    journal_load_kg: RotorMass = Field(description="The static load on this plane's journal.")
    rpm: Speed
    radius_mm: Length | None = None
    top_rpm: Speed = Field(limits.API_617_TOP_RPM, title="Cap on the speed (rpm)", description="From one source.")


class JournalTolerance(Output):
    permissible_gmm: float
    permissible_g: float | None = Field(title="As a mass")


def api_617(given: JournalInputs) -> JournalTolerance:
    """The residual unbalance that API 617 allows one plane."""
    allowed = limits.api_617_unbalance(given.journal_load_kg, given.rpm, given.top_rpm)
    return JournalTolerance(permissible_gmm=allowed, permissible_g=given.radius_mm and allowed / given.radius_mm)


class ForceInputs(Part):
    unbalance_gmm: Unbalance
    rpm: Speed


class Force(Output):
    force_n: float


def force(given: ForceInputs) -> Force:
    """The rotating force of an unbalance."""
    return Force(force_n=limits.unbalance_force(given.unbalance_gmm, given.rpm))


class GradeInputs(ForceInputs):
    mass_kg: RotorMass


class AchievedGrade(Output):
    grade: float
    standard_grade: float | None = Field(title="Best standard grade that it meets")


def achieved_grade(given: GradeInputs) -> AchievedGrade:
    """The grade that a whole rotor's residual unbalance amounts to."""
    grade = limits.achieved_grade(given.unbalance_gmm, given.mass_kg, given.rpm)
    return AchievedGrade(grade=grade, standard_grade=next((each for each in limits.GRADES if each >= grade), None))


class TypeInputs(Part):
    first_gmm: Unbalance = Field(title="Unbalance in plane 1")
    first_deg: Angle = Field(title="Its angle")
    second_gmm: Unbalance = Field(title="Unbalance in plane 2")
    second_deg: Angle = Field(title="Its angle")


class UnbalanceParts(Output):
    type: limits.UnbalanceType
    static_gmm: float
    static_deg: float = Field(title="Its angle")
    couple_gmm: float = Field(title="Couple, in each plane")
    couple_deg: float = Field(title="Its angle in plane 1")


def unbalance_type(given: TypeInputs) -> UnbalanceParts:
    """Whether two planes' unbalances are static, a couple, quasi-static or dynamic."""
    first, second = vector(given.first_gmm, given.first_deg), vector(given.second_gmm, given.second_deg)
    (static, static_deg), (couple, couple_deg) = polar(first + second), polar((first - second) / 2)
    return UnbalanceParts(
        type=limits.unbalance_type(first, second),
        static_gmm=static,
        static_deg=static_deg,
        couple_gmm=couple,
        couple_deg=couple_deg,
    )


class TrialInputs(Part):
    mass_kg: RotorMass
    rpm: Speed
    radius_mm: Length
    stiffness: float = Field(3, ge=1, le=5, description="From 1, soft supports, to 5, rigid.")
    grade: Grade = Field(rules.USUAL_GRADE, description="It sets the bounds.")


class TrialWeight(Output):
    advised_g: float = Field(title="Advised, within the bounds")
    least_g: float = Field(title="A first trial is at least")
    most_g: float = Field(title="A first trial is at most")
    never_above_g: float = Field(title="No trial exceeds")
    mass_g: float = Field(title="By the field rule")
    force_n: float = Field(title="Its force")
    share_of_weight: float = Field(title="Force as a share of the rotor's weight")
    gentle_mass_g: float | None = Field(title="Below 500 rpm, rather this: a tenth of the weight")


def trial_weight(given: TrialInputs) -> TrialWeight:
    """A trial mass by the field rule, and the bounds that jobs hold it to. Give the fastest speed that it will see.

    The field rule ignores the grade, and suits only middling speeds. The bounds are balsvc's own: 1 to 4 times the
    rotor's permissible unbalance at first, and never above 10. A good trial changes the vibration by 30 % or 30°.
    """
    rotor = given.mass_kg, given.rpm, given.radius_mm
    mass = rules.trial_mass(*rotor, given.stiffness)
    newtons = limits.unbalance_force(mass * given.radius_mm, given.rpm)
    gentle = rules.gentle_trial_mass(*rotor) if given.rpm < rules.LOW_SPEED_RPM else None
    unit = rules.trial_unit(*rotor, given.grade)
    return TrialWeight(
        advised_g=rules.held_first_trial(gentle or mass, unit),
        least_g=rules.FIRST_TRIAL[0] * unit,
        most_g=rules.FIRST_TRIAL[1] * unit,
        never_above_g=rules.HEAVIEST_TRIAL * unit,
        mass_g=mass,
        force_n=newtons,
        share_of_weight=newtons / (GRAVITY * given.mass_kg),
        gentle_mass_g=gentle,
    )


class AdviceInputs(Part):
    machine: Literal[tuple(rules.PRESETS)] | None = None  # type: ignore[valid-type]
    length_mm: Length | None = None
    diameter_mm: Length | None = None
    spindle: bool = Field(False, description="A spindle and tool assembly.")
    bearing_span_mm: Length | None = None


class Advice(Output):
    grade: float | None = None
    rpm: list[float] | None = Field(None, title="Usual speeds (rpm)")
    planes: int | None = None
    least_spacing_mm: float | None = Field(None, title="Planes at least this far apart")
    remark: str = ""


def advice(given: AdviceInputs) -> Advice:
    """The usual grade for a kind of machine, one plane or two, and their spacing. Sources differ on grades."""
    values = asdict(rules.PRESETS[given.machine]) if given.machine else {}
    if together(given, "length_mm", "diameter_mm"):
        values["planes"] = rules.planes_needed(given.length_mm or 0, given.diameter_mm or 1, spindle=given.spindle)
    if given.bearing_span_mm:
        values["least_spacing_mm"] = rules.least_plane_spacing(given.bearing_span_mm)
    if not values:
        raise invalid(
            "machine", "Give a kind of machine, the rotor's length and diameter, or the bearing span.", "required"
        )
    return Advice(**values)


class SeverityInputs(Part):
    velocity_mm_s: Amplitude = Field(title="Velocity, RMS")
    group: int | None = Field(None, ge=1, le=2, description="1: above 300 kW. 2: 15 to 300 kW.")
    support: Literal["rigid", "flexible"] | None = None
    boundaries_mm_s: list[Level] | None = Field(
        None, min_length=3, max_length=3, title="Or own boundaries A/B, B/C, C/D"
    )
    basis: Literal["overall", "1x"] = "overall"
    earlier_mm_s: Amplitude | None = Field(None, title="An earlier reading")


class SeverityZone(Output):
    zone: Zone
    meaning: str
    boundaries_mm_s: list[float]
    significant_change: bool | None


def severity(given: SeverityInputs) -> SeverityZone:
    """The vibration zone after ISO 20816-3. The spindle preset is a shop's limits, from one source."""
    chosen = parts.Severity(**given.model_dump(include={"group", "support", "boundaries_mm_s"}))
    refuse(severity_faults(chosen))
    found = zone_limits(chosen)
    zone, earlier = found.zone(given.velocity_mm_s), given.earlier_mm_s
    caveat = " On 1X alone, the true zone is this one or worse." if given.basis == "1x" else ""
    return SeverityZone(
        zone=zone,
        meaning=f"{ZONES[zone].capitalize()}.{caveat}",
        boundaries_mm_s=list(found.boundaries_mm_s),
        significant_change=None
        if earlier is None
        else abs(given.velocity_mm_s - earlier) > found.significant_change_mm_s,
    )


CALCULATORS = [
    Calculator("Permissible unbalance", tolerance, MACHINES),
    Calculator("API 617 tolerance", api_617),
    Calculator("Grade achieved", achieved_grade),
    Calculator("Unbalance force", force),
    Calculator("Type of unbalance", unbalance_type),
    Calculator("Trial weight", trial_weight, {"Soft supports": {"stiffness": 1}, "Rigid supports": {"stiffness": 5}}),
    Calculator("Grade and planes", advice, {preset.label: {"machine": name} for name, preset in rules.PRESETS.items()}),
    Calculator(
        "Vibration zone",
        severity,
        {
            "15 to 300 kW, rigid": {"group": 2, "support": "rigid", "boundaries_mm_s": None},
            "Above 300 kW, rigid": {"group": 1, "support": "rigid", "boundaries_mm_s": None},
            "Spindle": {"group": None, "support": None, "boundaries_mm_s": list(SPINDLE_LIMITS.boundaries_mm_s)},
        },
    ),
]
