from django.db import models

from accounts.models import Record, User
from accounts.models.base import unique_id
from accounts.roles import Role
from assets.models import Machine, Site
from jobs.models.owed_work import Work


class Subscription(Record):
    """A person wants an e-mail when a machine enters zone C or D."""

    change_role = Role.VIEWER

    user = models.ForeignKey(User, models.CASCADE, related_name="subscriptions", verbose_name="person")
    site = models.ForeignKey(
        Site, models.CASCADE, null=True, blank=True, related_name="+", help_text="Blank: every site."
    )

    class Meta(Record.Meta):
        db_table = "jobs_subscription"
        constraints = [unique_id("jobs_subscription_id")]

    def __str__(self) -> str:
        return f"{self.user}: {self.site or 'every site'}"


class Alert(Work):
    """One e-mail to one person, about one crossing."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name="person")
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="+")
    zone = models.CharField(max_length=1)
    velocity_mm_s = models.FloatField()
    measured_at = models.DateTimeField()
    status = models.CharField(max_length=7, default="pending")  # then sent, or failed

    task, work_name = "fleet.send_alert", "alerts"
    pause_seconds = 300

    class Meta(Work.Meta):
        db_table = "jobs_alert"
        constraints = [
            unique_id("jobs_alert_id"),
            models.UniqueConstraint(
                fields=["machine", "user", "zone", "measured_at"], name="one_alert_for_each_crossing"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.machine} entered zone {self.zone}"


class Notice(Work):
    """One e-mail to one person, about anything but a crossing."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    subject = models.TextField()
    body = models.TextField()
    status = models.CharField(max_length=7, default="pending")  # then sent, or failed

    task, work_name = "fleet.send_notice", "notices"
    pause_seconds = 300

    class Meta(Work.Meta):
        pass

    def __str__(self) -> str:
        return self.subject
