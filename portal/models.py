from typing import Any, ClassVar

from django.db import models

from accounts.models import User
from accounts.roles import Role
from accounts.scoping import ScopedManager
from assets.models import Customer


class _OfCustomers(ScopedManager[Any]):
    def get_queryset(self) -> models.QuerySet[Any]:
        names = Customer.objects.filter(uuid=models.OuterRef("customer")).values("name")
        return super().get_queryset().exclude(customer=None).annotate(customer_name=models.Subquery(names))


class CustomerPerson(User):
    """Someone who works for a customer, and sees only what is that customer's."""

    view_role = change_role = Role.MANAGER

    objects: ClassVar[Any] = _OfCustomers()

    customer_name: str | None

    class Meta:
        proxy = True
        verbose_name, verbose_name_plural = "customer's person", "customers' people"
        default_manager_name = "objects"
