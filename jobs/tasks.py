"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from accounts.scoping import Actor, acting_as
from jobs.background.attempts import perform
from jobs.background.backlog import queue_overdue
from jobs.corrections import fulfil
from jobs.fleet.alerting import send
from jobs.fleet.assessing import assess_or_give_up
from jobs.models import Alert, Correction, MachineState


@shared_task(name="jobs.compute_correction")
def compute_correction(correction_id: int) -> None:
    perform(
        Correction.unscoped.select_related("job__machine__site__organization", "job__rotor", "job__setup"),
        correction_id,
        fulfil,
    )


@shared_task(name="jobs.sweep")
def sweep(everything: bool = False) -> None:
    """Queue again what is owed, in every package."""
    queue_overdue(everything=everything)


@shared_task(name="jobs.assess_machine")
def assess_machine(machine_id: int) -> None:
    if (
        state := MachineState.unscoped.filter(machine=machine_id, owed__gt=0)
        .select_related("machine__limit_set")
        .first()
    ):
        with acting_as(Actor(state.organization_id)):
            assess_or_give_up(state)


@shared_task(name="jobs.send_alert")
def send_alert(alert_id: int) -> None:
    perform(Alert.unscoped.select_related("machine__site", "user"), alert_id, send)
