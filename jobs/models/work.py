from typing import ClassVar

from django.db import models
from django.utils import timezone

from accounts.models import Kept, Record


class Work(Kept, Record):
    """While its `status` is pending, this row is what says that a task is owed."""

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

    def give_up(self, reason: str) -> None:
        type(self).objects.filter(pk=self.pk, status="pending").update(status="failed", error=reason)  # type: ignore[misc]
