"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from exchange.importing import work_on
from exchange.models import Import
from exchange.webhooks.outbox import forget_old
from exchange.webhooks.sending import start_sending
from jobs.background.attempts import perform


@shared_task(name="exchange.run_import")
def run_import(import_id: int) -> None:
    perform(Import.unscoped.all(), import_id, work_on)


@shared_task(name="exchange.send_webhooks")
def send_webhooks(webhook_id: int) -> None:
    start_sending(webhook_id)


@shared_task(name="exchange.sweep")
def sweep(everything: bool = False) -> None:
    forget_old()
