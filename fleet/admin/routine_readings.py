"""Pages for routine readings."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from accounts.admin.base import chosen_record, page_url
from accounts.admin.forms import StepForm
from accounts.personal_units import shown
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine, Setup
from balancing.sheet.reading import read_part
from balancing.wording import unit_label
from fleet.models import RoutineReading
from fleet.routine_readings import RoutineEntry, collect_one, void_reading
from jobs.admin.runs import VoidableAdmin


class RoutineForm(StepForm):
    measured_at = forms.DateTimeField(
        widget=forms.DateTimeInput({"type": "datetime-local"}, "%Y-%m-%dT%H:%M"), initial=timezone.now
    )
    rpm = forms.FloatField(label="Speed (rpm)", required=False)

    def __init__(self, *args: Any, setup: Setup | None, **kwargs: Any) -> None:
        part = setup.as_part() if setup else None
        self.points = [point.name for point in part.points] if part else ["Worst point"]
        fields: dict[str, forms.Field] = (
            {} if part else {"0.velocity_mm_s": forms.FloatField(label="Overall RMS velocity")}
        )
        for index, point in enumerate(part.points if part else []):
            assert part is not None
            labels = {
                "amplitude": f"1X ({unit_label(*part.measure(point))})",
                "phase_deg": f"phase {part.phase}",
                "overall_rms": "overall RMS",
            }
            fields |= {
                f"{index}.{name}": forms.FloatField(label=f"{point.name} {label}", required=False)
                for name, label in labels.items()
            }
        super().__init__(*args, fields=fields, **kwargs)

    def readings(self) -> list[dict[str, Any]]:
        typed = [
            (*name.split("."), value) for name, value in self.cleaned_data.items() if "." in name and value is not None
        ]
        values = [
            {name: value for place, name, value in typed if int(place) == index} for index in range(len(self.points))
        ]
        return [{"point": point, **own} for point, own in zip(self.points, values, strict=True) if own]


@admin.register(RoutineReading)
class RoutineReadingAdmin(VoidableAdmin):
    list_display = ["measured_at", "machine", "machine__site", "rpm", "velocity", "recorded_by", "void"]
    list_select_related = ["machine__site"]
    linked_lookups = ("machine__id__exact",)
    list_filter = ["machine__site", "measured_at"]
    search_fields = ["machine__tag"]
    list_pages = ("enter",)
    list_hint = "Add one on its machine's page, or many under Import and export."

    @admin.display(ordering="velocity_mm_s", description="worst point")
    def velocity(self, reading: RoutineReading) -> str:
        return shown(reading.velocity_mm_s, "mm_s")

    def make_void(self, record: Any, reason: str) -> None:
        void_reading(record, reason)

    def record_page(self, request: HttpRequest, reading: RoutineReading) -> HttpResponse:
        return self.page(request, "fleet/routine_reading.html", str(reading), reading)

    def enter_page(self, request: HttpRequest) -> HttpResponse:
        current_actor().require(Role.TECHNICIAN, "record readings")
        machine = chosen_record(request, "machine", Machine.objects.all())
        setups = machine.setups.filter(in_use=True, points__isnull=False).distinct()
        setup = chosen_record(request, "setup", setups) if "setup" in request.GET else setups.first()

        def act(form: RoutineForm) -> str:
            entry = {name: form.cleaned_data[name] for name in ("measured_at", "rpm")}
            collect_one(
                read_part(
                    RoutineEntry,
                    entry | {"machine": machine.uuid, "setup": setup and str(setup.uuid), "readings": form.readings()},
                )
            )
            return "The reading is stored."

        with timezone.override(machine.site.zone):
            response: Any = self.step(
                request,
                None,
                "Add the routine reading",
                Role.TECHNICIAN,
                act,
                RoutineForm,
                back=page_url(machine),
                setup=setup,
                explanation=f"For {setup or machine}, in the site's time. Give 1X vectors, overall levels, or both.",
            )
            return response.render() if hasattr(response, "render") else response
