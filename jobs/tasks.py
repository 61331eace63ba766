"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from jobs.background.attempts import perform
from jobs.background.backlog import queue_overdue
from jobs.corrections import fulfil
from jobs.models import Correction


@shared_task(name="jobs.compute_correction")
def compute_correction(correction_id: int) -> None:
    perform(
        Correction.unscoped.select_related("job__machine__site__organization", "job__rotor", "job__setup"),
        correction_id,
        fulfil,
    )


@shared_task(name="jobs.sweep")
def sweep(everything: bool = False) -> None:
    """Queue again what is owed, in every package."""
    queue_overdue(everything=everything)
