from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from accounts.admin.base import TrackedAdmin, badge, chosen_record, page_url
from accounts.admin.forms import ReasonForm
from accounts.admin.people import NeverDeleted
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine, Rotor
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from jobs.admin import first_job
from jobs.admin.completing import CompletingForm
from jobs.admin.documents import DOCUMENT_PAGES, JobDocuments
from jobs.admin.forms import ClosingForm, DocumentForm, JobForm, MassAskingJobForm, OpeningForm, RunForm, uploaded_json
from jobs.admin.job_page import await_fresh_correction, next_run, page_context
from jobs.admin.new_machine import NewMachineForm
from jobs.admin.procedures import ProceduresForm, ResidualTestForm, VoidingForm
from jobs.admin.shop import ShopJobForm, usual_values
from jobs.closing import close_job, likely_outcome, reopen_job
from jobs.completing import role_to_complete
from jobs.correction_requests import retry_correction
from jobs.job_view import JobView
from jobs.models import Correction, Job
from jobs.opening import edit_job, open_job, opening_in_full, with_rotor_mass
from jobs.residual_tests import record_test, void_test
from jobs.runs import record_run

IN_GROUPS = "accounts/step_in_groups.html"


@admin.register(Job)
class JobAdmin(JobDocuments, NeverDeleted, TrackedAdmin):
    list_display = [
        "__str__",
        "where",
        "state",
        "starts",
        "verdict_badge",
        "work_order",
        "assignee",
        "due_date",
        "opened",
    ]
    list_select_related = ["organization", "machine__site__organization", "assignee"]
    linked_lookups = ("rotor__id__exact", "finished_at__gte")
    list_filter = [
        "status",
        "outcome",
        "verdict",
        "one_shot",
        "first_time_right",
        "machine__site",
        "assignee",
        "opened_at",
    ]
    search_fields = ["machine__tag", "rotor__serial_number", "work_order", "note", "uuid__startswith"]
    record_pages = (
        *("edit", "add_run", "close", "reopen", "compute", "complete", "procedures", "add_test", "void_test"),
        *DOCUMENT_PAGES,
    )
    list_pages = ("upload", "shop", "new_machine")

    @admin.display(description="site", ordering="machine__site__name")
    def where(self, job: Job) -> str:
        return job.where

    @admin.display(ordering="opened_at")
    def opened(self, job: Job) -> str:
        return f"{job.opened_at.astimezone(job.zone):%Y-%m-%d %H:%M %Z}"

    @admin.display(ordering="status")
    def state(self, job: Job) -> str:
        return (
            badge(job.next_action or "open", f"open: {job.next_action or 'computing'}")
            if job.is_open
            else badge(job.outcome)
        )

    @admin.display(description="verdict", ordering="verdict")
    def verdict_badge(self, job: Job) -> str:
        return badge(job.verdict)

    def record_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        await_fresh_correction(job)
        view = JobView.of(job)
        context, computing = page_context(view), view.correction.status == Correction.Status.PENDING or job.awaited
        if job.is_open and not computing and current_actor().may(Role.TECHNICIAN):
            options, around = next_run(view)
            wanted = view.result and view.gives_advice and view.result.next.action not in ("inspect", "done")
            context |= around | {"form": RunForm(**options), "run_folded": not wanted or "closing" in context}
        response = self.page(request, "jobs/job.html", str(job), job, **context)
        if computing:
            response["Refresh"] = "1"
        return response

    def new_machine_page(self, request: Any) -> HttpResponse:
        return self.step(
            request,
            None,
            "Register it, and open the job",
            Role.ENGINEER,
            lambda form: redirect(page_url(form.open(request.user))),
            NewMachineForm,
            template="jobs/new_machine.html",
            bills=request.user.organization.bills,
        )

    def complete_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: CompletingForm) -> str:
            return form.take()

        editable = current_actor().may(Role.ENGINEER)
        whose = "What you enter goes into the register too." if editable else "An engineer can change them."
        later = "" if job.is_open else " Its report gets a new revision, which the customer has not signed."
        return self.step(
            request,
            job,
            "Take these for the job",
            role_to_complete(job),
            act,
            CompletingForm,
            template=IN_GROUPS,
            job=job,
            editable=editable,
            explanation=f"These are the register's values. {whose} The job's history keeps the change.{later}",
        )

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        current_actor().require(Role.TECHNICIAN, "open a job")
        if not request.GET.get("machine", "").isdecimal():
            words = request.GET.get("q", "").replace("\0", "").strip()
            machines = Machine.objects.filter(
                Q(tag__icontains=words) | Q(description__icontains=words) | Q(site__name__icontains=words)
            )
            found = machines.filter(in_service=True).select_related("site")[:30]
            return self.page(request, "jobs/pick_machine.html", "Open a job", machines=found, words=words)
        machine = chosen_record(request, "machine", Machine.objects.all())

        def act(form: OpeningForm) -> HttpResponse:
            values = dict(form.cleaned_data)
            own = {name: values.pop(name) for name in ("assignee", "due_date")}
            values |= {"machine": machine.as_part()} | first_job.described(values)
            return redirect(page_url(open_job(read_part(parts.OpeningSheet, values), **own)[0]))

        last = machine.jobs.order_by("-pk").first()
        initial = {"assignee": request.user, "target_amplitude": last.header.get("target_amplitude") if last else None}
        explanation = f"{machine} at {machine.site}."
        if not (first_job.ready_rotors(machine) and first_job.ready_setups(machine)):
            explanation += " Its first job asks for what the register lacks. That needs an engineer."
        return self.step(
            request,
            None,
            "Open the job",
            Role.TECHNICIAN,
            act,
            OpeningForm,
            template=IN_GROUPS,
            explanation=explanation,
            machine=machine,
            initial=initial,
        )

    def upload_page(self, request: HttpRequest) -> HttpResponse:
        def act(form: DocumentForm) -> HttpResponse:
            job, _ = open_job(read_part(parts.OpeningSheet, opening_in_full(uploaded_json(form.cleaned_data["file"]))))
            return redirect(page_url(job))

        explanation = "A job file, in JSON, names its machine or a loose rotor, and may hold runs."
        return self.step(
            request, None, "Open a job from a file", Role.TECHNICIAN, act, DocumentForm, explanation=explanation
        )

    def shop_page(self, request: HttpRequest) -> HttpResponse:
        rotor = chosen_record(request, "rotor", Rotor.objects.all()) if "rotor" in request.GET else None
        return self.step(
            request,
            None,
            "Open a shop job",
            Role.TECHNICIAN,
            lambda form: redirect(page_url(open_job(form.sheet(), assignee=request.user)[0])),
            ShopJobForm,
            template="jobs/shop_form.html",
            initial=usual_values(rotor),
            explanation="For a rotor that was here before, its serial number is enough. "
            "A verdict needs the mass, the service speed and the grade.",
        )

    def procedures_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        return self.step(
            request,
            job,
            "Save the procedures",
            Role.TECHNICIAN,
            lambda form: edit_job(job, form.settings()),
            ProceduresForm,
            sheet=job.sheet(),
            tooling=job.tooling,
            explanation="For shop and specialist work. Fill in only what this job needs.",
        )

    def add_test_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: ResidualTestForm) -> str:
            record_test(job, form.test())
            return "The test is stored."

        return self.step(
            request,
            job,
            "Add the residual test",
            Role.TECHNICIAN,
            act,
            ResidualTestForm,
            sheet=job.sheet(),
            explanation="Leave the last run's weights on, and take one trial round the plane. "
            f"It should be 1 to 2 times the allowance. {JobView.of(job).allowances}",
        )

    def void_test_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        return self.step(
            request,
            job,
            "Void the test",
            Role.TECHNICIAN,
            lambda form: void_test(job, form.cleaned_data["test"], form.cleaned_data["reason"]),
            VoidingForm,
            sheet=job.sheet([]),
            initial={"test": request.GET.get("test")},
            explanation="It is kept, but leaves the result and the certificate.",
        )

    def edit_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: JobForm) -> str:
            values = dict(form.cleaned_data)
            settings = {name: values.pop(name) for name in ("target_amplitude", "method")}
            mass = with_rotor_mass(job, values.pop("rotor_mass_kg", None))
            edit_job(job, settings | mass, **values)
            return "Saved."

        initial = {name: job.header.get(name, getattr(job, name, None)) for name in JobForm.base_fields}
        form = MassAskingJobForm if job.is_open and "mass_kg" not in job.header.get("rotor", {}) else JobForm
        return self.step(
            request, job, "Save the job's details", Role.TECHNICIAN, act, form, template=IN_GROUPS, initial=initial
        )

    def add_run_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: RunForm) -> str:
            record_run(job, form.run())
            return "The run is stored."

        if "again" in request.GET:
            return redirect(page_url(chosen_record(request, "again", job.runs.all()), "correct"))
        view = JobView.of(job)
        options, around = next_run(view, indexing="indexed" in request.GET and bool(view.runs))
        shown: dict[str, Any] = {"template": "jobs/job.html", "context": page_context(view) | around}
        with timezone.override(job.zone):
            return self.step(request, job, "Add the run", Role.TECHNICIAN, act, RunForm, **shown, **options)

    def close_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: ClosingForm) -> str:
            close_job(job, form.closure(job))
            return "The job is closed."

        sheet = job.sheet()
        return self.step(
            request,
            job,
            "Close the job",
            Role.TECHNICIAN,
            act,
            ClosingForm,
            template="jobs/weights_form.html",
            sheet=sheet,
            weights=job.on_the_rotor(sheet),
            initial={"outcome": likely_outcome(job)},
            explanation="List this job's weights that stay on the rotor: they go into its ledger. The last run's are "
            "filled in, so clear any trial weight that came off. With other weights, the job is unverified.",
        )

    def reopen_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        return self.step(
            request,
            job,
            "Reopen the job",
            Role.ENGINEER,
            lambda form: reopen_job(job, form.cleaned_data["reason"]),
            ReasonForm,
        )

    def compute_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        return self.step(request, job, "Compute the correction again", Role.TECHNICIAN, lambda _: retry_correction(job))
