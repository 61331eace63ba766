from uuid import UUID

from django.db import models

from accounts.models import Kept, Record
from jobs.models.jobs import Job


class Issued(Kept, Record):
    """A closed job's document, as it was issued."""

    job: "models.ForeignKey[Job, Job]"
    revision = models.PositiveIntegerField()
    fingerprint = models.CharField(max_length=64)  # of what it says about the job
    stored = models.CharField(max_length=150)
    # Whose people may see it. A report of 0.1.0 has none: it may print internal notes and other customers' machines.
    customer = models.UUIDField(null=True)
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

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        return models.Q(customer=customer, job__in=Job.objects.for_customer())


class Report(Issued):
    job = models.ForeignKey(Job, models.PROTECT, related_name="reports")


class Certificate(Issued):
    job = models.ForeignKey(Job, models.PROTECT, related_name="certificates")
