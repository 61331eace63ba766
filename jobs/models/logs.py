from django.db import models

from accounts.roles import Role
from jobs.models.jobs import Job
from jobs.models.runs import Voidable


class WorkEntry(Voidable):
    """Time, travel or material that a job took. It knows no price."""

    class Kind(models.TextChoices):
        LABOUR = "labour", "Labour, in hours"
        TRAVEL_TIME = "travel_time", "Travel, in hours"
        DISTANCE = "distance", "Travel, in km"
        MATERIAL = "material", "Material"

    change_role = Role.TECHNICIAN

    job = models.ForeignKey(Job, models.PROTECT, related_name="work_entries")
    kind = models.CharField(max_length=11, choices=Kind)
    quantity = models.DecimalField(max_digits=9, decimal_places=3)
    description = models.CharField(max_length=100, blank=True)
    day = models.DateField(null=True, blank=True, help_text="Null: its job's last day of measuring.")

    class Meta(Voidable.Meta):
        verbose_name_plural = "work entries"
        ordering = ["pk"]
        constraints = [
            *Voidable.Meta.constraints,
            models.CheckConstraint(condition=models.Q(quantity__gt=0), name="work_is_positive"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.quantity.normalize():f} {self.description}".strip()
