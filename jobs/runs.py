"""Adds runs to a job, and corrects, confirms or voids them."""

from itertools import pairwise
from typing import Any
from uuid import UUID, uuid4

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.errors import conflict, invalid
from accounts.prepared import prepared
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Instrument
from assets.models.base import named
from balancing.faults import Fault, refuse
from balancing.sheet import parts
from balancing.sheet.checks import sheet_faults
from balancing.sheet.fields import MOST_RUNS
from jobs.correction_requests import request_correction
from jobs.corrections import settle
from jobs.models import Job, Reading, Run, Weight

CORRECTED = "It was entered wrongly, and corrected."


@prepared
def _runs_named(uuid: UUID) -> QuerySet[Run]:
    return Run.objects.filter(uuid=uuid)


@prepared
def locked_jobs_named(uuid: UUID) -> QuerySet[Job]:
    """Return the job, if there is one, and take its lock."""
    return Job.objects.select_for_update(no_key=True).filter(uuid=uuid)


@transaction.atomic
def record_run(job: Job, run: parts.Run, *, may_be_late: bool = False) -> tuple[Run, bool]:
    """Return the stored run, and whether it is new. The same id with the same content is a harmless repeat."""
    job.lock()
    return record_run_under_lock(job, run, may_be_late=may_be_late)


def record_run_under_lock(job: Job, run: parts.Run, *, may_be_late: bool = False) -> tuple[Run, bool]:
    """As `record_run`, for a caller that took the lock as it fetched the job."""
    current_actor().require(Role.TECHNICIAN, "record a run")
    for stored in _runs_named(run.id) if run.id else []:
        if stored.job_id != job.pk or not _same(stored.as_part, run):
            raise conflict("id", "A run with this id is stored, with other content. A changed run needs a new id.")
        return stored, False
    if run.id and str(run.id) in job.awaited:
        raise conflict("id", "A recording has this id.")
    if not may_be_late:
        refuse_if_closed(job)
    if run.replaces:
        _void_for_correcting(job, run.replaces)
    elif run.follows and (wrong := _entered_again(job, run)):
        run = run.model_copy(update={"replaces": wrong.id})
    return add_run(job, run), True


def _void_for_correcting(job: Job, uuid: UUID) -> None:
    if (wrong := job.runs.filter(uuid=uuid).first()) is None:
        raise invalid("replaces", "The job has no such run.", "does_not_exist")
    if job.runs.filter(replaces=uuid).exists():
        raise conflict("replaces", "That run has been corrected already. Look at the job, and correct the new run.")
    if not wrong.void:
        _mark_void(job, wrong, CORRECTED)


def _entered_again(job: Job, run: parts.Run) -> parts.Run | None:
    """Return the void run that a run corrects, where only its `follows` says so. A repeated start corrects none."""
    if not job.runs.exclude(void="").exists():
        return None
    runs = job.sheet().runs
    replaced, followed = {each.replaces for each in runs}, {each.follows for each in runs}
    for before, wrong in pairwise([None, *runs]):
        assert wrong is not None
        in_its_place = run.follows in (wrong.id, before and before.id)
        same_time = run.measured_at is not None and run.measured_at == wrong.measured_at
        same_start = same_time or wrong.id in followed or any(each in wrong.readings for each in run.readings)
        if wrong.void and wrong.id not in replaced and in_its_place and same_start:
            return wrong
    return None


def refuse_if_closed(job: Job) -> None:
    if not job.is_open:
        raise conflict("", "The job is closed. An engineer can reopen it.", "job_closed")


def add_run(job: Job, run: parts.Run, arrival: int | None = None) -> Run:
    """Add a new run to a job whose lock the caller holds. In a closed job it is flagged as late."""
    check_run(job, run)
    stored = store_run(job, run, arrival)
    # A recording that gave no run is no longer of note once a run has come after it.
    if len(notices := [each for each in job.notices if each["code"] != "recording_unusable"]) < len(job.notices):
        job.notices = notices
        job.save_quietly("notices")
    request_correction(job)
    return stored


