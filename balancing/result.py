"""What solving a sheet gives. Angles and units are the setup's own."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from balancing.severity import Zone
from balancing.sheet.parts import Coefficient, Fixing, Weight
from balancing.sheet.procedures import ToolingReading
from balancing.tolerance import UnbalanceType
from balancing.units import Detection, Unit
from balancing.wording import counted, number

Action = Literal["measure", "trial", "correct", "trim", "inspect", "done"]
Source = Literal["runs", "given", "machine", "type"]
Status = Literal["passed", "failed", "borderline", "unverified"]
RunKind = Literal["as_found", "trial", "check", "void"]

NOT_SHOWN: dict[str, Any] = {"x-shown": False}  # marks a field that is for programs, and says nothing more to people


class Output(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False, json_schema_serialization_defaults_required=True)


class Finding(Output):
    code: str
    message: str = Field(description="What was seen, and what to do about it.")
    plane: str | None = None
    point: str | None = None
    run: int | None = Field(None, description="The run's number, counted from 1, void runs included.")
    probability: float | None = Field(None, description="Of a cause, among those weighed.")


class MassAt(Output):
    mass_g: float
    angle_deg: float


class DrillPlan(Output):
    count: int
    depth_mm: float
    spread_deg: float
    diameter_mm: float | None = None

    def __str__(self) -> str:
        size = f" of {number(self.diameter_mm)} mm" if self.diameter_mm else ""
        spread = f", spread over {self.spread_deg:.0f}°" if self.spread_deg >= 0.5 else ""
        return f"{counted(self.count, 'hole')}{size}, {number(self.depth_mm, 2)} mm deep{spread}"


class Placement(MassAt):
    """A weight as it is fitted. A negative mass is material to remove, or an older piece to take off."""

    takes_off: bool = Field(False, description="It undoes a piece of the ledger.")
    radius_mm: float | None = Field(None, description="Only where it is not the plane's.")
    hole: int | None = Field(None, description="Counted from 1.")
    at: str | None = Field(None, description="Its place as the sheet's `angles_as` names it.")
    rim_mm: float | None = Field(None, description="The distance from 0° along the circle of the plane's radius.")
    drill: DrillPlan | None = None


class RotorPiece(Placement):
    """A piece as it sits on the rotor. A negative mass is removed material, or a ring's position below neutral."""

    plane: str
    old: bool = Field(description="It was there as the rotor was found.")
    fixing: Fixing | None

    @property
    def is_removal(self) -> bool:
        return self.mass_g < 0 and self.fixing != "ring"


class Steps(Output):
    """How to get from the last run's weights to the next run's."""

    stays: list[RotorPiece] = []
    comes_off: list[RotorPiece] = []
    goes_on: list[RotorPiece] = []


class Range(Output):
    """Where the ideal total lies, nine times in ten. The angle runs from the first value up to the second."""

    mass_g: Annotated[list[float], Field(min_length=2, max_length=2)]
    angle_deg: Annotated[list[float], Field(min_length=2, max_length=2)] | None = Field(description="Null: any angle.")


class PlaneCorrection(Output):
    plane: str
    radius_mm: float | None
    total: MassAt = Field(description="Relative to the rotor as found: every trial weight off, older ones on.")
    add: MassAt = Field(description="On top of `assumed_weights`.")
    placements: list[Placement]
    add_placements: list[Placement]
    range_90: Range | None = None
    from_trial_deg: float | None = Field(None, description="The total's angle, counted from the trial weight's place.")
    caution: str | None = None
    by_removal: bool = Field(False, description="Material is removed, 180° from `total` and `add`.")

    def _as_worked(self, weight: MassAt) -> MassAt:
        """Return the total or the addition as it is made in this plane."""
        if not self.by_removal or not weight.mass_g:
            return weight
        return MassAt(mass_g=-weight.mass_g, angle_deg=(weight.angle_deg + 180) % 360)

    @property
    def worked_total(self) -> MassAt:
        return self._as_worked(self.total)

    @property
    def worked_add(self) -> MassAt:
        return self._as_worked(self.add)

    @property
    def worked_angles(self) -> list[int]:
        """The 90 % range of the total's angle, in whole degrees. It is empty where any angle is possible."""
        angles = self.range_90 and self.range_90.angle_deg
        return [round(each + 180 * self.by_removal) % 360 for each in angles or []]


class Predicted(Output):
    point: str
    condition: str | None
    unit: Unit | None = Field(None, description="Null only in a result that was stored without it.")
    detection: Detection | None = None
    amplitude: float = Field(description="With `total` fitted, and runout taken out.")
    phase_deg: float | None
    amplitude_90: float = Field(description="With the weights as placed, nine check readings in ten stay within it.")
    placed_amplitude: float = Field(description="With the weights as they will really be placed.")


class Alternative(Output):
    """The solution with some planes left as they were found."""

    without_planes: list[str]
    weights: list[Weight]
    worst_amplitude: float = Field(description="In the setup's unit and detection.")


class CloserFit(Output):
    """The second choice: more pieces, which come nearer to the total."""

    message: str
    weights: list[Weight] = Field(description="All the weights for the next run.")
    worst_amplitude: float = Field(description="In the setup's unit and detection.")


class CoefficientsUsed(Output):
    source: Source = "runs"
    origin: str = Field("", description="Where they came from, in words.")
    sets: list[str] = Field([], description="The ids of the stored coefficient sets that took part.")
    values: list[Coefficient] = []


