"""Every way in which a rotor's ledger changes. Each change is a new revision, and the earlier ones stay."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models.signals import pre_save
from django.dispatch import receiver
from pydantic import Field

from accounts.errors import conflict, faults_under, invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Plane, Rotor
from balancing.faults import refuse
from balancing.job.problem import Problem
from balancing.job.questions import is_impossible
from balancing.ledger import standing, with_fixing, without
from balancing.sheet import parts
from balancing.sheet.checks import weight_faults
from balancing.sheet.fields import MOST_PIECES, Part, Reason
from balancing.vectors import WeightAngles
from jobs.correction_requests import request_correction
from jobs.ledger.reading import for_sheet, latest
from jobs.models import Job, LedgerRevision, Overhaul

Cause = LedgerRevision.Cause
Pieces = Sequence[parts.LedgerPiece]

LEDGER_DIFFERS, LEDGER_CHANGED = "ledger_differs", "ledger_changed"


class LedgerCorrection(Part):
    """All that is really on the rotor, without the weights of jobs that are still open."""

    pieces: parts.Ledger
    reason: Reason
    weight_angles: WeightAngles | None = Field(None, description="Default: as the ledger, or else the setup, has it.")
    revision: int | None = Field(None, ge=0, description="The one that you saw. If there is a later one, 409.")


def as_found(rotor: Rotor, sheet: parts.Sheet, at: datetime) -> tuple[list[parts.LedgerPiece] | None, str]:
    """Return the ledger that a new job starts from, and what to say if its sheet and the register disagree."""
    stored = latest(rotor)
    known = for_sheet(stored, sheet.planes, sheet.setup)
    if sheet.ledger is None:
        return known, ""
    if stored is None and sheet.ledger:
        pieces = [_complete(each, sheet.planes) for each in sheet.ledger]
        _revise(rotor, _locked(rotor), Cause.SHEET, pieces, sheet.setup.weight_angles, at=at)
    elif without(sheet.ledger, known or []) or without(known or [], sheet.ledger):
        return sheet.ledger, (
            "The job's sheet lists other pieces on the rotor than its ledger does, and the advice follows the sheet. "
            "Look at the rotor, and have an engineer correct the ledger if it is wrong."
        )
    return sheet.ledger, ""


def record_closing(job: Job) -> None:
    """Enter what a job left on its rotor, and what it took off. The caller holds the job's lock."""
    assert job.closed_at and job.finished_at
    sheet, stored = job.sheet(), _locked(job.rotor)
    problem, angles = Problem(sheet), sheet.setup.weight_angles
    left = standing(problem.ledger, [each for each in job.left_on() if not is_impossible(problem, each)])
    origin: dict[str, Any] = {"job": job.uuid, "fitted_at": job.finished_at}
    put_on = [_complete(parts.LedgerPiece(**dict(each), **origin), sheet.planes) for each in left.own]
    took_off = [piece for piece, _ in left.taken_off]
    # Someone has looked at the rotor since a job from the past, and what they saw stands.
    seen = job.rotor.ledger_revisions.filter(cause__in=[Cause.CORRECTION, Cause.OVERHAUL, Cause.SHEET])
    if seen.filter(at__gt=job.closed_at).exists():
        return
    earlier = job.ledger_revisions.order_by("-number").first()
    had_off, had_on = (earlier.counted(angles, name) if earlier else [] for name in ("job_took_off", "job_put_on"))
    going = [*without(took_off, had_off), *without(had_on, put_on)]
    coming = [*without(put_on, had_on), *without(had_off, took_off)]
    if going or coming:
        pieces = [*without(stored.counted(angles) if stored else [], going), *coming]
        effect = {"job_took_off": _stored(took_off), "job_put_on": _stored(put_on)}
        _tell_open_jobs(_revise(job.rotor, stored, Cause.JOB, pieces, angles, job=job, at=job.closed_at, **effect))


@transaction.atomic
def correct_ledger(rotor: Rotor, correction: LedgerCorrection) -> None:
    current_actor().require(Role.ENGINEER, "correct a rotor's ledger")
    _lock_open_jobs(rotor)
    stored = _locked(rotor)
    if correction.revision not in (None, stored.number if stored else 0):
        raise conflict("revision", "The ledger has changed since you read it. Read it again.", "ledger_moved_on")
    angles = correction.weight_angles or counting(rotor, stored)
    if angles is None:
        raise invalid("weight_angles", "Say how the angles are counted: a guess would mirror them.", "required")
    pieces = _checked(rotor, correction.pieces, "pieces")
    if stored is None or pieces != stored.counted(angles):
        _tell_open_jobs(_revise(rotor, stored, Cause.CORRECTION, pieces, angles, reason=correction.reason))


