"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from exchange.importing import work_on
from exchange.models import Import
from jobs.background.attempts import perform


@shared_task(name="exchange.run_import")
def run_import(import_id: int) -> None:
    perform(Import.unscoped.all(), import_id, work_on)
