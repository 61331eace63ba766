"""Opens a planned stop's jobs, and records that their weights are fitted."""

from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.db import transaction
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, faults_under, invalid
from accounts.models import Organization, User
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine
from balancing.faults import InputError, refuse
from balancing.job.problem import Problem
from balancing.job.questions import is_impossible
from balancing.result import Output
from balancing.sheet import parts
from balancing.sheet.checks import weight_faults
from balancing.sheet.fields import MOST_WEIGHTS, Part, Time
from fleet.machine_states import ask_for_assessment
from fleet.models import PlannedJob, PlannedStop
from fleet.models.planning import EARLY
from fleet.restarts import Watch
from fleet.stop_plans import one_shot_for, plan_of
from fleet.weights_before_stop import open_from_reading
from jobs.models import Job
from jobs.opening import open_job
from jobs.runs import refuse_if_closed


class OpenedJobs(Output):
    jobs: list[UUID]
    left_out: dict[str, str] = Field(description="For each machine's tag, why its job could not be opened.")


class Fitted(Part):
    weights: list[parts.Weight] = Field(
        min_length=1, max_length=MOST_WEIGHTS, description="All that is really on the rotor, relative to as found."
    )
    fitted_at: Time | None = Field(None, description="Default: now.")


def open_jobs(stop: PlannedStop, assignee: User | None, machines: Collection[UUID] | None = None) -> OpenedJobs:
    """Open a job for each machine of the plan that has none, or for those of them that are named."""
    current_actor().require(Role.ENGINEER, "open a stop's jobs")
    listed = plan_of(stop).machines
    if strangers := set(machines or ()) - {each.machine for each in listed}:
        raise invalid("machines", f"The stop's plan has no machine {min(strangers)} to balance.")
    fields = {"assignee": assignee, "due_date": stop.starts_at.astimezone(stop.site.zone).date()}
    jobs, left_out = [], {}
    for entry in (
        each for each in listed if each.stage == "proposed" and (machines is None or each.machine in machines)
    ):
        try:
            jobs.append(_open(stop, Machine.objects.get(uuid=entry.machine), entry.reason, fields).uuid)
        except InputError as error:
            left_out[entry.tag] = error.faults[0].message
    return OpenedJobs(jobs=jobs, left_out=left_out)


@transaction.atomic
def _open(stop: PlannedStop, machine: Machine, reason: str, fields: dict[str, Any]) -> Job:
    foreseen = one_shot_for(machine)
    Organization.lock()
    if machine.jobs.filter(status=Job.Status.OPEN).exists():
        raise conflict("", "It has an open job already.")
    if foreseen:
        job, new = open_from_reading(foreseen.reading, foreseen.rotor, **fields)
        if not new:
            raise conflict("", "A job was opened from its latest reading already. Take a new reading.")
    else:
        job = open_job(parts.OpeningSheet(machine=machine.as_part()), **fields)[0]
    PlannedJob.objects.create(stop=stop, job=job, reason=reason)
    return job


@transaction.atomic
def record_fitted(job: Job, fitted: Fitted) -> bool:
    """Return whether that is news. Until the restart has been read, other weights take the place of earlier ones.

    A time in the future is taken as now, since a tablet's clock may be wrong.
    """
    actor, now = current_actor(), timezone.now()
    actor.require(Role.TECHNICIAN, "record weights as fitted")
    job.lock()
    planned, weights = PlannedJob.objects.filter(job=job).first(), [each.to_json() for each in fitted.weights]
    if job.fitted == weights and not job.is_open:
        return False
    refuse_if_closed(job)
    if not (watch := planned and Watch.of(planned.pk)):
        raise conflict("", "This job does not wait for a restart. Enter the weights with its next run.")
    with faults_under("weights"):
        refuse(weight_faults(fitted.weights, watch.sheet.planes))
    for index, weight in enumerate(fitted.weights):
        if is_impossible(Problem(watch.sheet), weight):
            raise invalid(f"weights.{index}.mass_g", "This rotor cannot carry that. Check the mass.")
    at = min(fitted.fitted_at or watch.planned.fitted_at or now, now)
    if (job.fitted, watch.planned.fitted_at) == (weights, at):
        return False
    if at < job.opened_at - EARLY:
        raise invalid("fitted_at", f"The job was opened only on {job.opened_at.astimezone(job.zone):%Y-%m-%d}.")
    if at < watch.found_at:
        watch.go_back_to(at)
    watch.planned.fitted_at, watch.planned.fitted_by = at, actor.label
    job.fitted = weights
    job.save_quietly("fitted")
    watch.fix(at)
    assert job.machine_id
    ask_for_assessment([job.machine_id])
    return True
