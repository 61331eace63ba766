"""Stores a rotor's runout inspections."""

from uuid import uuid4

from django.db import transaction
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Rotor
from balancing.inspection import Inspection, judge_inspection
from balancing.sheet.fields import Id, Note, Time
from jobs.models import RunoutInspection


class InspectionSheet(Inspection):
    """The grade and speed default to the rotor's."""

    id: Id | None = None
    rotor: Id
    measured_at: Time | None = Field(None, description="Default: now.")
    note: Note = ""


@transaction.atomic
def record_inspection(sheet: InspectionSheet) -> tuple[RunoutInspection, bool]:
    """Return the stored inspection, and whether it is new."""
    current_actor().require(Role.TECHNICIAN, "record an inspection")
    rotor = Rotor.objects.filter(uuid=sheet.rotor).first()
    if rotor is None:
        raise invalid("rotor", "There is no such record.", "does_not_exist")
    measured = {name: value for name, value in sheet.to_json().items() if name in Inspection.model_fields}
    if sheet.id and (stored := RunoutInspection.objects.filter(uuid=sheet.id).first()):
        if (stored.rotor, stored.measured, stored.note) != (rotor, measured, sheet.note):
            raise conflict("id", "An inspection with this id is stored, with other content.")
        return stored, False
    when = sheet.measured_at or timezone.now()
    last = (
        rotor.inspections.filter(void="", measured_at__lte=when)
        .exclude(radial_um=None)
        .order_by("measured_at", "pk")
        .last()
    )
    known = rotor.as_part()
    result = judge_inspection(
        Inspection(**{"grade": known.grade, "rpm": known.service_rpm} | measured), last.radial_um if last else None
    )
    return RunoutInspection.objects.create(
        uuid=sheet.id or uuid4(),
        rotor=rotor,
        measured_at=when,
        measured=measured,
        result=result.model_dump(mode="json"),
        radial_um=result.radial_um,
        verdict=result.verdict,
        note=sheet.note,
        recorded_by=current_actor().label,
    ), True
