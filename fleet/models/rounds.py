from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone

from accounts.models import Kept, Owned, Record, Tracked
from accounts.roles import Role
from assets.models import Machine, Site
from assets.models.base import unique_name
from assets.models.machines import validate_name
from fleet.models.readings import RoutineReading
from jobs.models.authored import Authored


class Round(Tracked):
    """Machines that are read one after another, at an interval."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="rounds")
    name = models.CharField(max_length=100, validators=[validate_name])
    interval_days = models.PositiveSmallIntegerField(
        "interval (days)", default=28, validators=[MinValueValidator(1), MaxValueValidator(730)]
    )

    class Meta(Tracked.Meta):
        ordering = ["name"]
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("site", "round_name_unique", "This site has a round with this name already."),
            models.CheckConstraint(condition=models.Q(interval_days__gte=1), name="rounds_have_an_interval"),
        ]

    def __str__(self) -> str:
        return self.name


class Stop(Owned):
    """A machine's place in a round."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="stops", db_index=False)
    machine = models.ForeignKey(Machine, models.CASCADE, related_name="stops")
    position = models.PositiveIntegerField()
    added_at = models.DateTimeField(default=timezone.now)
    visited_at = models.DateTimeField(null=True)  # when it was last read, or skipped

    class Meta:
        ordering = ["position"]
        constraints = [models.UniqueConstraint(fields=["round", "machine"], name="one_stop_for_each_machine")]

    def __str__(self) -> str:
        return f"{self.machine} in {self.round}"


class Visit(Kept, Record, Authored):
    """What was found at one stop of a round: a reading, or why there is none."""

    change_role = Role.TECHNICIAN

    round = models.ForeignKey(Round, models.SET_NULL, null=True, related_name="visits")
    machine = models.ForeignKey(Machine, models.PROTECT, related_name="visits")
    visited_at = models.DateTimeField()
    reading = models.ForeignKey(RoutineReading, models.PROTECT, null=True, related_name="+")
    skipped = models.TextField("skipped because", blank=True)
    note = models.TextField(blank=True)
    stored = models.CharField(max_length=150, blank=True)  # its photo
    content_type = models.CharField(max_length=20, blank=True)
    fingerprint = models.CharField(max_length=64)  # of what was sent
    recorded_by = models.CharField(max_length=200)

    class Meta(Record.Meta):
        indexes = [models.Index(fields=["organization", "-id"])]
        constraints = [
            *Record.Meta.constraints,
            models.CheckConstraint(
                condition=models.Q(reading=None) ^ models.Q(skipped=""), name="visits_are_read_or_skipped"
            ),
        ]

    def __str__(self) -> str:
        return f"Visit to {self.machine}"
