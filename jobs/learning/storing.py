"""Every way in which coefficient sets come into the store, and leave it."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import QuerySet
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.utils import timezone
from pydantic import Field

from accounts.errors import conflict, invalid
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine, Rotor, Setup
from assets.registering import register
from assets.signals import saved_in_bulk
from balancing import __version__
from balancing.faults import refuse
from balancing.job.analysis import Analysis
from balancing.job.mistakes import COMMON_FACTOR
from balancing.job.problem import Problem
from balancing.job.teaching import teaching
from balancing.learning.belief import Belief
from balancing.learning.calibration import width_for
from balancing.learning.spreads import Surprise, estimate_spreads
from balancing.learning.surprises import against_earlier
from balancing.result import Result
from balancing.sheet import parts
from balancing.sheet.checks import sheet_faults
from balancing.sheet.fields import Id, Name, Note, Part, Speed, Time
from jobs.correction_requests import request_correction
from jobs.learning.layout import Layout
from jobs.learning.memory import Memory, Subject
from jobs.ledger.changing import keep_after_overhaul
from jobs.models import Coefficient, CoefficientSet, Job, Overhaul, SpreadEstimate
from jobs.signals import coefficients_changed

SPREAD_SETS = 100  # the latest sets, from which the spreads are estimated
_MOST_MISSES = 12  # of one set, so that a job with many points does not outweigh the others

State = CoefficientSet.State


class CoefficientSheet(Part):
    """A coefficient set as a document. The register supplies what it leaves out, as for a job."""

    id: Id | None = None
    note: Note = ""
    machine: parts.Machine
    rotor: parts.Rotor | None = None
    planes: parts.Planes | None = None
    setup: parts.SetupChoice | None = None
    measured_at: Time | None = Field(None, description="Default: now.")
    rpm: Speed | None = Field(None, description="The speed that they hold for. Default: the rotor's service speed.")
    condition_rpm: dict[Name, Speed] = Field({}, max_length=512, description="The speed of each condition.")
    coefficients: parts.Coefficients = Field(min_length=1)


def learn(job: Job, analysis: Analysis | None, result: Result, memory: Memory) -> None:
    """Store what a job's runs showed, in place of what they showed before."""
    if job.sets_beside.filter(state=State.ACTIVE).exists():
        _withdraw(job.sets_beside.all(), State.SUPERSEDED, "The job that it was learned beside changed.")
    taught = teaching(analysis) if analysis and job.machine_id else None
    run_ids = [str(run.id) for run in taught.runs] if taught else []
    earlier = job.coefficient_sets.exclude(state=State.SUPERSEDED).order_by("-pk").first()
    # What an engineer or an overhaul retired does not come back by itself.
    if earlier and (_is_current(earlier, job, run_ids) or earlier.state == State.RETIRED):
        return
    if earlier:
        _withdraw(job.coefficient_sets.all(), State.SUPERSEDED, "Its job changed.")
    if taught and analysis and not job.rotor.overhauls.filter(at__gt=job.opened_at).exists():
        problem, found, level = analysis.problem, list[Surprise](), None
        # That a rotor has changed says nothing of how much it varies. How a sister differs does.
        changed = {each.code for each in analysis.diagnosis.story.mistakes if each.run is None}
        if not changed or (not memory.own and changed <= set(COMMON_FACTOR)):
            found, level = against_earlier(taught.belief.take(np.flatnonzero(problem.active).tolist()), memory.lessons)
        _store(
            Subject.of(job),
            problem,
            taught.belief,
            result.coefficients.values,
            job=job,
            run_ids=run_ids,
            based_on=result.coefficients.sets,
            effective_at=job.finished_at,
            surprises=[*taught.surprises, *found],
            misses={"checks": [each.scaled(1 / problem.scales[each.row]) for each in taught.misses], "level": level},
            proven=taught.proven,
        )
    if earlier or taught:
        _estimate_spreads()


def _is_current(stored: CoefficientSet, job: Job, run_ids: list[str]) -> bool:
    """A job may have taken its radii or its rotor's true mass since, and a set serves only jobs that have the same."""
    then, now = (
        {each["name"] for each in planes if each.get("radius_mm")}
        for planes in (stored.layout["planes"], job.header["planes"])
    )
    rotor = job.header.get("rotor", {})
    same_rotor = all(rotor.get(name) == value for name, value in stored.layout["rotor"].items())
    return stored.run_ids == run_ids and now <= then and same_rotor


