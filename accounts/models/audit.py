"""Who signed in, and who changed access."""

from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any, ClassVar

from django.db import models, transaction
from django.db.models.signals import post_delete
from django.utils import timezone

from accounts.models.base import Kept, Record
from accounts.roles import Role
from accounts.scoping import actor_if_any

MOST_LABEL = 200  # characters, wherever a record says who made it

client: ContextVar[str] = ContextVar("client", default="")  # the address that a request came from


class AuditEvent(Kept, Record):
    view_role = change_role = Role.MANAGER

    at = models.DateTimeField(default=timezone.now)
    action = models.CharField(max_length=40, help_text="Such as signed_in, sign_in_failed or token.revoked.")
    actor = models.CharField("by", max_length=MOST_LABEL)
    subject = models.CharField(max_length=MOST_LABEL, help_text="The name that it had then.")
    detail = models.TextField(blank=True)
    address = models.CharField("from", max_length=45, blank=True)

    class Meta(Record.Meta):
        indexes = [models.Index(fields=["organization", "-id"]), models.Index(fields=["organization", "action"])]

    def __str__(self) -> str:
        return f"{self.action}: {self.subject}"


def audit(action: str, subject: Any, detail: str = "", by: object = None) -> None:
    """`subject` is a record. `by` names who did it, where that is not who is signed in."""
    actor = actor_if_any()
    AuditEvent(
        organization_id=getattr(subject, "organization_id", subject.pk),
        action=action,
        actor=str(by or (actor.label if actor else "balsvc"))[:MOST_LABEL],
        subject=str(subject)[:MOST_LABEL],
        detail=detail,
        address=client.get(),
    ).save()


class Audited(models.Model):
    """Each change to these fields is an event. Of a secret one, it says only that it changed."""

    audit_name: ClassVar[str]
    audited: ClassVar[tuple[str, ...]]
    audited_secrets: ClassVar[tuple[str, ...]] = ()

    class Meta:
        abstract = True

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        post_delete.connect(_deleted, cls)

    @transaction.atomic
    def save(self, *args: Any, **kwargs: Any) -> None:
        names = [
            each for each in (*self.audited, *self.audited_secrets) if each in (kwargs.get("update_fields") or [each])
        ]
        before = type(self)._base_manager.filter(pk=self.pk).first() if self.pk and names else None
        new = self._state.adding
        super().save(*args, **kwargs)
        if new:
            given = ((name, getattr(self, name)) for name in self.audited)
            audit(f"{self.audit_name}.created", self, "; ".join(f"{name}: {value}" for name, value in given if value))
        elif before and (changes := "; ".join(self._changes(before, names))):
            audit(f"{self.audit_name}.changed", self, changes)

    def _changes(self, before: "Audited", names: Iterable[str]) -> Iterator[str]:
        for name in names:
            if (old := getattr(before, name)) != (new := getattr(self, name)):
                yield f"{name} changed" if name in self.audited_secrets else f"{name}: {old!s} → {new!s}"


def _deleted(instance: Audited, **_: Any) -> None:
    audit(f"{instance.audit_name}.deleted", instance)
