"""The job sheet: one document that describes a job, for the command line, the API, import and export."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, Tag, ValidationError, model_validator

from balancing.sheet.fields import (
    MOST_HOLES,
    MOST_PIECES,
    MOST_PLANES,
    MOST_POINTS,
    MOST_READINGS,
    MOST_RUNS,
    MOST_STOCK,
    MOST_WEIGHTS,
    Amplitude,
    Angle,
    Day,
    Grade,
    Id,
    Label,
    Length,
    Level,
    Mass,
    Name,
    Note,
    Part,
    Position,
    PositiveMass,
    Reason,
    RotorMass,
    Speed,
    Time,
)
from balancing.sheet.procedures import (
    MOST_TESTS,
    AnglesAs,
    Conditions,
    KeyConvention,
    PointPairs,
    Readout,
    ResidualTest,
    Tooling,
    WeightSets,
)
from balancing.units import Detection, Unit
from balancing.vectors import Phase, WeightAngles
from balancing.wording import unit_label

Method = Literal["least_squares", "min_max", "robust"]
Rotation = Literal["clockwise", "counterclockwise"]
Side = Literal["drive_end", "non_drive_end"]
Direction = Literal["horizontal", "vertical", "axial", "radial"]
ToleranceRule = Literal["iso_21940", "iso_21940_unheld", "api_617"]
Fixing = Literal["weld", "bolt", "hose_clamp", "clip", "epoxy", "screws", "ring", "drill", "grind"]

# Where a field takes one of two shapes, the shapes' tags start with "|" so that error paths can drop them.
Angles = Annotated[list[Angle], Field(min_length=1, max_length=MOST_HOLES)]
Holes = Annotated[
    Annotated[int, Field(ge=1, le=MOST_HOLES), Tag("|count")] | Annotated[Angles, Tag("|angles")],
    Discriminator(lambda value: "|angles" if isinstance(value, list) else "|count"),
]


class Machine(Part):
    tag: Name
    site: Name
    type: Name | None = None
    customer: Name | None = Field(None, description="Needed only to tell apart sites of the same name.")


class Rotor(Part):
    name: Name | None = Field(None, description="Needed only where a machine has several rotors.")
    serial_number: Name | None = Field(None, description="A loose rotor, with no `machine`, is found by it.")
    customer: Name | None = Field(None, description="Whose it is, where it is in no machine.")
    key_convention: KeyConvention | None = Field(None, description="What fills its keyway when it is balanced.")
    mass_kg: RotorMass | None = None
    service_rpm: Speed | None = None
    grade: Grade | None = Field(None, description="The balance grade G, in mm/s.")
    tolerance_rule: ToleranceRule | None = Field(None, description="Default: iso_21940.")
    rotation: Rotation | None = Field(None, description="As seen from the drive end.")
    length_mm: Length | None = None
    diameter_mm: Length | None = None
    bearing_span_mm: Length | None = None
    cm_position_mm: Position | None = Field(None, description="The centre of mass, from bearing A towards B.")
    resonances_rpm: Annotated[list[Speed], Field(min_length=1, max_length=12)] | None = Field(
        None, description="Known critical speeds and resonances. Coefficients are never carried across one."
    )


class Drill(Part):
    diameter_mm: Length
    max_depth_mm: Length
    density_g_cm3: float = Field(7.85, ge=0.1, le=25)
    point_angle_deg: float | None = Field(None, ge=30, le=180, description="Without it, holes are flat-bottomed.")


class Ring(Part):
    step_g: PositiveMass = 0.1
    most_g: PositiveMass = Field(5, description="At each position, above or below neutral.")


class Plane(Part):
    name: Name
    radius_mm: Length | None = Field(None, description="The default radius of the plane's weights.")
    position_mm: Position | None = Field(None, description="From bearing A towards B.")
    viewed_from: Side | None = Field(None, description="Where one stands to work on it. Default: drive_end.")
    holes: Holes | None = Field(None, description="A count of equally spaced positions from 0°, or their angles.")
    blocked_deg: Angles | None = Field(None, description="The angles of holes that cannot be used.")
    stock_g: Annotated[list[PositiveMass], Field(min_length=1, max_length=MOST_STOCK)] | None = None
    max_mass_g: PositiveMass | None = Field(None, description="A cap on the total and the older pieces that stay.")
    max_piece_g: PositiveMass | None = Field(None, description="With `holes`: the most mass at any one of them.")
    fixing: Fixing | None = Field(None, description="With drill or grind, material is removed instead of added.")
    drill: Drill | None = None
    ring: Ring | None = Field(None, description="With `fixing` ring and `holes`: how its positions are set.")


class Point(Part):
    name: Name
    position: Label = Field("", description="Where the sensor sits.")
    direction: Direction | None = None
    angle_deg: Angle | None = Field(None, description="Where it stands round the shaft: from the top, with rotation.")
    unit: Unit | None = None
    detection: Detection | None = None
    importance: float = Field(1, ge=0, le=1000, description="A factor on this point's residual; 0 ignores it.")
    limit: Level | None = Field(None, description="The amplitude that its residual may not exceed, in its own unit.")


class Setup(Part):
    name: Label = ""
    points: list[Point] = Field(min_length=1, max_length=MOST_POINTS)
    unit: Unit
    detection: Detection
    phase: Phase
    weight_angles: WeightAngles
    tach_reference: Label = Field("", description="Where the tach and its mark are.")
    tach_angle_deg: Angle | None = Field(
        None, description="Where the tach stands round the shaft: from the top, with rotation."
    )

    def measure(self, point: Point) -> tuple[Unit, Detection]:
        """Return the unit and detection that a point is read in."""
        return point.unit or self.unit, point.detection or self.detection

    @classmethod
    def of_readout(cls, readout: Readout, planes: Iterable[str]) -> "Setup":
        """A readout's angles are places on the rotor, so phase counts as they do."""
        angles = readout.weight_angles or "against_rotation"
        return cls(
            points=[Point(name=name) for name in planes],
            unit="other",
            detection="peak",
            phase="lag" if angles == "against_rotation" else "lead",
            weight_angles=angles,
        )


