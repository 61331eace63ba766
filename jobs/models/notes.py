from django.db import models

from accounts.models import Kept, Record
from accounts.roles import Role
from jobs.models.authored import Authored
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
    for_customer = models.BooleanField(default=False, help_text="The report prints it.")

    class Meta(Attachment.Meta):
        pass

    def __str__(self) -> str:
        return self.text[:50]


class Photo(Attachment, Authored):
    class Subject(models.TextChoices):
        ZERO_MARK = "zero_mark", "Zero mark"
        SENSORS = "sensors"
        WEIGHTS = "weights"
        OTHER = "other"

    later_fields = ("deleted_at", "deleted_by")

    subject = models.CharField(max_length=10, choices=Subject)
    caption = models.CharField(max_length=200, blank=True)
    stored = models.CharField(max_length=150)
    content_type = models.CharField(max_length=20)
    # The row stays, so that a tablet which sends the photo again does not bring it back.
    deleted_at = models.DateTimeField(null=True, blank=True)
    deleted_by = models.CharField(max_length=200, blank=True, default="")

    class Meta(Attachment.Meta):
        pass

    def __str__(self) -> str:
        return self.caption or self.get_subject_display()


class Signature(Attachment):
    """The customer's, under a closed job."""

    name = models.CharField(max_length=100)
    signed_at = models.DateTimeField()
    stored = models.CharField(max_length=150)
    revision = models.PositiveIntegerField()  # the job's; it vouches for no later one

    class Meta(Attachment.Meta):
        pass

    def __str__(self) -> str:
        return f"Signature of {self.name}"
