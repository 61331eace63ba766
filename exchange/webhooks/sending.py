"""Sends what is due. Each webhook has a thread of its own meanwhile, so no task ever waits for a receiver."""

import logging
import threading
from datetime import timedelta
from http.client import HTTPException

from django.conf import settings
from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone

from accounts.models.audit import audit
from exchange.models import Delivery, Webhook
from exchange.webhooks.calling import MOST_SECONDS, call
from jobs.models.owed_work import after

logger = logging.getLogger(__name__)

TRIED_FOR = timedelta(days=1)

_LEAST_PAUSE, _MOST_PAUSE = timedelta(seconds=5), timedelta(hours=1)
_GONE = 410

_busy: dict[int, bool] = {}  # for each webhook that is being served, whether more has come since
_lock = threading.Lock()


def start_sending(webhook_id: int) -> None:
    if settings.TASKS_INLINE:
        send_due(webhook_id)
        return
    with _lock:
        if webhook_id not in _busy:
            threading.Thread(target=_serve, args=[webhook_id], name=f"webhook-{webhook_id}", daemon=True).start()
        _busy[webhook_id] = True


def _serve(webhook_id: int) -> None:
    while _has_more(webhook_id):
        try:
            send_due(webhook_id)
        except Exception:
            logger.exception("Webhook calls failed, and will be tried again")
    connection.close()


def _has_more(webhook_id: int) -> bool:
    with _lock:
        if more := _busy.pop(webhook_id):
            _busy[webhook_id] = False
        return more


def send_due(webhook_id: int) -> None:
    pending = Delivery.unscoped.filter(Delivery.pending, webhook=webhook_id).select_related("webhook")
    while delivery := pending.filter(due_at__lte=timezone.now()).order_by("pk").first():
        if not delivery.webhook.enabled:
            pending.update(status=Delivery.Status.FAILED, answer="The webhook was turned off.")
        # The lease brings the call back if this process dies, and keeps other processes from making it too.
        elif pending.filter(pk=delivery.pk, attempts=delivery.attempts).update(
            attempts=F("attempts") + 1, due_at=after(max(settings.LEASE_SECONDS, 2 * MOST_SECONDS))
        ):
            _attempt(delivery, pending)


def _attempt(delivery: Delivery, pending: QuerySet[Delivery]) -> None:
    webhook, this = delivery.webhook, pending.filter(pk=delivery.pk)
    # A queue behind a slow receiver is not work that nobody has taken up.
    pending.filter(due_at__lte=timezone.now() - timedelta(seconds=MOST_SECONDS)).update(due_at=timezone.now())
    try:
        status = call(webhook.url, webhook.secret, f"msg_{delivery.uuid.hex}", delivery.body.encode())
    except (OSError, HTTPException, ValueError) as error:
        why = str(error) if isinstance(error, OSError) else f"It gave no HTTP answer ({type(error).__name__})."
        # The others that are due would each wait as long, for nothing.
        _put_off(delivery, this | pending.filter(due_at__lte=timezone.now()), why)
        return
    if 200 <= status < 300:
        this.update(status=Delivery.Status.SENT, answer=f"HTTP {status}")
    elif status == _GONE:
        if Webhook.unscoped.filter(pk=webhook.pk, enabled=True).update(enabled=False):
            audit("webhook.changed", webhook, "enabled: True → False", by="balsvc")
        pending.update(status=Delivery.Status.FAILED, answer="HTTP 410: it wants no more calls, so it is turned off.")
    else:
        _put_off(delivery, this, f"HTTP {status}" + ". Redirects are not followed." * (300 <= status < 400))


def _put_off(tried: Delivery, deliveries: QuerySet[Delivery], answer: str) -> None:
    """Waiting for as long again as it has been tried doubles each pause."""
    now = timezone.now()
    deliveries.filter(tried_since__lt=now - TRIED_FOR).update(status=Delivery.Status.FAILED, answer=answer[:1000])
    deliveries.update(due_at=now + min(max(now - tried.tried_since, _LEAST_PAUSE), _MOST_PAUSE), answer=answer[:1000])