class SetupName(Part):
    """Picks one of a registered machine's setups."""

    name: Name


class Severity(Part):
    """The vibration zones' limits: an ISO 20816-3 group and support, or boundaries of one's own."""

    group: Literal[1, 2] | None = None
    support: Literal["rigid", "flexible"] | None = None
    name: Name | None = None
    boundaries_mm_s: Annotated[list[Level], Field(min_length=3, max_length=3)] | None = None


class Weight(Part):
    plane: Name
    mass_g: Mass = Field(description="Removed material is a negative mass.")
    angle_deg: Angle
    radius_mm: Length | None = Field(None, exclude_if=lambda value: value is None)


class LedgerPiece(Weight):
    """A piece that was on the rotor as it was found, or material that was gone from it."""

    fixing: Fixing | None = None
    stays: bool | None = Field(
        None, description="Whether advice must leave it. Default: only if it is welded, glued or removed material."
    )
    job: Id | None = Field(None, description="The job that left it.")
    fitted_at: Time | None = None


class Reading(Part):
    point: Name
    amplitude: Amplitude
    phase_deg: Angle | None = None
    condition: Name | None = Field(None, description="Names a speed or load.")
    rpm: Speed | None = None
    overall_rms: Amplitude | None = Field(None, description="The broadband level, in the point's unit.")
    velocity_mm_s: Amplitude | None = Field(
        None, description="The broadband RMS velocity, where the unit is no velocity."
    )
    uncertainty: Amplitude | None = Field(None, description="The vector's RMS error, where the instrument tells it.")


class Instrument(Part):
    """A registered instrument is found by its serial number, and the register then supplies the rest."""

    serial_number: Name
    model: Label = ""
    calibration_due: Day | None = None
    overdue: bool = Field(False, description="Its calibration had run out when the run was measured.")


class Remark(Part):
    """What was found wrong while a run was measured. It becomes a finding of the job."""

    code: Annotated[str, Field(pattern="^[a-z0-9_]{1,40}$")]
    message: Reason


class Run(Part):
    id: Id | None = None
    follows: Id | None = Field(None, description="The run before it, so that a late upload takes its true place.")
    replaces: Id | None = Field(
        None, description="The void run that this one corrects. It takes that run's place, and is no further start."
    )
    measured_at: Time | None = None
    rpm: Speed | None = None
    index_deg: Angle | None = Field(
        None, description="How far the rotor was turned on its tooling since the first run, counted like weight angles."
    )
    weights: list[Weight] = Field(
        max_length=MOST_WEIGHTS,
        description="All weights on the rotor, relative to as found. One may have `set` in place of `plane`, and "
        "`at` in place of `angle_deg`, such as 4:30, blade 5 or trial+40. So may a reading, for `phase_deg`.",
    )
    readings: list[Reading] = Field(min_length=1, max_length=MOST_READINGS)
    instrument: Instrument | None = None
    findings: list[Remark] = Field([], max_length=20)
    note: Note = ""
    confirmed: bool = Field(False, description="Someone has checked what a finding questioned, and it is right.")
    void: Reason | None = Field(None, description="The reason for which the run is void.")


