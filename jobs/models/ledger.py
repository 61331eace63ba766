from functools import cached_property

from django.db import models
from django.utils import timezone

from accounts.models import Kept, Record
from assets.models import Rotor
from balancing.ledger import mirrored
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from jobs.models.jobs import Job


class LedgerRevision(Kept, Record):
    """All that was on a rotor after one change. A rotor's latest revision is its ledger."""

    class Cause(models.TextChoices):
        JOB = "job", "A job was closed"
        CORRECTION = "correction", "Corrected"
        OVERHAUL = "overhaul"
        SHEET = "sheet", "As a job sheet had it"
        RENAMING = "renaming", "A plane was renamed"

    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="ledger_revisions", db_index=False)
    number = models.PositiveIntegerField("revision")
    cause = models.CharField(max_length=10, choices=Cause)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="ledger_revisions")
    reason = models.TextField(blank=True)
    at = models.DateTimeField(default=timezone.now)
    by = models.CharField(max_length=200)
    weight_angles = models.CharField(max_length=16)  # how the angles of all three lists are counted
    pieces = models.JSONField()
    # All that its job did, so that closing the job again in another way changes only the difference.
    job_took_off = models.JSONField(default=list)
    job_put_on = models.JSONField(default=list)

    class Meta(Record.Meta):
        indexes = [models.Index(fields=["organization", "-id"])]
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(fields=["rotor", "number"], name="one_ledger_for_each_revision"),
        ]

    def __str__(self) -> str:
        return f"Ledger, revision {self.number}"

    @cached_property
    def as_parts(self) -> list[parts.LedgerPiece]:
        return self.counted(self.weight_angles)

    def counted(self, weight_angles: str, field: str = "pieces") -> list[parts.LedgerPiece]:
        """Return one of its lists, with the angles counted one way or the other."""
        pieces = [read_part(parts.LedgerPiece, each) for each in getattr(self, field)]
        return pieces if weight_angles == self.weight_angles else mirrored(pieces)
