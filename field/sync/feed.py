"""Notes what changes, and numbers it.

A writer adds a change with no number, in its own transaction, and waits for nobody. Numbers are given later, under
one lock, to the changes that are committed by then. So a slow transaction's change gets a later number than any
cursor that was handed out meanwhile, and cannot be skipped.
"""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.db.models.signals import post_save, pre_delete, pre_save
from django.dispatch import receiver

from accounts.batches import in_batches
from assets.models import Customer, LimitSet, Machine, MachineType, Plane, Point, Rotor, Setup, Site
from assets.signals import saved_in_bulk
from field.models import Change, Feed
from fleet.models import Round, Stop
from fleet.signals import plan_changed, readings_changed, round_changed
from jobs.models import CoefficientSet, Job, LedgerRevision, Note, Photo, Signature
from jobs.signals import coefficients_changed, job_changed

BATCH = 2000

# How a machine reaches each record that is part of what a tablet holds of it.
_PATHS: dict[type, str] = {
    Machine: "pk",
    Site: "site",
    Customer: "site__customer",
    MachineType: "type",
    LimitSet: "limit_set",
    Rotor: "rotors",
    Plane: "rotors__planes",
    Setup: "setups",
    Point: "setups__points",
    Photo: "jobs__photos",
    LedgerRevision: "rotors__ledger_revisions",
}


def _note(organization_id: int, kind: str, keys: Iterable[UUID]) -> None:
    Change.unscoped.bulk_create(Change(organization_id=organization_id, kind=kind, key=key) for key in set(keys))


def _note_machines(sender: type, instance: Any, raw: bool = False, **_: Any) -> None:
    """Before a save too, since a rotor may be leaving a machine."""
    if instance.pk and not raw:
        _note(
            instance.organization_id,
            "machine",
            Machine.unscoped.filter(**{_PATHS[sender]: instance.pk}).values_list("uuid", flat=True),
        )


for _model in _PATHS:
    for _signal in (post_save, pre_delete, *([pre_save] if _model in (Rotor, Plane, Setup, Point) else [])):
        _signal.connect(_note_machines, _model)


@receiver(saved_in_bulk)
def _note_many(machines: list[Machine], changed: list[Machine], **_: Any) -> None:
    if machines:
        _note(machines[0].organization_id, "machine", (each.uuid for each in machines))
    _note_rounds_of(each.pk for each in changed)


@receiver(plan_changed)
def _note_plan(machine: Machine, **_: Any) -> None:
    _note(machine.organization_id, "machine", [machine.uuid])


@receiver(job_changed)
def _note_job(job: Job, **_: Any) -> None:
    if job.machine_id is None:
        return  # tablets hold no shop jobs
    Change.unscoped.create(organization_id=job.organization_id, kind="job", key=job.uuid)
    if job.finished_at and job.machine:
        _note(job.organization_id, "machine", [job.machine.uuid])  # among its last jobs


@receiver(post_save, sender=Job)
@receiver(post_save, sender=Note)
@receiver(post_save, sender=Signature)
def _note_saved(instance: Job | Note | Signature, raw: bool, **_: Any) -> None:
    if not raw:
        _note_job(instance if isinstance(instance, Job) else instance.job)


@receiver(round_changed)
def _note_round(round: Round, **_: Any) -> None:
    _note(round.organization_id, "round", [round.uuid])


@receiver(pre_delete, sender=Round)
def _note_deleted_round(instance: Round, **_: Any) -> None:
    _note_round(instance)


@receiver(readings_changed)
def _note_rounds_of(machines: Iterable[int], **_: Any) -> None:
    for batch in in_batches(sorted(machines)):
        stops = Stop.unscoped.filter(machine__in=batch)
        for organization, key in set(stops.values_list("organization", "round__uuid")):
            _note(organization, "round", [key])


@receiver([post_save, pre_delete], sender=Machine)
def _note_stops(instance: Machine, raw: bool = False, **_: Any) -> None:
    _note_rounds_of([] if raw else [instance.pk])


@receiver(coefficients_changed)
def _note_coefficients(sets: QuerySet[CoefficientSet], **_: Any) -> None:
    for organization, machine, now_in, kind in set(
        sets.values_list("organization", "machine__uuid", "rotor__machine__uuid", "machine_type__uuid")
    ):
        _note(organization, "machine", filter(None, [machine, now_in]))
        _note(organization, "type", filter(None, [kind]))


def number_changes() -> tuple[Feed, bool]:
    """Number a batch of committed changes, each thing once. Return the feed, and whether more are waiting."""
    feed, waiting = Feed.objects.first(), Change.objects.filter(number=None)
    if feed and not waiting.exists():
        return feed, False
    with transaction.atomic():
        feed = Feed.objects.select_for_update().get_or_create()[0]
        taken = list(waiting.values_list("pk", "kind", "key")[:BATCH])
        things = dict.fromkeys((kind, key) for _, kind, key in taken if kind != "type")
        firm = CoefficientSet.objects.filter(state=CoefficientSet.State.ACTIVE, complete=True)
        if types := {key for _, kind, key in taken if kind == "type"}:
            borrowers = Machine.objects.filter(type__uuid__in=types).exclude(
                pk__in=firm.filter(machine_type__uuid__in=types).values("machine")
            )
            things |= dict.fromkeys(("machine", key) for key in borrowers.values_list("uuid", flat=True))
        for kind in ("machine", "job", "round"):
            Change.objects.filter(
                Q(kind=kind, key__in=[key for each, key in things if each == kind]), number__isnull=False
            ).delete()
        Change.objects.filter(pk__in=[pk for pk, _, _ in taken]).delete()
        numbered = enumerate(things, feed.last_number + 1)
        Change.objects.bulk_create(
            Change(organization_id=feed.organization_id, kind=kind, key=key, number=number)
            for number, (kind, key) in numbered
        )
        feed.last_number += len(things)
        feed.save()
    return feed, len(taken) == BATCH
