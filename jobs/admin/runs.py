from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from accounts.admin.base import ReadOnly, RecordAdmin, badge, page_url
from accounts.admin.forms import ReasonForm
from accounts.roles import Role
from balancing.result import Result
from jobs.models import Correction, Run
from jobs.recording import void_run


@admin.register(Run)
class RunAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "job", "rpm", "measured_at", "recorded_at", "recorded_by", "void"]
    list_select_related = ["job"]
    list_filter = [("voided_at", admin.EmptyFieldListFilter), "recorded_at"]
    search_fields = ["job__machine__tag", "uuid__startswith"]
    record_pages = ("void",)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        run = self.record(request, object_id)
        return redirect(f"{page_url(run.job)}#run-{run.uuid}")

    def void_page(self, request: HttpRequest, run: Run) -> HttpResponse:
        return self.step(
            request,
            run,
            "Void the run",
            Role.ENGINEER,
            lambda form: void_run(run, form.cleaned_data["reason"]),
            ReasonForm,
            explanation="The run is kept, but leaves the job's result and all that was learned from it. "
            "This cannot be undone.",
            back=page_url(run.job),
        )


@admin.register(Correction)
class CorrectionAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "job", "state", "requested_at", "computed_at", "version", "error"]
    list_select_related = ["job"]
    list_filter = ["status"]
    search_fields = ["job__machine__tag"]

    @admin.display(ordering="status")
    def state(self, correction: Correction) -> str:
        return badge(correction.status)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        correction = self.record(request, object_id)
        result = Result.model_validate(correction.result) if correction.result else None
        return self.page(
            request,
            "jobs/correction.html",
            str(correction),
            correction,
            correction=correction,
            result=result,
            job=correction.job,
        )
