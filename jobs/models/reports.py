from django.db import models

from accounts.models import Kept, Record
from jobs.models.jobs import Job


class Issued(Kept, Record):
    """A closed job's document, as it was issued."""

    job: "models.ForeignKey[Job, Job]"
    revision = models.PositiveIntegerField()
    fingerprint = models.CharField(max_length=64)  # of what it says about the job
    stored = models.CharField(max_length=150)
    issued_at = models.DateTimeField(auto_now_add=True)

    class Meta(Record.Meta):
        abstract = True
        ordering = ["revision"]
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(fields=["job", "revision"], name="one_%(class)s_for_each_revision"),
        ]

    def __str__(self) -> str:
        return f"{type(self).__name__}, revision {self.revision}"


class Report(Issued):
    job = models.ForeignKey(Job, models.PROTECT, related_name="reports")


class Certificate(Issued):
    job = models.ForeignKey(Job, models.PROTECT, related_name="certificates")
