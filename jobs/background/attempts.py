"""How owed work is taken up, tried again, and at last given up."""

import logging
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.conf import settings
from django.db.models import F, QuerySet

from accounts.errors import DATABASE_AWAY
from accounts.scoping import Actor, acting_as
from balancing.faults import InputError
from jobs.models.owed_work import after

logger = logging.getLogger(__name__)

MOST_ATTEMPTS = 5


def next_sweep() -> datetime:
    """Return when work that is queued now may be taken for lost."""
    return after(settings.SWEEP_SECONDS)


def perform(rows: QuerySet[Any], pk: int, work: Callable[[Any], object]) -> None:
    """Do a row's work, if it is still pending. `work` must itself store nothing if another worker was quicker."""
    for row in rows.filter(pk=pk, status="pending"):
        attempt(row, work)


def attempt(row: Any, work: Callable[[Any], object]) -> None:
    """As `perform`, for a row that has just been read as pending."""
    pending = type(row).unscoped.filter(pk=row.pk, status="pending")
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
        except DATABASE_AWAY:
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
