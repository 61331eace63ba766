"""Backups on a schedule. One gets its name only after it has been read back whole, and old ones are thinned."""

import logging
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.utils import timezone
from filelock import FileLock, Timeout

from balsvc.backups.archive import verify
from balsvc.backups.writing import back_up

logger = logging.getLogger(__name__)

# So many of the latest are kept, and the last one of so many days, weeks and months.
KEPT = {"%Y%m%d%H%M%S": 3, "%Y%m%d": 7, "%G%V": 4, "%Y%m": 12}

_GOOD, _INCOMPLETE = "scheduled-%Y%m%d-%H%M%S.zip", "incomplete-%Y%m%d-%H%M%S.zip"
_INCOMPLETE_KEPT = 3
_LOOK_SECONDS, _RETRY_SECONDS = 60, 900


def _made(name: str) -> dict[datetime, Path]:
    """Files of any other name are never touched."""
    found = {}
    for file in settings.BACKUP_DIR.glob("*.zip"):
        with suppress(ValueError):
            found[datetime.strptime(file.name, name).replace(tzinfo=UTC)] = file
    return found


def backup_state() -> tuple[str, float | None]:
    """Return off, ok or overdue, and the seconds since the last good one was begun."""
    if not settings.BACKUP_HOURS:
        return "off", None
    try:
        age = (timezone.now() - max(_made(_GOOD))).total_seconds()
    except (OSError, ValueError):
        return "overdue", None
    return "ok" if age < 2 * 3600 * settings.BACKUP_HOURS else "overdue", round(age, 1)


def worth_keeping(times: Iterable[datetime]) -> set[datetime]:
    kept: set[datetime] = set()
    for period, most in KEPT.items():
        last_of_each = {f"{each:{period}}": each for each in sorted(times)}
        kept.update(list(last_of_each.values())[-most:])
    return kept


def back_up_if_due(every: timedelta) -> None:
    """One that lacks a stored file is kept too, since it has all else. It does not count as good."""
    folder, now = settings.BACKUP_DIR, timezone.now()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    with suppress(Timeout), FileLock(folder / "schedule.lock", timeout=0):
        if any(now - every < each <= now for each in _made(_GOOD) | _made(_INCOMPLETE)):
            return
        for left_over in folder.glob("unverified*"):
            left_over.unlink()
        back_up(draft := folder / "unverified", allow_missing_files=True)
        if (contents := verify(draft)).missing:
            logger.error("The scheduled backup is incomplete. %s", contents.loss)
        draft.replace(folder / now.strftime(_INCOMPLETE if contents.missing else _GOOD))
        _thin()


def _thin() -> None:
    good, incomplete = _made(_GOOD), _made(_INCOMPLETE)
    for each in good.keys() - worth_keeping(good):
        good[each].unlink()
    for each in sorted(incomplete)[:-_INCOMPLETE_KEPT]:
        incomplete[each].unlink()


def start_backing_up() -> None:
    def for_ever(hours: float) -> None:
        while True:
            pause = _LOOK_SECONDS
            try:
                back_up_if_due(timedelta(hours=hours))
            except Exception:
                logger.exception("The scheduled backup failed, and will be tried again")
                pause = _RETRY_SECONDS
            connection.close()
            time.sleep(min(pause, 900 * hours))

    if settings.BACKUP_HOURS:
        threading.Thread(target=for_ever, args=[settings.BACKUP_HOURS], name="backups", daemon=True).start()
