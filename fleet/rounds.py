"""Puts a round's machines in order, tells when it is due, and stores what was found on it."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.core.files.base import ContentFile
from django.db import transaction
from django.db.models import Count, Max, Min, Q, QuerySet
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.files import keep
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine
from balancing.faults import Fault, refuse
from balancing.sheet.fields import MOST_POINTS, Id, Note, Part, Reason, Speed, Time
from fleet.models import Round, RoutineReading, Stop, Visit
from fleet.routine_readings import PointReading, RoutineEntry, collect_one, void_reading
from fleet.signals import round_changed
from jobs.attachments import image_type
from jobs.opening import fingerprint_of
from jobs.runs import CORRECTED

MOST_STOPS = 500


class Found(Part):
    """What was found at a stop: `readings`, or the reason for which it was `skipped`."""

    id: Id = Field(description="Its routine reading gets this id too.")
    round: Id
    machine: Id
    visited_at: Time
    setup: Id | None = Field(None, description="Needed only where the machine has several.")
    rpm: Speed | None = None
    readings: list[PointReading] = Field([], max_length=MOST_POINTS)
    skipped: Reason | None = None
    note: Note = ""
    replaces: Id | None = Field(None, description="A visit that was entered wrongly. Its reading becomes void.")


def check_stops(site_id: int, machines: Sequence[Machine]) -> None:
    if not 0 < len(machines) <= MOST_STOPS:
        raise invalid("machines", f"A round has 1 to {MOST_STOPS} machines.")
    faults = [f"{each} is at another site." for each in machines if each.site_id != site_id]
    faults += [f"{each} is listed twice." for each in dict.fromkeys(machines) if machines.count(each) > 1]
    refuse(Fault("machines", each) for each in faults)


@transaction.atomic
def set_stops(walked: Round, machines: Sequence[Machine]) -> None:
    """A machine that stays in the round keeps the time of its last visit."""
    check_stops(walked.site_id, machines)
    Round.objects.select_for_update(no_key=True).get(pk=walked.pk)
    earlier = {each.machine_id: each for each in Stop.objects.filter(round=walked)}
    Stop.objects.filter(round=walked).delete()
    stops = [earlier.get(each.pk) or Stop(round=walked, machine=each) for each in machines]
    for position, stop in enumerate(stops):
        stop.position, stop.organization_id = position, walked.organization_id
    Stop.objects.bulk_create(stops)
    round_changed.send(Round, round=walked)


def with_progress(rounds: QuerySet[Round]) -> QuerySet[Any]:
    """Add what `due_on` needs. Machines that are out of service do not count."""
    in_service = Q(stops__machine__in_service=True)
    return rounds.select_related("site__organization").annotate(
        stop_count=Count("stops", filter=in_service),
        longest_ago=Min("stops__visited_at", filter=in_service),
        unvisited_since=Min("stops__added_at", filter=in_service & Q(stops__visited_at=None)),
        walked_at=Max("stops__visited_at"),
    )


def due_on(walked: Any) -> date | None:
    """A round is due an interval after the visit that is longest ago, and at once for a machine that has had none."""
    waits = [(walked.longest_ago, walked.interval_days), (walked.unvisited_since, 0)]
    days = (timezone.localdate(since, walked.site.zone) + timedelta(days=wait) for since, wait in waits if since)
    return min(days, default=None)


def days_overdue(walked: Any) -> int:
    due = due_on(walked)
    return max((timezone.localdate(timezone=walked.site.zone) - due).days, 0) if due else 0


def overdue_rounds() -> list[tuple[Round, int]]:
    """Return them with their days, the furthest behind first."""
    found = [(each, days) for each in with_progress(Round.objects.all()) if (days := days_overdue(each))]
    return sorted(found, key=lambda each: -each[1])


@transaction.atomic
def record_visit(found: Found, photo: bytes | None = None) -> bool:
    """Return whether it is new. It is kept even if its round has been changed or deleted meanwhile."""
    actor, fingerprint = current_actor(), fingerprint_of(found)
    actor.require(Role.TECHNICIAN, "walk a round")
    if stored := Visit.objects.filter(uuid=found.id).first():
        if stored.fingerprint != fingerprint:
            raise conflict("id", "A visit with this id is stored, with other content.")
        return False
    if bool(found.readings) == bool(found.skipped):
        raise invalid("readings", "Give readings, or say in `skipped` why there are none.")
    if (machine := Machine.objects.filter(uuid=found.machine).first()) is None:
        raise invalid("machine", "The register no longer has this machine.", "does_not_exist")
    if found.replaces:
        _take_back(found.replaces, machine)
    walked = Round.objects.filter(uuid=found.round).first()
    Visit.objects.create(
        uuid=found.id,
        round=walked,
        machine=machine,
        visited_at=found.visited_at,
        reading=_reading(found) if found.readings else None,
        skipped=found.skipped or "",
        note=found.note,
        content_type=image_type(photo, "photo") if photo else "",
        stored=keep(ContentFile(photo)) if photo else "",
        fingerprint=fingerprint,
        recorded_by=actor.label,
        recorder=actor.key,
    )
    if walked:
        at = min(found.visited_at, timezone.now())
        Stop.objects.filter(round=walked, machine=machine).exclude(visited_at__gte=at).update(visited_at=at)
        round_changed.send(Round, round=walked)
    return True


def _reading(found: Found) -> RoutineReading:
    setup = str(found.setup) if found.setup else None
    fields: dict[str, Any] = {"rpm": found.rpm, "readings": found.readings, "measured_at": found.visited_at}
    collect_one(RoutineEntry(id=found.id, machine=found.machine, setup=setup, **fields))
    return RoutineReading.objects.get(uuid=found.id)


def _take_back(uuid: UUID, machine: Machine) -> None:
    if (wrong := machine.visits.filter(uuid=uuid).select_related("reading").first()) is None:
        raise invalid("replaces", "The machine has no such visit.", "does_not_exist")
    if wrong.reading:
        void_reading(wrong.reading, CORRECTED, wrong.role_to_take_back)
