import unicodedata
from typing import Any

from django.db import models

from accounts.models import Tracked
from accounts.text_index import TextIndex
from assets.models.base import SheetRecord, choices_of, positive, unique_name
from assets.models.machines import Customer, Machine
from balancing.faults import refuse
from balancing.sheet import parts
from balancing.sheet.checks import plane_faults
from balancing.sheet.procedures import KeyConvention
from balancing.sheet.reading import read_part

DEFAULT_ROTOR_NAME = "Rotor"


class BalanceGrade(Tracked):
    value = models.FloatField("G", help_text="The speed of the centre of mass in mm/s. It is no limit on a housing.")
    typical_use = models.CharField(max_length=200, blank=True)

    class Meta(Tracked.Meta):
        ordering = ["value"]
        constraints = [
            *Tracked.Meta.constraints,
            models.UniqueConstraint(
                fields=["organization", "value"],
                name="grade_unique",
                violation_error_message="This grade exists already.",
            ),
            models.CheckConstraint(
                condition=models.Q(value__range=(0.001, 100_000)),
                name="grade_in_range",
                violation_error_message="A grade's value lies between 0.001 and 100000.",
            ),
        ]

    def __str__(self) -> str:
        return f"G{self.value:g}"


class Rotor(SheetRecord):
    """A rotor keeps its jobs and coefficients when it moves to another machine, or into the store."""

    part = parts.Rotor

    machine = models.ForeignKey(
        Machine, models.PROTECT, null=True, blank=True, related_name="rotors", help_text="Blank: a spare, in the store."
    )
    name = models.CharField(
        max_length=100,
        default=DEFAULT_ROTOR_NAME,
        help_text="Its place in the machine, such as Impeller. Sister machines' rotors are paired by it.",
    )
    serial_number = models.CharField(max_length=100, blank=True)
    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="rotors",
        help_text="Whose it is, if it is in no machine. Its shop jobs are billed to them.",
    )
    mass_kg = models.FloatField("mass", null=True, blank=True)
    service_rpm = models.FloatField("service speed (rpm)", null=True, blank=True)
    grade = models.ForeignKey(BalanceGrade, models.PROTECT, null=True, blank=True, related_name="rotors")
    tolerance_rule = models.CharField(
        max_length=20,
        blank=True,
        choices=choices_of(parts.ToleranceRule),
        help_text="Blank: ISO 21940-11, where neither plane gets less than 30 % of the tolerance.",
    )
    key_convention = models.CharField(
        max_length=10,
        blank=True,
        default="",
        choices=choices_of(KeyConvention),
        help_text="What fills its keyway when it is balanced. The certificate says so.",
    )
    rotation = models.CharField(
        max_length=20, blank=True, choices=choices_of(parts.Rotation), help_text="As seen from the drive end."
    )
    length_mm = models.FloatField("length", null=True, blank=True)
    diameter_mm = models.FloatField("diameter", null=True, blank=True)
    bearing_span_mm = models.FloatField("bearing span", null=True, blank=True)
    cm_position_mm = models.FloatField(
        "centre of mass",
        null=True,
        blank=True,
        help_text="From bearing A towards B. Beyond either, the rotor is overhung.",
    )
    resonances_rpm = models.JSONField(
        "resonances (rpm)", null=True, blank=True, help_text="Coefficients are never carried across these speeds."
    )

    class Meta(Tracked.Meta):
        indexes = [TextIndex(fields=["serial_number"], name="words_of_rotors")]
        constraints = [
            *Tracked.Meta.constraints,
            unique_name(
                "machine",
                "rotor_name_unique",
                "That machine has a rotor of this name. Move it out first, or rename one.",
            ),
            *positive("rotor", "mass_kg", "service_rpm", "length_mm", "diameter_mm", "bearing_span_mm"),
        ]

    def __str__(self) -> str:
        serial = f" {self.serial_number}" if self.serial_number else ""
        return f"{self.machine or self.customer or 'Spare'}: {self.name}{serial}"

    def sheet_fields(self) -> dict[str, Any]:
        # The register takes any text as a serial number, and a sheet only one line.
        serial = "".join(" " if unicodedata.category(each) == "Cc" else each for each in self.serial_number).strip()
        own = {
            "grade": self.grade and self.grade.value,
            "serial_number": serial,
            "customer": self.customer.name if self.customer and not self.machine_id else None,
        }
        return {name: value for name, value in (super().sheet_fields() | own).items() if value not in (None, "")}

    @property
    def owner(self) -> Customer | None:
        return self.machine.site.customer if self.machine else self.customer

    def as_part(self) -> parts.Rotor:
        return read_part(parts.Rotor, self.sheet_fields())


