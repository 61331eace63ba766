from datetime import datetime, timedelta
from typing import Any, ClassVar

from django.conf import settings
from django.db import models
from django.utils import timezone

from accounts.models import Kept, Record

SWEEP_BATCH = 500


def after(seconds: float) -> datetime:
    return timezone.now() + timedelta(seconds=seconds)


class Owing:
    """A model whose rows can say that a task is owed. The sweep, beat and health cover every such model."""

    task: ClassVar[str]  # its name in Celery
    pending: ClassVar[models.Q]
    waits_since: ClassVar[str]  # the field from which a pending row's wait is counted
    work_name: ClassVar[str]  # in the plural

    @classmethod
    def take_overdue(cls, rows: models.QuerySet[Any], *, everything: bool) -> list[int]:
        """Of the pending rows, return the task's argument for each that is to be queued now."""
        raise NotImplementedError


class Work(Owing, Kept, Record):
    """While its `status` is pending, this row is what says that a task is owed."""

    pending, waits_since = models.Q(status="pending"), "due_at"
    later_fields: ClassVar[tuple[str, ...]] = ("status", "attempts", "due_at", "error")
    leases: ClassVar[int] = 1  # how many leases one attempt may take
    pause_seconds: ClassVar[int] = 0  # after an attempt has failed

    attempts = models.PositiveSmallIntegerField(default=0)
    due_at = models.DateTimeField(default=timezone.now, help_text="When the sweep may queue it again.")
    error = models.TextField(blank=True)

    class Meta(Record.Meta):
        abstract = True
        indexes: ClassVar[list[models.Index]] = [
            models.Index(fields=["due_at"], condition=models.Q(status="pending"), name="pending_%(class)ss"),
            models.Index(fields=["organization", "-id"]),
        ]

    @classmethod
    def take_overdue(cls, rows: models.QuerySet[Any], *, everything: bool) -> list[int]:
        """Those are overdue whose message was lost, or whose worker's lease ran out."""
        due = rows if everything else rows.filter(due_at__lte=timezone.now())
        ids = list(due.order_by("due_at", "pk").values_list("pk", flat=True)[:SWEEP_BATCH])
        if ids:
            rows.filter(pk__in=ids).update(due_at=after(2 * settings.SWEEP_SECONDS))
        return ids

    def give_up(self, reason: str) -> None:
        type(self).objects.filter(pk=self.pk, status="pending").update(status="failed", error=reason)  # type: ignore[misc]
