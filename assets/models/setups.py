from typing import Any

from django.db import models

from accounts.models import Tracked
from assets.models.base import SheetRecord, choices_of
from assets.models.machines import Machine, validate_name
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balancing.units import Detection, Unit
from balancing.vectors import Phase, WeightAngles

MONITORS_TACH = "Monitor: "  # starts the tach reference of a monitor's setup

_ROUND_THE_SHAFT = "Where it stands round the shaft: from the top, the way that the rotor turns."


class Setup(Tracked):
    """How a machine is measured. Coefficients carry over to another setup as far as it can be told how they differ."""

    machine = models.ForeignKey(Machine, models.PROTECT, related_name="setups")
    name = models.CharField(
        max_length=100, blank=True, validators=[validate_name], help_text="Needed only to tell several apart."
    )
    unit = models.CharField(max_length=8, choices=choices_of(Unit))
    detection = models.CharField("RMS or peak", max_length=12, choices=choices_of(Detection))
    phase = models.CharField(
        max_length=4, choices=choices_of(Phase), help_text="See the instrument's manual: a guess mirrors the answer."
    )
    weight_angles = models.CharField(
        max_length=16, choices=choices_of(WeightAngles), help_text="Which way angles on the rotor are counted."
    )
    tach_reference = models.CharField(
        max_length=100, blank=True, validators=[validate_name], help_text="Where the tach and its mark are."
    )
    tach_angle_deg = models.FloatField("tach angle (°)", null=True, blank=True, help_text=_ROUND_THE_SHAFT)
    in_use = models.BooleanField(default=True, help_text="Turn this off to stop offering it for new jobs.")

    class Meta(Tracked.Meta):
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.machine}: {self.label}"

    @property
    def label(self) -> str:
        return self.name or f"{self.get_unit_display()}, {self.phase}, {self.get_weight_angles_display().lower()}"

    @property
    def is_a_monitors(self) -> bool:
        return self.tach_reference.startswith(MONITORS_TACH)

    def sheet_fields(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in parts.Setup.model_fields}
        return fields | {"points": [point.sheet_fields() for point in self.points.all()]}

    def as_part(self) -> parts.Setup:
        return read_part(parts.Setup, self.sheet_fields())


class Point(SheetRecord):
    part = parts.Point

    setup = models.ForeignKey(Setup, models.CASCADE, related_name="points")
    name = models.CharField(max_length=100)
    position = models.CharField(max_length=100, blank=True)
    direction = models.CharField(max_length=10, blank=True, choices=choices_of(parts.Direction))
    angle_deg = models.FloatField("angle (°)", null=True, blank=True, help_text=_ROUND_THE_SHAFT)
    unit = models.CharField("unit, if it differs", max_length=8, blank=True, choices=choices_of(Unit))
    detection = models.CharField("RMS or peak, if it differs", max_length=12, blank=True, choices=choices_of(Detection))
    importance = models.FloatField(default=1, help_text="A factor on its residual; 0 ignores it.")
    limit = models.FloatField(null=True, blank=True, help_text="The amplitude that its residual may not exceed.")

    class Meta(Tracked.Meta):
        ordering = ["pk"]
        constraints = [
            *Tracked.Meta.constraints,
            models.UniqueConstraint(
                fields=["setup", "name"],
                name="point_name_unique",
                violation_error_message="The setup has a point of this name.",
            ),
        ]

    def __str__(self) -> str:
        return self.name
