"""Opens a job on a loose rotor."""

from typing import Any
from uuid import uuid4

from django import forms

from accounts.admin.forms import StepForm
from assets.models import BalanceGrade, Customer, Rotor, Setup, Tooling
from assets.models.base import choices_of
from balancing.faults import Fault, InputError
from balancing.sheet import parts
from balancing.sheet.procedures import KeyConvention
from balancing.sheet.reading import read_part
from jobs.admin.first_job import named_in
from jobs.models import Job

SENSORS = "sensors"

_BLANK = [("", "")]
_ROTOR = ("serial_number", "name", "mass_kg", "service_rpm", "tolerance_rule", "key_convention", "rotation")
_SETUP = ("unit", "detection", "phase")
_FIELDS = {"machine": "serial_number", "planes": "plane_names", "setup.points": "point_names"}


class ShopJobForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    serial_number = forms.CharField(max_length=100, help_text="Or the shop's own tag.")
    customer = forms.ModelChoiceField(Customer.objects.all(), required=False, help_text="Whom the job is billed to.")
    name = forms.CharField(label="What it is", max_length=100, required=False, help_text="Such as: Pump impeller")
    work_order = forms.CharField(max_length=100, required=False)
    mass_kg = forms.FloatField(label="Mass", required=False)
    service_rpm = forms.FloatField(label="Service speed (rpm)", required=False, help_text="Not the balancing speed.")
    grade = forms.ModelChoiceField(BalanceGrade.objects.all(), required=False)
    tolerance_rule = forms.ChoiceField(
        choices=_BLANK + choices_of(parts.ToleranceRule), required=False, help_text="Blank: ISO 21940-11."
    )
    key_convention = forms.ChoiceField(choices=_BLANK + choices_of(KeyConvention), required=False)
    rotation = forms.ChoiceField(
        choices=_BLANK + choices_of(parts.Rotation), required=False, help_text="As seen from the drive end."
    )
    plane_names = forms.CharField(label="Correction planes", required=False, help_text="Such as: Left, Right")
    radius_mm = forms.FloatField(label="Radius", required=False, help_text="Where the weights go.")

    measured_with = forms.ChoiceField(
        choices=[
            *_BLANK,
            ("g.mm", "A balancing machine, in g·mm"),
            ("oz.in", "A balancing machine, in oz·in"),
            (SENSORS, "Vibration sensors and trial weights"),
        ]
    )
    tooling = forms.ModelChoiceField(
        Tooling.objects.filter(in_service=True), required=False, help_text="The arbor or fixture, from the register."
    )
    shows = forms.ChoiceField(
        label="The machine's angles show",
        choices=[*_BLANK, ("heavy_spot", "The heavy spot, where to remove"), ("where_to_add", "Where to add")],
        required=False,
        help_text="Blank: the rotor is judged, and no weights are advised.",
    )
    weight_angles = forms.ChoiceField(
        label="Angles on the rotor count", choices=_BLANK + choices_of(parts.WeightAngles), required=False
    )
    point_names = forms.CharField(label="Measuring points", required=False, help_text="Such as: Left, Right")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        sensors = forms.fields_for_model(Setup, list(_SETUP))
        for field in sensors.values():
            field.required = False
        super().__init__(*args, fields=sensors, **kwargs)

    def groups(self) -> list[tuple[str, list[forms.BoundField]]]:
        fields = self.visible_fields()
        first, second = ([each.name for each in fields].index(name) for name in ("measured_with", "point_names"))
        return [
            ("The rotor", fields[:first]),
            ("The stand", fields[first:second]),
            ("Only for sensors", fields[second:]),
        ]

    def sheet(self) -> parts.OpeningSheet:
        typed = {name: value for name, value in self.cleaned_data.items() if value not in (None, "")}

        def some(*names: str) -> dict[str, Any]:
            return {name: typed[name] for name in names if name in typed}

        rotor = some(*_ROTOR) | {"customer": typed.get("customer") and typed["customer"].name}
        rotor["grade"] = typed.get("grade") and typed["grade"].value
        sheet = some("id", "work_order") | {"rotor": rotor}
        if "plane_names" in typed:
            sheet["planes"] = [each | some("radius_mm") for each in named_in(typed["plane_names"])]
        if "tooling" in typed:
            sheet["tooling"] = {"name": typed["tooling"].name}
        if typed["measured_with"] == SENSORS:
            sheet["setup"] = some(*_SETUP, "weight_angles") | {"points": named_in(typed.get("point_names", ""))}
        else:
            sheet["readout"] = some("shows", "weight_angles") | {"unit": typed["measured_with"]}
        return read_part(parts.OpeningSheet, sheet)

    def show_refusal(self, error: Any) -> None:
        if isinstance(error, InputError):
            error = InputError(*(Fault(self._field_of(each.field), each.message) for each in error.faults))
        super().show_refusal(error)

    def _field_of(self, path: str) -> str:
        last = path.rpartition(".")[2]
        if last in self.fields and not (last == "name" and not path.startswith("rotor")):
            return last
        return next((name for start, name in _FIELDS.items() if path.startswith(start)), path)


def usual_values(rotor: Rotor | None) -> dict[str, Any]:
    """The stand is as it was for the last shop job. A known rotor brings the rest."""
    values: dict[str, Any] = {"serial_number": rotor.serial_number, "customer": rotor.owner} if rotor else {}
    if last := Job.objects.filter(machine=None).order_by("-pk").first():
        sheet = last.sheet([])
        values |= {"measured_with": sheet.readout.unit if sheet.readout else SENSORS}
        if sheet.readout:
            return values | sheet.readout.model_dump(include={"shows", "weight_angles"})
        values |= sheet.setup.model_dump(include={*_SETUP, "weight_angles"})
        values["point_names"] = ", ".join(each.name for each in sheet.setup.points)
    return values
