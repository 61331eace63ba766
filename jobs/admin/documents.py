"""A job's files: its report, certificate, data and photos."""

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from accounts.admin.base import RecordAdmin, chosen_record
from accounts.errors import conflict
from accounts.files import stored_download
from accounts.roles import Role
from documents.downloads import json_download
from jobs.admin.photos import PhotoForm
from jobs.attachments import delete_photo
from jobs.certificates import CERTIFICATES
from jobs.corrections import portable_sheet
from jobs.models import Job
from jobs.reports import REPORTS

DOCUMENT_PAGES = ("report", "reissue", "certificate", "sheet", "photo", "add_photo", "delete_photo")


class JobDocuments(RecordAdmin):
    def certificate_page(self, request: HttpRequest, job: Job) -> HttpResponse:
        issued = chosen_record(request, "issued", job.certificates.all()) if "issued" in request.GET else None
        return CERTIFICATES.download(job, issued)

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
