"""Closes a job, and reopens it."""

from datetime import datetime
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
    current_actor().require(Role.TECHNICIAN, "close a job")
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
    changed = left_on and left_on != sheet.last_weights
    _mark_closed(
        job,
        closure.outcome or (Job.Outcome.BALANCED if changed else likely_outcome(job)),
        sheet.last_weights if left_on is None else left_on,
        timezone.now(),
    )
    settle(job)


def close_in_the_past(job: Job, closure: Closure, at: datetime) -> None:
    """Close a job that was just opened from old records. It teaches when its pending correction is computed."""
    sheet, left_on = job.sheet(), closure.weights_left_on
    with faults_under("weights_left_on"):
        refuse(weight_faults(left_on or [], sheet.planes))
    _mark_closed(job, closure.outcome or Job.Outcome.BALANCED, sheet.last_weights if left_on is None else left_on, at)


def _mark_closed(job: Job, outcome: str, left_on: list[parts.Weight], at: datetime) -> None:
    job.outcome, job.weights_left_on = outcome, [weight.to_json() for weight in left_on]
    job.status, job.closed_at, job.closed_by = Job.Status.CLOSED, at, current_actor().label
    job.finished_at = job.finished_at or at
    job._change_reason = "closed"  # type: ignore[attr-defined]
    job.save()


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
