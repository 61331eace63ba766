from django.db import models

from accounts.models import Kept, Record
from accounts.roles import Role
from jobs.models.jobs import Job


class Attachment(Kept, Record):
    """Something that a technician adds to a job, open or closed."""

    change_role = Role.TECHNICIAN

    job = models.ForeignKey(Job, models.PROTECT, related_name="%(class)ss")
    recorded_at = models.DateTimeField(auto_now_add=True)
    recorded_by = models.CharField(max_length=200)

    class Meta(Record.Meta):
        abstract = True
        ordering = ["pk"]


class Note(Attachment):
    job = models.ForeignKey(Job, models.PROTECT, related_name="field_notes")
    text = models.TextField()

    class Meta(Attachment.Meta):
        pass

    def __str__(self) -> str:
        return self.text[:50]


class Photo(Attachment):
    class Subject(models.TextChoices):
        ZERO_MARK = "zero_mark", "Zero mark"
        SENSORS = "sensors"
        WEIGHTS = "weights"

    subject = models.CharField(max_length=10, choices=Subject)
    stored = models.CharField(max_length=150)
    content_type = models.CharField(max_length=20)

    class Meta(Attachment.Meta):
        pass

    def __str__(self) -> str:
        return self.get_subject_display()
