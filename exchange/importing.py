"""An uploaded file's way: it is previewed, perhaps mapped and previewed again, and then stored."""

from dataclasses import replace

from django.core.files.storage import default_storage
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from accounts.errors import conflict
from accounts.files import keep
from accounts.roles import Role
from accounts.scoping import acting_as, current_actor
from balancing.sheet.reading import read_part
from documents.downloads import plain_name
from exchange.models import Import
from exchange.options import ReadingOptions
from exchange.reports import Report
from exchange.running import Run, check_size
from jobs.background.attempts import next_sweep
from jobs.background.queue import enqueue


@transaction.atomic
def start_import(kind: str, file: UploadedFile, options: ReadingOptions) -> Import:
    current_actor().require(Role.ENGINEER, "import")
    check_size(file.size or 0)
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


@transaction.atomic
def preview_again(row: Import, options: ReadingOptions) -> None:
    current_actor().require(Role.ENGINEER, "import")
    waiting = Import.objects.filter(pk=row.pk, status__in=[Import.Status.PREVIEWED, Import.Status.FAILED])
    fresh = {"confirmed": False, "attempts": 0, "error": "", "due_at": next_sweep()}
    if not waiting.update(status=Import.Status.PENDING, options=options.to_json(), **fresh):
        raise conflict("", "This file is stored, or is being worked on.")
    enqueue("exchange.run_import", row.pk)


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
        # What is stored is what the preview showed, whatever mapping is saved meanwhile.
        options = row.options | ({"mapping": report.read.mapping.to_json()} if report.read else {})
        return bool(pending.update(status=status, report=report.model_dump(), options=options, error=""))

    with (
        acting_as(replace(current_actor(), label=f"{row.uploaded_by} (import)"[:200])),
        default_storage.open(row.stored) as file,
    ):
        run = Run(row.kind, file, read_part(ReadingOptions, row.options), row.note_progress, finish, resumable=True)
        finish((run.store() if row.confirmed else run.preview()).report())
