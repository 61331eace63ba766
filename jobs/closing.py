"""Closes a job, and reopens it."""

from typing import Literal

from django.db import transaction
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, faults_under
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import refuse
from balancing.sheet import parts
from balancing.sheet.checks import weight_faults
from balancing.sheet.fields import MOST_WEIGHTS, Part
from jobs.computing import compute, settle
from jobs.models import Job
from jobs.requesting import request_correction


class Closure(Part):
    outcome: Literal["balanced", "abandoned", "not_unbalance"] | None = Field(
        None, description="Default: balanced if the job is done, was checked, or leaves new weights on; else abandoned."
    )
    weights_left_on: list[parts.Weight] | None = Field(
        None, max_length=MOST_WEIGHTS, description="Default: the last run's."
    )


@transaction.atomic
def close_job(job: Job, closure: Closure) -> None:
    """Close a job at any stage, and store what its runs taught. Closing it again in the same way is harmless."""
    actor = current_actor()
    actor.require(Role.TECHNICIAN, "close a job")
    job.lock()
    sheet, left_on = job.sheet(), closure.weights_left_on
    with faults_under("weights_left_on"):
        refuse(weight_faults(left_on or [], sheet.planes))
    if not job.is_open:
        for field, differs in (
            ("outcome", closure.outcome not in (None, job.outcome)),
            ("weights_left_on", left_on is not None and left_on != job.left_on()),
        ):
            if differs:
                raise conflict(field, "The job was closed otherwise. An engineer can reopen it.", "job_closed")
        return
    last = next((run.weights for run in reversed(sheet.runs) if not run.void), [])
    job.outcome = closure.outcome or (Job.Outcome.BALANCED if left_on and left_on != last else likely_outcome(job))
    job.weights_left_on = [weight.to_json() for weight in (last if left_on is None else left_on)]
    job.status, job.closed_at, job.closed_by = Job.Status.CLOSED, timezone.now(), actor.label
    job.finished_at = job.finished_at or job.closed_at
    job._change_reason = "closed"  # type: ignore[attr-defined]
    job.save()
    settle(job)


@transaction.atomic
def reopen_job(job: Job, reason: str = "") -> None:
    """Its coefficients stay in use until its runs change."""
    current_actor().require(Role.ENGINEER, "reopen a job")
    job.lock()
    if job.is_open:
        return
    job.status, job.outcome, job.weights_left_on, job.closed_at, job.closed_by = Job.Status.OPEN, "", None, None, ""
    job._change_reason = f"reopened. {reason}".strip()  # type: ignore[attr-defined]
    job.save()
    request_correction(job)


def likely_outcome(job: Job) -> str:
    """Return the outcome of a job that is left as its last run had it."""
    result = compute(job).result
    last = next((kind for kind in reversed(result.run_kinds) if kind != "void"), None)
    checked = last == "check" and result.next.action != "inspect"
    return Job.Outcome.BALANCED if checked or result.next.action == "done" else Job.Outcome.ABANDONED
