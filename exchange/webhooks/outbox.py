"""Stores an event for each webhook that wants it, in the transaction that caused it."""

import json
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone

from accounts.errors import conflict
from accounts.prepared import prepared
from exchange.models import Delivery, Webhook
from jobs.background.queue import enqueue
from jobs.signals import happened

KEPT_FOR = timedelta(days=30)


@prepared
def _enabled() -> QuerySet[Webhook]:
    return Webhook.objects.filter(enabled=True)


@receiver(happened)
def _store(event: str, describe: Callable[[], dict[str, Any]], **_: Any) -> None:
    if wanting := [each for each in _enabled() if event in each.events]:
        body = json.dumps({"type": event, "timestamp": timezone.now(), "data": describe()}, cls=DjangoJSONEncoder)
        for webhook in wanting:
            Delivery.objects.create(webhook=webhook, event=event, body=body)
            enqueue(Delivery.task, webhook.pk)


def send_again(delivery: Delivery) -> None:
    """It keeps its id, so that a receiver that has it already can tell."""
    if not delivery.webhook.enabled:
        raise conflict("", "Its webhook is turned off. Turn it on first.")
    now = timezone.now()
    Delivery.objects.filter(pk=delivery.pk).update(status=Delivery.Status.PENDING, due_at=now, tried_since=now)
    enqueue(Delivery.task, delivery.webhook_id)


def forget_old() -> None:
    old = Delivery.unscoped.filter(created_at__lt=timezone.now() - KEPT_FOR).exclude(Delivery.pending)
    if ids := list(old.values_list("pk", flat=True)[:900]):
        Delivery.unscoped.filter(pk__in=ids).delete()
