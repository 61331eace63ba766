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
from balancing.job.outcome import CLOSING_DOUBTS, Closing
from balancing.result import Result
from balancing.sheet import parts
from balancing.sheet.checks import weight_faults
from balancing.sheet.fields import MOST_WEIGHTS, Part
from jobs.correction_requests import request_correction
from jobs.corrections import compute, settle
from jobs.events import announce_job
from jobs.ledger.changing import record_closing
from jobs.models import Job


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
    left_on = job.on_the_rotor(sheet) if left_on is None else left_on
    changed = left_on and left_on != sheet.last_weights
    outcome = closure.outcome or (Job.Outcome.BALANCED if changed else likely_outcome(job))
    _mark_closed(job, outcome, left_on, timezone.now())
    settle(job)
    announce_job("job.closed", job)


def close_in_the_past(job: Job, closure: Closure, at: datetime) -> None:
    """Close a job that was just opened from old records. It teaches when its pending correction is computed."""
    sheet, left_on = job.sheet(), closure.weights_left_on
    with faults_under("weights_left_on"):
        refuse(weight_faults(left_on or [], sheet.planes))
    # What is known of the rotor today says nothing about it then.
    then = [each.to_json() for each in sheet.ledger or [] if each.fitted_at is None or each.fitted_at <= at]
    job.header = {name: value for name, value in job.header.items() if name not in ("ledger", "inspect_first")}
    job.header, job.notices = job.header | ({"ledger": then} if then else {}), []
    _mark_closed(job, closure.outcome or Job.Outcome.BALANCED, sheet.last_weights if left_on is None else left_on, at)


def _mark_closed(job: Job, outcome: str, left_on: list[parts.Weight], at: datetime) -> None:
    job.outcome, job.weights_left_on = outcome, [weight.to_json() for weight in left_on]
    job.status, job.closed_at, job.closed_by = Job.Status.CLOSED, at, current_actor().label
    job.finished_at = job.finished_at or at
    job._change_reason = "closed"  # type: ignore[attr-defined]
    job.save()
    record_closing(job)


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
    result = compute(job, Closing(job.sheet().last_weights, as_balanced=True)).result
    sound = result.next.action != "inspect" and not _doubt_in(result)
    return Job.Outcome.BALANCED if sound else Job.Outcome.ABANDONED


def doubt_about(job: Job, closure: Closure) -> str:
    """Return why the runs do not bear out closing a job in this way, if so. A screen asks before it does."""
    if closure.outcome != Job.Outcome.BALANCED or not job.is_open:
        return ""
    sheet = job.sheet()
    left_on = job.on_the_rotor(sheet) if closure.weights_left_on is None else closure.weights_left_on
    with faults_under("weights_left_on"):
        refuse(weight_faults(left_on, sheet.planes))
    return _doubt_in(compute(job, Closing(left_on, as_balanced=True)).result)


def _doubt_in(result: Result) -> str:
    return next((each.message for each in result.findings if each.code in CLOSING_DOUBTS), "")
