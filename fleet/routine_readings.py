"""Stores routine readings, many at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Annotated, Any
from uuid import UUID, uuid5

from django.db import transaction
from django.utils import timezone
from pydantic import Discriminator, Field, Tag

from accounts.batches import in_batches
from accounts.errors import ConflictError, conflict, faults_under, invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine, Setup
from assets.registering import find_machine
from balancing.faults import MOST_FAULTS, Fault, InputError, refuse
from balancing.result import Output
from balancing.sheet import parts
from balancing.sheet.fields import MOST_POINTS, Amplitude, Angle, Id, Name, Part, Speed, Time
from balancing.wording import listed
from fleet.levels import digest_of, levels_of, worst_of
from fleet.machine_states import ask_for_assessment
from fleet.models import RoutineReading
from fleet.pacing import machines_to_assess
from fleet.signals import readings_changed
from fleet.summaries import note_changes

MOST_AT_ONCE = 10_000


class PointReading(Part):
    """A 1X vector, an overall level, or both, in the point's own unit."""

    point: Name
    amplitude: Amplitude | None = None
    phase_deg: Angle | None = None
    overall_rms: Amplitude | None = None
    velocity_mm_s: Amplitude | None = Field(None, description="Broadband RMS. A machine with no setup takes only this.")
    scatter: Amplitude | None = Field(None, description="Of the 1X vectors that were averaged: their RMS distance.")


MachineChoice = Annotated[
    Annotated[parts.Machine, Tag("|names")] | Annotated[Id, Tag("|id")],
    Discriminator(lambda value: "|names" if isinstance(value, dict | parts.Machine) else "|id"),
]


class RoutineEntry(Part):
    id: Id | None = Field(None, description="Without one, the machine, setup and time tell a repeat.")
    machine: MachineChoice
    setup: Name | None = Field(None, description="Its name or id, where the machine has several.")
    measured_at: Time
    rpm: Speed | None = None
    running_since: Time | None = Field(None, description="When the machine was started, if it is watched all the time.")
    readings: list[PointReading] = Field(min_length=1, max_length=MOST_POINTS)


class Collected(Output):
    stored: int
    repeats: int


@dataclass(frozen=True)
class _Place:
    machine: Machine
    setup: Setup | None
    part: parts.Setup | None
    digest: str
    rpm: float | None


@transaction.atomic
def collect(entries: Sequence[RoutineEntry], *, streamed: bool = False) -> Collected:
    """Store all, or none. A fault's field starts with its entry's index.

    For readings that are `streamed`, the machine's state is worked out only when they bring news.
    """
    current_actor().require(Role.TECHNICIAN, "record readings")
    rows: dict[UUID, tuple[int, RoutineReading]] = {}
    for index, row in enumerate(_rows(entries)):
        with faults_under(str(index)):
            _check_same(rows.setdefault(row.uuid, (index, row))[1], row)
    for batch in in_batches(list(rows)):
        for stored in RoutineReading.objects.filter(uuid__in=batch):
            index, row = rows.pop(stored.uuid)
            with faults_under(str(index)):
                _check_same(stored, row)
    _follow(RoutineReading.objects.bulk_create((row for _, row in rows.values()), batch_size=1000), streamed=streamed)
    return Collected(stored=len(rows), repeats=len(entries) - len(rows))


def collect_one(entry: RoutineEntry) -> bool:
    """Return whether it is new."""
    try:
        return collect([entry]).stored == 1
    except InputError as error:
        kind = ConflictError if isinstance(error, ConflictError) else InputError
        raise kind(*(Fault(each.field.partition(".")[2], each.message, each.code) for each in error.faults)) from None


def void_reading(reading: RoutineReading, reason: str, role: str = Role.ENGINEER) -> None:
    with transaction.atomic():
        if reading.mark_void(reason, role):
            _follow([reading], streamed=False)


def _follow(readings: list[RoutineReading], *, streamed: bool) -> None:
    note_changes(readings)
    ask_for_assessment(machines_to_assess(readings) if streamed else {each.machine_id for each in readings})
    readings_changed.send(RoutineReading, machines={each.machine_id for each in readings if not each.running_since})


