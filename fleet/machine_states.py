"""Works out a machine's state from what was measured since its last job."""

import logging
from bisect import bisect_left
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from itertools import takewhile

import numpy as np
from django.db import transaction
from django.db.models import Case, F, When
from django.utils import timezone

from accounts.batches import in_batches
from accounts.errors import DATABASE_AWAY
from accounts.scoping import current_actor
from assets.models import Machine, Point
from balancing.severity import Limits
from balancing.sheet import parts
from fleet.alerts import OLD_NEWS, tell_of_crossings
from fleet.forecasting import DAY, Sample, forecast_at_any_speed
from fleet.learning_beside import learn_beside_jobs
from fleet.levels import digest_of, level_of, levels_of, limits_of
from fleet.models import MachineState
from fleet.plans import OTHER_CAUSE, obstacle_in_advice, obstacle_in_readings, plan_for
from fleet.restarts import tend_planned_jobs
from fleet.signals import plan_changed
from fleet.summaries import history_of, store_summaries
from fleet.weights_before_stop import foresee
from jobs.background.attempts import reason_of
from jobs.background.queue import enqueue
from jobs.ends import ends_of
from jobs.events import announce_machine
from jobs.models import Job
from jobs.run_times import run_times

logger = logging.getLogger(__name__)

CHRONIC_JOBS, CHRONIC_TIME = 3, timedelta(days=365)
SLOW = 0.8  # of the service speed


def ask_for_assessment(machine_ids: Collection[int]) -> None:
    """The count of changes is the truth, and the message only a hint."""
    organization, ids = current_actor().organization_id, sorted(machine_ids)
    one_more = {"owed": F("owed") + 1, "owed_since": Case(When(owed=0, then=timezone.now()), default="owed_since")}
    for batch in in_batches(ids):
        states = MachineState.objects.filter(machine__in=batch)
        if states.update(**one_more) < len(batch):
            new = (MachineState(organization_id=organization, machine_id=each) for each in batch)
            MachineState.objects.bulk_create(new, ignore_conflicts=True)
            states.update(**one_more)
    for machine_id in ids:
        enqueue("fleet.assess_machine", machine_id)


def assess_or_give_up(state: MachineState) -> None:
    try:
        assess(state)
    except DATABASE_AWAY:
        raise  # the database is away; the sweep comes back
    except Exception as error:
        logger.exception("The state of machine %s could not be worked out", state.machine.uuid)
        MachineState.objects.filter(pk=state.pk, owed=state.owed).update(owed=0, error=reason_of(error))


def assess(state: MachineState) -> None:
    machine, limits = state.machine, limits_of(state.machine)
    store_summaries(machine)
    with _not_at_the_cost_of_alerts(machine):
        learn_beside_jobs(machine)
    # A job that only measured the machine has not begun a new stretch of its history.
    balancings = machine.jobs.filter(outcome=Job.Outcome.BALANCED).exclude(weights_left_on=[], starts__lte=1)
    closings = list(balancings.order_by("-closed_at")[:CHRONIC_JOBS])
    samples = _since_balancing(machine, _last_change(machine, closings[0] if closings else None))
    measured = list(_worst_known(machine, samples))
    fresh = MachineState(last_job_at=closings[0].closed_at if closings else None)
    if len(closings) == CHRONIC_JOBS and closings[-1].closed_at:
        fresh.chronic_until = closings[-1].closed_at + CHRONIC_TIME
    if measured:
        latest, fresh.velocity_mm_s = measured[-1]
        fresh.measured_at, fresh.zone, fresh.severity = (
            latest.at,
            limits.zone(measured[-1][1]),
            _severity(measured[-1][1], limits),
        )
        fresh.basis = "overall" if all(pair[0] is not None for pair in latest.levels.values()) else "1x"
        found = forecast_at_any_speed(machine, [each for each, _ in measured], limits.boundaries_mm_s[1])
        fresh.pattern, fresh.step_at = (
            found.pattern,
            None if found.step_day is None else latest.at + found.step_day * DAY,
        )
        fresh.obstacle = obstacle_in_readings(found.pattern, latest.levels, limits)
        if fresh.zone >= "C":
            over = takewhile(lambda each: limits.zone(each[1]) >= "C", reversed(measured))
            fresh.due_at = min(sample.at for sample, _ in over)
            fresh.obstacle = _other_cause(machine, fresh.due_at) or fresh.obstacle
        elif found.days:
            fresh.due_from, fresh.due_at, fresh.due_to = (
                latest.at + day * DAY if np.isfinite(day) else None for day in found.days
            )
        if plan_for(fresh).action == "balance":
            fresh.obstacle = next(filter(None, (obstacle_in_advice(each.result) for each in foresee(machine))), "")
    with _not_at_the_cost_of_alerts(machine):
        tend_planned_jobs(machine, plan_for(fresh).reason_to_look)
    with transaction.atomic():
        before = MachineState.objects.select_for_update().get(pk=state.pk)
        if before.owed < state.owed or (before.measured_at, before.alarm_zone) != (state.measured_at, state.alarm_zone):
            return  # another worker was quicker
        news = [
            (each.at, worst) for each, worst in measured if before.measured_at is None or each.at > before.measured_at
        ]
        fresh.alarm_zone = tell_of_crossings(
            machine, limits, before.alarm_zone if fresh.last_job_at == before.last_job_at else "", news
        )
        fresh.pk, fresh.organization_id, fresh.machine, fresh.owed = (
            state.pk,
            state.organization_id,
            machine,
            before.owed - state.owed,
        )
        fresh.due_told = _tell_if_due(fresh, told=before.due_told and fresh.last_job_at == before.last_job_at)
        fresh.save(force_update=True)
        if plan_for(fresh).reason_to_look != plan_for(before).reason_to_look:
            plan_changed.send(Machine, machine=machine)