def keep_after_overhaul(overhaul: Overhaul, stayed: Pieces | None) -> None:
    """Keep what stayed on an overhauled rotor. If nobody says, that is only the material that was removed."""
    rotor = overhaul.rotor
    _lock_open_jobs(rotor)
    stored = _locked(rotor)
    if stayed is None:
        pieces = [each for each in (stored.as_parts if stored else []) if each.mass_g < 0 and each.fixing != "ring"]
    else:
        pieces = _checked(rotor, stayed, "weights_stayed")
    angles = counting(rotor, stored)
    if angles is None and pieces:
        raise invalid("weights_stayed", "The rotor has no ledger yet. Mark the overhaul, and then correct its ledger.")
    revision = _revise(rotor, stored, Cause.OVERHAUL, pieces, angles or "against_rotation", reason=overhaul.note)
    _tell_open_jobs(revision)


def counting(rotor: Rotor, stored: LedgerRevision | None) -> str | None:
    """Return how angles are counted on a rotor: as its ledger's pieces are, or as all its machine's setups agree."""
    if stored and stored.pieces:
        return stored.weight_angles
    setups = rotor.machine.setups.filter(in_use=True) if rotor.machine else None
    ways = set(setups.values_list("weight_angles", flat=True)) if setups else set()
    return ways.pop() if len(ways) == 1 else None


@receiver(pre_save, sender=Plane)
def _follow_renaming(instance: Plane, raw: bool, **_: Any) -> None:
    before = None if raw or not instance.pk else Plane.objects.filter(pk=instance.pk).values_list("name", flat=True)[0]
    if before in (None, instance.name):
        return
    with transaction.atomic():
        stored = _locked(instance.rotor)
        if stored and any(each.plane == before for each in stored.as_parts):
            renamed = {"plane": instance.name}
            pieces = [each.model_copy(update=renamed) if each.plane == before else each for each in stored.as_parts]
            reason = f"{before} is now {instance.name}."
            _revise(instance.rotor, stored, Cause.RENAMING, pieces, stored.weight_angles, reason=reason)


def _checked(rotor: Rotor, pieces: Pieces, field: str) -> list[parts.LedgerPiece]:
    planes = [plane.as_part() for plane in rotor.planes.all()]
    with faults_under(field):
        refuse(weight_faults(pieces, planes))
    for index, piece in enumerate(pieces):
        if not piece.mass_g or (rotor.mass_kg and abs(piece.mass_g) > 1000 * rotor.mass_kg):
            raise invalid(f"{field}.{index}.mass_g", "Must not be 0, nor more than the rotor's own mass.")
    return [_complete(each, planes) for each in pieces]


def _complete(piece: parts.LedgerPiece, planes: Sequence[parts.Plane]) -> parts.LedgerPiece:
    """Note a piece's radius and fixing as its plane has them now, so that editing the plane does not move it."""
    plane = next(each for each in planes if each.name == piece.plane)
    place = {"radius_mm": piece.radius_mm or plane.radius_mm, "angle_deg": piece.angle_deg % 360}
    return with_fixing(piece, plane).model_copy(update=place)


def _locked(rotor: Rotor) -> LedgerRevision | None:
    """Wait for the ledger's other writers, and return it as they left it."""
    list(Rotor.objects.filter(pk=rotor.pk).select_for_update(no_key=True).values_list("pk"))
    return latest(rotor)


def _lock_open_jobs(rotor: Rotor) -> None:
    """Jobs come before their rotor, as for whoever closes one, so that no two wait for each other."""
    list(rotor.jobs.filter(finished_at=None).order_by("pk").select_for_update(no_key=True).values_list("pk"))


def _revise(
    rotor: Rotor, stored: LedgerRevision | None, cause: str, pieces: Pieces, weight_angles: str, **fields: Any
) -> LedgerRevision:
    return LedgerRevision.objects.create(
        rotor=rotor,
        number=stored.number + 1 if stored else 1,
        cause=cause,
        by=current_actor().label,
        weight_angles=weight_angles,
        pieces=_stored(pieces[-MOST_PIECES:]),
        **fields,
    )


def _stored(pieces: Pieces) -> list[dict[str, Any]]:
    return [each.to_json() for each in pieces]


def _tell_open_jobs(revision: LedgerRevision) -> None:
    """Open jobs take the new ledger, unless another job changed the rotor after their first run."""
    jobs = revision.rotor.jobs.filter(finished_at=None).order_by("pk")
    # Whoever holds another job's lock may be waiting for this rotor's.
    for job in jobs.select_for_update(no_key=True, skip_locked=True):
        notices = [each for each in job.notices if each["code"] not in (LEDGER_DIFFERS, LEDGER_CHANGED)]
        begun = job.runs.filter(void="").order_by("recorded_at").first()
        if revision.job is None or begun is None:
            sheet = job.sheet([])
            found = for_sheet(revision, sheet.planes, sheet.setup)
            job.header = {name: value for name, value in job.header.items() if name != "ledger"}
            job.header |= {"ledger": _stored(found)} if found else {}
        elif revision.at > (begun.measured_at or begun.recorded_at):
            message = (
                f"Job {revision.job.short_id} changed the weights after this job's first run, so these runs may not "
                "suit the rotor as it is now. Close this job, and open a new one."
            )
            notices.append({"code": LEDGER_CHANGED, "message": message})
        else:
            continue
        job.notices = notices
        job.save_quietly("header", "notices")
        request_correction(job)
