"""Job sheets: one, or a list of them."""

import json
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import IO, Any
from uuid import UUID, uuid5

from django.utils import timezone

from accounts.errors import conflict, invalid
from assets.registering import find_machine
from balancing.faults import Fault
from balancing.sheet import parts
from balancing.sheet.fields import Part, Time
from balancing.sheet.reading import decode_json, read_part
from balancing.wording import counted
from exchange.kinds.base import Kind, Tally, Work
from exchange.options import ReadingOptions
from jobs.closing import Closure, close_in_the_past
from jobs.models import Job
from jobs.opening import open_job, opening_in_full

MOST_JOBS = 1000  # in one file

_IDS = UUID("5b0d8a52-6f0c-4a43-9c1b-7e1d3a6b2f10")


class Closed(Closure):
    at: Time


class PastJob(Part):
    """How an export lists a job, since a sheet does not say how its job ended."""

    sheet: parts.OpeningSheet
    closed: Closed | None = None


def id_from(*words: object) -> UUID:
    """Return the same id whenever the same job is imported."""
    return uuid5(_IDS, json.dumps(words, sort_keys=True, default=str).casefold())


def check_count(count: int) -> None:
    if count > MOST_JOBS:
        raise invalid("file", f"The file holds {count} jobs, and one import takes {MOST_JOBS}. Split it.", "too_large")


def store_job(sheet: parts.OpeningSheet, closed: Closed | None, tally: Tally) -> None:
    """Store a job, unless it is there already."""
    if sheet.id and (stored := Job.objects.filter(uuid=sheet.id).first()):
        if [_measured(run) for run in stored.sheet().runs][: len(sheet.runs)] != [_measured(run) for run in sheet.runs]:
            raise conflict(
                "id", f"This is stored already, with other runs, as {stored}. Give it another name, or leave it out."
            )
        tally.count("jobs there already")
        return
    if closed and closed.at > timezone.now():
        raise invalid("closed.at", "This time is in the future.")
    times: list[datetime] = [
        *(run.measured_at for run in sheet.runs if run.measured_at),
        closed.at if closed else timezone.now(),
    ]
    machine = sheet.machine and find_machine(sheet.machine)
    setups = dict(machine.setups.values_list("pk", "in_use")) if machine else {}
    job, _ = open_job(sheet, queue=False, opened_at=min(times), not_billable="Imported" if closed else "")
    if sheet.machine and machine is None:
        tally.tell(f"{job.subject} at {job.header['machine']['site']} is added to the register.")
    elif closed and job.setup and any(setups.values()) and job.setup.pk not in setups:
        job.setup.in_use = False  # or new jobs and readings would have to say which setup they mean
        job.setup.save()
        tally.tell(f"{job.machine} was measured otherwise then. That setup is added, as not in use: {job.setup.label}.")
    if closed:
        close_in_the_past(job, closed, closed.at)
    tally.jobs.append(job)
    tally.count(
        "jobs added",
        f"{job.subject}, {job.opened_at:%Y-%m-%d}: {counted(len(sheet.runs), 'run')}, {job.outcome or 'open'}",
    )


def _measured(run: parts.Run) -> tuple[Any, ...]:
    net = {(each.plane, f"{each.angle_deg:.9g}") for each in run.weights}
    masses = f"{sum(each.mass_g for each in run.weights):.9g}"
    return (
        net,
        masses,
        {(each.point, each.condition, f"{each.amplitude:.9g} {each.phase_deg or 0:.9g}") for each in run.readings},
    )


def _read(file: IO[bytes], options: ReadingOptions, tally: Tally) -> Work:
    file.seek(0)
    data = decode_json(file.read(), most_bytes=None)
    documents, steps = data if isinstance(data, list) else [data], []
    check_count(len(documents))
    for number, document in enumerate(documents, 1):
        with tally.noting(partial(_fault, number)):
            listed = isinstance(document, dict) and "sheet" in document
            job = read_part(PastJob, document if listed else {"sheet": _opening(document)})
            steps.append(partial(_store_sheet, number, job, tally))
    return Work(steps)


def _opening(document: Any) -> parts.OpeningSheet:
    return read_part(parts.OpeningSheet, opening_in_full(document))


def _fault(number: int, name: str, message: str) -> Fault:
    return Fault(name, message).under(f"sheet {number}")


def _store_sheet(number: int, job: PastJob, tally: Tally) -> None:
    with tally.trying(partial(_fault, number)):
        store_job(job.sheet.model_copy(update={"id": job.sheet.id or id_from(job.sheet.to_json())}), job.closed, tally)


def stored_jobs() -> Iterator[tuple[Job, parts.Sheet]]:
    for job in (
        Job.objects.order_by("opened_at", "pk").prefetch_related("runs__weights", "runs__readings").iterator(200)
    ):
        yield job, job.sheet(job.in_true_order(job.runs.all()))


def _write(form: str, template: bool) -> bytes:
    def closed(job: Job) -> dict[str, Any] | None:
        return (
            {"at": job.finished_at.isoformat(), "outcome": job.outcome, "weights_left_on": job.weights_left_on}
            if job.finished_at and not job.is_open
            else None
        )

    setup = {
        "points": [{"name": "DE-H"}],
        "unit": "mm/s",
        "detection": "rms",
        "phase": "lag",
        "weight_angles": "against_rotation",
    }
    run = {"rpm": 1450, "weights": [], "readings": [{"point": "DE-H", "amplitude": 7.2, "phase_deg": 238}]}
    example = {
        "machine": {"tag": "FAN-101", "site": "Kiln line"},
        "planes": [{"name": "DE"}],
        "setup": setup,
        "runs": [run],
    }
    documents = (
        example if template else [{"sheet": sheet.to_document(), "closed": closed(job)} for job, sheet in stored_jobs()]
    )
    return json.dumps(documents, indent=1, ensure_ascii=False).encode()


KIND = Kind("Job sheets", {"json": "application/json"}, _read, _write)
