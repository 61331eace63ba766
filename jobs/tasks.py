"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from jobs.computing import fulfil
from jobs.models import Correction
from jobs.working import perform, queue_overdue


@shared_task(name="jobs.compute_correction")
def compute_correction(correction_id: int) -> None:
    perform(Correction.unscoped.select_related("job__machine__site", "job__rotor", "job__setup"), correction_id, fulfil)


@shared_task(name="jobs.sweep")
def sweep(everything: bool = False) -> None:
    queue_overdue(Correction.unscoped.all(), compute_correction, everything=everything)
