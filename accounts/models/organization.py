import zoneinfo
from functools import cache
from typing import ClassVar, Self
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models.functions import Lower

from accounts.columns import HeldManager
from accounts.models.audit import Audited
from accounts.roles import Role
from accounts.scoping import ScopedManager, current_actor


@cache
def time_zones() -> list[str]:
    return sorted(zoneinfo.available_timezones())


def validate_time_zone(name: str) -> None:
    if name not in time_zones():
        raise ValidationError("This is not a time zone's name. Names look like Europe/Berlin or UTC.")


class Units(models.TextChoices):
    METRIC = "metric"
    IMPERIAL = "imperial"


class Organization(Audited):
    """A maintenance department or a service company. Every other row belongs to one."""

    view_role, change_role = Role.VIEWER, Role.MANAGER
    audit_name, audited = "organization", ("name", "requires_second_factor")

    uuid = models.UUIDField("id", default=uuid4, unique=True, editable=False)
    name = models.CharField(max_length=100)
    time_zone = models.CharField(
        max_length=64, default="UTC", validators=[validate_time_zone], help_text="For sites that name none."
    )

    address = models.TextField(blank=True, max_length=500, help_text="Under its name on reports and invoices.")
    units = models.CharField("units on reports", max_length=8, choices=Units, default=Units.METRIC)
    bills = models.BooleanField(
        "we bill customers", default=False, help_text="Shows the screens for work logs, rate cards and invoices."
    )
    requires_second_factor = models.BooleanField(
        default=False, help_text="Everyone then needs an authenticator app to sign in, and is asked to set one up."
    )
    logo = models.CharField(max_length=150, blank=True, editable=False)

    objects: ClassVar[ScopedManager[Self]] = ScopedManager()
    unscoped: ClassVar[models.Manager[Self]] = HeldManager()

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), name="organization_name_unique")]

    def __str__(self) -> str:
        return self.name

    @property
    def zone(self) -> zoneinfo.ZoneInfo:
        return zoneinfo.ZoneInfo(self.time_zone)

    def clean(self) -> None:
        if Organization.unscoped.filter(name__iexact=self.name).exclude(pk=self.pk).exists():
            raise ValidationError({"name": "This name is taken."})

    @classmethod
    def lock(cls) -> None:
        """Make the organization's other writers of this kind wait until the transaction ends."""
        list(cls.unscoped.select_for_update(no_key=True).filter(pk=current_actor().organization_id).values("pk"))