@contextmanager
def _not_at_the_cost_of_alerts(machine: Machine) -> Iterator[None]:
    """A job that cannot be followed must not leave its machine with no zone. The next reading tries again."""
    try:
        yield
    except DATABASE_AWAY:
        raise
    except Exception:
        logger.exception("The jobs of machine %s could not be followed", machine.uuid)


def _tell_if_due(state: MachineState, *, told: bool) -> bool:
    """Announce once between two balancings that the next is due, however the forecast wavers."""
    plan, fresh = plan_for(state), state.measured_at is not None and state.measured_at > timezone.now() - OLD_NEWS
    if told or not fresh or plan.action not in ("balance", "prepare"):
        return told
    facts = {name: getattr(state, name) for name in ("zone", "velocity_mm_s", "due_at")}
    announce_machine("balancing.due", state.machine, action=plan.action, message=plan.message, **facts)
    return True


def _worst_known(machine: Machine, samples: list[Sample]) -> Iterator[tuple[Sample, float]]:
    """A point keeps its level until it is read again, and a reading at low speed cannot lower it."""
    points = set(
        Point.objects.filter(setup__machine=machine, setup__in_use=True)
        .exclude(importance=0)
        .values_list("name", flat=True)
    )
    service = min(filter(None, machine.rotors.values_list("service_rpm", flat=True)), default=0)
    known: dict[str, float] = {}
    for sample in samples:
        slow = sample.rpm is not None and sample.rpm < SLOW * service
        read = {name: level for name, pair in sample.levels.items() if (level := level_of(pair)) is not None}
        if read:
            kept = {name: level for name, level in known.items() if name in points or not points}
            known = kept | {name: max(level, known.get(name, 0)) if slow else level for name, level in read.items()}
            yield sample, max(known.values())


def _severity(velocity: float, limits: Limits) -> float:
    zone = bisect_left(limits.boundaries_mm_s, velocity)
    ratio = velocity / limits.boundaries_mm_s[1]
    return 1 + zone + ratio / (1 + ratio)


def _other_cause(machine: Machine, over_since: datetime) -> str:
    """What a technician found holds until the machine has been within its limit again, or has had another job."""
    last = machine.jobs.filter(closed_at__gte=over_since).order_by("closed_at").only("outcome").last()
    return OTHER_CAUSE if last and last.outcome == Job.Outcome.NOT_UNBALANCE else ""


def _last_change(machine: Machine, balanced: Job | None) -> Job | None:
    """A job that was given up has changed the rotor too, if it left weights on. Its last run then counts."""
    given_up = machine.jobs.filter(status=Job.Status.CLOSED).exclude(outcome=Job.Outcome.BALANCED)
    later = given_up.filter(closed_at__gt=balanced.closed_at) if balanced else given_up
    job = later.exclude(weights_left_on=[]).order_by("closed_at").last()
    return job if job and ends_of(job, job.sheet()).left else balanced


def _since_balancing(machine: Machine, balanced: Job | None) -> list[Sample]:
    """Return the last job's check run, the routine readings since, and the as-found run of a job that came after."""
    since = balanced.closed_at if balanced else None
    samples = [
        Sample(at, rpm, digest, levels, {each["point"]: each.get("phase_deg") for each in readings})
        for at, rpm, digest, levels, readings in history_of(machine, since, extremes=False).readings
        if at != since
    ]
    later = (
        machine.jobs.filter(from_reading=None, **({"opened_at__gt": since} if since else {}))
        .exclude(pk__in=[balanced.pk] if balanced else [])
        .order_by("pk")
        .last()
    )
    for job in filter(None, [balanced, later]):
        runs = [run for run in job.ordered_runs() if not run.void]
        sheet, index = job.sheet(runs), -1 if job == balanced else 0
        ends = ends_of(job, sheet)
        if (run := ends.left if job == balanced else ends.found) and (job == balanced or not run.weights):
            samples.append(_sample(run_times(job, runs)[index], run, sheet))
    return sorted(samples, key=lambda each: each.at)


def _sample(at: datetime, run: parts.Run, sheet: parts.Sheet) -> Sample:
    levels = levels_of(run.readings, sheet.setup, run.rpm or (sheet.rotor.service_rpm if sheet.rotor else None))
    return Sample(
        at,
        run.rpm,
        digest_of(sheet.setup),
        levels,
        {each.point: each.phase_deg for each in run.readings if not each.condition},
    )
