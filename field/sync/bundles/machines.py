"""What a tablet holds of a machine."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from datetime import datetime
from math import log
from typing import Any
from uuid import UUID

from django.db.models import F, QuerySet
from pydantic import Field

from assets.models import Machine, Rotor, Setup
from balancing.job.problem import Problem
from balancing.learning.speeds import SAME_SPEED
from balancing.result import Output
from balancing.sheet import parts
from balancing.sheet.checks import sheet_faults
from field.sync.bundles.jobs import READ_WITH_A_JOB, PastJob
from field.sync.bundles.latest import latest
from field.sync.bundles.priors import Condition, NewJob, PriorBundle, StoredCoefficients
from fleet.levels import limits_of
from fleet.plans import plan_for
from jobs.learning.looking_up import OWN_SETS
from jobs.learning.memory import Subject
from jobs.ledger.reading import Ledger, latest_of_each
from jobs.models import CoefficientSet, Job, Photo, SpreadEstimate

LAST_JOBS, MOST_SPEEDS = 3, 3


class RotorBundle(Output):
    id: UUID
    rotor: parts.Rotor
    planes: list[parts.Plane]
    ledger: Ledger


class Usual(Output):
    """What the last job with a setup had."""

    target_amplitude: float | None = None
    method: parts.Method = "least_squares"
    runout: list[parts.Reading] = []
    conditions: list[Condition] = Field([], description="Empty where its readings named none.")
    phased: bool = True

    @classmethod
    def of(cls, sheet: parts.Sheet) -> "Usual":
        problem = Problem(sheet)
        speeds = {row.condition: rpm for row, rpm in zip(problem.rows, problem.row_rpm, strict=True) if row.condition}
        return cls(
            target_amplitude=sheet.target_amplitude,
            method=sheet.method,
            runout=sheet.runout,
            conditions=[Condition(name=name, rpm=rpm) for name, rpm in speeds.items()],
            phased=problem.phased,
        )


class SetupBundle(Output):
    id: UUID
    setup: parts.Setup
    usual: Usual | None


class PhotoBundle(Output):
    id: UUID
    subject: str
    recorded_at: datetime


class MachineBundle(Output):
    machine: parts.Machine
    site: UUID
    description: str
    severity: parts.Severity | None
    boundaries_mm_s: list[float] = Field(description="Of its zones: A/B, B/C and C/D.")
    target_amplitude: float | None = Field(description="Of its last job.")
    bare_rotor: parts.Rotor | None = Field(None, description="Its one rotor, while that has no planes.")
    inspect_first: str = Field(description="Why it is to be looked at before any weight is fitted, if so.")
    rotors: list[RotorBundle]
    setups: list[SetupBundle]
    coefficients: list[StoredCoefficients] = Field(description="What a new job would start from.")
    priors: list[PriorBundle] = Field(description="The same in full, and at other speeds. From version 2.")
    spreads: dict[str, float]
    last_jobs: list[PastJob] = Field(description="The latest closed ones, newest first. From version 2.")
    photos: list[PhotoBundle] = Field(description="The latest two of each subject. Fetch them at photos/{id}/image/.")


def machine_bundles(machines: QuerySet[Machine], *, in_full: bool) -> dict[UUID, MachineBundle]:
    related = machines.select_related("site__customer", "site__organization", "type", "limit_set", "state")
    found = list(related.prefetch_related("rotors__grade", "rotors__planes", "setups__points"))
    if not found:
        return {}
    packer = _Packer(found, in_full)
    return {machine.uuid: packer.bundle(machine) for machine in found}


def _grouped(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, list[Any]]:
    groups = defaultdict(list)
    for key, value in pairs:
        groups[key].append(value)
    return groups


class _Packer:
    """Reads what a page of machines needs in a few queries."""

    def __init__(self, machines: list[Machine], in_full: bool) -> None:
        self.in_full, self.spreads = in_full, asdict(SpreadEstimate.current())
        jobs = Job.objects.filter(machine__in=machines)
        self.targets = dict(latest(jobs, 1, "machine").values_list("machine", "header__target_amplitude"))
        measured = latest(jobs.filter(starts__gt=0), 1, "setup").prefetch_related("runs__weights", "runs__readings")
        self.usual = {job.setup_id: Usual.of(job.sheet(job.in_true_order(job.runs.all()))) for job in measured}
        closed = latest(jobs.filter(status=Job.Status.CLOSED), LAST_JOBS, "machine", by="-finished_at")
        self.past = _grouped(
            (job.machine_id, job) for job in (closed.prefetch_related(*READ_WITH_A_JOB) if in_full else [])
        )
        of_the_setup = Photo.objects.filter(deleted_at=None).exclude(subject=Photo.Subject.OTHER)
        photos = latest(of_the_setup.filter(job__machine__in=machines), 2, "job__machine", "subject")
        self.photos = _grouped((each.of, each) for each in photos.annotate(of=F("job__machine")))
        sets = CoefficientSet.objects.filter(rotor__machine__in=machines, state=CoefficientSet.State.ACTIVE)
        self.speeds = _grouped(latest(sets, OWN_SETS, "rotor").values_list("rotor", "rpm"))
        self.ledgers = latest_of_each(rotor for machine in machines for rotor in machine.rotors.all())

    def bundle(self, machine: Machine) -> MachineBundle:
        rotors = [rotor for rotor in machine.rotors.all() if rotor.planes.all()]
        setups = [setup for setup in machine.setups.all() if setup.in_use and setup.points.all()]
        bare = [] if rotors else list(machine.rotors.all())
        new_jobs = [list(self._new_jobs(Subject(machine, rotor, setup))) for rotor in rotors for setup in setups]
        priors = (job.bundle() for jobs in new_jobs for job in jobs if self.in_full)
        return MachineBundle(
            machine=machine.as_part(),
            site=machine.site.uuid,
            description=machine.description,
            severity=machine.limit_set.as_part() if machine.limit_set else None,
            boundaries_mm_s=list(limits_of(machine).boundaries_mm_s),
            target_amplitude=self.targets.get(machine.pk),
            inspect_first=plan_for(getattr(machine, "state", None)).reason_to_look,
            rotors=list(map(self._rotor, rotors)),
            bare_rotor=bare[0].as_part() if len(bare) == 1 else None,
            setups=list(map(self._setup, setups)),
            coefficients=list(filter(None, (jobs[0].coefficients() for jobs in new_jobs if jobs))),
            priors=list(filter(None, priors)),
            spreads=self.spreads,
            last_jobs=list(map(PastJob.of, self.past[machine.pk])),
            photos=[
                PhotoBundle(id=each.uuid, subject=each.subject, recorded_at=each.recorded_at)
                for each in self.photos[machine.pk]
            ],
        )

    def _rotor(self, rotor: Rotor) -> RotorBundle:
        planes, ledger = [each.as_part() for each in rotor.planes.all()], Ledger.of(rotor, self.ledgers.get(rotor.pk))
        return RotorBundle(id=rotor.uuid, rotor=rotor.as_part(), planes=planes, ledger=ledger)

    def _setup(self, setup: Setup) -> SetupBundle:
        return SetupBundle(id=setup.uuid, setup=setup.as_part(), usual=self.usual.get(setup.pk))

    def _new_jobs(self, subject: Subject) -> Iterator[NewJob]:
        """Yield one at each speed that the rotor was balanced at, the latest first, and one in its usual conditions."""
        rotor, speeds = subject.rotor, self.speeds[subject.rotor.pk]
        planes = [plane.as_part() for plane in rotor.planes.all()]
        sheet = parts.Sheet.model_construct(rotor=rotor.as_part(), planes=planes, setup=subject.setup.as_part())
        if not (speeds or subject.machine.type_id) or any(sheet_faults(sheet)):
            return
        known: list[float | None] = [*_distinct(speeds)[:MOST_SPEEDS]]
        for rpm in known or [rotor.service_rpm]:
            yield NewJob(subject, sheet, [Condition(name=None, rpm=rpm)])
        if (usual := self.usual.get(subject.setup.pk)) and usual.conditions:
            yield NewJob(subject, sheet, usual.conditions)


def _distinct(speeds: list[float | None]) -> list[float]:
    found: list[float] = []
    for rpm in filter(None, speeds):
        if all(abs(log(rpm / other)) > SAME_SPEED for other in found):
            found.append(rpm)
    return found
