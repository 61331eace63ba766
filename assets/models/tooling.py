from django.db import models

from accounts.models import Tracked
from assets.models.base import unique_name
from assets.models.machines import Named


class Tooling(Named):
    """An arbor or fixture that rotors are balanced on. Its error is that of the last job that indexed a rotor on it."""

    reworked_at = models.DateTimeField(
        null=True, blank=True, help_text="When it was last ground or remarked. What was measured before is not used."
    )
    in_service = models.BooleanField(default=True)
    note = models.TextField(blank=True, max_length=10_000)

    class Meta(Named.Meta):
        verbose_name_plural = "tooling"
        constraints = [
            *Tracked.Meta.constraints,
            unique_name("organization", "tooling_name_unique", "Tooling of this name exists already."),
        ]
