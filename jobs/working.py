"""How owed work is taken up, tried again, and at last given up."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings
from django.db import InterfaceError, OperationalError
from django.db.models import Count, F, Min, QuerySet
from django.utils import timezone

from accounts.scoping import Actor, acting_as
from balancing.faults import InputError
from jobs.models import Correction
from jobs.queueing import enqueue

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 5
SWEEP_BATCH = 500


def after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


def next_sweep() -> datetime:
    """Return when work that is queued now may be taken for lost."""
    return after(settings.SWEEP_SECONDS)


def perform(rows: QuerySet[Any], pk: int, work: Callable[[Any], object]) -> None:
    """Do a row's work, if it is still pending. `work` must itself store nothing if another worker was quicker."""
    pending = rows.filter(pk=pk, status="pending")
    if (row := pending.first()) is None:
        return
    with acting_as(Actor(row.organization_id)):
        if row.attempts >= MOST_ATTEMPTS:
            row.give_up(row.error or "The worker stopped each time that it tried.")
            return
        # The attempt is counted first, so that work that kills its worker is given up too.
        if not pending.filter(attempts=row.attempts).update(
            attempts=F("attempts") + 1, due_at=after(row.leases * settings.LEASE_SECONDS)
        ):
            return
        try:
            work(row)
        except (OperationalError, InterfaceError):
            raise  # the database is away; the sweep comes back when the lease has run out
        except InputError as error:
            row.give_up(str(error))  # trying again would change nothing
        except Exception as error:
            logger.exception("%s %s failed", row._meta.verbose_name, row.uuid)
            reason = reason_of(error)
            pending.update(error=reason, due_at=after(row.pause_seconds))
            if row.attempts + 1 >= MOST_ATTEMPTS:
                row.give_up(reason)


def reason_of(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".replace("\0", "")[:1000]


def queue_overdue(rows: QuerySet[Any], task: Any, *, everything: bool) -> None:
    """Queue again the work whose message was lost, or whose worker's lease ran out."""
    pending = rows.filter(status="pending")
    due = pending if everything else pending.filter(due_at__lte=timezone.now())
    ids = list(due.order_by("due_at", "pk").values_list("pk", flat=True)[:SWEEP_BATCH])
    if ids:
        pending.filter(pk__in=ids).update(due_at=after(2 * settings.SWEEP_SECONDS))
    for pk in ids:
        enqueue(task.name, pk)


@dataclass(frozen=True)
class Backlog:
    pending: int
    oldest_seconds: float

    @property
    def behind(self) -> bool:
        return self.oldest_seconds > settings.LEASE_SECONDS


def backlog(*, scoped: bool) -> Backlog:
    """Return how many corrections wait: in this organization, or in all."""
    rows = (Correction.objects if scoped else Correction.unscoped).filter(status=Correction.Status.PENDING)
    found = rows.aggregate(count=Count("*"), oldest=Min("requested_at"))
    return Backlog(
        found["count"], round((timezone.now() - found["oldest"]).total_seconds(), 1) if found["count"] else 0
    )
