from typing import Any

from django import forms

from accounts.admin.forms import Group, StepForm
from assets.models import BalanceGrade
from jobs.completing import take_from_register
from jobs.models import Job


class CompletingForm(StepForm):
    """Shows the register's values. An engineer can enter or mend them right here."""

    def __init__(self, *args: Any, job: Job, editable: bool, **kwargs: Any) -> None:
        self.job, rotor = job, job.rotor
        shown: dict[str, Any] = {"required": False, "disabled": not editable}
        lacking = [each["name"] for each in job.header["planes"] if "radius_mm" not in each]
        self.planes = {f"p{each.pk}_radius_mm": each for each in rotor.planes.filter(name__in=lacking)}
        fields: dict[str, forms.Field] = {
            "mass_kg": forms.FloatField(label="Rotor's mass", initial=rotor.mass_kg, **shown),
            "service_rpm": forms.FloatField(label="Service speed (rpm)", initial=rotor.service_rpm, **shown),
            "grade": forms.ModelChoiceField(BalanceGrade.objects.all(), initial=rotor.grade, **shown),
        }
        for name, plane in self.planes.items():
            words: dict[str, Any] = {"label": f"Radius of {plane.name}", "help_text": "Where this job's weights were."}
            fields[name] = forms.FloatField(initial=plane.radius_mm, **words, **shown)
        self.layout = (Group("", " ".join(fields)),)
        super().__init__(*args, fields=fields, **kwargs)

    def take(self) -> str:
        for name in self.changed_data:
            record, field = (self.planes[name], "radius_mm") if name in self.planes else (self.job.rotor, name)
            if getattr(record, field) != self.cleaned_data[name]:
                setattr(record, field, self.cleaned_data[name])
                record.full_clean()
                record.save()
        take_from_register(self.job)
        return "The job has the register's values."
