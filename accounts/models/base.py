"""What every other app's models are built on."""

from collections.abc import Collection
from typing import Any, ClassVar, Self
from uuid import UUID, uuid4

from django.db import models
from django.db.models.signals import pre_save
from django.dispatch import receiver
from simple_history.models import HistoricalRecords
from simple_history.signals import pre_create_historical_record

from accounts.columns import HeldManager, HeldQuerySet, hold_to_columns
from accounts.roles import Role
from accounts.scoping import ScopedManager, current_actor


class Owned(models.Model):
    """A row of one organization. The API and the admin both take its roles from here."""

    view_role: ClassVar[str] = Role.VIEWER
    change_role: ClassVar[str] = Role.ENGINEER

    organization = models.ForeignKey("accounts.Organization", models.PROTECT, related_name="+", editable=False)

    objects: ClassVar[ScopedManager[Self]] = ScopedManager()
    unscoped: ClassVar[models.Manager[Self]] = HeldManager()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self._adopt()
        super().save(*args, **kwargs)

    @classmethod
    def customer_sees(cls, customer: UUID) -> models.Q:
        """Return which rows a customer's people may see: none, unless the model says otherwise."""
        return models.Q(pk__in=[])

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        self._adopt()
        super().clean_fields({*(exclude or ()), "organization"})

    def validate_constraints(self, exclude: Collection[str] | None = None) -> None:
        # No form has the organization as a field, but names are unique within it.
        super().validate_constraints(set(exclude or ()) - {"organization"})

    def _adopt(self) -> None:
        if self.organization_id is None:
            self.organization_id = current_actor().organization_id


@receiver(pre_save)
def _hold_to_columns(instance: models.Model, update_fields: Collection[str] | None, **_: Any) -> None:
    if hasattr(type(instance), "unscoped"):  # one of our own
        hold_to_columns(instance, update_fields)


def unique_id(name: str = "%(app_label)s_%(class)s_id") -> models.BaseConstraint:
    """A model that has moved to another app gives the name that its table has."""
    return models.UniqueConstraint(fields=["uuid", "organization"], name=name)


class Record(Owned):
    """A row that the API names by a UUID. Clients may choose it, so it is unique only within the organization."""

    uuid = models.UUIDField("id", default=uuid4, editable=False)

    class Meta:
        abstract = True
        constraints: ClassVar[list[models.BaseConstraint]] = [unique_id()]


class Tracked(Record):
    """A record that can be edited, with a history of who changed what."""

    history = HistoricalRecords(
        inherit=True, get_user=lambda **_: None, history_change_reason_field=models.TextField(null=True)
    )

    class Meta(Record.Meta):
        abstract = True


@receiver(pre_create_historical_record)
def _name_the_actor(history_instance: Any, **_: Any) -> None:
    actor = current_actor()
    history_instance.history_user_id = actor.user_id
    reason = history_instance.history_change_reason
    history_instance.history_change_reason = f"{actor.label}: {reason}" if reason else actor.label


class KeptError(RuntimeError):
    """Something tried to change or delete what is kept for good."""


class _KeptQuerySet(HeldQuerySet[Any]):
    def update(self, **values: Any) -> int:
        self.model.refuse_changes(values)
        return super().update(**values)

    def delete(self) -> Any:
        raise KeptError(f"{self.model._meta.verbose_name_plural} are never deleted")


class _KeptManager(ScopedManager[Any]):
    _queryset_class = _KeptQuerySet


class Kept(Owned):
    """A row that is never deleted, and never changed but for the fields in `later_fields`."""

    later_fields: ClassVar[tuple[str, ...]] = ()

    objects: ClassVar[ScopedManager[Self]] = _KeptManager()
    unscoped: ClassVar[models.Manager[Self]] = models.Manager.from_queryset(_KeptQuerySet)()

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            self.refuse_changes(kwargs.get("update_fields") or ["every field"])
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> Any:
        raise KeptError(f"{self._meta.verbose_name_plural} are never deleted")

    @classmethod
    def refuse_changes(cls, fields: Collection[str]) -> None:
        if fixed := set(fields) - set(cls.later_fields):
            raise KeptError(f"{', '.join(sorted(fixed))} of a {cls._meta.verbose_name} cannot be changed")
