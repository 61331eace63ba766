"""The Celery app: `celery -A balsvc worker`, and `celery -A balsvc beat`."""

from typing import Any

import django
from celery import Celery, signals
from django.db import close_old_connections

from balsvc.environment import load_settings
from balsvc.logs import request_id
from balsvc.memory import settle

load_settings()

app = Celery("balsvc")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.set_default()


@signals.setup_logging.connect
def _keep_the_settings_logging(**_: Any) -> None:
    """Celery sets up no logging of its own where this signal has a receiver."""


@signals.before_task_publish.connect
def _send_request_id(headers: dict[str, Any], **_: Any) -> None:
    headers["request_id"] = request_id.get()


@signals.task_prerun.connect
def _take_request_id(task: Any, **_: Any) -> None:
    if sent := getattr(task.request, "request_id", None):
        request_id.set(sent)


@signals.task_prerun.connect
def _drop_dead_connections(task: Any, **_: Any) -> None:
    """A worker keeps its connection from task to task, and must notice when the database has restarted."""
    if not task.request.is_eager:
        close_old_connections()


@signals.worker_init.connect
def _settle(**_: Any) -> None:
    django.setup()
    settle()


@signals.worker_ready.connect
@signals.beat_init.connect
def _check_database(**_: Any) -> None:
    from balsvc.database import exit_if_database_is_newer

    exit_if_database_is_newer()


@signals.beat_init.connect
def _stand_in(**_: Any) -> None:
    from balsvc.backups.scheduling import start_backing_up
    from balsvc.sweeping import start_standing_in

    start_standing_in()
    start_backing_up()