class Coefficient(Part):
    point: Name
    plane: Name
    amplitude_per_g: Amplitude
    phase_deg: Angle
    condition: Name | None = None
    radius_mm: Length | None = None
    uncertainty_per_g: Amplitude | None = Field(None, description="The vector's RMS error.")


Coefficients = Annotated[list[Coefficient], Field(max_length=MOST_READINGS * MOST_PLANES)]
Planes = Annotated[list[Plane], Field(min_length=1, max_length=MOST_PLANES)]
Ledger = Annotated[list[LedgerPiece], Field(max_length=MOST_PIECES)]
Runout = Annotated[list[Reading], Field(max_length=MOST_READINGS)]


def _setup_shape(value: Any) -> str:
    named_only = isinstance(value, SetupName) or (isinstance(value, dict) and set(value) == {"name"})
    return "|name" if named_only else "|setup"


SetupChoice = Annotated[
    Annotated[Setup, Tag("|setup")] | Annotated[SetupName, Tag("|name")], Discriminator(_setup_shape)
]


class _Sheet(Part):
    format: Literal[1] = 1
    id: Id | None = None
    note: Note = ""
    work_order: Label = ""
    rotor: Rotor | None = None
    severity: Severity | None = None
    target_amplitude: Level | None = Field(None, description="In the setup's unit.")
    method: Method = "least_squares"
    runout: Runout = Field([], description="Readings at slow roll, subtracted as vectors.")
    coefficients: Coefficients = []
    coefficients_common_spread: float | None = Field(
        None,
        ge=0,
        le=10,
        description="The relative RMS error of a factor that all `coefficients` share. From 1 on: any angle.",
    )
    inspect_first: Reason | None = Field(
        None,
        description="Why the machine is to be looked at before any weight is fitted. A job takes it from its trend.",
    )
    ledger: Ledger | None = Field(None, description="What is on the rotor as found. A job takes it from the register.")
    readout: Readout | None = Field(None, description="It takes the place of `setup`.")
    tooling: Tooling | None = None
    weight_sets: WeightSets = Field([], description="Trials and corrections are then made of these alone.")
    conditions: Conditions = Field([], description="The speeds or loads that forms ask for, such as cold and hot.")
    point_pairs: PointPairs = Field([], description="Pairs of points to show as static and couple parts.")
    angles_as: AnglesAs | None = Field(None, description="How places are named, beside their degrees.")
    residual_tests: list[ResidualTest] = Field([], max_length=MOST_TESTS)
    runs: list[Run] = Field([], max_length=MOST_RUNS)


class Sheet(_Sheet):
    """A sheet with all that is needed to solve it."""

    machine: Machine | None = None
    planes: Planes
    setup: Setup

    @model_validator(mode="before")
    @classmethod
    def _with_readout_setup(cls, data: Any) -> Any:
        if not isinstance(data, dict) or data.get("setup") or not data.get("readout"):
            return data
        try:
            names = [Plane.model_validate(each).name for each in data["planes"]]
            setup = Setup.of_readout(Readout.model_validate(data["readout"]), names)
        except (ValidationError, KeyError, TypeError):
            setup = Setup.of_readout(Readout(unit="g.mm"), ["any"])  # the fault is named where it stands
        return data | {"setup": setup}

    def amplitude_unit(self, point: Point | None = None) -> str:
        """Write what a point's amplitudes are in, or the setup's."""
        if self.readout:
            return self.readout.unit.replace(".", "·")
        return unit_label(*self.setup.measure(point)) if point else unit_label(self.setup.unit, self.setup.detection)

    @property
    def last_weights(self) -> list[Weight]:
        return next((run.weights for run in reversed(self.runs) if not run.void), [])

    @property
    def starts(self) -> int:
        """How often the machine was run. A void run took a start too, but its correction did not."""
        ids = {run.id for run in self.runs if run.id}
        return sum(run.replaces not in ids for run in self.runs)

    def to_document(self) -> dict[str, Any]:
        """Return the sheet as it is saved and sent: its format first, and its runs last."""
        data = self.to_json()
        start = {name: data.pop(name) for name in ("id", "note", "machine", "rotor", "planes", "setup") if name in data}
        return {"format": self.format, **start, **data, "runs": data.get("runs", [])}


class OpeningSheet(_Sheet):
    """A sheet that opens a job. The register supplies what it leaves out."""

    machine: Machine | None = Field(None, description="Without it, the job is on a loose rotor, in the shop.")
    planes: Planes | None = None
    setup: SetupChoice | None = None
