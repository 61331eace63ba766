"""Celery tasks. They take ids, and can run twice or out of order without harm."""

from celery import shared_task

from accounts.scoping import Actor, acting_as
from fleet.alerts import send
from fleet.job_scores import work_out
from fleet.machine_states import assess_or_give_up
from fleet.models import Alert, JobScore, MachineState, Notice
from fleet.notices import send_notice
from jobs.background.attempts import perform


@shared_task(name="fleet.assess_machine")
def assess_machine(machine_id: int) -> None:
    if (
        state := MachineState.unscoped.filter(machine=machine_id, owed__gt=0)
        .select_related("machine__limit_set")
        .first()
    ):
        with acting_as(Actor(state.organization_id)):
            assess_or_give_up(state)


@shared_task(name="fleet.score_job")
def score_job(job_id: int) -> None:
    if stored := JobScore.unscoped.filter(JobScore.pending, job=job_id).select_related("job").first():
        with acting_as(Actor(stored.organization_id)):
            work_out(stored)


@shared_task(name="fleet.send_alert")
def send_alert(alert_id: int) -> None:
    perform(Alert.unscoped.select_related("machine__site", "user"), alert_id, send)


@shared_task(name="fleet.send_notice")
def mail_notice(notice_id: int) -> None:
    perform(Notice.unscoped.select_related("user"), notice_id, send_notice)
