"""Hands tasks over once their transaction has committed.

A message is only a hint: the row that says that work is owed is already stored, and a sweep finds it
again. So handing over happens on a thread of its own, and a broker that is down never delays a request.
With no broker, Celery runs the task on that same thread.
"""

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from typing import Any

from celery import current_app
from django.conf import settings
from django.db import close_old_connections, transaction
from django.utils import timezone

from accounts.scoping import acting_as

logger = logging.getLogger(__name__)

_MOST_WAITING = 1000

# A lane for each kind of work, so that a long import does not hold up a correction.
_lanes: dict[str, ThreadPoolExecutor] = {}
_waiting: set[tuple[str, tuple[int, ...]]] = set()
_lock = threading.Lock()
_use_broker = ContextVar("use_broker", default=True)


@contextmanager
def without_broker() -> Iterator[None]:
    """Run what is queued meanwhile in this process, and what that queues in turn."""
    before = _use_broker.set(False)
    try:
        yield
    finally:
        _use_broker.reset(before)


def enqueue(name: str, *ids: int) -> None:
    """Tasks go by name, since their modules need the ones that call this."""
    transaction.on_commit(lambda: _hand_over(current_app.tasks[name], ids))


def _hand_over(task: Any, ids: tuple[int, ...]) -> None:
    if settings.TASKS_INLINE:
        task.apply(ids, throw=True)
        return
    with _lock:
        if (task.name, ids) in _waiting or len(_waiting) >= _MOST_WAITING:
            return
        _waiting.add((task.name, ids))
        if task.name not in _lanes:
            _lanes[task.name] = ThreadPoolExecutor(1, thread_name_prefix=task.name)
    with suppress(RuntimeError):  # the process is ending, and the sweep will find the work
        _lanes[task.name].submit(copy_context().run, _send, task, ids)  # the context holds the request's id


def _send(task: Any, ids: tuple[int, ...]) -> None:
    try:
        if settings.REDIS_URL and _use_broker.get():
            task.apply_async(ids, retry=False)
        else:
            with acting_as(None), timezone.override(None):
                task.apply(ids)
    except Exception as error:
        logger.warning("Could not queue %s%s; the sweep will: %s", task.name, ids, type(error).__name__)
    finally:
        with _lock:
            _waiting.discard((task.name, ids))
        close_old_connections()
