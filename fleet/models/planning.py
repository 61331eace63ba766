from datetime import timedelta

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models

from accounts.models import Owned, Tracked
from assets.models import Site
from assets.models.machines import validate_name
from jobs.models import Job

EARLY = timedelta(days=1)  # a machine that stops within this of the planned time has stopped for it


class PlannedStop(Tracked):
    """A time at which a site's machines stand still anyway."""

    site = models.ForeignKey(Site, models.CASCADE, related_name="planned_stops")
    name = models.CharField(max_length=100, validators=[validate_name])
    starts_at = models.DateTimeField("starts")
    warm_minutes = models.PositiveSmallIntegerField(
        "warm after (minutes)",
        default=30,
        validators=[MaxValueValidator(7 * 24 * 60)],
        help_text="How long a machine must run after its restart before a reading counts as the check run.",
    )

    class Meta(Tracked.Meta):
        ordering = ["-starts_at"]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if self.starts_at and not 2000 <= self.starts_at.year < 2200:
            raise ValidationError({"starts_at": "Check the year."})
        if self.pk and self.site_id and self.planned_jobs.exclude(job__machine__site=self.site_id).exists():
            raise ValidationError({"site": "The stop has jobs at its site already."})


class PlannedJob(Owned):
    """A job that is done in a planned stop."""

    stop = models.ForeignKey(PlannedStop, models.PROTECT, related_name="planned_jobs")
    job = models.OneToOneField(Job, models.CASCADE, related_name="planned")
    reason = models.TextField()
    fixed_at = models.DateTimeField(null=True)  # since when its weights no longer follow the readings
    ran_again = models.BooleanField(default=False)  # since then, with no weights recorded as fitted
    fitted_at = models.DateTimeField(null=True)
    fitted_by = models.CharField(max_length=200, blank=True)
    told_worse = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"{self.job} in {self.stop}"

    @property
    def is_fixed(self) -> bool:
        """A stop that has been put off since frees the weights again."""
        return self.fixed_at is not None and self.fixed_at >= self.stop.starts_at - EARLY
