from django.db import models
from django.utils import timezone

from accounts.models import Record
from jobs.models.coefficients import CoefficientSet
from jobs.models.jobs import Job
from jobs.models.owed_work import Work


class Correction(Work):
    """The result for one revision of a job."""

    class Status(models.TextChoices):
        PENDING = "pending"
        READY = "ready"
        SKIPPED = "skipped"  # a later revision came before it was computed
        FAILED = "failed"

    task, work_name, waits_since = "jobs.compute_correction", "corrections", "requested_at"
    # Each is written only while the correction is pending.
    later_fields = (*Work.later_fields, "computed_at", "result", "run_ids", "options", "version")

    job = models.ForeignKey(Job, models.PROTECT, related_name="corrections", db_index=False)
    revision = models.PositiveIntegerField()
    status = models.CharField(max_length=8, choices=Status, default=Status.PENDING)
    requested_at = models.DateTimeField(default=timezone.now)
    computed_at = models.DateTimeField(null=True)
    result = models.JSONField(null=True)
    run_ids = models.JSONField("runs", default=list)
    coefficient_sets = models.ManyToManyField(CoefficientSet, related_name="corrections")
    options = models.JSONField(default=dict, help_text="The job's settings and the spreads, as they were used.")
    version = models.CharField(max_length=20, blank=True)

    class Meta(Work.Meta):
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(fields=["job", "revision"], name="one_correction_for_each_revision"),
            models.CheckConstraint(
                condition=~models.Q(status="ready") | models.Q(result__isnull=False),
                name="ready_corrections_have_a_result",
            ),
        ]

    def __str__(self) -> str:
        return f"Correction {self.revision}"

    @property
    def is_outdated(self) -> bool:
        """Whether it comes from a version whose advice knew neither the bounds on trials nor the ledger."""
        return self.result is not None and "steps" not in self.result["next"]