def _grouped(prefix: str, part: type[parts.Part]) -> property:
    """Return the columns that start with a prefix as one part of a sheet."""

    def read(record: models.Model) -> dict[str, float] | None:
        values = {name: getattr(record, f"{prefix}_{name}") for name in part.model_fields}
        return {name: value for name, value in values.items() if value is not None} or None

    def write(record: models.Model, values: dict[str, float] | None) -> None:
        for name in part.model_fields:
            setattr(record, f"{prefix}_{name}", (values or {}).get(name))

    return property(read, write)


class Plane(SheetRecord):
    part = parts.Plane

    rotor = models.ForeignKey(Rotor, models.CASCADE, related_name="planes")
    name = models.CharField(max_length=100)
    radius_mm = models.FloatField("radius", null=True, blank=True, help_text="Where its weights usually go.")
    position_mm = models.FloatField("position", null=True, blank=True, help_text="From bearing A towards B.")
    viewed_from = models.CharField(
        max_length=20,
        blank=True,
        choices=choices_of(parts.Side),
        help_text="Where one stands to work on it. Blank: the drive end.",
    )
    holes = models.JSONField(
        null=True, blank=True, help_text="A count of equally spaced holes or blades from 0°, or a list of their angles."
    )
    blocked_deg = models.JSONField(
        "blocked holes", null=True, blank=True, help_text="The angles of holes that cannot be used."
    )
    stock_g = models.JSONField("stock", null=True, blank=True, help_text="The masses at hand, one to a hole.")
    max_mass_g = models.FloatField("maximum correction weight", null=True, blank=True, help_text="For the whole plane.")
    max_piece_g = models.FloatField(
        "maximum weight in one hole", null=True, blank=True, help_text="As for a propeller's screws. More is spread."
    )
    fixing = models.CharField(max_length=20, blank=True, choices=choices_of(parts.Fixing))
    drill_diameter_mm = models.FloatField("drill diameter", null=True, blank=True)
    drill_max_depth_mm = models.FloatField("greatest drill depth", null=True, blank=True)
    drill_density_g_cm3 = models.FloatField("density", null=True, blank=True, help_text="Blank: steel.")
    drill_point_angle_deg = models.FloatField("drill point angle", null=True, blank=True, help_text="Blank: flat.")
    ring_step_g = models.FloatField("ring step", null=True, blank=True, help_text="Blank: 0.1 g.")
    ring_most_g = models.FloatField("maximum at a ring position", null=True, blank=True, help_text="Blank: 5 g.")

    class Meta(Tracked.Meta):
        ordering = ["pk"]
        constraints = [
            *Tracked.Meta.constraints,
            models.UniqueConstraint(
                fields=["rotor", "name"],
                name="plane_name_unique",
                violation_error_message="The rotor has a plane of this name.",
            ),
            *positive("plane", "radius_mm", "max_mass_g"),
        ]

    def __str__(self) -> str:
        return self.name

    drill = _grouped("drill", parts.Drill)
    ring = _grouped("ring", parts.Ring)

    def as_part(self) -> parts.Plane:
        return read_part(parts.Plane, self.sheet_fields())

    def check_part(self) -> None:
        refuse(plane_faults(self.as_part()))