def _rows(entries: Sequence[RoutineEntry]) -> list[RoutineReading]:
    """Refuse with the faults of all the entries. A machine that is not found is named once."""
    places: dict[Any, _Place | None] = {}
    rows, faults = [], list[Fault]()
    for index, entry in enumerate(entries):
        try:
            if (key := (entry.machine, entry.setup)) not in places:
                places[key] = None
                places[key] = _place(entry)
            if place := places[key]:
                rows.append(_row(entry, place))
        except InputError as error:
            faults += [fault.under(str(index)) for fault in error.faults]
        if len(faults) >= MOST_FAULTS:
            break
    refuse(faults)
    return rows


def setups_meant(machine: Machine, wanted: str | None) -> list[Setup]:
    """Return those that a reading may be in: the ones with this name or id, or with none the ones in use."""
    return [
        each
        for each in machine.setups.prefetch_related("points")
        if each.points.all()
        and (wanted.casefold() in (each.name.casefold(), str(each.uuid)) if wanted else each.in_use)
    ]


def _place(entry: RoutineEntry) -> _Place:
    machine = (
        find_machine(entry.machine)
        if isinstance(entry.machine, parts.Machine)
        else Machine.objects.filter(uuid=entry.machine).first()
    )
    if machine is None:
        wanted = entry.machine
        name = f"'{wanted.tag}' at '{wanted.site}'" if isinstance(wanted, parts.Machine) else wanted
        raise invalid("machine", f"The register has no machine {name}.", "does_not_exist")
    setups = setups_meant(machine, entry.setup)
    if len(setups) > 1 or (entry.setup and not setups):
        raise invalid(
            "setup",
            f"Say which setup: {listed((each.label for each in setups), 'or')}."
            if setups
            else "The machine has no such setup.",
        )
    part = setups[0].as_part() if setups else None
    speeds = set(machine.rotors.values_list("service_rpm", flat=True))
    return _Place(machine, next(iter(setups), None), part, digest_of(part), speeds.pop() if len(speeds) == 1 else None)


def _row(entry: RoutineEntry, place: _Place) -> RoutineReading:
    if entry.measured_at > timezone.now() + timedelta(days=1):
        raise invalid("measured_at", "This time is in the future. Check the clock.")
    if entry.running_since and entry.running_since > entry.measured_at:
        raise invalid("running_since", "Must not be later than the reading.")
    names, seen = [point.name for point in place.part.points] if place.part else None, set()
    for index, reading in enumerate(entry.readings):
        given = reading.to_json().keys() - {"point", "scatter"}
        if names is None and given != {"velocity_mm_s"}:
            raise invalid(
                f"readings.{index}.velocity_mm_s", "The machine has no setup to give units, so only this can be taken."
            )
        if names and reading.point not in names:
            message = f"The setup has no point '{reading.point}'. It has {listed(names)}."
            raise invalid(f"readings.{index}.point", message, "unknown_name")
        if reading.point in seen:
            raise invalid(f"readings.{index}.point", f"Point '{reading.point}' is given twice for this time.")
        if "phase_deg" in given and "amplitude" not in given:
            raise invalid(
                f"readings.{index}.amplitude", "A phase needs its 1X amplitude. Give both, or neither.", "required"
            )
        if not given:
            raise invalid(
                f"readings.{index}.amplitude", "Give the 1X amplitude, the overall level, or both.", "required"
            )
        seen.add(reading.point)
    levels, actor = levels_of(entry.readings, place.part, entry.rpm or place.rpm), current_actor()
    return RoutineReading(
        uuid=entry.id
        or uuid5(place.machine.uuid, f"{place.setup and place.setup.uuid} {entry.measured_at.isoformat()}"),
        organization_id=actor.organization_id,
        machine_id=place.machine.pk,
        setup_id=place.setup.pk if place.setup else None,
        setup_digest=place.digest,
        measured_at=entry.measured_at,
        rpm=entry.rpm,
        running_since=entry.running_since,
        readings=[each.to_json() for each in entry.readings],
        levels=levels,
        velocity_mm_s=worst_of(levels),
        recorded_by=actor.label,
    )


def _check_same(one: RoutineReading, other: RoutineReading) -> None:
    if any(getattr(one, name) != getattr(other, name) for name in ("machine_id", "measured_at", "rpm", "readings")):
        raise conflict("measured_at", "This machine has a reading of this time or id already, with other values.")
