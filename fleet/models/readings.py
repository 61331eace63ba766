from typing import Any

from django.db import models
from django.utils import timezone

from accounts.models import Owned
from accounts.models.base import unique_id
from accounts.roles import Role
from assets.models import Machine, Setup
from jobs.models.owed_work import SWEEP_BATCH, Owing
from jobs.models.runs import VOID_SAYS_WHY, Voidable

BY_HAND = models.Q(running_since=None)


class RoutineReading(Voidable):
    """A machine's vibration at one time between jobs."""

    change_role = Role.TECHNICIAN

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="routine_readings", db_index=False)
    setup = models.ForeignKey(Setup, models.PROTECT, null=True, related_name="+")
    setup_digest = models.CharField(max_length=16)  # of what its vectors mean; the setup may be edited later
    measured_at = models.DateTimeField()
    rpm = models.FloatField(null=True)
    running_since = models.DateTimeField(null=True)  # known only to what watches the machine all the time
    readings = models.JSONField()
    # For each point, in mm/s RMS: the broadband level and the 1X amplitude, as far as each is known.
    levels = models.JSONField()
    velocity_mm_s = models.FloatField("worst velocity", null=True)

    class Meta(Voidable.Meta):
        db_table = "jobs_routinereading"
        constraints = [unique_id("jobs_routinereading_id"), VOID_SAYS_WHY]
        indexes = [
            models.Index(fields=["machine", "measured_at"]),
            models.Index(fields=["organization", "-id"]),
            models.Index(fields=["machine", "-measured_at"], condition=BY_HAND, name="readings_by_hand"),
        ]

    def __str__(self) -> str:
        return f"Routine reading {str(self.uuid)[:8]}"


class DaySummary(Owned):
    """Names the few readings that stand for a machine's day, in UTC. It is worked out from them."""

    machine = models.ForeignKey(Machine, models.CASCADE, related_name="day_summaries", db_index=False)
    day = models.DateField()
    changes = models.PositiveIntegerField(default=1)
    summarized = models.PositiveIntegerField(default=0)  # of those changes
    content = models.JSONField(default=dict)
    # The reading for which the machine was last assessed.
    assessed_at = models.DateTimeField(null=True)
    assessed_mm_s = models.FloatField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["machine", "day"], name="one_summary_for_each_day")]

    def __str__(self) -> str:
        return f"{self.machine} on {self.day}"


class MachineState(Owing, Owned):
    """What a machine's latest readings say. It is worked out from them, and kept for lists and the dashboard."""

    class Pattern(models.TextChoices):
        TOO_THIN = "too_thin", "Too few readings"
        STEADY = "steady"
        BUILD_UP = "build_up", "Slow build-up"
        STEP = "step", "Sudden step"
        NOT_1X = "not_1x", "A rise that is not 1X"
        RISING = "rising", "Rising, cause unknown"

    task, work_name = "fleet.assess_machine", "machine_states"
    pending, waits_since = models.Q(owed__gt=0), "owed_since"

    machine = models.OneToOneField(Machine, models.CASCADE, related_name="state")
    owed = models.PositiveIntegerField(default=0)  # changes since it was worked out
    owed_since = models.DateTimeField(default=timezone.now)  # the first of them
    error = models.TextField(blank=True)  # why it could not be; the next change tries again
    measured_at = models.DateTimeField(null=True)
    velocity_mm_s = models.FloatField(null=True)
    zone = models.CharField(max_length=1, blank=True)
    basis = models.CharField(max_length=7, blank=True)
    severity = models.FloatField(default=0)  # for sorting: the zone's number, and how far into it
    pattern = models.CharField(max_length=8, choices=Pattern, default=Pattern.TOO_THIN)
    obstacle = models.TextField(blank=True, default="")  # why balancing would not be the first thing to do
    step_at = models.DateTimeField(null=True)
    due_from = models.DateTimeField(null=True)
    due_at = models.DateTimeField(null=True)  # when it will enter zone C, or when it did
    due_to = models.DateTimeField(null=True)
    last_job_at = models.DateTimeField(null=True)
    chronic_until = models.DateTimeField(null=True)
    alarm_zone = models.CharField(max_length=1, blank=True)  # the worst zone that has been told of, and not left since
    due_told = models.BooleanField(default=False)  # that balancing is due, since the last one

    class Meta:
        db_table = "jobs_machinestate"
        indexes = [
            models.Index(fields=["organization", "-severity"]),
            models.Index(fields=["organization", "due_at"]),
            models.Index(fields=["organization", "chronic_until"]),
            models.Index(fields=["owed"], condition=models.Q(owed__gt=0), name="states_owed"),
        ]

    def __str__(self) -> str:
        return f"State of {self.machine}"

    @classmethod
    def take_overdue(cls, rows: models.QuerySet[Any], *, everything: bool) -> list[int]:
        return list(rows.order_by("owed_since").values_list("machine", flat=True)[:SWEEP_BATCH])
