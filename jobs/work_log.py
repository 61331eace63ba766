"""Logs time, travel and materials on a job, open or closed."""

from decimal import Decimal
from typing import Annotated, Literal
from uuid import uuid4

from django.utils import timezone
from pydantic import Field

from accounts.errors import invalid
from balancing.sheet.fields import Day, Id, Label, Part
from jobs.attachments import attach
from jobs.models import Job, WorkEntry


class Work(Part):
    id: Id | None = None
    what: Literal["labour", "travel_time", "distance", "material"]
    quantity: Annotated[Decimal, Field(strict=False, gt=0, lt=100_000, decimal_places=3)] = Field(
        description="Hours, km, or a count."
    )
    description: Label = Field("", description="A material's name, as on the rate card.")
    day: Day | None = Field(None, description="Default: its job's last day of measuring.")


def log_work(job: Job, work: Work) -> tuple[WorkEntry, bool]:
    """Return the entry, and whether it is new."""
    if work.what == "material" and not work.description:
        raise invalid("description", "Name the material.", "required")
    if work.day and work.day > timezone.localdate(timezone=job.zone):
        raise invalid("day", "This day is in the future.")
    content = {"kind": work.what, "quantity": work.quantity, "description": work.description, "day": work.day}
    return attach(WorkEntry, job, work.id or uuid4(), None, **content)
