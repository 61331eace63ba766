from django.db import models

from accounts.roles import Role
from assets.models import Rotor
from jobs.models.runs import Voidable


class RunoutInspection(Voidable):
    """A rotor's runout on one day, with its verdict as it was given then."""

    change_role = Role.TECHNICIAN

    rotor = models.ForeignKey(Rotor, models.PROTECT, related_name="inspections")
    measured_at = models.DateTimeField()
    measured = models.JSONField()
    result = models.JSONField()
    radial_um = models.FloatField("radial runout", null=True)
    verdict = models.CharField(max_length=10)
    note = models.TextField(blank=True)

    class Meta(Voidable.Meta):
        pass

    def __str__(self) -> str:
        return f"Runout inspection of {self.measured_at:%Y-%m-%d}"
