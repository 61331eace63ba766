"""Asks for a job's correction to be computed."""

from django.db import transaction

from jobs.background.attempts import next_sweep
from jobs.background.queue import enqueue
from jobs.models import Correction, Job
from jobs.signals import job_changed


def request_correction(job: Job, *, queue: bool = True) -> Correction:
    """Start a new revision of a job, whose lock the caller holds."""
    job.revision += 1
    job.save_quietly("revision")
    correction = Correction.objects.create(job=job, revision=job.revision, due_at=next_sweep())
    job_changed.send(Job, job=job)
    if queue:
        enqueue("jobs.compute_correction", correction.pk)
    return correction


@transaction.atomic
def retry_correction(job: Job) -> None:
    """Ask anew for a correction that was given up, or for an open job's that an earlier version worked out."""
    job.lock()
    latest = job.corrections.get(revision=job.revision)
    if latest.status == Correction.Status.FAILED or (job.is_open and latest.is_outdated):
        request_correction(job)
