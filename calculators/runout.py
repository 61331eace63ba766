"""Calculators for runout and spindles."""

from dataclasses import asdict

from pydantic import Field

from balancing import runout as rules
from balancing.inspection import (
    SHOP_FIGURES,
    DialAngles,
    DialReadings,
    Inspection,
    InspectionResult,
    Microns,
    dial_of,
    judge_inspection,
)
from balancing.result import Output
from balancing.sheet.fields import Grade, Part, RotorMass, Speed
from balancing.tolerance import permissible_unbalance
from calculators.calculator import Calculator
from calculators.tolerances import MACHINES, Distance


class ScreeningInputs(Part):
    grade: Grade
    rpm: Speed
    mass_kg: RotorMass | None = None
    measured_tir_um: Microns | None = None


class Screening(Output):
    screening_tir_um: float
    within: bool | None
    permissible_gmm: float | None = Field(title="Permissible unbalance")
    unbalance_gmm: float | None = Field(title="Unbalance that the measured runout could cause")


def runout(given: ScreeningInputs) -> Screening:
    """The runout that would use up a grade. It flags a risk to balance; the geometric tolerance is the drawing's."""
    limit, measured, mass = rules.screening_tir(given.grade, given.rpm), given.measured_tir_um, given.mass_kg
    return Screening(
        screening_tir_um=limit,
        within=None if measured is None else measured <= limit,
        permissible_gmm=mass and permissible_unbalance(given.grade, mass, given.rpm),
        unbalance_gmm=None if measured is None or mass is None else mass * measured / 2,
    )


class DialInputs(Part):
    readings_um: DialReadings = Field(description="Round one turn, radial or axial.")
    angles_deg: DialAngles | None = Field(None, description="Default: equally spaced from 0°.")


class DialRunout(Output):
    tir_um: float
    eccentricity_um: float
    high_spot_deg: float
    form_error_um: float


def dial_runout(given: DialInputs) -> DialRunout:
    """TIR and eccentricity from dial readings. The form error is the swing that eccentricity does not explain."""
    return DialRunout(**asdict(dial_of(given.readings_um, given.angles_deg, "angles_deg")))


class TipInputs(Part):
    nose_tir_um: Microns
    length_mm: Distance
    tilt_urad: float = Field(ge=0, le=100_000, title="Angular runout", description="The full swing over a turn.")


class TipRunout(Output):
    tip_tir_um: float


def tool_tip_runout(given: TipInputs) -> TipRunout:
    """The runout at a tool's tip."""
    return TipRunout(tip_tir_um=rules.tool_tip_tir(**given.model_dump()))


class BudgetInputs(Part):
    bearings_um: Microns = 0
    taper_um: Microns = 0
    thermal_um: Microns = 0
    holder_um: Microns = 0


class Budget(Output):
    total_um: float
    worst_case_um: float


def runout_budget(given: BudgetInputs) -> Budget:
    """What independent errors add up to: their root sum of squares."""
    errors = given.model_dump().values()
    return Budget(total_um=rules.error_budget(*errors), worst_case_um=sum(errors))


class ClassInputs(Part):
    radial_um: Microns = Field(title="Radial runout at the nose")
    axial_um: Microns | None = Field(None, title="Axial runout")
    tip_um: Microns | None = Field(None, title="Tip at 300 mm")


class SpindleClass(Output):
    spindle_class: str | None
    remark: str


def spindle_class(given: ClassInputs) -> SpindleClass:
    """The best class that a spindle's runouts meet. To use other limits, see the runout inspection."""
    found = rules.spindle_class(**given.model_dump())
    return SpindleClass(spindle_class=found, remark=f"{'' if found else 'It meets no class. '}{SHOP_FIGURES}")


class InspectionInputs(Inspection):
    last_radial_um: Microns | None = Field(None, title="Radial runout at the last check")


def inspection(given: InspectionInputs) -> InspectionResult:
    """Runouts against the drawing, the grade, or a spindle's class and acceptance figures. Give what you measured."""
    return judge_inspection(given, given.last_radial_um)


class MachiningInputs(Part):
    tir_um: Microns
    ideal_ra_um: Microns | None = Field(None, title="Ra with no runout")
    roughness_factor: float = Field(0.2, ge=0, le=1, description="0.1 to 0.3.")
    chip_thickness_um: float | None = Field(None, ge=0.01, le=1e5)
    life_exponent: float = Field(0.3, ge=0, le=1, description="0.2 to 0.5.")
    forced_um: Microns | None = Field(None, title="Forced vibration", description="Default: half the TIR.")
    critical_um: float = Field(7.5, ge=0.01, le=1e5, title="Critical amplitude", description="5 to 10 µm.")


class MachiningEffects(Output):
    ra_um: float | None = Field(title="Ra")
    tool_life: float | None = Field(title="Share of the tool's life that is left")
    chatter_limit: float = Field(title="Share of the stable depth of cut that is left")


def machining(given: MachiningInputs) -> MachiningEffects:
    """Rough effects of runout on finish, tool life and chatter. They are from one source: adjust the factors."""
    tir, ideal, chip = given.tir_um, given.ideal_ra_um, given.chip_thickness_um
    return MachiningEffects(
        ra_um=None if ideal is None else rules.roughness(ideal, tir, given.roughness_factor),
        tool_life=chip and rules.tool_life(tir, chip, given.life_exponent),
        chatter_limit=rules.chatter_limit(tir / 2 if given.forced_um is None else given.forced_um, given.critical_um),
    )


CALCULATORS = [
    Calculator("Runout against the grade", runout, MACHINES),
    Calculator("Dial readings", dial_runout),
    Calculator("Tool tip runout", tool_tip_runout),
    Calculator("Error budget", runout_budget),
    Calculator("Spindle class", spindle_class),
    Calculator(
        "Runout inspection",
        inspection,
        {f"{name.title()} spindle": {"acceptance": name} for name in ("precision", "standard")},
    ),
    Calculator("Effects on machining", machining),
]