def learn_beside(job: Job, setup: Setup, analysis: Analysis, result: Result) -> None:
    """Store what a closed job's weights did to another setup's readings. The caller holds the job's lock."""
    assert job.machine and job.finished_at
    if taught := teaching(analysis):
        _store(
            Subject(job.machine, job.rotor, setup),
            analysis.problem,
            taught.belief,
            result.coefficients.values,
            beside=job,
            note=f"From a monitor's readings around job {job.short_id}.",
            based_on=result.coefficients.sets,
            effective_at=job.finished_at,
            proven=taught.proven,
        )


@transaction.atomic
def enter_set(document: CoefficientSheet) -> tuple[CoefficientSet, bool]:
    """Store coefficients that were measured elsewhere. Return the set, and whether it is new."""
    current_actor().require(Role.ENGINEER, "enter coefficients")
    Organization.lock()
    described = {name: getattr(document, name) for name in ("machine", "rotor", "planes", "setup")}
    entry = register(parts.OpeningSheet(**described))
    assert entry.machine and entry.setup
    sheet = parts.Sheet(**entry.description, coefficients=document.coefficients)
    refuse(sheet_faults(sheet))
    problem = Problem(sheet, dict([(None, document.rpm), *document.condition_rpm.items()]))
    belief = problem.belief(document.coefficients)
    if not belief.known[problem.active].all():
        raise invalid("coefficients", "A set needs a coefficient for every plane, point and condition.", "required")
    if not belief.mean.any(axis=0).all():
        raise invalid("coefficients", "Every plane must have an effect on at least one point.")
    if document.measured_at and document.measured_at > timezone.now():
        raise invalid("measured_at", "This time is in the future.")

    same = CoefficientSet.objects.filter(rotor=entry.rotor, setup=entry.setup, rpm=Layout.of(problem).rpm)
    if document.id and (stored := CoefficientSet.objects.filter(uuid=document.id).first()):
        if stored.values != document.coefficients or not same.filter(pk=stored.pk).exists():
            raise conflict("id", "A coefficient set with this id exists, with other content.")
        return stored, False
    for stored in same.filter(state=State.ACTIVE, job=None, beside=None).prefetch_related("coefficients"):
        if stored.values == document.coefficients:
            return stored, False
    optional = {"uuid": document.id, "effective_at": document.measured_at}
    subject = Subject(entry.machine, entry.rotor, entry.setup)
    fields = {name: value for name, value in optional.items() if value}
    stored = _store(subject, problem, belief, document.coefficients, note=document.note, **fields)
    _recompute(Job.objects.filter(rotor=entry.rotor))
    return stored, True


def export_set(stored: CoefficientSet) -> CoefficientSheet:
    """Return a set as a document that enters it again, here or elsewhere."""
    layout = Layout(**stored.layout)
    points = {
        row["point"]: parts.Point(
            name=row["point"],
            position=row["position"],
            direction=row["direction"] or None,
            angle_deg=row.get("angle_deg"),
            importance=float(any(value.point == row["point"] for value in stored.values)),
            **(
                {}
                if row["measure"] == layout.rows[0]["measure"]
                else dict(zip(("unit", "detection"), row["measure"], strict=True))
            ),
        )
        for row in layout.rows
    }
    unit, detection = layout.rows[0]["measure"]
    return CoefficientSheet.model_construct(
        id=stored.uuid,
        note=stored.note,
        machine=stored.machine.as_part(),
        rotor=parts.Rotor(name=stored.rotor.name, **layout.rotor),
        planes=[parts.Plane(**plane) for plane in layout.planes],
        setup=parts.Setup(
            name=stored.setup.name,
            points=list(points.values()),
            unit=unit,
            detection=detection,
            tach_angle_deg=layout.tach_angle_deg,
            **layout.setup,
        ),
        measured_at=stored.effective_at,
        rpm=stored.rpm,
        condition_rpm={row["condition"]: row["rpm"] for row in layout.rows if row["condition"] and row["rpm"]},
        coefficients=stored.values,
    )


