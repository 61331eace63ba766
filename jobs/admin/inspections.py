from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import badge, page_url
from accounts.admin.part_forms import PartForm, laid_out
from accounts.personal_units import shown
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Rotor
from balancing.inspection import Inspection, InspectionResult
from balancing.sheet.reading import read_part
from jobs.admin.runs import VoidableAdmin
from jobs.models import RunoutInspection
from jobs.runout_inspections import InspectionSheet, record_inspection


class InspectionForm(PartForm):
    rotor = forms.ModelChoiceField(Rotor.objects.select_related("machine", "customer").order_by("machine__tag"))
    note = forms.CharField(max_length=10_000, required=False)


@admin.register(RunoutInspection)
class InspectionAdmin(VoidableAdmin):
    list_display = ["__str__", "rotor", "radial", "change_since_last", "verdict_badge", "recorded_by"]
    list_select_related = ["rotor__machine"]
    linked_lookups = ("rotor__id__exact",)
    list_filter = ["verdict", "rotor__machine__site"]
    search_fields = ["rotor__machine__tag", "rotor__serial_number"]

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return current_actor().may(Role.TECHNICIAN)

    @admin.display(ordering="radial_um")
    def radial(self, inspection: RunoutInspection) -> str:
        return shown(inspection.radial_um, "um")

    def change_since_last(self, inspection: RunoutInspection) -> str:
        return shown(inspection.result["change_um"], "um")

    @admin.display(description="verdict", ordering="verdict")
    def verdict_badge(self, inspection: RunoutInspection) -> str:
        return badge("void" if inspection.void else inspection.verdict)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        def act(form: InspectionForm) -> HttpResponse:
            sheet = read_part(InspectionSheet, form.values | {"rotor": form.values["rotor"].uuid})
            return redirect(page_url(record_inspection(sheet)[0]))

        return self.step(
            request,
            None,
            "Record the inspection",
            Role.TECHNICIAN,
            act,
            InspectionForm,
            part=Inspection,
            template="accounts/step_in_pairs.html",
            initial={"rotor": request.GET.get("rotor")},
            explanation="Fill in what you measured. The grade and speed default to the rotor's.",
        )

    def record_page(self, request: HttpRequest, inspection: RunoutInspection) -> HttpResponse:
        answer, measured = InspectionResult.model_validate(inspection.result), Inspection(**inspection.measured)
        return self.page(
            request,
            "jobs/inspection.html",
            str(inspection),
            inspection,
            answer=laid_out(answer),
            measured=laid_out(measured),
        )
