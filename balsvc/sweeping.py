"""Sweeps that need no broker: the embedded server's, and the one with which beat stands in for the workers."""

import logging
import threading
import time
from collections.abc import Callable

from celery import current_app
from django.conf import settings
from django.db import close_old_connections

from jobs.background.backlog import backlog
from jobs.background.queue import without_broker

logger = logging.getLogger(__name__)


def start_sweeping() -> None:
    """Stand in for Celery's beat, where there is no broker. The first sweep takes up all unfinished work."""
    if not settings.REDIS_URL:
        _every_sweep(lambda first: _sweep(everything=first))


def start_standing_in() -> None:
    """Do the work in this process while no worker sweeps, as when Redis is down or a worker hangs."""

    def stand_in(first: bool) -> None:
        if backlog(scoped=False).behind:
            logger.warning("No worker takes up the pending work, so beat does it. Look at Redis and the workers.")
            with without_broker():
                _sweep(everything=False)

    _every_sweep(stand_in)


def _sweep(*, everything: bool) -> None:
    for name in settings.CELERY_BEAT_SCHEDULE:
        current_app.tasks[name](everything=everything)


def _every_sweep(work: Callable[[bool], None]) -> None:
    def for_ever() -> None:
        first = True
        while True:
            try:
                work(first)
                first = False
            except Exception:
                logger.exception("The sweep failed, and will be tried again")
            close_old_connections()
            time.sleep(settings.SWEEP_SECONDS)

    threading.Thread(target=for_ever, name="sweep", daemon=True).start()