@transaction.atomic
def retire_set(stored: CoefficientSet, reason: str) -> None:
    current_actor().require(Role.ENGINEER, "retire coefficients")
    _withdraw(CoefficientSet.objects.filter(pk=stored.pk), State.RETIRED, reason)
    _estimate_spreads()


@transaction.atomic
def record_overhaul(overhaul: Overhaul, stayed: Sequence[parts.LedgerPiece] | None = None) -> None:
    """Store an overhaul, retire all that was known of its rotor, and keep in its ledger what stayed on it."""
    current_actor().require(Role.ENGINEER, "mark an overhaul")
    overhaul.by = current_actor().label
    overhaul.save()
    keep_after_overhaul(overhaul, stayed)
    _withdraw(overhaul.rotor.coefficient_sets.all(), State.RETIRED, f"Overhaul: {overhaul.note}")


@receiver(post_save, sender=Machine)
@receiver(post_save, sender=Rotor)
@receiver(post_save, sender=Setup)
def _follow_the_register(instance: Machine | Rotor | Setup, created: bool, raw: bool, **_: Any) -> None:
    if created or raw:
        return
    if isinstance(instance, Machine):
        instance.coefficient_sets.update(machine_type=instance.type_id)
    else:
        instance.coefficient_sets.update(**{f"{instance._meta.model_name}_name": instance.name.casefold()})


@receiver(saved_in_bulk)
def _follow_many(changed: list[Machine], **_: Any) -> None:
    held = set(CoefficientSet.objects.order_by().values_list("machine", "machine_type").distinct()) if changed else ()
    kinds = {each.pk: each.type_id for each in changed}
    for machine in {machine for machine, kind in held if kinds.get(machine, kind) != kind}:
        CoefficientSet.objects.filter(machine=machine).update(machine_type=kinds[machine])


def _store(
    subject: Subject, problem: Problem, belief: Belief, values: list[parts.Coefficient], **fields: Any
) -> CoefficientSet:
    layout = Layout.of(problem)
    stored = CoefficientSet.objects.create(
        machine=subject.machine,
        rotor=subject.rotor,
        setup=subject.setup,
        machine_type_id=subject.machine.type_id,
        rotor_name=subject.rotor.name.casefold(),
        setup_name=subject.setup.name.casefold(),
        layout=layout.to_json(),
        signature=layout.signature,
        rpm=layout.rpm,
        belief=belief.scaled(1 / problem.scales).to_json(),
        complete=belief.take(np.flatnonzero(problem.active).tolist()).firm,
        created_by=current_actor().label,
        version=__version__,
        **fields,
    )
    Coefficient.objects.bulk_create(
        Coefficient(set=stored, organization_id=stored.organization_id, **value.model_dump(exclude_none=True))
        for value in values
    )
    coefficients_changed.send(CoefficientSet, sets=CoefficientSet.objects.filter(pk=stored.pk))
    return stored


def _withdraw(sets: QuerySet[CoefficientSet], state: str, reason: str) -> None:
    """Take sets out of use, and have the open jobs that drew on them computed again."""
    ids = list(sets.filter(state=State.ACTIVE).values_list("pk", flat=True))
    CoefficientSet.objects.filter(pk__in=ids).update(
        state=state, withdrawn_at=timezone.now(), withdrawn_by=current_actor().label, withdrawn_because=reason
    )
    coefficients_changed.send(CoefficientSet, sets=CoefficientSet.objects.filter(pk__in=ids))
    _recompute(Job.objects.filter(corrections__coefficient_sets__in=ids))


def _recompute(jobs: QuerySet[Job]) -> None:
    for job in jobs.filter(status=Job.Status.OPEN).distinct().order_by("pk"):
        job.lock()
        request_correction(job)


def _estimate_spreads() -> None:
    active = CoefficientSet.objects.filter(state=State.ACTIVE).only("surprises", "misses")
    latest = list(active.order_by("-pk")[:SPREAD_SETS])
    spreads = estimate_spreads(
        [[Surprise(*each) for each in stored.surprises] for stored in latest],
        [level for stored in latest if (level := stored.level_miss)],
    )
    misses = [each for stored in latest for each in stored.check_misses[:_MOST_MISSES]]
    spreads = replace(spreads, width=width_for(misses))
    SpreadEstimate.objects.update_or_create(organization_id=current_actor().organization_id, defaults=asdict(spreads))