def check_run(job: Job, run: parts.Run) -> None:
    """Refuse a run that does not suit the job's sheet and its runs so far."""
    sheet = job.sheet()
    if len(sheet.runs) >= MOST_RUNS:
        raise invalid("runs", f"A job holds at most {MOST_RUNS} runs. Close it, and open another.")
    own = f"runs.{len(sheet.runs)}."
    faults = sheet_faults(sheet.model_copy(update={"runs": [*sheet.runs, run]}))
    refuse(Fault(fault.field.removeprefix(own), fault.message, fault.code) for fault in faults)


def named_instrument(given: parts.Instrument | None) -> tuple[Instrument | None, parts.Instrument | None]:
    """Return the registered instrument that a run names, or else the one that sends it, and its description."""
    own = current_actor().instrument
    if given is None and own is None:
        return None, None
    found = Instrument.objects.filter(named("serial_number", given.serial_number) if given else Q(uuid=own)).first()
    # A description that has its own date is one from the past, such as an export's.
    return found, found.as_part() if found and not (given and given.calibration_due) else given


def store_run(job: Job, run: parts.Run, arrival: int | None = None) -> Run:
    """Write a run that has been checked."""
    instrument, used = named_instrument(run.instrument)
    if used and used.calibration_due and (run.measured_at or timezone.now()).date() > used.calibration_due:
        used = used.model_copy(update={"overdue": True})
    label = current_actor().label
    void: dict[str, Any] = {"void": run.void, "voided_at": timezone.now(), "voided_by": label} if run.void else {}
    confirmed: dict[str, Any] = {"confirmed_at": timezone.now(), "confirmed_by": label} if run.confirmed else {}
    stored = Run.objects.create(
        job=job,
        uuid=run.id or uuid4(),
        follows=run.follows,
        replaces=run.replaces,
        measured_at=run.measured_at,
        rpm=run.rpm,
        index_deg=run.index_deg,
        note=run.note,
        recorded_by=label,
        recorder=current_actor().key,
        instrument=instrument,
        instrument_then=used and used.to_json(),
        findings=[each.to_json() for each in run.findings],
        arrival=job.revision if arrival is None else arrival,
        late=not job.is_open,
        **void,
        **confirmed,
    )
    owner = {"run": stored, "organization_id": job.organization_id}
    Weight.objects.bulk_create(Weight(**owner, **weight.model_dump(exclude_none=True)) for weight in run.weights)
    Reading.objects.bulk_create(Reading(**owner, **reading.model_dump(exclude_none=True)) for reading in run.readings)
    stored.as_part = run.model_copy(update={"id": stored.uuid, "instrument": used})
    return stored


@transaction.atomic
def void_run(run: Run, reason: str) -> None:
    """Take a run out of its job's result, and out of what was learned from the job."""
    job = run.job
    job.lock()
    if _mark_void(job, run, reason):
        _work_out_again(job)


def _mark_void(job: Job, run: Run, reason: str) -> bool:
    run.job = job
    if run.void and run.is_own:
        return False  # a tablet may send it again after the job was closed
    what = "someone else's run" if job.is_open else "a run of a closed job"
    current_actor().require(run.role_to_void, f"void {'a run' if run.role_to_void == Role.TECHNICIAN else what}")
    return run.mark_void(reason, run.role_to_void)


@transaction.atomic
def confirm_run(run: Run) -> bool:
    """Note that what a finding questioned about a run was checked, and is right. Return whether that is news."""
    actor, job = current_actor(), run.job
    job.lock()
    actor.require(Role.TECHNICIAN if job.is_open else Role.ENGINEER, "confirm this run")
    unconfirmed = Run.objects.filter(pk=run.pk, confirmed_at=None)
    if news := bool(unconfirmed.update(confirmed_at=timezone.now(), confirmed_by=actor.label)):
        _work_out_again(job)
    return news


def _work_out_again(job: Job) -> None:
    if job.finished_at:
        settle(job)
    else:
        request_correction(job)


def _same(stored: parts.Run, sent: parts.Run) -> bool:
    """A run that was confirmed or voided here is still the same run when its first upload comes again."""
    ignored = {"instrument", *(name for name in ("void", "confirmed", "replaces") if not getattr(sent, name))}
    if sent.instrument and sent.instrument.serial_number.lower() != (
        stored.instrument and stored.instrument.serial_number.lower()
    ):
        return False
    return stored.model_dump(exclude=ignored) == sent.model_dump(exclude=ignored)
