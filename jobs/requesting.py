"""Asks for a job's correction to be computed."""

from datetime import timedelta

from celery import current_app
from django.conf import settings
from django.utils import timezone

from jobs.models import Correction, Job
from jobs.queueing import enqueue


def request_correction(job: Job, *, queue: bool = True) -> Correction:
    """Start a new revision of a job, whose lock the caller holds."""
    job.revision += 1
    Job.objects.filter(pk=job.pk).update(revision=job.revision)
    due = timezone.now() + timedelta(seconds=settings.SWEEP_SECONDS)
    correction = Correction.objects.create(job=job, revision=job.revision, due_at=due)
    if queue:
        # By name, since the task's module needs the ones that call this.
        enqueue(current_app.tasks["jobs.compute_correction"], correction.pk)
    return correction
