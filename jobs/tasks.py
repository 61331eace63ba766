"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task
from django.db.models import QuerySet

from accounts.prepared import prepared
from jobs.background.attempts import attempt
from jobs.background.backlog import queue_overdue
from jobs.corrections import fulfil
from jobs.models import Correction


@prepared
def _pending(pk: int) -> QuerySet[Correction]:
    rows = Correction.unscoped.select_related("job__machine__site__organization", "job__rotor", "job__setup")
    return rows.filter(Correction.pending, pk=pk)


@shared_task(name="jobs.compute_correction")
def compute_correction(correction_id: int) -> None:
    for correction in _pending(correction_id):
        attempt(correction, fulfil)


@shared_task(name="jobs.sweep")
def sweep(everything: bool = False) -> None:
    """Queue again what is owed, in every package."""
    queue_overdue(everything=everything)
