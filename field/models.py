"""What sync keeps. The tables have the names under which they were released."""

from uuid import uuid4

from django.db import models

from accounts.models import Kept, Owned, Record
from accounts.models.base import unique_id


class Feed(Owned):
    """An organization's counter of changes. Whoever numbers them holds this row's lock."""

    epoch = models.UUIDField(default=uuid4)  # a cursor from another epoch starts again
    last_number = models.BigIntegerField(default=0)

    class Meta:
        db_table = "acquisition_feed"
        constraints = [models.UniqueConstraint(fields=["organization"], name="one_feed")]

    def __str__(self) -> str:
        return f"Feed at {self.last_number}"


class Change(Owned):
    """Something that tablets hold has changed. It is numbered only after its transaction has committed."""

    organization = models.ForeignKey("accounts.Organization", models.PROTECT, related_name="+", db_index=False)
    kind = models.CharField(max_length=7)  # machine, job, round, or type: the sisters of some machine
    key = models.UUIDField()
    number = models.BigIntegerField(null=True)

    class Meta:
        db_table = "acquisition_change"
        indexes = [
            models.Index(fields=["organization", "number"]),
            models.Index(fields=["key"], condition=models.Q(number__isnull=False), name="numbered_changes"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.key}"


class ClosingReceipt(Kept, Record):
    """A tablet's closing, or change of settings, was taken. If it comes again, it must not undo what followed."""

    fingerprint = models.CharField(max_length=64)

    class Meta(Record.Meta):
        db_table = "acquisition_closingreceipt"
        constraints = [unique_id("acquisition_closingreceipt_id")]

    def __str__(self) -> str:
        return str(self.uuid)
