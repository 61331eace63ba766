from typing import Any

from django.db import models

from accounts.models import Owned
from jobs.models.jobs import Job
from jobs.models.owed_work import SWEEP_BATCH, Owing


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
    owed_since = models.DateTimeField(null=True)  # None: it dates from before scores were kept, and is in no hurry
    finished_at = models.DateTimeField(null=True)  # None: it does not count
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
