"""The work that is owed, of every kind: how much waits, and queueing it again."""

from dataclasses import dataclass
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db.models import Count, Min
from django.utils import timezone

from jobs.background.queue import enqueue
from jobs.models.owed_work import Owing


def kinds_of_work() -> list[Any]:
    return [model for model in apps.get_models() if issubclass(model, Owing)]


def queue_overdue(*, everything: bool) -> None:
    for kind in kinds_of_work():
        for argument in kind.take_overdue(kind.unscoped.filter(kind.pending), everything=everything):
            enqueue(kind.task, argument)


@dataclass(frozen=True)
class Backlog:
    pending: dict[str, int]
    oldest_seconds: float

    @property
    def behind(self) -> bool:
        return self.oldest_seconds > settings.LEASE_SECONDS

    @property
    def in_words(self) -> str:
        return ", ".join(f"{name.replace('_', ' ')}: {count}" for name, count in self.pending.items() if count)


def backlog(*, scoped: bool) -> Backlog:
    """Return what waits: in this organization, or in all."""
    pending, now = {}, timezone.now()
    oldest = now
    for kind in kinds_of_work():
        rows = (kind.objects if scoped else kind.unscoped).filter(kind.pending)
        found = rows.aggregate(count=Count("*"), since=Min(kind.waits_since))
        pending[kind.work_name], oldest = found["count"], min(oldest, found["since"] or now)
    return Backlog(pending, round((now - oldest).total_seconds(), 1))
