"""One form that registers a machine and opens its job."""

from typing import Any
from uuid import uuid4

from django import forms
from django.db import transaction
from unfold.widgets import UnfoldAdminSelectWidget

from accounts.admin.forms import Group, StepForm
from accounts.errors import conflict
from accounts.models import Organization, User
from assets.models import BalanceGrade, LimitSet, Site
from assets.registering import find_machine
from balancing.advice import PRESETS
from balancing.faults import Fault, InputError
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from jobs.admin import first_job
from jobs.models import Job
from jobs.opening import open_job

_ENDS = ["DE", "NDE"]
_FIELD_OF = {"planes": "plane_names", "setup": "point_names"}


def proposals(kind: str) -> dict[str, str]:
    """Return the values that a kind of machine fills in."""
    if (preset := PRESETS.get(kind)) is None:
        return {}
    ends = _ENDS[: preset.planes]
    names = {"plane_names": ", ".join(ends), "point_names": ", ".join(f"{each}-H" for each in ends)}
    return {"grade": f"{preset.grade:g}", **names}


class _Kinds(UnfoldAdminSelectWidget):
    def create_option(self, name: str, value: Any, *args: Any, **kwargs: Any) -> dict[str, Any]:
        option: dict[str, Any] = super().create_option(name, value, *args, **kwargs)
        option["attrs"] |= {f"data-{field}": each for field, each in proposals(value).items()}
        option["attrs"]["data-remark"] = PRESETS[value].remark if value else ""
        return option


class NewMachineForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    kind = forms.ChoiceField(
        label="Kind of machine",
        required=False,
        choices=[("", "Other"), *((name, each.label) for name, each in PRESETS.items())],
        help_text="It proposes the grade, planes and points.",
    )
    tag = forms.CharField(label="Name or tag", max_length=100, help_text="Such as FAN-101.")
    site = forms.CharField(max_length=100, widget=forms.TextInput({"list": "sites"}), help_text="Where it stands.")
    customer = forms.CharField(max_length=100, required=False, widget=forms.TextInput({"list": "customers"}))
    mass_kg = forms.FloatField(label="Rotor's mass", required=False)
    service_rpm = forms.FloatField(label="Service speed (rpm)", required=False)
    limits = forms.ModelChoiceField(
        LimitSet.objects.all(), label="Vibration limits", required=False, help_text="Blank: group 2, rigid."
    )
    type = forms.CharField(
        max_length=100, required=False, help_text="Machines of one type lend each other coefficients."
    )
    target_amplitude = forms.FloatField(label="Target vibration", required=False, help_text="In the instrument's unit.")
    work_order = forms.CharField(max_length=100, required=False)

    layout = (
        Group("The machine", "kind tag site customer"),
        Group("", "plane_names point_names"),
        Group("Your instrument", "unit detection phase weight_angles"),
        Group(
            "For a verdict on the balance grade",
            "mass_kg service_rpm radius_mm grade",
            "A verdict needs all four, and a safe trial weight can then be sized. They can be added later.",
        ),
        Group(
            "Holes, limits, target and sister machines", "holes limits target_amplitude type work_order", folded=True
        ),
    )

    def __init__(self, *args: Any, bills: bool, **kwargs: Any) -> None:
        grades = [(f"{each.value:g}", f"{each} {each.typical_use}"[:70]) for each in BalanceGrade.objects.all()]
        grade = forms.TypedChoiceField(
            choices=[("", "Not known"), *grades], coerce=float, empty_value=None, required=False
        )
        fields = {"grade": grade, **first_job.plane_fields(), **first_job.setup_fields()}
        super().__init__(*args, fields=fields, **kwargs)
        self.fields["kind"].widget = _Kinds(choices=self.fields["kind"].widget.choices)
        self.sites = list(Site.objects.select_related("customer")[:500])
        if len(self.sites) == 1:
            self.initial.update(site=self.sites[0].name, customer=self.sites[0].customer)
        if not bills:
            del self.fields["customer"]

    @transaction.atomic
    def open(self, assignee: User) -> Job:
        values = dict(self.cleaned_data)
        machine = {name: values[name] for name in ("tag", "site", "customer", "type") if values.get(name)}
        sheet = first_job.described(values) | {name: values[name] for name in ("id", "target_amplitude", "work_order")}
        sheet |= {"machine": machine, "severity": values["limits"] and values["limits"].as_part()}
        sheet["rotor"] = {name: values[name] for name in ("mass_kg", "service_rpm", "grade")}
        opening = read_part(parts.OpeningSheet, sheet)
        Organization.lock()
        if opening.machine and find_machine(opening.machine) and not Job.objects.filter(uuid=values["id"]).exists():
            raise conflict("tag", "This machine is registered already. Search for it, and open its job there.")
        return open_job(opening, assignee=assignee)[0]

    def show_refusal(self, error: Any) -> None:
        """A sheet's path ends in the field's own name, or else belongs to the names of the planes or points."""
        if isinstance(error, InputError):
            error = InputError(*(Fault(self._field_for(each.field), each.message) for each in error.faults))
        super().show_refusal(error)

    def _field_for(self, path: str) -> str:
        steps = path.split(".")
        return steps[-1] if steps[-1] in self.fields else _FIELD_OF.get(steps[0], path)
