from django.db import models

from accounts.models import Kept
from accounts.roles import Role
from jobs.models import Job, Run
from jobs.models.owed_work import Work


class Recording(Work):
    """A start of the machine, uploaded as raw vibration. The run that is drawn from it gets the same id."""

    class Status(models.TextChoices):
        PENDING = "pending"
        READY = "ready"
        FAILED = "failed"

    change_role = Role.TECHNICIAN
    later_fields = (*Work.later_fields, "run")
    task, work_name = "acquisition.extract_recording", "recordings"
    leases = 5

    job = models.ForeignKey(Job, models.PROTECT, related_name="recordings")
    status = models.CharField(max_length=8, choices=Status, default=Status.PENDING)
    sent = models.JSONField(help_text="Its description, with the defaults filled in.")
    fingerprint = models.CharField(max_length=64)
    arrival = models.PositiveIntegerField()  # its run's place among the job's
    uploaded_at = models.DateTimeField(auto_now_add=True)
    uploaded_by = models.CharField(max_length=200)
    run = models.OneToOneField(Run, models.PROTECT, null=True, related_name="recording")

    class Meta(Work.Meta):
        pass

    def __str__(self) -> str:
        return f"Recording {str(self.uuid)[:8]}"

    def give_up(self, reason: str) -> None:
        from acquisition.extracting import fail

        fail(self, reason)


class RecordingFile(Kept):
    """An original file, and what was found in it."""

    later_fields = ("extraction", "pictures")

    recording = models.ForeignKey(Recording, models.PROTECT, related_name="files")
    condition = models.CharField(max_length=100, blank=True)
    name = models.CharField(max_length=150)
    size = models.PositiveBigIntegerField()
    stored = models.CharField(max_length=150)
    extraction = models.JSONField(null=True)
    pictures = models.JSONField(default=list)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name
