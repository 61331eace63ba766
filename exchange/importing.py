"""Previews a file, and stores it whole or not at all. A preview is the same work, rolled back."""

from collections.abc import Callable
from dataclasses import replace
from typing import IO

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts.errors import conflict, invalid
from accounts.files import keep
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import acting_as, current_actor
from balancing.faults import InputError
from documents.downloads import plain_name
from documents.tables.rows import TableOptions
from exchange.kinds import KINDS
from exchange.kinds.base import Report, Tally
from exchange.models import Import
from jobs.background.attempts import next_sweep
from jobs.background.queue import enqueue
from jobs.corrections import fulfil
from jobs.models import Correction

MOST_BYTES = 32 * 1024**2


def run_import(
    kind: str,
    file: IO[bytes],
    options: TableOptions,
    *,
    store: bool,
    progress: Callable[[float], None],
    finish: Callable[[Report], bool] = lambda report: True,
) -> Tally:
    """Return what was done, or the faults. `finish` runs in the storing's transaction, and can call it off."""
    current_actor().require(Role.ENGINEER, "import")
    tally = Tally(lambda share: progress(share / (2 if store else 1)))
    try:
        _check_size(file.seek(0, 2))
        apply = KINDS[kind].read(file, options, tally)
        with transaction.atomic():
            Organization.lock()
            apply()
            tally.refuse()
            transaction.set_rollback(not (store and finish(tally.report())))
    except InputError as error:
        tally.faults = list(error.faults)
        return tally
    # Each job's result is owed by a row of its own. Working them out here makes the history serve at once.
    owed = Correction.objects.filter(status=Correction.Status.PENDING).select_related(
        "job__machine__site", "job__rotor", "job__setup"
    )
    for done, job in enumerate(tally.jobs if store else []):
        for correction in owed.filter(job=job):
            fulfil(correction)
        progress(0.5 + done / len(tally.jobs) / 2)
    return tally


@transaction.atomic
def start_import(kind: str, file: UploadedFile, options: TableOptions) -> Import:
    current_actor().require(Role.ENGINEER, "import")
    _check_size(file.size or 0)
    row = Import.objects.create(
        kind=kind,
        name=plain_name(file.name),
        stored=keep(file),
        options=options.to_json(),
        uploaded_by=current_actor().label,
        due_at=next_sweep(),
    )
    enqueue("exchange.run_import", row.pk)
    return row


@transaction.atomic
def confirm_import(row: Import) -> None:
    current_actor().require(Role.ENGINEER, "import")
    previewed = Import.objects.filter(pk=row.pk, status=Import.Status.PREVIEWED)
    if previewed.update(status=Import.Status.PENDING, confirmed=True, attempts=0, due_at=next_sweep()):
        enqueue("exchange.run_import", row.pk)
    elif not row.confirmed:
        raise conflict("", "Only a file whose preview shows no errors can be stored.")


def work_on(row: Import) -> None:
    def finish(report: Report) -> bool:
        status = (
            Import.Status.FAILED
            if report.errors
            else Import.Status.STORED
            if row.confirmed
            else Import.Status.PREVIEWED
        )
        pending = Import.objects.filter(pk=row.pk, status=Import.Status.PENDING, confirmed=row.confirmed)
        return bool(pending.update(status=status, report=report.model_dump(), error=""))

    with (
        acting_as(replace(current_actor(), label=f"{row.uploaded_by} (import)"[:200])),
        default_storage.open(row.stored) as file,
    ):
        options = TableOptions(**row.options)
        tally = run_import(row.kind, file, options, store=row.confirmed, progress=row.note_progress, finish=finish)
        finish(tally.report())


def _check_size(size: int) -> None:
    if not 0 < size <= MOST_BYTES:
        raise invalid(
            "file",
            f"The file is larger than {MOST_BYTES // 1024**2} MB. Split it." if size else "The file is empty.",
            "too_large" if size else "invalid",
        )
