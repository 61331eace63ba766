"""Judges a runout inspection: against the drawing, a spindle's class or acceptance figures, and the grade."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from balancing import runout
from balancing.faults import Fault, InputError
from balancing.result import Output
from balancing.sheet.fields import Angle, Grade, Part, Speed
from balancing.wording import listed, number

Microns = Annotated[float, Field(ge=0, le=1e6)]
DialReadings = Annotated[list[Annotated[float, Field(ge=-1e6, le=1e6)]], Field(min_length=3, max_length=720)]
DialAngles = Annotated[list[Angle], Field(max_length=720)]
Size = Annotated[float, Field(ge=0, le=1e6)]
Basis = Literal["own", "shop", "screening"]

SHOP_FIGURES = "Shop figures from one source, and no standard's. Give your own where you have them."

_ACCEPTANCE = {"precision": (3, 5), "standard": (5, 8)}  # nose and face; holder at 100 mm
_ANY_SPINDLE = {"tilt_urad": 10, "repeat_um": 1, "rise_um": 2, "warming_c": 5, "iterations": 3, "correction_g": 5}
_CHECKS = {
    "radial_um": (
        "Radial runout",
        "Clean the seat and measure again. If it stays, look for a bent shaft or a damaged taper.",
    ),
    "axial_um": ("Axial runout", "Check the face for burrs, and the thrust bearing."),
    "holder_um": ("Holder at 100 mm", "Try another holder, and clean the taper."),
    "tip_um": ("Tip at 300 mm", "Turn the test bar by 180° and measure again, to tell the bar from the spindle."),
    "tilt_urad": ("Angular runout", "Check the taper's contact."),
    "repeat_um": ("Repeatability, ±", "Check the dial's stand, the clamping and the bearings' preload."),
    "rise_um": ("Rise since the last check", "That suggests dirt: clean the seat, and measure again."),
    "vibration_mm_s": ("1X vibration", "Balance the spindle with its tool."),
    "warming_c": ("Warming in an air cut, °C", "Check the lubrication and the bearings' preload."),
    "iterations": ("Balancing iterations", "That points to a bearing or the structure, rather than unbalance."),
    "correction_g": ("Correction mass", "That points to a bearing or the structure, rather than unbalance."),
}


class Inspection(Part):
    """What was measured, and the limits to hold it to. Runouts are TIR."""

    radial_um: Microns | None = Field(None, title="Radial runout")
    dial_um: DialReadings | None = Field(
        None, title="Radial dial readings", description="Round one turn, instead of the radial runout."
    )
    dial_deg: DialAngles | None = Field(None, title="Their angles", description="Default: equally spaced from 0°.")
    axial_um: Microns | None = Field(None, title="Axial runout")
    radial_limit_um: Microns | None = Field(None, description="From the drawing.")
    axial_limit_um: Microns | None = Field(None, description="From the drawing.")
    grade: Grade | None = Field(None, description="With the speed, it screens the radial runout.")
    rpm: Speed | None = None
    spindle_class: Literal["standard", "precision", "high", "ultra"] | None = Field(None, description=SHOP_FIGURES)
    acceptance: Literal["standard", "precision"] | None = Field(
        None, title="Spindle acceptance", description=SHOP_FIGURES
    )
    holder_um: Microns | None = Field(None, title="Holder at 100 mm")
    holder_limit_um: Microns | None = None
    tip_um: Microns | None = Field(None, title="Tip at 300 mm")
    tip_limit_um: Microns | None = None
    tilt_urad: Size | None = Field(None, title="Angular runout")
    tilt_limit_urad: Size | None = None
    repeats_um: DialReadings | None = Field(None, title="Repeated readings", description="Five, of one runout.")
    repeat_limit_um: Microns | None = None
    rise_limit_um: Microns | None = None
    vibration_mm_s: Size | None = Field(None, title="1X vibration")
    vibration_limit_mm_s: Size | None = None
    warming_c: Size | None = Field(None, title="Warming in an air cut (°C)")
    warming_limit_c: Size | None = Field(None, title="Warming limit (°C)")
    iterations: int | None = Field(None, ge=0, le=1000, title="Balancing iterations")
    iterations_limit: int | None = Field(None, ge=0, le=1000)
    correction_g: Size | None = Field(None, title="Correction mass")
    correction_limit_g: Size | None = None


class Check(Output):
    name: str = Field(description="It ends in the unit of `value` and `limit`.")
    label: str
    value: float
    limit: float
    within: bool
    basis: Basis = Field(description="Your own limit, a shop figure from one source, or the screening value.")


class InspectionResult(Output):
    verdict: Literal["passed", "at_risk", "failed", "unverified"]
    message: str
    radial_um: float | None
    change_um: float | None = Field(description="Of the radial runout, since the last inspection.")
    eccentricity_um: float | None
    high_spot_deg: float | None
    checks: list[Check]


def dial_of(readings_um: list[float], angles_deg: list[float] | None, field: str) -> runout.Dial:
    """Read a dial, or refuse its angles under the name `field`."""
    if angles_deg is not None and len(angles_deg) != len(readings_um):
        raise InputError(Fault(field, f"There are {len(readings_um)} readings, but {len(angles_deg)} angles."))
    if dial := runout.read_dial(readings_um, angles_deg):
        return dial
    raise InputError(Fault(field, "The readings must be spread round the whole turn."))


def judge_inspection(inspection: Inspection, last_radial_um: float | None = None) -> InspectionResult:
    if inspection.dial_um and inspection.radial_um is not None:
        raise InputError(Fault("dial_um", "Give the radial runout or the dial readings, not both."))
    dial = dial_of(inspection.dial_um, inspection.dial_deg, "dial_deg") if inspection.dial_um else None
    radial, repeats = dial.tir_um if dial else inspection.radial_um, inspection.repeats_um
    change = None if radial is None or last_radial_um is None else radial - last_radial_um
    values = {name: getattr(inspection, name, None) for name in _CHECKS}
    values |= {
        "radial_um": radial,
        "rise_um": change,
        "repeat_um": (max(repeats) - min(repeats)) / 2 if repeats else None,
    }
    if all(value is None for value in values.values()):
        raise InputError(Fault("radial_um", "Nothing was measured.", "required"))

    checks = list(_checks(inspection, values))
    over = [check for check in checks if not check.within]
    sentences = [
        f"{check.label} is over its limit. {_CHECKS[check.name][1]}" for check in over if check.basis != "screening"
    ]
    verdict = "failed" if sentences else "at_risk" if over else "passed" if checks else "unverified"
    if screened := [check for check in over if check.basis == "screening"]:
        sentences.append(
            f"The radial runout is above the {number(screened[0].limit)} µm that the grade allows for, so it may spoil "
            "the balance. That is a screening value: the geometric tolerance comes from the drawing."
        )
    if not over:
        kinds = {"own": "your own limits", "shop": "the shop figures", "screening": "the grade's screening value"}
        used = dict.fromkeys(kinds[check.basis] for check in checks)
        sentences = [
            f"Within {listed(used)}." if used else "There is no limit to judge by: give one, or a grade and speed."
        ]
    return InspectionResult.model_validate(
        {
            "verdict": verdict,
            "message": " ".join(sentences),
            "radial_um": radial,
            "change_um": change,
            "checks": checks,
            "eccentricity_um": dial and dial.eccentricity_um,
            "high_spot_deg": dial and dial.high_spot_deg,
        }
    )


def _checks(inspection: Inspection, values: dict[str, float | None]) -> Iterator[Check]:
    def check(name: str, value: float, limit: float, basis: Basis) -> Check:
        return Check(
            name=name, label=_CHECKS[name][0], value=value, limit=limit, within=value <= limit + 1e-9, basis=basis
        )

    shop = _shop_limits(inspection)
    for name, value in values.items():
        stem, *unit = name.split("_", 1)
        own = getattr(inspection, "_".join([stem, "limit", *unit]))
        if value is not None and (own is not None or name in shop):
            yield check(name, value, shop[name], "shop") if own is None else check(name, value, own, "own")
    if (radial := values["radial_um"]) is not None and inspection.grade and inspection.rpm:
        yield check("radial_um", radial, runout.screening_tir(inspection.grade, inspection.rpm), "screening")


def _shop_limits(inspection: Inspection) -> dict[str, float]:
    limits: dict[str, float] = {}
    if inspection.spindle_class:
        limits |= zip(
            ("radial_um", "axial_um", "tip_um"), runout.SPINDLE_CLASSES[inspection.spindle_class], strict=True
        )
    if inspection.acceptance:
        nose, holder = _ACCEPTANCE[inspection.acceptance]
        limits |= {name: min(nose, limits.get(name, nose)) for name in ("radial_um", "axial_um")}
        limits |= {
            "holder_um": holder,
            "vibration_mm_s": 0.2 if (inspection.grade or 2.5) <= 1 else 0.5,
            **_ANY_SPINDLE,
        }
    return limits
