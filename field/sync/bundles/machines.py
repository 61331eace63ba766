"""What a tablet holds of a machine and of a job."""

from datetime import date, datetime
from typing import Any
from uuid import UUID

import numpy as np
from django.db.models import F, Prefetch, QuerySet, Window
from django.db.models.functions import RowNumber
from pydantic import Field

from assets.models import Machine, Rotor, Setup
from balancing.job.problem import Problem
from balancing.result import Output, Result, Source
from balancing.sheet import parts
from balancing.sheet.checks import sheet_faults
from fleet.plans import plan_for
from jobs.learning.memory import Subject
from jobs.learning.recall import recall
from jobs.ledger.reading import Ledger, latest_of_each
from jobs.models import CoefficientSet, Correction, Job, Photo

ROUGHEST = 0.5  # the relative uncertainty up to which coefficients are given for use with no server


class RotorBundle(Output):
    id: UUID
    rotor: parts.Rotor
    planes: list[parts.Plane]
    ledger: Ledger


class SetupBundle(Output):
    id: UUID
    setup: parts.Setup


class StoredCoefficients(Output):
    """What a new job would start from. They hold within 5 % of `rpm`."""

    rotor: UUID
    setup: UUID
    rpm: float | None
    source: Source
    origin: str
    values: list[parts.Coefficient]


class PhotoBundle(Output):
    id: UUID
    subject: str
    recorded_at: datetime


class MachineBundle(Output):
    machine: parts.Machine
    site: UUID
    description: str
    severity: parts.Severity | None
    target_amplitude: float | None = Field(description="Of its last job.")
    inspect_first: str = Field(description="Why it is to be looked at before any weight is fitted, if so.")
    rotors: list[RotorBundle]
    setups: list[SetupBundle]
    coefficients: list[StoredCoefficients]
    photos: list[PhotoBundle] = Field(description="The latest two of each subject. Fetch them at photos/{id}/image/.")


class JobBundle(Output):
    machine: UUID
    rotor: UUID
    setup: UUID
    status: str
    assignee: str | None
    due_date: date | None
    sheet: parts.Sheet
    notes: list[str]
    result: Result | None = Field(description="For the sheet's runs. Null while it is computed.")


def _latest(rows: QuerySet[Any], count: int, *within: str) -> QuerySet[Any]:
    return rows.annotate(place=Window(RowNumber(), [F(name) for name in within], "-pk")).filter(place__lte=count)


def machine_bundles(machines: QuerySet[Machine]) -> dict[UUID, MachineBundle]:
    found = list(
        machines.select_related("site__customer", "site__organization", "type", "limit_set", "state").prefetch_related(
            "rotors__grade", "rotors__planes", "setups__points"
        )
    )
    targets = dict(
        _latest(Job.objects.filter(machine__in=found), 1, "machine").values_list("machine", "header__target_amplitude")
    )
    photos = list(
        _latest(Photo.objects.filter(job__machine__in=found), 2, "job__machine", "subject").annotate(
            of=F("job__machine")
        )
    )
    active = CoefficientSet.objects.filter(rotor__machine__in=found, state=CoefficientSet.State.ACTIVE)
    speeds = dict(_latest(active, 1, "rotor").values_list("rotor", "rpm"))

    ledgers = latest_of_each(rotor for machine in found for rotor in machine.rotors.all())

    def bundle(machine: Machine) -> MachineBundle:
        rotors = [rotor for rotor in machine.rotors.all() if rotor.planes.all()]
        setups = [setup for setup in machine.setups.all() if setup.in_use and setup.points.all()]
        known = (
            _coefficients(machine, rotor, setup, speeds.get(rotor.pk))
            for rotor in rotors
            for setup in setups
            if machine.type_id or rotor.pk in speeds
        )
        return MachineBundle(
            machine=machine.as_part(),
            site=machine.site.uuid,
            description=machine.description,
            severity=machine.limit_set.as_part() if machine.limit_set else None,
            target_amplitude=targets.get(machine.pk),
            inspect_first=plan_for(getattr(machine, "state", None)).reason_to_look,
            rotors=[
                RotorBundle(
                    id=each.uuid,
                    rotor=each.as_part(),
                    planes=[plane.as_part() for plane in each.planes.all()],
                    ledger=Ledger.of(each, ledgers.get(each.pk)),
                )
                for each in rotors
            ],
            setups=[SetupBundle(id=each.uuid, setup=each.as_part()) for each in setups],
            coefficients=list(filter(None, known)),
            photos=[
                PhotoBundle(id=each.uuid, subject=each.subject, recorded_at=each.recorded_at)
                for each in photos
                if each.of == machine.pk
            ],
        )

    return {machine.uuid: bundle(machine) for machine in found}


def _coefficients(machine: Machine, rotor: Rotor, setup: Setup, rpm: float | None) -> StoredCoefficients | None:
    sheet = parts.Sheet.model_construct(
        rotor=rotor.as_part(), planes=[plane.as_part() for plane in rotor.planes.all()], setup=setup.as_part()
    )
    if any(sheet_faults(sheet)):
        return None
    problem = Problem(sheet, {None: rpm})
    prior = recall(Subject(machine, rotor, setup), problem)[0]
    if (belief := prior.belief) is None:
        return None
    rows = problem.active
    room = ROUGHEST**2 - prior.common_spread**2
    if (belief.variance[rows].sum(axis=0) > room * (np.abs(belief.mean[rows]) ** 2).sum(axis=0)).any():
        return None
    values = prior.as_coefficients(problem, with_common=True)
    return StoredCoefficients(
        rotor=rotor.uuid,
        setup=setup.uuid,
        rpm=problem.row_rpm[0],
        source=prior.source,
        origin=prior.origin,
        values=values,
    )


def job_bundles(jobs: QuerySet[Job]) -> dict[UUID, JobBundle]:
    latest = Prefetch("corrections", Correction.objects.filter(revision=F("job__revision")), to_attr="latest")
    found: Any = jobs.select_related("machine", "rotor", "setup", "assignee").prefetch_related(
        "runs__weights", "runs__readings", "field_notes", latest
    )

    def bundle(job: Any) -> JobBundle:
        sheet = job.sheet(job.in_true_order(job.runs.all()))
        # A run may have come in between the queries.
        current = [
            each.result
            for each in job.latest
            if each.run_ids == [str(run.id) for run in sheet.runs if not run.void] and not job.awaited
        ]
        return JobBundle(
            machine=job.machine.uuid,
            rotor=job.rotor.uuid,
            setup=job.setup.uuid,
            status=job.status,
            due_date=job.due_date,
            assignee=job.assignee and str(job.assignee),
            sheet=sheet,
            notes=[note.text for note in job.field_notes.all()],
            result=next(iter(current), None),
        )

    return {job.uuid: bundle(job) for job in found}
