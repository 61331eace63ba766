from typing import Any

from django.db import models

from accounts.models import Owned
from assets.models import MachineType
from jobs.models.jobs import Job
from jobs.models.owed_work import SWEEP_BATCH, Owing


def _machine_type() -> Any:
    """A type may be deleted before the scores of its last machine's jobs have been worked out again."""
    return models.ForeignKey(MachineType, models.DO_NOTHING, null=True, db_constraint=False, related_name="+")


class JobScore(Owing, Owned):
    """How a closed job's runs bore out the predictions that were stored before them. It is worked out from those."""

    class Source(models.TextChoices):
        RUNS = "runs", "The job's own trial runs"
        MACHINE = "machine", "The rotor's earlier jobs"
        TYPE = "type", "Sister machines"
        GIVEN = "given", "Given with the job"
        UNADVISED = "unadvised", "No stored prediction"

    task, work_name = "fleet.score_job", "scores"
    pending, waits_since = models.Q(owed__gt=0), "owed_since"

    job = models.OneToOneField(Job, models.CASCADE, related_name="+")
    owed = models.PositiveIntegerField(default=1)  # changes since it was worked out
    owed_since = models.DateTimeField(null=True)  # None: it is in no hurry
    finished_at = models.DateTimeField(null=True)  # None: it does not count
    month = models.DateField(null=True)  # the first day of that month, at the job's site
    machine_type = _machine_type()
    source = models.CharField(max_length=9, choices=Source, default=Source.UNADVISED)
    starts = models.PositiveIntegerField(default=0)
    first_shot_met = models.BooleanField(null=True)
    shots = models.PositiveIntegerField(default=0)
    shots_worse = models.PositiveIntegerField(default=0)
    bounds = models.PositiveIntegerField(default=0)
    bounds_held = models.PositiveIntegerField(default=0)

    class Meta:
        indexes = [
            models.Index(fields=["organization", "finished_at"]),
            models.Index(fields=["owed"], condition=models.Q(owed__gt=0), name="scores_owed"),
        ]

    def __str__(self) -> str:
        return f"Score of {self.job}"

    @classmethod
    def take_overdue(cls, rows: models.QuerySet[Any], *, everything: bool) -> list[int]:
        urgent_first = rows.order_by(models.F("owed_since").asc(nulls_last=True), "-job")
        return list(urgent_first.values_list("job", flat=True)[:SWEEP_BATCH])


class ScoreSum(Owned):
    """The scores of one source, added up for a month or, where that is None, for a machine type.

    Two workers may each begin a row for the same jobs. So rows are always read as sums, and one can be negative.
    """

    source = models.CharField(max_length=9, choices=JobScore.Source)
    month = models.DateField(null=True)
    machine_type = _machine_type()
    jobs = models.IntegerField()
    first_shots = models.IntegerField()
    first_shots_met = models.IntegerField()
    starts = models.IntegerField()
    shots = models.IntegerField()
    shots_worse = models.IntegerField()
    bounds = models.IntegerField()
    bounds_held = models.IntegerField()

    def __str__(self) -> str:
        return f"Sum of {self.jobs} scores"
