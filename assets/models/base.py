"""The register holds to the job sheet's own names, choices and ranges, so that each rule has one home."""

from typing import Any, ClassVar, get_args

from django.db import models
from django.db.models.functions import Lower

from accounts.errors import as_validation_error
from accounts.models import Tracked
from balancing.sheet.fields import Part
from balancing.sheet.reading import read_part

_LABELS = {
    "um": "µm",
    "m/s2": "m/s²",
    "mm/s": "mm/s",
    "in/s": "in/s",
    "mil": "mil",
    "g": "g",
    "rms": "RMS",
    "iso_21940": "ISO 21940-11",
    "iso_21940_unheld": "ISO 21940-11, shared strictly by distance",
    "api_617": "API 617",
    "least_squares": "Lowest vibration overall (least squares)",
    "min_max": "Lowest vibration at the worst point",
    "robust": "Lowest overall, discounting a stray reading",
}


def choices_of(literal: Any) -> list[tuple[str, str]]:
    return [(value, _LABELS.get(value, value.replace("_", " ").capitalize())) for value in get_args(literal)]


def unique_name(owner: str, name: str, message: str, field: str = "name", **options: Any) -> models.UniqueConstraint:
    """Names differ by more than letter case."""
    return models.UniqueConstraint(models.F(owner), Lower(field), name=name, violation_error_message=message, **options)


def named(field: str, text: str) -> Any:
    """Return a filter that finds a name the way its constraint compares it."""
    return models.lookups.Exact(Lower(field), Lower(models.Value(text)))


def positive(model: str, *fields: str) -> list[models.BaseConstraint]:
    return [
        models.CheckConstraint(
            condition=models.Q(**{f"{field}__gt": 0}) | models.Q(**{f"{field}__isnull": True}),
            name=f"{model}_{field}_positive",
            violation_error_message=f"{field} must be above 0.",
        )
        for field in fields
    ]


class SheetRecord(Tracked):
    """A record that a job sheet has a part for."""

    part: ClassVar[type[Part]]

    class Meta(Tracked.Meta):
        abstract = True

    def sheet_fields(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.part.model_fields}
        return {name: value for name, value in values.items() if value not in (None, "")}

    def check_part(self) -> None:
        read_part(self.part, self.sheet_fields())

    def clean(self) -> None:
        with as_validation_error({field.name for field in self._meta.fields}):
            self.check_part()
