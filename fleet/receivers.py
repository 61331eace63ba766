"""How the fleet follows the jobs and the register, which do not know it."""

from typing import Any

from django.db.models.signals import post_save
from django.dispatch import receiver

from assets.models import LimitSet, Machine
from assets.signals import saved_in_bulk
from fleet.job_scores import ask_for_score, follow_types
from fleet.machine_states import ask_for_assessment
from fleet.models import MachineState, PlannedStop
from fleet.owners_trend import plot_for_report
from fleet.plans import plan_for
from jobs.models import Job
from jobs.signals import job_opening, machine_measured, trend_wanted


@receiver(job_opening)
def _reason_to_look(machine: Machine, **_: Any) -> str:
    return plan_for(MachineState.objects.filter(machine=machine).first()).reason_to_look


@receiver(trend_wanted)
def _trend(job: Job, **_: Any) -> str | None:
    return plot_for_report(job)


@receiver(machine_measured)
def _follow_job(job: Job, **_: Any) -> None:
    assert job.machine_id, "a shop job measures no machine"
    ask_for_assessment([job.machine_id])
    if job.finished_at:
        ask_for_score(job)


@receiver(post_save, sender=Machine)
@receiver(post_save, sender=LimitSet)
def _follow_limits(instance: Machine | LimitSet, created: bool, raw: bool, **_: Any) -> None:
    if not created and not raw:
        states = MachineState.objects.filter(
            **{"machine" if isinstance(instance, Machine) else "machine__limit_set": instance}
        )
        ask_for_assessment(list(states.values_list("machine", flat=True)))


@receiver(post_save, sender=Machine)
def _follow_type(instance: Machine, created: bool, raw: bool, **_: Any) -> None:
    if not created and not raw:
        follow_types([instance.pk])


@receiver(saved_in_bulk)
def _follow_many(changed: list[Machine], **_: Any) -> None:
    if changed:
        follow_types([each.pk for each in changed])
        ask_for_assessment({each.pk for each in changed} & {*MachineState.objects.values_list("machine", flat=True)})


@receiver(post_save, sender=PlannedStop)
def _follow_stop(instance: PlannedStop, raw: bool, **_: Any) -> None:
    if not raw:
        ask_for_assessment(set(instance.planned_jobs.filter(job__status="open").values_list("job__machine", flat=True)))
