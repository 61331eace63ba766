"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task
from django.db.models import Exists, OuterRef

from accounts.models import Organization
from accounts.scoping import Actor, acting_as
from field.models import Change
from field.sync.feed import number_changes


@shared_task(name="field.sweep")
def sweep(everything: bool = False) -> None:
    """With no tablet pulling, changes would pile up unnumbered. It takes `everything` because every sweep does."""
    for organization in Organization.unscoped.filter(
        Exists(Change.unscoped.filter(organization=OuterRef("pk"), number=None))
    ):
        with acting_as(Actor(organization.pk)):
            number_changes()
