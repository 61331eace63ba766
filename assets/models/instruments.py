from django.db import models

from accounts.models import Token, Tracked
from assets.models.base import unique_name
from assets.models.machines import validate_name
from balancing.sheet import parts


class Instrument(Tracked):
    """A balancer, a data collector or a tablet."""

    model = models.CharField(max_length=100, validators=[validate_name])
    serial_number = models.CharField(max_length=100, validators=[validate_name])
    calibration_due = models.DateField(null=True, blank=True, help_text="Runs measured after this day get a finding.")
    in_service = models.BooleanField(default=True, help_text="Turning this off revokes its token.")
    note = models.TextField(blank=True, max_length=10_000)

    class Meta(Tracked.Meta):
        ordering = ["model", "serial_number"]
        constraints = [
            *Tracked.Meta.constraints,
            unique_name(
                "organization",
                "instrument_serial_unique",
                "An instrument has this serial number already.",
                "serial_number",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.model} {self.serial_number}"

    def as_part(self) -> parts.Instrument:
        return parts.Instrument(
            serial_number=self.serial_number, model=self.model, calibration_due=self.calibration_due
        )

    @classmethod
    def with_last_seen(cls) -> models.QuerySet["Instrument"]:
        tokens = Token.objects.filter(instrument=models.OuterRef("uuid"))
        latest = tokens.exclude(last_used_at=None).order_by("-last_used_at").values("last_used_at")[:1]
        return cls.objects.annotate(
            last_seen_at=models.Subquery(latest), enrolled=models.Exists(tokens.filter(revoked_at=None))
        )
