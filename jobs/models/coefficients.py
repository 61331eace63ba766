from dataclasses import asdict
from typing import Any

from django.db import models
from django.utils import timezone

from accounts.models import Kept, Owned, Record
from accounts.prepared import prepared
from assets.models import Machine, MachineType, Rotor, Setup
from balancing.learning.calibration import Miss
from balancing.learning.spreads import LevelMiss, Spreads
from balancing.sheet import parts
from jobs.models.jobs import Job


class CoefficientSet(Kept, Record):
    """What one job showed about a rotor in a machine, or what someone entered."""

    class State(models.TextChoices):
        ACTIVE = "active"
        SUPERSEDED = "superseded"  # its job's runs changed
        RETIRED = "retired"  # by an engineer, or by an overhaul

    later_fields = (
        "state",
        "withdrawn_at",
        "withdrawn_by",
        "withdrawn_because",
        "machine_type",
        "rotor_name",
        "setup_name",
    )

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="coefficient_sets", db_index=False)
    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="coefficient_sets", db_index=False)
    setup = models.ForeignKey(Setup, models.PROTECT, related_name="coefficient_sets")
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="coefficient_sets", help_text="None: entered.")
    beside = models.ForeignKey(
        Job, models.PROTECT, null=True, related_name="sets_beside", help_text="The job whose weights a monitor watched."
    )
    run_ids = models.JSONField("runs", default=list, help_text="The runs that it was learned from.")
    based_on = models.JSONField(default=list, help_text="The earlier sets that its values draw on too.")
    note = models.TextField(blank=True)
    effective_at = models.DateTimeField(default=timezone.now, help_text="Its place in the rotor's history.")
    created_at = models.DateTimeField(auto_now_add=True)
    created_by = models.CharField(max_length=200)
    version = models.CharField(max_length=20)

    state = models.CharField(max_length=10, choices=State, default=State.ACTIVE)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawn_by = models.CharField(max_length=200, blank=True)
    withdrawn_because = models.TextField(blank=True)

    # What it holds for, and what finds it again; see jobs.learning.layout.
    layout = models.JSONField()
    signature = models.CharField(max_length=64)
    rpm = models.FloatField(null=True)
    # These follow the register, so that sisters are found by one index however large the fleet is.
    rotor_name = models.TextField()  # case-folded
    setup_name = models.TextField()
    machine_type = models.ForeignKey(MachineType, models.SET_NULL, null=True, related_name="+")

    # The evidence of its own runs alone. This, not its values, is what later jobs pool.
    belief = models.JSONField()
    complete = models.BooleanField(help_text="Whether it tells every plane firmly by itself.")
    proven = models.BooleanField(null=True, help_text="Whether its job's last check run showed a balanced machine.")
    # How far it and its check runs lay from what was expected; see balancing.learning.
    surprises = models.JSONField(default=list)
    misses = models.JSONField(default=dict)

    class Meta(Record.Meta):
        indexes = [
            models.Index(fields=["rotor", "-effective_at"]),
            models.Index(fields=["rotor", "complete", "-effective_at"]),
            models.Index(fields=["machine", "-effective_at"]),
            models.Index(fields=["machine_type", "signature", "complete", "-effective_at"]),
            models.Index(fields=["machine_type", "complete", "-effective_at"]),
            models.Index(fields=["organization", "-id"]),
        ]
        constraints = [
            *Record.Meta.constraints,
            models.UniqueConstraint(
                fields=["job"], condition=models.Q(state="active"), name="one_active_set_for_each_job"
            ),
            models.CheckConstraint(
                condition=models.Q(state="active", withdrawn_at=None)
                | ~models.Q(state="active") & models.Q(withdrawn_at__isnull=False),
                name="withdrawn_sets_say_when",
            ),
        ]

    def __str__(self) -> str:
        return f"Coefficient set {str(self.uuid)[:8]}"

    @property
    def values(self) -> list[parts.Coefficient]:
        return [row.as_part() for row in self.coefficients.all()]

    @property
    def is_measured(self) -> bool:
        return bool(self.job_id or self.beside_id)

    @property
    def is_proven(self) -> bool:
        """What an engineer entered stands. Where nothing was noted, a run to spare counts as proof."""
        if self.proven is not None:
            return self.proven
        return self.job_id is None or len(self.run_ids) > (len(self.layout["planes"]) + 1 if self.complete else 2)

    @property
    def check_misses(self) -> list[Miss]:
        return [Miss(*each) for each in self.misses.get("checks", [])]

    @property
    def level_miss(self) -> LevelMiss | None:
        return LevelMiss(*level) if (level := self.misses.get("level")) else None


class Coefficient(Kept):
    """The best value known when its set was stored: what the instrument would read for 1 g at 0°."""

    set = models.ForeignKey(CoefficientSet, models.PROTECT, related_name="coefficients")
    point = models.CharField(max_length=100)
    condition = models.CharField(max_length=100, blank=True)
    plane = models.CharField(max_length=100)
    amplitude_per_g = models.FloatField()
    phase_deg = models.FloatField()
    radius_mm = models.FloatField(null=True)
    uncertainty_per_g = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.plane} to {self.point}"

    def as_part(self) -> parts.Coefficient:
        values = {name: getattr(self, name) for name in parts.Coefficient.model_fields}
        return parts.Coefficient.model_construct(**values | {"condition": self.condition or None})


class Overhaul(Kept, Record):
    """The rotor or its supports were rebuilt, so that earlier coefficients no longer hold."""

    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="overhauls")
    note = models.TextField("what was done", max_length=1000)
    at = models.DateTimeField(default=timezone.now, editable=False)
    by = models.CharField(max_length=200, editable=False)

    class Meta(Record.Meta):
        pass

    def __str__(self) -> str:
        return f"Overhaul of {self.at:%Y-%m-%d}"


class SpreadEstimate(Owned):
    """The organization's spreads, worked out from its latest coefficient sets."""

    reading = models.FloatField()
    visit = models.FloatField()
    sister = models.FloatField()
    jobs = models.PositiveIntegerField()
    visit_common = models.FloatField(default=Spreads.visit_common)
    sister_common = models.FloatField(default=Spreads.sister_common)
    tachs_differ = models.FloatField(default=Spreads.tachs_differ)
    width = models.FloatField(default=Spreads.width)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["organization"], name="one_spread_estimate")]

    def __str__(self) -> str:
        return f"Spreads from {self.jobs} jobs"

    @classmethod
    def current(cls) -> Spreads:
        return next((Spreads(**each) for each in _estimates()), Spreads())


@prepared
def _estimates() -> "models.QuerySet[SpreadEstimate, dict[str, Any]]":
    return SpreadEstimate.objects.values(*asdict(Spreads()))
