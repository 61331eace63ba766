"""Celery tasks. They take ids, and can run twice or out of order without harm."""

import logging
from datetime import timedelta

from celery import shared_task
from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import F
from django.utils import timezone

from accounts.scoping import Actor, acting_as
from jobs import computing
from jobs.models import Correction
from jobs.queueing import enqueue

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 5
SWEEP_BATCH = 500

Status = Correction.Status


@shared_task(name="jobs.compute_correction")
def compute_correction(correction_id: int) -> None:
    pending = Correction.unscoped.filter(pk=correction_id, status=Status.PENDING)
    correction = pending.select_related("job__machine__site", "job__rotor", "job__setup").first()
    if correction is None:
        return
    if correction.revision < correction.job.revision:
        pending.update(status=Status.SKIPPED)
        return
    if correction.attempts >= MOST_ATTEMPTS:
        pending.update(status=Status.FAILED, error=correction.error or "The worker stopped each time that it tried.")
        return
    # The attempt is counted first, so that a job that kills its worker is given up too.
    pending.update(attempts=F("attempts") + 1, due_at=timezone.now() + timedelta(seconds=settings.LEASE_SECONDS))
    try:
        with acting_as(Actor(correction.organization_id)):
            computing.store(correction, correction.job, computing.compute(correction.job))
    except (OperationalError, InterfaceError):
        raise  # the database is away; the sweep comes back when the lease has run out
    except Exception as error:
        logger.exception("Correction %s failed", correction.uuid)
        last = correction.attempts + 1 >= MOST_ATTEMPTS
        reason = f"{type(error).__name__}: {error}"[:1000]
        pending.update(status=Status.FAILED if last else Status.PENDING, error=reason, due_at=timezone.now())


@shared_task(name="jobs.sweep")
def sweep(everything: bool = False) -> None:
    """Queue again each correction whose message was lost, or whose worker's lease ran out."""
    pending = Correction.unscoped.filter(status=Status.PENDING)
    now = timezone.now()
    ids = list(
        (pending if everything else pending.filter(due_at__lte=now))
        .order_by("due_at")
        .values_list("pk", flat=True)[:SWEEP_BATCH]
    )
    pending.filter(pk__in=ids).update(due_at=now + timedelta(seconds=2 * settings.SWEEP_SECONDS))
    for correction_id in ids:
        enqueue(compute_correction, correction_id)
