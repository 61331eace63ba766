"""What a tablet can push. Each item calls the same rule as its own route does, and says whether it was new."""

import binascii
from base64 import b64decode
from typing import Annotated, Literal, get_args
from uuid import UUID

from pydantic import Field

from accounts.errors import conflict, faults_under, invalid
from assets.models import Machine, Rotor, Setup
from balancing.faults import Fault, InputError
from balancing.sheet import parts
from balancing.sheet.fields import MOST_RUNS, Id, Level, Name, Part, Reason, Time
from balancing.sheet.fields import Note as Text
from field.models import ClosingReceipt
from fleet.rounds import Found, record_visit
from fleet.routine_readings import RoutineEntry, collect_one
from fleet.stop_jobs import Fitted, record_fitted
from jobs.attachments import attach, attach_photo, delete_photo, sign
from jobs.closing import Closure, close_job
from jobs.corrections import ADJUSTABLE
from jobs.models import Job, Note, Photo, Run
from jobs.opening import edit_job, fingerprint_of, open_job
from jobs.runs import confirm_run, record_run, void_run
from jobs.work_log import Work, log_work


class NotYetError(InputError):
    """An item rests on another that has not arrived."""


def _job(uuid: UUID) -> Job:
    if job := Job.objects.filter(uuid=uuid).first():
        return job
    raise NotYetError(Fault("job", "Its job has not arrived.", "job_missing"))


def _run(job: UUID, uuid: UUID) -> Run:
    if run := Run.objects.filter(uuid=uuid, job=_job(job)).first():
        return run
    raise NotYetError(Fault("run", "Its run has not arrived.", "run_missing"))


def _decoded(text: str, field: str) -> bytes:
    try:
        return b64decode(text, validate=True)
    except (binascii.Error, ValueError):
        raise invalid(field, "Must be Base64.") from None


def _taken_before(item: "CloseItem | SettingsItem | FittedItem") -> bool:
    """Keep a receipt for an item that leaves no record of its own. The caller holds its job's lock."""
    fingerprint = fingerprint_of(item)
    receipt, new = ClosingReceipt.objects.get_or_create(uuid=item.id, defaults={"fingerprint": fingerprint})
    if receipt.fingerprint != fingerprint:
        raise conflict("id", "An item with this id was taken, with other content.")
    return not new


def _needs_id(part: parts.OpeningSheet | parts.Run) -> None:
    if part.id is None:
        raise invalid("id", "Sync needs an id, so that a repeat is harmless.", "required")


class JobItem(Part):
    """With the ids of a pulled machine, rotor and setup, the job is theirs whatever the register says by now."""

    kind: Literal["job"]
    sheet: parts.OpeningSheet
    machine: Id | None = None
    rotor: Id | None = None
    setup: Id | None = None
    reading: Id | None = Field(None, description="The routine reading that is its as-found run, which took no start.")

    def apply(self) -> bool:
        records = None
        if (
            self.machine
            and self.rotor
            and self.setup
            and self.sheet.planes
            and isinstance(self.sheet.setup, parts.Setup)
        ):
            machine, rotor = (
                Machine.objects.filter(uuid=self.machine).first(),
                Rotor.objects.filter(uuid=self.rotor).first(),
            )
            setup = Setup.objects.filter(uuid=self.setup, machine=machine).first()
            records = (machine, rotor, setup) if machine and rotor and setup else None
        read = records and self.reading and records[0].routine_readings.filter(uuid=self.reading).exists()
        with faults_under("sheet"):
            _needs_id(self.sheet)
            if self.sheet.machine is None or self.sheet.readout:
                raise invalid("machine", "Sync is for jobs on a machine. Open a shop job under jobs/.", "required")
            return open_job(self.sheet, records=records, from_reading=self.reading if read else None)[1]


class SettingsItem(Part):
    kind: Literal["settings"]
    id: Id
    job: Id
    runout: parts.Runout | None = None
    target_amplitude: Level | None = None

    def apply(self) -> bool:
        job = _job(self.job)
        job.lock()
        if _taken_before(self):
            return False
        edit_job(job, self.model_dump(mode="json", include=self.model_fields_set & set(ADJUSTABLE)))
        return True


class RunItem(Part):
    kind: Literal["run"]
    job: Id
    run: parts.Run

    def apply(self) -> bool:
        job = _job(self.job)
        if self.run.replaces:
            _run(self.job, self.run.replaces)
        with faults_under("run"):
            _needs_id(self.run)
            return record_run(job, self.run, may_be_late=True)[1]


