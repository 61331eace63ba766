"""The machine's page, and the register's list with each machine's state."""

from datetime import timedelta
from typing import Any

from django.contrib import admin
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.admin.base import badge, chosen_record, page_url
from accounts.personal_units import shown
from accounts.roles import Role
from assets.admin import MachineForms
from assets.labelling import MOST_LABELS, labels_pdf
from assets.models import Machine, Site
from balancing.sheet.reading import read_part
from documents.downloads import download
from fleet.models import MachineState
from fleet.plans import SOON, attention, plan_for
from fleet.site_summary import VisitDays, summary_download
from fleet.trend import trend_of
from fleet.trend_plots import TrendPlots
from fleet.weights_before_stop import open_from_reading
from jobs.ledger.presenting import LedgerView
from jobs.ledger.reading import latest_of_each
from jobs.models import Job

PERIODS = {"90": "3 months", "365": "1 year", "1095": "3 years", "all": "All"}


class ZoneFilter(admin.SimpleListFilter):
    title = parameter_name = "zone"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [*((zone, zone) for zone in "DCBA"), ("none", "Not measured")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Machine]) -> QuerySet[Machine] | None:
        if self.value() == "none":
            return queryset.exclude(state__zone__gt="")
        return queryset.filter(state__zone=self.value()) if self.value() in list("ABCD") else None


class AttentionFilter(admin.SimpleListFilter):
    title = parameter_name = "attention"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("due", "Due now"), ("soon", f"Due within {SOON.days} days"), ("chronic", "Chronic")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Machine]) -> QuerySet[Machine]:
        return queryset.filter(attention(timezone.now(), "state__").get(self.value() or "", Q()))


def _state(machine: Machine) -> MachineState:
    return getattr(machine, "state", None) or MachineState()


@admin.register(Machine)
class MachineAdmin(MachineForms):
    list_display = ["tag", "site", "description", "zone", "velocity", "trend", "to_do", "due", "last_job"]
    list_select_related = ["site", "state"]
    list_filter = [ZoneFilter, AttentionFilter, "state__pattern", "site", "type", "in_service"]
    actions = ["print_labels"]
    record_pages = ("edit", "label", "open_job")
    list_pages = ("summary",)

    def get_ordering(self, request: HttpRequest) -> list[Any]:
        """Lists of what needs attention put the worst first."""
        return (
            [F("state__severity").desc(nulls_last=True), "tag"]
            if {"zone", "attention"} & request.GET.keys()
            else ["tag"]
        )

    @admin.display(ordering="state__severity")
    def zone(self, machine: Machine) -> str:
        return badge(_state(machine).zone)

    @admin.display(ordering="state__velocity_mm_s")
    def velocity(self, machine: Machine) -> str:
        return shown(_state(machine).velocity_mm_s, "mm_s")

    @admin.display(ordering="state__pattern")
    def trend(self, machine: Machine) -> str:
        return _state(machine).get_pattern_display()

    def to_do(self, machine: Machine) -> str:
        return plan_for(_state(machine)).headline

    @admin.display(ordering="state__due_at")
    def due(self, machine: Machine) -> Any:
        state = _state(machine)
        day = state.due_at and timezone.localdate(state.due_at)
        return f"since {day}" if day and state.zone >= "C" else day

    @admin.display(ordering="state__last_job_at", description="last balanced")
    def last_job(self, machine: Machine) -> Any:
        return (time := _state(machine).last_job_at) and timezone.localdate(time)

    @admin.action(description="Print QR labels", permissions=["view"])
    def print_labels(self, request: HttpRequest, machines: QuerySet[Machine]) -> HttpResponse | None:
        if machines.count() > MOST_LABELS:
            self.message_user(request, f"One file takes {MOST_LABELS} labels. Filter the list first.", "error")
            return None
        return download(labels_pdf(machines.select_related("site")), "labels.pdf", "application/pdf")

    def record_page(self, request: HttpRequest, machine: Machine) -> HttpResponse:
        if "_popup" in request.GET or request.method == "POST":
            return self.edit_page(request, machine)
        period = asked if (asked := request.GET.get("days", "")) in PERIODS else "1095"
        trend = trend_of(machine, None if period == "all" else timezone.now() - timedelta(days=int(period)))
        numbers = dict(machine.jobs.filter(uuid__in=[job.id for job in trend.jobs]).values_list("uuid", "pk"))
        rotors, open_jobs = list(machine.rotors.all()), list(machine.jobs.filter(status=Job.Status.OPEN)[:8])
        stored = latest_of_each(rotors)
        # An open job has its own weights, and a second set beside them would be fitted by mistake.
        advice = [each for each in trend.advice if "weights" in request.GET or (each.offered and not open_jobs)]
        return self.page(
            request,
            "fleet/machine.html",
            str(machine),
            machine,
            machine=machine,
            trend=trend,
            state=trend.state,
            plots=TrendPlots(trend),
            jobs=[(numbers[job.id], job) for job in trend.jobs[::-1]],
            open_jobs=open_jobs,
            shown_advice=advice,
            withheld=len(advice) < len(trend.advice) and not open_jobs,
            ledgers=[(rotor, LedgerView.of_rotor(rotor, stored.get(rotor.pk))) for rotor in rotors],
            several_rotors=len(rotors) > 1,
            periods=PERIODS,
            period=period,
            zone=machine.site.zone,
        )

    def edit_page(self, request: HttpRequest, machine: Machine) -> HttpResponse:
        return self.changeform_view(request, str(machine.pk))

    def summary_page(self, request: HttpRequest) -> HttpResponse:
        days = {name: request.GET.get(name) or None for name in VisitDays.model_fields}
        return summary_download(chosen_record(request, "site", Site.objects.all()), read_part(VisitDays, days))

    def label_page(self, request: HttpRequest, machine: Machine) -> HttpResponse:
        return download(labels_pdf([machine]), "label.pdf", "application/pdf")

    def open_job_page(self, request: HttpRequest, machine: Machine) -> HttpResponse:
        def act(_: object) -> HttpResponse:
            reading = machine.routine_readings.filter(uuid=request.GET.get("reading", "")).first()
            rotor = machine.rotors.filter(uuid=request.GET.get("rotor", "")).first()
            return redirect(page_url(open_from_reading(reading, rotor)[0] if reading and rotor else machine))

        return self.step(
            request,
            machine,
            "Open the job",
            Role.TECHNICIAN,
            act,
            explanation="The routine reading becomes its as-found run.",
        )
