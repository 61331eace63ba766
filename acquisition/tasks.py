"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task
from django.db.models import Exists, OuterRef

from accounts.models import Organization
from accounts.scoping import Actor, acting_as
from acquisition.extracting import extract
from acquisition.models import Change, Recording
from acquisition.sync.feed import number_changes
from jobs.background.attempts import perform


@shared_task(name="acquisition.extract_recording")
def extract_recording(recording_id: int) -> None:
    perform(Recording.unscoped.select_related("job"), recording_id, extract)


@shared_task(name="acquisition.sweep")
def sweep(everything: bool = False) -> None:
    # With no tablet pulling, changes would pile up unnumbered.
    for organization in Organization.unscoped.filter(
        Exists(Change.unscoped.filter(organization=OuterRef("pk"), number=None))
    ):
        with acting_as(Actor(organization.pk)):
            number_changes()
