import secrets
from base64 import b64encode
from typing import Any, get_args
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import timezone

from accounts.models import Record
from accounts.models.audit import Audited
from accounts.models.base import unique_id
from accounts.outbound import NotListedError, check_host
from accounts.roles import Role
from jobs.events import Event
from jobs.models.owed_work import SWEEP_BATCH, Owing

EVENTS: tuple[str, ...] = get_args(Event)
SECRET_PREFIX = "whsec_"


def new_secret() -> str:
    return SECRET_PREFIX + b64encode(secrets.token_bytes(32)).decode()


class Webhook(Audited, Record):
    """An address that is called when something happens. It has no history, which would keep its secret."""

    view_role = change_role = Role.MANAGER
    audit_name, audited = "webhook", ("name", "host", "events", "enabled")
    audited_secrets = ("url", "secret")  # an address may hold a key

    name = models.CharField(max_length=100, blank=True)
    url = models.CharField("URL", max_length=1000, help_text="Its host must be listed in BALSVC_OUTBOUND_HOSTS.")
    events = models.JSONField()
    enabled = models.BooleanField(default=True, help_text="While it is off, no events are kept for it.")
    secret = models.CharField(max_length=100, default=new_secret, editable=False)

    class Meta(Record.Meta):
        pass

    def __str__(self) -> str:
        return self.name or f"Webhook to {self.host}"

    @property
    def host(self) -> str | None:
        return urlsplit(self.url).hostname

    def renew_secret(self) -> str:
        self.secret = new_secret()
        self.save(update_fields=["secret"])
        return self.secret

    def clean(self) -> None:
        if self.url and (fault := self._url_fault()):
            raise ValidationError({"url": fault})

    def _url_fault(self) -> str:
        wrong = "Must look like https://cmms.example.com/hook, in ASCII and without spaces."
        try:
            url = urlsplit(self.url)
            if url.scheme not in ("http", "https") or not url.hostname or url.port == 0:
                return wrong
        except ValueError:
            return wrong
        if not (self.url.isascii() and self.url.isprintable()) or " " in self.url:
            return wrong
        if url.username is not None:
            return "Leave the login out. The receiver knows a call by its signature."
        try:
            if self.enabled:
                check_host(url.hostname)
        except NotListedError as error:
            return str(error)
        return ""


class Delivery(Owing, Record):
    """One event for one webhook. While it is pending, this row is what says that a call is owed."""

    class Status(models.TextChoices):
        PENDING = "pending"
        SENT = "sent"
        FAILED = "failed"

    view_role = change_role = Role.MANAGER
    task, work_name = "exchange.send_webhooks", "webhook_deliveries"
    pending, waits_since = models.Q(status="pending"), "due_at"

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    event = models.CharField(max_length=30)
    body = models.TextField()
    created_at = models.DateTimeField(default=timezone.now)
    status = models.CharField(max_length=7, choices=Status, default=Status.PENDING)
    tried_since = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    due_at = models.DateTimeField("next try", default=timezone.now)
    answer = models.TextField("last answer", blank=True)

    class Meta(Record.Meta):
        verbose_name_plural = "deliveries"
        constraints = [unique_id()]
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(status="pending"), name="pending_deliveries"),
            models.Index(fields=["organization", "-id"]),
            models.Index(fields=["created_at"]),
        ]

    def __str__(self) -> str:
        return f"{self.event} {str(self.uuid)[:8]}"

    @classmethod
    def take_overdue(cls, rows: models.QuerySet[Any], *, everything: bool) -> list[int]:
        due = rows.filter(due_at__lte=timezone.now()).order_by()
        return list(due.values_list("webhook", flat=True).distinct()[:SWEEP_BATCH])
