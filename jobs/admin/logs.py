from decimal import Decimal
from uuid import uuid4

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import chosen_record, page_url
from accounts.admin.forms import StepForm
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.sheet.reading import read_part
from jobs.admin.forms import day_field
from jobs.admin.runs import VoidableAdmin
from jobs.models import Job, WorkEntry
from jobs.work_log import Work, log_work

KM_PER_MILE = Decimal("1.609344")


class WorkForm(StepForm):
    id = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)
    what = forms.ChoiceField(choices=[*WorkEntry.Kind.choices, ("miles", "Travel, in miles")])
    quantity = forms.DecimalField(decimal_places=3, max_digits=8)
    description = forms.CharField(max_length=100, required=False, help_text="A material's name.")
    day = day_field(required=False, help_text="Blank: the job's last day of measuring.")

    def work(self) -> Work:
        typed = self.cleaned_data
        miles = (
            {"what": "distance", "quantity": round(typed["quantity"] * KM_PER_MILE, 3)}
            if typed["what"] == "miles"
            else {}
        )
        return read_part(Work, typed | miles)


@admin.register(WorkEntry)
class WorkEntryAdmin(VoidableAdmin):
    list_display = ["__str__", "job", "day", "recorded_at", "recorded_by", "void"]
    list_select_related = ["job"]
    list_filter = ["kind", "recorded_at"]
    search_fields = ["job__machine__tag", "description"]
    list_hint = "Log work on its job's page, or in the field app."
    list_pages = ("enter",)

    def record_page(self, request: HttpRequest, entry: WorkEntry) -> HttpResponse:
        return redirect(f"{page_url(entry.job)}#work")

    def enter_page(self, request: HttpRequest) -> HttpResponse:
        current_actor().require(Role.TECHNICIAN, "log work")
        job = chosen_record(request, "job", Job.objects.all())
        return self.step(
            request,
            None,
            "Log the work",
            Role.TECHNICIAN,
            lambda form: log_work(job, form.work()),
            WorkForm,
            explanation=f"On {job}.",
            back=page_url(job),
        )
