"""Weights before the stop: a routine reading taken as a job's as-found run."""

from dataclasses import dataclass
from typing import Any
from uuid import uuid5

from django.db.models import QuerySet

from accounts.errors import conflict
from assets.models import Machine, Rotor
from balancing.job.analysis import SPEED_WARNING
from balancing.job.problem import Problem
from balancing.job.solving import solve_job
from balancing.result import Result
from balancing.sheet import parts
from fleet.levels import digest_of
from fleet.models import RoutineReading
from jobs.learning.memory import Subject
from jobs.learning.recall import recall
from jobs.ledger.reading import for_sheet, latest
from jobs.models import Job
from jobs.opening import open_job

_LOOKED_AT = 20


@dataclass(frozen=True)
class Foreseen:
    reading: RoutineReading
    rotor: Rotor
    result: Result


def foresee(machine: Machine, look_first: str = "") -> list[Foreseen]:
    """Return, for each rotor with stored coefficients, what the latest routine reading calls for."""
    reading = machine.routine_readings.filter(void="").select_related("setup").order_by("measured_at", "pk").last()
    if reading is None or reading.setup is None or hindrance(reading):
        return []
    found = []
    for rotor in (
        each for each in machine.rotors.select_related("grade").prefetch_related("planes") if each.planes.all()
    ):
        problem = Problem(parts.Sheet(**_sheet_of(reading, rotor), inspect_first=look_first or None))
        if (prior := recall(Subject(machine, rotor, reading.setup), problem)[0]).belief is not None:
            found.append(Foreseen(reading, rotor, solve_job(problem, prior)[0]))
    return found


def open_from_reading(reading: RoutineReading, rotor: Rotor, **fields: Any) -> tuple[Job, bool]:
    """Open a job whose as-found run is a routine reading. Return it, and whether it is new: a second click is not."""
    uuid = uuid5(reading.uuid, str(rotor.uuid))
    if stored := Job.objects.filter(uuid=uuid).first():
        return stored, False
    if reason := hindrance(reading) or ("" if rotor.planes.all() else "The rotor has no planes."):
        raise conflict("", reason)
    assert reading.setup is not None
    sheet = parts.OpeningSheet(id=uuid, **_sheet_of(reading, rotor))
    return open_job(sheet, records=(reading.machine, rotor, reading.setup), from_reading=reading.uuid, **fields)


def hindrance(reading: RoutineReading) -> str:
    """Return why a reading cannot be a job's as-found run, if so."""
    setup = reading.setup.as_part() if reading.setup else None
    if reading.void or setup is None or digest_of(setup) != reading.setup_digest:
        return "The reading is void, or was not taken with the machine's setup as it is now."
    if not _has_every_vector(reading, setup):
        return "The reading does not have a 1X vector at every point."
    if reading.machine.jobs.filter(closed_at__gte=reading.measured_at).exclude(weights_left_on=[]).exists():
        return "A job has left weights on the rotor since this reading."
    if reading.machine.rotors.filter(overhauls__at__gte=reading.measured_at).exists():
        return "The rotor was overhauled since this reading."
    return ""


def as_run(reading: RoutineReading, **fields: Any) -> dict[str, Any]:
    """Return a reading as a job's run. Its scatter is taken whole, since what wanders slowly does not average out."""
    vectors = [
        {"uncertainty" if name == "scatter" else name: value for name, value in each.items()}
        for each in reading.readings
        if "phase_deg" in each
    ]
    run = {"measured_at": reading.measured_at, "rpm": reading.rpm, "note": "A routine reading."}
    return {**run, "weights": [], "readings": vectors, **fields}


def at_speed(rows: QuerySet[RoutineReading], rpm: float | None) -> QuerySet[RoutineReading]:
    return rows.filter(rpm__range=(rpm * (1 - SPEED_WARNING), rpm * (1 + SPEED_WARNING))) if rpm else rows


def first_whole(rows: QuerySet[RoutineReading], setup: parts.Setup) -> RoutineReading | None:
    return next((each for each in rows[:_LOOKED_AT] if _has_every_vector(each, setup)), None)


def _has_every_vector(reading: RoutineReading, setup: parts.Setup) -> bool:
    phased = {each["point"] for each in reading.readings if "phase_deg" in each}
    return bool(phased) and all(point.name in phased for point in setup.points if point.importance)


def _sheet_of(reading: RoutineReading, rotor: Rotor) -> dict[str, Any]:
    """Return the fields of a job that starts from a reading."""
    assert reading.setup is not None
    machine, setup = reading.machine, reading.setup.as_part()
    planes = [plane.as_part() for plane in rotor.planes.all()]
    last = (
        machine.jobs.filter(rotor=rotor, setup=reading.setup).order_by("pk").values_list("header", flat=True).last()
        or {}
    )
    return {
        "machine": machine.as_part(),
        "rotor": rotor.as_part(),
        "planes": planes,
        "setup": setup,
        "ledger": for_sheet(latest(rotor), planes, setup),
        "severity": machine.limit_set.as_part() if machine.limit_set else None,
        "runs": [as_run(reading)],
        **{name: last[name] for name in ("target_amplitude", "method", "runout") if name in last},
    }