class PlaneResidual(Output):
    plane: str
    found_g: float
    residual_g: float
    residual_angle_deg: float
    found_gmm: float | None
    residual_gmm: float | None
    permissible_gmm: float | None
    permissible_g: float | None


class ReadoutResidual(Output):
    plane: str
    found_gmm: float
    residual_gmm: float
    residual_angle_deg: float | None = Field(description="As the readout counts it, less the tooling's part.")
    permissible_gmm: float | None


class BearingResidual(Output):
    """The planes' unbalances, moved to a bearing by statics."""

    bearing: Literal["A", "B"]
    found_gmm: float
    residual_gmm: float
    permissible_gmm: float


class BearingForce(Output):
    bearing: Literal["A", "B"]
    before_n: float
    after_n: float | None


class ZoneReading(Output):
    zone: Zone
    velocity_mm_s: float
    point: str
    basis: Literal["overall", "1x"] = Field(description="On 1X alone, the true zone is this one or worse.")


class Zones(Output):
    limits: str
    boundaries_mm_s: list[float]
    before: ZoneReading
    after: ZoneReading | None


class Verdict(Output):
    status: Status = "unverified"
    message: str = ""
    grade: float | None = None
    grade_achieved: float | None = None
    chance_within: float | None = Field(None, description="That every plane is truly within its tolerance.")
    planes: list[PlaneResidual] = []
    readout: list[ReadoutResidual] = Field([], description="In place of `planes`, for a balancing machine's readout.")
    bearings: list[BearingResidual] = Field(
        [], description="Where the rotor is judged at its bearings, as an overhung one is. Planes then have no share."
    )
    unbalance_type: UnbalanceType | None = None
    bearing_forces: list[BearingForce] = []
    zones: Zones | None = None

    @property
    def residuals(self) -> list[PlaneResidual | ReadoutResidual]:
        return [*self.planes, *self.readout]


class SetCorrection(Output):
    name: str
    total: MassAt = Field(description="Each of the set's planes takes its share of this.")


class ToolingPlane(Output):
    plane: str
    mass_g: float | None = Field(description="At the plane's radius.")
    unbalance_gmm: float | None


class ToolingPart(Output):
    """What the arbor or fixture adds to the readings. It is left out of the weights and the verdict."""

    source: Literal["runs", "stored"]
    readings: list[ToolingReading]
    planes: list[ToolingPlane] = Field([], description="As unbalance, once the coefficients are known.")
    eccentricity_um: float | None = Field(None, description="The rotor would show as much, sitting so far off centre.")
    share_of_tolerance: float | None = Field(None, description="Where that is largest.")


class Vibration(Output):
    amplitude: float = Field(description="In the point's own unit.")
    phase_deg: float


class ConditionChange(Vibration):
    """The change between two conditions at one speed, with the same weights on: the thermal or load vector."""

    point: str
    first: str
    second: str


class StaticAndCouple(Output):
    run: int
    points: list[str]
    condition: str | None
    static: Vibration
    couple: Vibration = Field(description="As it stands at the first point.")


class TestedPlane(Output):
    """What a residual test shows."""

    test: int = Field(description="Its number in the sheet, counted from 1.")
    plane: str
    unbalance_gmm: float = Field(description="By the fit.")
    angle_deg: float
    worksheet_gmm: float
    permissible_gmm: float | None
    status: Status
    message: str
    current: bool = Field(description="It is the plane's latest, and the rotor has not been changed since.")


class Next(Output):
    action: Action
    message: str
    weights: list[Weight] = Field([], description="All the weights for the next run.")
    plane: str | None = Field(None, description="The plane that a trial is for.")
    steps: Steps | None = Field(None, description="With trial, correct and trim: the same weights, as work to do.")
    may_close: bool = Field(False, description="With trim: no target or grade decides, and the last run is in zone A.")
    confirm_run: int | None = Field(None, description="The job goes on once this run is confirmed as right.")
    rpm: float | None = Field(None, description="The fastest speed that a trial was sized for.")
    force_n: float | None = Field(None, description="What the trial pulls at that speed.")
    share_of_weight: float | None = Field(None, description="That force, relative to the rotor's weight.")


class Result(Output):
    corrections: list[PlaneCorrection] = []
    assumed_weights: list[Weight] = []
    verdict: Verdict = Verdict()
    predicted: list[Predicted] = []
    chance_of_target: float | None = Field(None, description="That the next start meets the target.")
    coefficients: CoefficientsUsed = CoefficientsUsed()
    alternatives: list[Alternative] = []
    closer_fit: CloserFit | None = None
    circle_misfit: float | None = Field(
        None, description="Amplitude-only jobs: how far the circles miss one another, as a share of the vibration."
    )
    sets: list[SetCorrection] = Field([], description="The corrections as the sheet's `weight_sets`.")
    tooling: ToolingPart | None = None
    condition_changes: list[ConditionChange] = []
    static_and_couple: list[StaticAndCouple] = Field([], description="For the sheet's `point_pairs`.")
    residual_tests: list[TestedPlane] = []
    run_kinds: list[RunKind] = Field([], description="What each run was taken for, in their true order.")
    findings: list[Finding] = []
    next: Next

    @property
    def further_findings(self) -> list[Finding]:
        """The findings that the next step does not say already."""
        return [each for each in self.findings if each.message.split(": ", 1)[-1] not in self.next.message]
