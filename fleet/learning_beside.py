"""Learns a monitor's coefficients from what it read around the weights of a job that was measured otherwise."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet

from assets.models import Machine, Setup
from assets.models.setups import MONITORS_TACH
from balancing.job.problem import Problem
from balancing.job.solving import solve_job
from balancing.sheet import parts
from fleet.levels import digest_of
from fleet.models import RoutineReading
from fleet.weights_before_stop import as_run, at_speed, first_whole
from jobs.learning.memory import Subject
from jobs.learning.recall import recall
from jobs.learning.storing import learn_beside
from jobs.models import CoefficientSet, Job

NEAR = timedelta(days=7)  # further from the job, the unbalance may have drifted
WARM = timedelta(minutes=30)

_BEFORE_A_RUN, _AFTER_A_RUN = timedelta(minutes=3), timedelta(minutes=1)


def learn_beside_jobs(machine: Machine) -> None:
    setups = list(machine.setups.filter(tach_reference__startswith=MONITORS_TACH))
    job = machine.jobs.filter(status=Job.Status.CLOSED).order_by("closed_at").last() if setups else None
    for setup in setups:
        if job and job.setup_id != setup.pk and not _has_learned(job, setup) and (sheet := _as_watched(job, setup)):
            problem, revision = Problem(sheet), job.revision
            prior = recall(Subject(machine, job.rotor, setup, job, job.finished_at), problem)[0]
            result, analysis = solve_job(problem, prior)
            with transaction.atomic():
                job.lock()
                if analysis and job.revision == revision and not _has_learned(job, setup):
                    learn_beside(job, setup, analysis, result)


def _has_learned(job: Job, setup: Setup) -> bool:
    return job.sets_beside.filter(setup=setup).exclude(state=CoefficientSet.State.SUPERSEDED).exists()


def _as_watched(job: Job, setup: Setup) -> parts.Sheet | None:
    """Return the job as the monitor saw it: before, during those runs that can be told apart, and after."""
    assert job.closed_at and job.machine
    own, part = job.sheet(), setup.as_part()
    runs = [each for each in own.runs if not each.void]
    if not runs or runs[0].weights or (not any(each.weights for each in runs) and not job.left_on()):
        return None
    rows = job.machine.routine_readings.filter(void="", setup_digest=digest_of(part))
    began = min(runs[0].measured_at or job.opened_at, job.closed_at)
    ended = job.closed_at
    if job.left_on() == runs[-1].weights:
        ended = min(runs[-1].measured_at or ended, ended)
    warm = Q(running_since__lte=F("measured_at") - WARM)
    later = rows.filter(warm, running_since__gt=began, measured_at__range=(ended, ended + NEAR))
    earlier = rows.filter(measured_at__range=(began - NEAR, began)).order_by("-measured_at")
    if not (last := first_whole(earlier, part)) or not (
        after := first_whole(at_speed(later, last.rpm).order_by("measured_at"), part)
    ):
        return None
    if _changed_otherwise(job, last.measured_at, after.measured_at):
        return None
    watched = [(last, []), *_during(runs, at_speed(rows, last.rpm), part), (after, job.left_on())]
    if not any(weights for _, weights in watched):
        return None
    mirrored = part.weight_angles != own.setup.weight_angles
    fields: dict[str, Any] = {
        "runs": [as_run(reading, weights=[_counted(each, mirrored) for each in on]) for reading, on in watched],
        "planes": [each.model_copy(update={"holes": None}) if mirrored else each for each in own.planes],
    }
    return parts.Sheet(rotor=own.rotor, setup=part, **fields)


def _during(
    runs: list[parts.Run], rows: QuerySet[RoutineReading], setup: parts.Setup
) -> Iterator[tuple[RoutineReading, list[parts.Weight]]]:
    """A reading is a run's only if the monitor saw the machine start after the run before, and before this one."""
    for before, run in pairwise(runs):
        if before.measured_at and run.measured_at:
            near = rows.filter(
                measured_at__range=(run.measured_at - _BEFORE_A_RUN, run.measured_at + _AFTER_A_RUN),
                running_since__range=(before.measured_at, run.measured_at),
            )
            if reading := first_whole(near.order_by("-measured_at"), setup):
                yield reading, run.weights


def _changed_otherwise(job: Job, start: datetime, end: datetime) -> bool:
    others = Job.objects.filter(machine=job.machine_id).exclude(pk=job.pk)
    worked = Q(closed_at__gte=start) & ~Q(weights_left_on=[]) | Q(closed_at=None, runs__weights__isnull=False)
    return others.filter(worked, opened_at__lte=end).exists() or job.rotor.overhauls.filter(at__gte=start).exists()


def _counted(weight: parts.Weight, mirrored: bool) -> parts.Weight:
    return weight.model_copy(update={"angle_deg": -weight.angle_deg % 360}) if mirrored else weight
