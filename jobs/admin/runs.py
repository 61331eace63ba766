from typing import Any, ClassVar

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.admin.base import ReadOnly, RecordAdmin, badge, page_url
from accounts.admin.forms import ReasonForm
from accounts.roles import Role
from balancing.result import Result
from jobs.admin.forms import CorrectingForm
from jobs.admin.job_page import page_context
from jobs.job_view import JobView
from jobs.models import Correction, Run
from jobs.runs import confirm_run, record_run, void_run


class VoidableAdmin(ReadOnly, RecordAdmin):
    record_pages: ClassVar[tuple[str, ...]] = ("void",)

    def void_page(self, request: HttpRequest, record: Any) -> HttpResponse:
        return self.step(
            request,
            record,
            f"Void the {self.opts.verbose_name}",
            self.role_to_void(record),
            lambda form: self.make_void(record, form.cleaned_data["reason"]),
            ReasonForm,
            explanation="It is kept, but leaves every result and all that was learned from it. This cannot be undone.",
        )

    def role_to_void(self, record: Any) -> str:
        return Role.ENGINEER

    def make_void(self, record: Any, reason: str) -> None:
        record.mark_void(reason)


@admin.register(Run)
class RunAdmin(VoidableAdmin):
    list_display = ["__str__", "job", "rpm", "measured_at", "recorded_at", "recorded_by", "void"]
    list_select_related = ["job"]
    linked_lookups = ("instrument__id__exact",)
    list_filter = [("voided_at", admin.EmptyFieldListFilter), "late", "recorded_at"]
    search_fields = ["job__machine__tag", "uuid__startswith"]
    record_pages = ("void", "confirm", "correct")

    def correct_page(self, request: HttpRequest, run: Run) -> HttpResponse:
        def act(form: CorrectingForm) -> str:
            record_run(run.job, form.run())
            return "The run is corrected. That counts as no start."

        view = JobView.of(run.job)
        number = next(line.number for line in view.runs if line.stored == run)
        around = {"run_heading": f"Correct run {number}", "run_button": "Correct the run", "run_address": request.path}
        around["run_lead"] = "Change what was entered wrongly. The run is kept as void, and this one takes its place."
        with timezone.override(run.job.zone):
            return self.step(
                request,
                run,
                "Correct the run",
                Role.TECHNICIAN if run.void else run.role_to_void,
                act,
                CorrectingForm,
                template="jobs/job.html",
                back=page_url(run.job),
                context=page_context(view) | around | {"correcting": True},
                sheet=view.sheet,
                wrong=run.as_part,
            )

    def role_to_void(self, record: Any) -> str:
        return str(record.role_to_void)

    def confirm_page(self, request: HttpRequest, run: Run) -> HttpResponse:
        return self.step(
            request,
            run,
            "Confirm the run",
            Role.TECHNICIAN,
            lambda _: confirm_run(run),
            explanation="You have checked what the job questioned, and the run is right as it was entered. "
            "Weights are then worked out from it. Your name is kept with it.",
            back=page_url(run.job),
        )

    def record_page(self, request: HttpRequest, run: Run) -> HttpResponse:
        recording = getattr(run, "recording", None)
        return redirect(page_url(recording) if recording else f"{page_url(run.job)}#run-{run.uuid}")

    def make_void(self, record: Any, reason: str) -> None:
        void_run(record, reason)


@admin.register(Correction)
class CorrectionAdmin(ReadOnly, RecordAdmin):
    list_display = ["__str__", "job", "state", "requested_at", "computed_at", "version", "error"]
    list_select_related = ["job"]
    linked_lookups = ("job__id__exact",)
    list_filter = ["status"]
    search_fields = ["job__machine__tag"]

    @admin.display(ordering="status")
    def state(self, correction: Correction) -> str:
        return badge(correction.status)

    def record_page(self, request: HttpRequest, correction: Correction) -> HttpResponse:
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
