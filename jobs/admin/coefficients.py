from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import ReadOnly, RecordAdmin, badge, chosen_record, page_url
from accounts.admin.forms import ReasonForm, StepForm
from accounts.errors import invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Rotor, Setup
from balancing.sheet.reading import read_part
from balancing.wording import unit_label
from documents.downloads import json_download
from jobs.admin.forms import DocumentForm, uploaded_json
from jobs.learning.storing import CoefficientSheet, enter_set, export_set, retire_set
from jobs.models import CoefficientSet, SpreadEstimate


class CoefficientsForm(StepForm):
    rpm = forms.FloatField(label="Speed (rpm)", help_text="The speed that they were measured at.")
    note = forms.CharField(max_length=10_000, required=False, help_text="Where they come from.")

    def __init__(self, *args: Any, rotor: Rotor, setup: Setup, **kwargs: Any) -> None:
        part = setup.as_part()
        self.pairs = [(plane.name, point) for plane in rotor.planes.all() for point in part.points if point.importance]
        fields: dict[str, forms.Field] = {}
        for index, (plane, point) in enumerate(self.pairs):
            label = f"{plane} to {point.name}: {unit_label(*part.measure(point))} for 1 g at 0°"
            fields[f"c{index}_size"] = forms.FloatField(label=label, min_value=0)
            fields[f"c{index}_phase_deg"] = forms.FloatField(label=f"{plane} to {point.name}: phase {part.phase}")
        super().__init__(*args, fields=fields, **kwargs)

    def coefficients(self) -> list[dict[str, Any]]:
        typed = self.cleaned_data
        return [
            {
                "plane": plane,
                "point": point.name,
                "amplitude_per_g": typed[f"c{index}_size"],
                "phase_deg": typed[f"c{index}_phase_deg"],
            }
            for index, (plane, point) in enumerate(self.pairs)
        ]


@admin.register(CoefficientSet)
class CoefficientSetAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "machine", "rotor_name", "rpm", "came_from", "complete", "effective_at", "state_badge"]
    list_select_related = ["machine", "rotor", "job"]
    linked_lookups = ("rotor__id__exact",)
    list_filter = ["state", "machine__site"]
    search_fields = ["machine__tag", "rotor__serial_number", "uuid__startswith"]
    list_before_template = "jobs/coefficient_sets_head.html"
    record_pages = ("retire", "export")
    list_pages = ("upload", "enter")

    @admin.display(description="rotor")
    def rotor_name(self, stored: CoefficientSet) -> str:
        return stored.rotor.name

    def came_from(self, stored: CoefficientSet) -> str:
        if stored.beside_id:
            return stored.note
        return (
            f"{len(stored.run_ids)} runs of job {stored.job.short_id}"
            if stored.job
            else f"Entered by {stored.created_by}"
        )

    @admin.display(description="state", ordering="state")
    def state_badge(self, stored: CoefficientSet) -> str:
        return badge(stored.state)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        context = {"spreads": SpreadEstimate.current(), "is_engineer": current_actor().may(Role.ENGINEER)}
        return super().changelist_view(request, context)

    def record_page(self, request: HttpRequest, stored: CoefficientSet) -> HttpResponse:
        return self.page(
            request,
            "jobs/coefficient_set.html",
            str(stored),
            stored,
            stored=stored,
            values=stored.values,
            based_on=CoefficientSet.objects.filter(uuid__in=stored.based_on).select_related("machine"),
        )

    def retire_page(self, request: HttpRequest, stored: CoefficientSet) -> HttpResponse:
        return self.step(
            request,
            stored,
            "Retire the set",
            Role.ENGINEER,
            lambda form: retire_set(stored, form.cleaned_data["reason"]),
            ReasonForm,
            explanation="No job will draw on it again, and open jobs that did are computed anew. "
            "This cannot be undone.",
        )

    def export_page(self, request: HttpRequest, stored: CoefficientSet) -> HttpResponse:
        return json_download(export_set(stored).to_json(), f"coefficients-{str(stored.uuid)[:8]}.json")

    def upload_page(self, request: HttpRequest) -> HttpResponse:
        def act(form: DocumentForm) -> HttpResponse:
            return redirect(
                page_url(enter_set(read_part(CoefficientSheet, uploaded_json(form.cleaned_data["file"])))[0])
            )

        explanation = "A set as balsvc exports it. To type in an instrument's, open the rotor's page."
        return self.step(
            request, None, "Import a coefficient set", Role.ENGINEER, act, DocumentForm, explanation=explanation
        )

    def enter_page(self, request: HttpRequest) -> HttpResponse:
        setup = chosen_record(request, "setup", Setup.objects.filter(points__isnull=False).distinct())
        rotor = chosen_record(request, "rotor", setup.machine.rotors.all())

        def act(form: CoefficientsForm) -> HttpResponse:
            if not form.pairs:
                raise invalid("", "The rotor has no planes yet.")
            document = {"machine": setup.machine.as_part(), "rotor": {"name": rotor.name}, "setup": setup.as_part()}
            document |= {
                "coefficients": form.coefficients(),
                "rpm": form.cleaned_data["rpm"],
                "note": form.cleaned_data["note"],
            }
            return redirect(page_url(enter_set(read_part(CoefficientSheet, document))[0]))

        explanation = (
            f"For {rotor}, in the conventions of the setup '{setup.label}', with each gram at its plane's radius."
        )
        return self.step(
            request,
            None,
            "Enter the coefficients",
            Role.ENGINEER,
            act,
            CoefficientsForm,
            explanation=explanation,
            back=page_url(rotor),
            rotor=rotor,
            setup=setup,
            initial={"rpm": rotor.service_rpm},
        )