class VoidItem(Part):
    kind: Literal["void"]
    job: Id
    run: Id
    reason: Reason

    def apply(self) -> bool:
        void_run(run := _run(self.job, self.run), self.reason)
        return not run.void


class ConfirmItem(Part):
    kind: Literal["confirm"]
    job: Id
    run: Id

    def apply(self) -> bool:
        return confirm_run(_run(self.job, self.run))


class NoteItem(Part):
    kind: Literal["note"]
    id: Id
    job: Id
    text: Annotated[Text, Field(min_length=1)]
    for_customer: bool = Field(False, description="The report prints it.")

    def apply(self) -> bool:
        return attach(Note, _job(self.job), self.id, text=self.text, for_customer=self.for_customer)[1]


class PhotoItem(Part):
    kind: Literal["photo"]
    id: Id
    job: Id
    subject: Literal["zero_mark", "sensors", "weights"]
    data: str = Field(description="A JPEG or PNG file, in Base64.")

    def apply(self) -> bool:
        content = _decoded(self.data, "data")
        return attach_photo(_job(self.job), self.id, self.subject, content)[1]


class DeletePhotoItem(Part):
    kind: Literal["delete_photo"]
    photo: Id

    def apply(self) -> bool:
        photo = Photo.objects.filter(uuid=self.photo).first()
        return photo is not None and delete_photo(photo)


class SignatureItem(Part):
    kind: Literal["signature"]
    id: Id
    job: Id
    closing: Id | None = Field(None, description="The sender's own `close` item, which the customer signed for.")
    name: Name
    signed_at: Time
    data: str = Field(description="A JPEG or PNG file, in Base64.")

    def apply(self) -> bool:
        job = _job(self.job)
        if self.closing and not ClosingReceipt.objects.filter(uuid=self.closing).exists():
            raise NotYetError(Fault("closing", "The closing that it is for has not been taken.", "closing_missing"))
        return sign(job, self.id, self.name, self.signed_at, _decoded(self.data, "data"))


class VisitItem(Part):
    kind: Literal["visit"]
    visit: Found
    photo: str = Field("", description="A JPEG or PNG file, in Base64.")

    def apply(self) -> bool:
        photo = _decoded(self.photo, "photo")
        with faults_under("visit"):
            return record_visit(self.visit, photo)


class CloseItem(Closure):
    kind: Literal["close"]
    id: Id
    job: Id
    runs: list[Id] | None = Field(
        None, max_length=MOST_RUNS, description="The runs that the tablet knew. The closing holds only for these."
    )

    def apply(self) -> bool:
        job = _job(self.job)
        job.lock()
        if _taken_before(self):
            return False
        stored = dict(job.runs.values_list("uuid", "void"))
        if self.runs is not None and not stored.keys() >= set(self.runs):
            raise NotYetError(Fault("runs", "Not all of its runs have arrived.", "run_missing"))
        if (
            self.runs is not None
            and job.is_open
            and any(not void and run not in self.runs for run, void in stored.items())
        ):
            raise conflict(
                "runs",
                "The job has runs that this tablet had not seen. Look at them, and close it again.",
                "job_moved_on",
            )
        close_job(job, self)
        return True


class FittedItem(Fitted):
    kind: Literal["fitted"]
    id: Id
    job: Id

    def apply(self) -> bool:
        job = _job(self.job)
        job.lock()
        # A tablet whose clock is far behind must still get its fitting in.
        at = self.fitted_at if self.fitted_at and self.fitted_at >= job.opened_at else None
        return not _taken_before(self) and record_fitted(job, Fitted(weights=self.weights, fitted_at=at))


class ReadingItem(Part):
    kind: Literal["reading"]
    reading: RoutineEntry

    def apply(self) -> bool:
        with faults_under("reading"):
            return collect_one(self.reading)


class WorkItem(Work):
    kind: Literal["work"]
    id: Id
    job: Id

    def apply(self) -> bool:
        return log_work(_job(self.job), self)[1]


Item = (
    WorkItem
    | ReadingItem
    | JobItem
    | RunItem
    | VoidItem
    | ConfirmItem
    | NoteItem
    | PhotoItem
    | CloseItem
    | SettingsItem
    | DeletePhotoItem
    | SignatureItem
    | VisitItem
    | FittedItem
)
ITEMS: dict[str, type[Item]] = {get_args(each.model_fields["kind"].annotation)[0]: each for each in get_args(Item)}
