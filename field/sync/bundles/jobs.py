"""What a tablet holds of a job."""

from datetime import date, datetime
from typing import Any
from uuid import UUID

from django.db.models import F, Prefetch, QuerySet
from pydantic import Field

from balancing.result import Output, Result
from balancing.sheet import parts
from fleet.stop_plans import OVERTAKEN, stage_of
from jobs.models import Correction, Job

READ_WITH_A_JOB = ("runs__weights", "runs__readings", "field_notes", "signatures")


class ClosingBundle(Output):
    at: datetime
    by: str
    outcome: str
    verdict: str
    weights_left_on: list[parts.Weight]
    signed_by: str | None


class PastJob(Output):
    id: UUID
    sheet: parts.Sheet
    notes: list[str]
    closing: ClosingBundle | None

    @classmethod
    def of(cls, job: Any) -> "PastJob":
        sheet, notes = job.sheet(job.in_true_order(job.runs.all())), [note.text for note in job.field_notes.all()]
        return cls(id=job.uuid, sheet=sheet, notes=notes, closing=None if job.is_open else _closing(job))


class PlannedBundle(Output):
    stop: str
    fixed: bool = Field(description="The machine has stopped, so the weights no longer follow its readings.")
    warning: str = Field(description="Why the weights may no longer suit the rotor, if so.")
    fitted: list[parts.Weight] = Field(description="What has been recorded as fitted.")


class JobBundle(PastJob):
    machine: UUID
    rotor: UUID
    setup: UUID
    status: str
    opened_at: datetime
    opened_by: str
    assignee: str | None
    due_date: date | None
    by_monitor: bool = Field(description="Its runs are a monitor's, so no handheld readings belong in it.")
    planned: PlannedBundle | None = Field(description="Given while its check run is to be the restart.")
    recorders: dict[UUID, str] = Field(description="For each run, the `key` of who recorded it, where that is known.")
    result: Result | None = Field(description="For the sheet's runs. Null while it is computed.")


def job_bundles(jobs: QuerySet[Job]) -> dict[UUID, JobBundle]:
    latest = Prefetch("corrections", Correction.objects.filter(revision=F("job__revision")), to_attr="latest")
    found = jobs.select_related("machine", "rotor", "setup", "assignee", "planned__stop")
    found = found.prefetch_related(*READ_WITH_A_JOB, latest)
    return {job.uuid: _bundle(job) for job in found}


def _bundle(job: Any) -> JobBundle:
    stored = PastJob.of(job)
    # A run may have come in between the queries.
    sound = [str(run.id) for run in stored.sheet.runs if not run.void]
    current = [each.result for each in job.latest if each.run_ids == sound and not job.awaited]
    return JobBundle(
        **dict(stored),
        machine=job.machine.uuid,
        rotor=job.rotor.uuid,
        setup=job.setup.uuid,
        status=job.status,
        opened_at=job.opened_at,
        opened_by=job.opened_by,
        due_date=job.due_date,
        assignee=job.assignee and str(job.assignee),
        by_monitor=job.setup.is_a_monitors,
        planned=_planned(job),
        recorders={run.uuid: run.recorder for run in job.runs.all() if run.recorder},
        result=next(iter(current), None),
    )


def _planned(job: Any) -> PlannedBundle | None:
    if not hasattr(job, "planned") or (stage := stage_of(job.planned)) in ("open", "closed"):
        return None
    warning = OVERTAKEN if stage == "overtaken" else ""
    return PlannedBundle(stop=job.planned.stop.name, fixed=stage != "following", warning=warning, fitted=job.fitted)


def _closing(job: Any) -> ClosingBundle:
    signed = [each.name for each in job.signatures.all() if each.revision == job.revision]
    return ClosingBundle(
        at=job.closed_at,
        by=job.closed_by,
        outcome=job.outcome,
        verdict=job.verdict,
        weights_left_on=job.left_on(),
        signed_by=signed[-1] if signed else None,
    )
