from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

from django.db import models
from django.utils import timezone

from accounts.models import Kept, Record
from accounts.models.base import unique_id
from accounts.prepared import prepared
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Instrument
from balancing.sheet import parts
from jobs.models.authored import Authored
from jobs.models.jobs import Job

VOID_SAYS_WHY = models.CheckConstraint(
    condition=models.Q(void="", voided_at=None) | ~models.Q(void="") & models.Q(voided_at__isnull=False),
    name="void_%(class)ss_say_when_and_why",
)


class Voidable(Kept, Record):
    """A measurement, stored as it was given. A wrong one is voided, never edited."""

    later_fields: ClassVar[tuple[str, ...]] = ("void", "voided_at", "voided_by")

    recorded_at = models.DateTimeField(auto_now_add=True)
    recorded_by = models.CharField(max_length=200)
    void = models.TextField("void because", blank=True)
    voided_at = models.DateTimeField(null=True, blank=True)
    voided_by = models.CharField(max_length=200, blank=True)

    class Meta(Record.Meta):
        abstract = True
        constraints = [unique_id(), VOID_SAYS_WHY]

    def mark_void(self, reason: str, role: str = Role.ENGINEER) -> bool:
        """Return whether it was sound until now. The first reason stands."""
        actor = current_actor()
        actor.require(role, f"void a {self._meta.verbose_name}")
        sound = type(self).objects.filter(pk=self.pk, void="")
        return bool(sound.update(void=reason, voided_at=timezone.now(), voided_by=actor.label))


class Run(Voidable, Authored):
    """One start of the machine."""

    change_role = Role.TECHNICIAN
    later_fields = (*Voidable.later_fields, "confirmed_at", "confirmed_by")

    job = models.ForeignKey(Job, models.PROTECT, related_name="runs")
    follows = models.UUIDField(null=True, blank=True)
    replaces = models.UUIDField(null=True, blank=True)
    measured_at = models.DateTimeField(null=True, blank=True)
    rpm = models.FloatField(null=True, blank=True)
    index_deg = models.FloatField(null=True, blank=True)
    note = models.TextField(blank=True)
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, blank=True, related_name="runs")
    instrument_then = models.JSONField(null=True, blank=True)
    findings = models.JSONField(default=list, blank=True)
    arrival = models.PositiveIntegerField(
        default=0
    )  # the job's revision when it came; a recording's run is stored later
    late = models.BooleanField(default=False, help_text="It arrived after its job was closed.")
    confirmed_at = models.DateTimeField(null=True, blank=True)
    confirmed_by = models.CharField(max_length=200, blank=True, default="")

    class Meta(Voidable.Meta):
        indexes = [models.Index(fields=["organization", "-id"])]

    def __str__(self) -> str:
        return f"Run {str(self.uuid)[:8]}"

    @property
    def role_to_void(self) -> str:
        return self.role_to_take_back if self.job.is_open else Role.ENGINEER

    @cached_property
    def as_part(self) -> parts.Run:
        return self.part_with(self.weights.all(), self.readings.all())

    def part_with(self, weights: Iterable["Weight"], readings: Iterable["Reading"]) -> parts.Run:
        return parts.Run.model_construct(
            id=self.uuid,
            follows=self.follows,
            replaces=self.replaces,
            measured_at=self.measured_at,
            rpm=self.rpm,
            index_deg=self.index_deg,
            weights=[parts.Weight.model_construct(**_values(parts.Weight, row)) for row in weights],
            readings=[parts.Reading.model_construct(**_values(parts.Reading, row)) for row in readings],
            instrument=parts.Instrument(**self.instrument_then) if self.instrument_then else None,
            findings=[parts.Remark(**each) for each in self.findings],
            note=self.note,
            confirmed=self.confirmed_at is not None,
            void=self.void or None,
        )


def _values(part: type[parts.Part], row: models.Model) -> dict[str, Any]:
    return {name: None if (value := getattr(row, name)) == "" else value for name in part.model_fields}


class Weight(Kept):
    run = models.ForeignKey(Run, models.PROTECT, related_name="weights")
    plane = models.CharField(max_length=100)
    mass_g = models.FloatField()
    angle_deg = models.FloatField()
    radius_mm = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.mass_g:g} g at {self.angle_deg:g}° in {self.plane}"


class Reading(Kept):
    run = models.ForeignKey(Run, models.PROTECT, related_name="readings", db_index=False)
    point = models.CharField(max_length=100)
    condition = models.CharField(max_length=100, blank=True)
    amplitude = models.FloatField()
    phase_deg = models.FloatField(null=True)
    rpm = models.FloatField(null=True)
    overall_rms = models.FloatField(null=True)
    velocity_mm_s = models.FloatField(null=True)
    uncertainty = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["run", "point", "condition"], name="one_reading_for_each_point"),
            models.CheckConstraint(condition=models.Q(amplitude__gte=0), name="amplitudes_are_not_negative"),
        ]

    def __str__(self) -> str:
        return f"{self.amplitude:g} at {self.point}"


@prepared
def _runs(job: int) -> models.QuerySet[Run]:
    return Run.objects.filter(job=job)


@prepared
def _weights(job: int) -> models.QuerySet[Weight]:
    return Weight.objects.filter(run__job=job)


@prepared
def _readings(job: int) -> models.QuerySet[Reading]:
    return Reading.objects.filter(run__job=job)


def whole_runs(job: Job) -> list[Run]:
    """Return a job's runs, in no order, with their weights and readings."""
    if not (runs := _runs(job.pk)):
        return []
    weights, readings = defaultdict(list), defaultdict(list)
    for weight in _weights(job.pk):
        weights[weight.run_id].append(weight)
    for reading in _readings(job.pk):
        readings[reading.run_id].append(reading)
    for run in runs:
        run.job, run.as_part = job, run.part_with(weights[run.pk], readings[run.pk])
    return runs
