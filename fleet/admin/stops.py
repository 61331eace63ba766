"""Pages for planned stops."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.admin.base import TrackedAdmin, chosen_record, page_url
from accounts.admin.forms import StepForm
from accounts.models import User
from accounts.roles import Role
from balancing.sheet.reading import read_part
from balancing.wording import counted
from fleet.kit_lists import kit_list
from fleet.models import PlannedStop
from fleet.stop_jobs import Fitted, open_jobs, record_fitted
from fleet.stop_plans import StopEntry, plan_of
from jobs.admin.forms import JobWeightsForm
from jobs.job_view import JobView
from jobs.models import Job

_STAGES = {
    "proposed": "No job yet",
    "busy": "Another job",
    "open": "Job open",
    "following": "Weights may change",
    "fixed": "Weights fixed",
    "overtaken": "Running again",
    "fitted": "Awaits its restart",
    "closed": "Closed",
}


class OpeningForm(StepForm):
    assignee = forms.ModelChoiceField(
        User.objects.filter(is_active=True), required=False, help_text="Gets each verdict by e-mail."
    )

    def __init__(self, *args: Any, entries: list[StopEntry], **kwargs: Any) -> None:
        choices = [(str(each.machine), each.tag) for each in entries]
        machines = forms.MultipleChoiceField(
            choices=choices, initial=[key for key, _ in choices], widget=forms.CheckboxSelectMultiple
        )
        super().__init__(*args, fields={"machines": machines}, **kwargs)


class FittedForm(JobWeightsForm):
    fitted_at = forms.DateTimeField(required=False, widget=forms.DateTimeInput({"type": "datetime-local"}))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["fitted_at"].help_text = f"In {timezone.get_current_timezone_name()}. Blank: just now."

    def fitted(self) -> Fitted:
        return read_part(Fitted, {"weights": self.weights("weights"), "fitted_at": self.cleaned_data["fitted_at"]})


@admin.register(PlannedStop)
class PlannedStopAdmin(TrackedAdmin):
    list_display = ["name", "site", "starts_at"]
    list_select_related = ["site"]
    list_filter = ["site"]
    search_fields = ["name"]
    record_pages = ("edit", "open_jobs", "kit_list", "fitted")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).select_related("site")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "starts_at":
            kwargs["help_text"] = f"In {timezone.get_current_timezone_name()}."
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def edit_page(self, request: HttpRequest, stop: PlannedStop) -> HttpResponse:
        return self.changeform_view(request, str(stop.pk))

    def response_post_save_add(self, request: HttpRequest, obj: PlannedStop) -> Any:
        return redirect(page_url(obj))

    response_post_save_change = response_post_save_add

    def record_page(self, request: HttpRequest, stop: PlannedStop) -> HttpResponse:
        plan = plan_of(stop)
        entries = [*plan.machines, *plan.not_helped]
        machines = dict(stop.site.machines.values_list("uuid", "pk"))
        jobs = dict(Job.objects.filter(uuid__in=[each.job for each in entries if each.job]).values_list("uuid", "pk"))

        def lines(listed: list[StopEntry]) -> list[dict[str, Any]]:
            return [
                {"entry": e, "machine": machines[e.machine], "job": e.job and jobs[e.job], "stage": _STAGES[e.stage]}
                for e in listed
            ]

        return self.page(
            request,
            "fleet/planned_stop.html",
            stop.name,
            stop,
            stop=stop,
            plan=plan,
            helped=lines(plan.machines),
            apart=lines(plan.not_helped),
            to_open=any(each.stage == "proposed" for each in plan.machines),
        )

    def kit_list_page(self, request: HttpRequest, stop: PlannedStop) -> HttpResponse:
        return kit_list(stop)

    def open_jobs_page(self, request: HttpRequest, stop: PlannedStop) -> HttpResponse:
        entries = [each for each in plan_of(stop).machines if each.stage == "proposed"]

        def act(form: OpeningForm) -> str:
            chosen = [each.machine for each in entries if str(each.machine) in form.cleaned_data["machines"]]
            opened = open_jobs(stop, form.cleaned_data["assignee"], chosen)
            for tag, why in opened.left_out.items():
                messages.warning(request, f"{tag} has no job yet. {why}")
            return f"Opened {counted(len(opened.jobs), 'job')}. Tablets get them when they next sync."

        return self.step(request, stop, "Open the jobs", Role.ENGINEER, act, OpeningForm, atomic=False, entries=entries)

    def fitted_page(self, request: HttpRequest, stop: PlannedStop) -> HttpResponse:
        job = chosen_record(request, "job", Job.objects.filter(planned__stop=stop))
        view = JobView.of(job)

        def act(form: FittedForm) -> str:
            record_fitted(job, form.fitted())
            return f"{job.tag_now} awaits its restart."

        return self.step(
            request,
            stop,
            "Record the weights as fitted",
            Role.TECHNICIAN,
            act,
            FittedForm,
            template="fleet/fitted_form.html",
            explanation=f"Look at the rotor of {job.tag_now}, and correct what differs. A negative mass came off.",
            sheet=view.sheet,
            weights=view.expected_weights,
        )
