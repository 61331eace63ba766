"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from acquisition.extracting import extract
from acquisition.importing import work_on
from acquisition.models import Import, Recording
from jobs.working import perform, queue_overdue


@shared_task(name="acquisition.extract_recording")
def extract_recording(recording_id: int) -> None:
    perform(Recording.unscoped.select_related("job"), recording_id, extract)


@shared_task(name="acquisition.run_import")
def run_import(import_id: int) -> None:
    perform(Import.unscoped.all(), import_id, work_on)


@shared_task(name="acquisition.sweep")
def sweep(everything: bool = False) -> None:
    queue_overdue(Recording.unscoped.all(), extract_recording, everything=everything)
    queue_overdue(Import.unscoped.all(), run_import, everything=everything)
