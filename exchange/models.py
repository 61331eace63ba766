from django.core.cache import cache
from django.db import models

from accounts.models.base import unique_id
from accounts.roles import Role
from jobs.models.owed_work import Work


class Import(Work):
    """A file that is previewed first, and then stored whole or not at all."""

    class Status(models.TextChoices):
        PENDING = "pending"
        PREVIEWED = "previewed"
        STORED = "stored"
        FAILED = "failed"

    view_role = Role.ENGINEER
    later_fields = (*Work.later_fields, "confirmed", "report")
    task, work_name = "exchange.run_import", "imports"
    leases = 20

    kind = models.CharField(max_length=10)
    name = models.CharField("file", max_length=150)
    stored = models.CharField(max_length=150)
    options = models.JSONField(default=dict)
    status = models.CharField(max_length=9, choices=Status, default=Status.PENDING)
    confirmed = models.BooleanField(default=False)
    report = models.JSONField(null=True)
    uploaded_at = models.DateTimeField(auto_now_add=True)
    uploaded_by = models.CharField(max_length=200)

    class Meta(Work.Meta):
        db_table = "acquisition_import"  # as it was released
        constraints = [unique_id("acquisition_import_id")]

    def __str__(self) -> str:
        return f"Import of {self.name}"

    # Outside the database, since the work's own transaction shows nothing until it ends.
    @property
    def progress(self) -> float:
        return float(cache.get(f"import:{self.uuid}:{self.confirmed}", 0)) if self.status == self.Status.PENDING else 1

    def note_progress(self, share: float) -> None:
        cache.set(f"import:{self.uuid}:{self.confirmed}", share, 3600)
