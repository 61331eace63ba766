"""Issues a closed job's documents. Each is kept as it was issued, and a later change makes a new revision."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import transaction
from django.http import HttpResponse

from accounts.branding import letterhead_of
from accounts.files import keep
from accounts.scoping import acting_as, current_actor
from balancing.result import Result
from documents.downloads import download
from documents.pdf import Document
from jobs.attachments import signature_of
from jobs.corrections import compute
from jobs.job_view import JobView
from jobs.models import Certificate, Job, Report
from jobs.models.reports import Issued

Stored = TypeVar("Stored", Report, Certificate)


def _digest(job: Job, *more: object) -> str:
    signature = signature_of(job)
    said = [job.revision, job.work_order, *more, *([str(signature.uuid)] if signature else [])]
    return hashlib.sha256(json.dumps(said).encode()).hexdigest()


def _fingerprint(job: Job) -> str:
    photos = [str(each) for each in job.photos.filter(deleted_at=None).values_list("uuid", flat=True)]
    customer = job.customer and str(job.customer.uuid)
    return _digest(job, customer, job.customer_note, job.field_notes.filter(for_customer=True).count(), photos)


def _is_as_in_0_1_0(job: Job, last: Issued) -> bool:
    more_to_say = job.customer_note or job.photos.filter(recorded_at__gt=last.issued_at, deleted_at=None).exists()
    return last.fingerprint == _digest(job, job.note, job.field_notes.count()) and not more_to_say


@dataclass(frozen=True)
class Issuer(Generic[Stored]):
    """`write` takes the revision, which is None for an open job's draft."""

    model: type[Stored]
    write: Callable[[JobView, Result, int | None], Document]

    def download(self, job: Job, issued: Stored | None = None) -> HttpResponse:
        """Answer with a given revision, or else with the document of the job as it stands."""
        if issued is None and job.is_open:
            return download(self._pdf(job, None), self._name(job, None), "application/pdf")
        name, content = self.file(issued or self.current(job))
        return download(content, name, "application/pdf")

    def file(self, issued: Stored) -> tuple[str, bytes]:
        with default_storage.open(issued.stored) as file:
            return self._name(issued.job, issued.revision), file.read()

    def current(self, job: Job, *, for_customer: bool = False) -> Stored:
        """Return a closed job's document, which is issued if the job has changed since its last.

        One of 0.1.0 stays the current one, unless it is wanted `for_customer`.
        """
        issued = self.model.objects.filter(job=job)
        fingerprint, last = _fingerprint(job), issued.last()
        if last and (last.fingerprint == fingerprint or (not for_customer and _is_as_in_0_1_0(job, last))):
            return last
        revision = last.revision + 1 if last else 1
        content, whose = self._pdf(job, revision), job.customer.uuid if job.customer else None
        with transaction.atomic():
            job.lock()
            return issued.filter(revision=revision).first() or self.model.objects.create(
                job=job, revision=revision, fingerprint=fingerprint, customer=whose, stored=keep(ContentFile(content))
            )

    def is_shared(self, job: Job) -> bool:
        """Whether the customer's people can see the job as it stands."""
        last = self.model.objects.filter(job=job).last()
        return last is not None and last.fingerprint == _fingerprint(job)

    def _name(self, job: Job, revision: int | None) -> str:
        return (
            f"{self.model._meta.model_name}-{job.subject}-{job.short_id}-{f'r{revision}' if revision else 'draft'}.pdf"
        )

    def _pdf(self, job: Job, revision: int | None) -> bytes:
        view = JobView.of(job)
        result = view.result if view.result and not view.correction.is_outdated else compute(job).result
        with acting_as(replace(current_actor(), units=job.organization.units)):
            return self.write(replace(view, result=result), result, revision).pdf(letterhead_of(job.organization))
