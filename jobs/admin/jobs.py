from typing import Any

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect

from accounts.admin.base import TrackedAdmin, badge, chosen_record, page_url
from accounts.admin.forms import ReasonForm
from accounts.admin.people import NeverDeleted
from accounts.errors import conflict
from accounts.files import stored_download
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine, Rotor
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from documents.downloads import json_download
from jobs.admin import first_job
from jobs.admin.forms import ClosingForm, DocumentForm, JobForm, MassAskingJobForm, OpeningForm, RunForm, uploaded_json
from jobs.admin.photos import PhotoForm
from jobs.admin.procedures import ProceduresForm, ResidualTestForm, VoidingForm
from jobs.admin.shop import ShopJobForm, usual_values
from jobs.attachments import delete_photo
from jobs.certificates import CERTIFICATES
from jobs.closing import close_job, likely_outcome, reopen_job
from jobs.correction_requests import retry_correction
from jobs.corrections import portable_sheet
from jobs.job_view import JobView
from jobs.models import Job
from jobs.opening import edit_job, open_job, opening_in_full, with_rotor_mass
from jobs.reports import REPORTS
from jobs.residual_tests import record_test, void_test
from jobs.runs import record_run
from jobs.story import Story

_RUN = (
    "List all that really differs from the rotor as found. Older pieces that stay are not listed. "
    "The advised weights are filled in or, where the advice is to stop, the last run's."
)
_READOUT_RUN = "Enter what the balancing machine shows, before or after a correction."
_INDEXED_RUN = "Turn the rotor on its tooling, and change nothing else. The tach's mark stays with the tooling."


@admin.register(Job)
class JobAdmin(NeverDeleted, TrackedAdmin):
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
        *("edit", "add_run", "close", "reopen", "compute", "sheet", "photo", "report"),
        *("procedures", "add_test", "void_test", "certificate", "add_photo", "delete_photo", "reissue"),
    )
    list_pages = ("upload", "shop")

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
        view = JobView.of(job)
        response = self.page(
            request,
            "jobs/job.html",
            str(job),
            job,
            job=job,
            view=view,
            result=view.result,
            sheet=view.sheet,
            zone=job.zone,
            shared=not job.is_open and REPORTS.is_shared(job),
            story=Story(view, view.result) if view.result and not job.is_open else None,
        )
        if view.correction.status == view.correction.Status.PENDING or job.awaited:
            response["Refresh"] = "1"
        return response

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
            explanation=explanation,
            machine=machine,
            initial=initial,
        )

    def upload_page(self, request: HttpRequest) -> HttpResponse:
        def act(form: DocumentForm) -> HttpResponse:
            job, _ = open_job(read_part(parts.OpeningSheet, opening_in_full(uploaded_json(form.cleaned_data["file"]))))
            return redirect(page_url(job))

        explanation = "A job sheet names its machine or a loose rotor, and may hold runs."
        return self.step(
            request, None, "Open a job from a sheet", Role.TECHNICIAN, act, DocumentForm, explanation=explanation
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

    def certificate_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        issued = chosen_record(request, "issued", job.certificates.all()) if "issued" in request.GET else None
        return CERTIFICATES.download(job, issued)

    def edit_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: JobForm) -> str:
            values = dict(form.cleaned_data)
            settings = {name: values.pop(name) for name in ("target_amplitude", "method")}
            mass = with_rotor_mass(job, values.pop("rotor_mass_kg", None))
            edit_job(job, settings | mass, **values)
            return "Saved."

        initial = {name: job.header.get(name, getattr(job, name, None)) for name in JobForm.base_fields}
        form = MassAskingJobForm if job.is_open and "mass_kg" not in job.header.get("rotor", {}) else JobForm
        return self.step(request, job, "Save the job's details", Role.TECHNICIAN, act, form, initial=initial)

    def add_run_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: RunForm) -> str:
            record_run(job, form.run())
            return "The run is stored."

        if "again" in request.GET:
            return redirect(page_url(chosen_record(request, "again", job.runs.all()), "correct"))
        view, indexing = JobView.of(job), "indexed" in request.GET and job.runs.exists()
        return self.step(
            request,
            job,
            "Add the run",
            Role.TECHNICIAN,
            act,
            RunForm,
            template="jobs/weights_form.html",
            sheet=view.sheet,
            weights=view.sheet.last_weights if indexing else view.expected_weights,
            initial={"index_deg": (view.index_deg + 180) % 360, "rpm": view.sheet.runs[-1].rpm} if indexing else {},
            explanation=_INDEXED_RUN if indexing else _READOUT_RUN if view.sheet.readout else _RUN,
        )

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

    def sheet_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        return json_download(portable_sheet(job).to_document(), f"job-{job.short_id}.json")

    def photo_page(self, request: HttpRequest, job: Job) -> HttpResponseBase:
        photo = chosen_record(request, "photo", job.photos.filter(deleted_at=None))
        return stored_download(photo.stored, photo.subject, photo.content_type, attach=False)

    def add_photo_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(form: PhotoForm) -> str:
            return form.add_to(job)

        explanation = "The report prints it, so the customer sees it."
        return self.step(request, job, "Add the photo", Role.TECHNICIAN, act, PhotoForm, explanation=explanation)

    def delete_photo_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        photo = chosen_record(request, "photo", job.photos.all())
        explanation = f"{photo}. Reports that have been issued keep it."
        return self.step(
            request,
            job,
            "Delete the photo",
            photo.role_to_take_back,
            lambda _: delete_photo(photo),
            explanation=explanation,
        )

    def reissue_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        def act(_: object) -> None:
            if job.is_open:
                raise conflict("", "The job is open. Its report is issued once it is closed.")
            REPORTS.current(job, for_customer=True)

        explanation = "The customer's people can see it from then on. Earlier revisions stay as they are."
        return self.step(request, job, "Issue the report", Role.TECHNICIAN, act, explanation=explanation)

    def report_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        return REPORTS.download(
            job, chosen_record(request, "report", job.reports.all()) if "report" in request.GET else None
        )
