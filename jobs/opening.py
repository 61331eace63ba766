"""Opens a job from a sheet, and adjusts it while it is open."""

import hashlib
import json
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from accounts.errors import conflict, faults_under
from accounts.models import Organization
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import Machine, Rotor, Setup, Tooling
from assets.registering import Registered, register
from balancing.faults import refuse
from balancing.sheet import parts
from balancing.sheet.checks import sheet_faults
from balancing.sheet.reading import in_full, read_part
from jobs.correction_requests import request_correction
from jobs.events import announce_job
from jobs.ledger.changing import LEDGER_DIFFERS, as_found
from jobs.models import Job, Run
from jobs.residual_tests import completed
from jobs.runs import store_run
from jobs.signals import job_opening
from jobs.tooling_errors import with_known_error

PROCEDURES = ("tooling", "weight_sets", "conditions", "point_pairs", "angles_as")  # may change while a job is open


def opening_in_full(data: Any) -> Any:
    """Write out the shorthand in a sheet's data, by the planes and the rotor that its job will have."""

    @transaction.atomic
    def describe(head: dict[str, Any]) -> parts.Sheet:
        opening = read_part(parts.OpeningSheet, head)
        Organization.lock()
        description = register(opening).description
        transaction.set_rollback(True)
        return parts.Sheet.model_construct(**dict(opening) | description)

    return in_full(data, describe)


@transaction.atomic
def open_job(
    opening: parts.OpeningSheet,
    *,
    queue: bool = True,
    records: tuple[Machine, Rotor, Setup] | None = None,
    **fields: Any,
) -> tuple[Job, bool]:
    """Return the job, and whether it is new. `fields` are the job's own, such as its assignee.

    With `records`, the job is theirs, and keeps the sheet's full description even where the register has moved on.
    """
    actor = current_actor()
    actor.require(Role.TECHNICIAN, "open a job")
    Organization.lock()
    fingerprint = fingerprint_of(opening)
    if opening.id and (stored := Job.objects.filter(uuid=opening.id).first()):
        if fingerprint != stored.fingerprint and not _is_its_own_sheet(opening, stored):
            raise conflict(
                "id", "A job with this id exists, opened from another sheet. Add runs to it, or use a new id."
            )
        return stored, False

    entry = Registered(*records, {}) if records else register(opening)
    sheet = parts.Sheet.model_construct(**dict(opening) | entry.description)
    refuse(sheet_faults(sheet))
    opened_at = fields.get("opened_at") or timezone.now()
    tooling, sheet = with_known_error(sheet, opened_at)
    ledger, differs = as_found(entry.rotor, sheet, opened_at)
    look_first = sheet.inspect_first or (_reason_to_look(entry.machine) if entry.machine else None)
    sheet = sheet.model_copy(update={"ledger": ledger, "inspect_first": look_first})
    header = {
        name: value for name, value in sheet.to_json().items() if name not in ("id", "note", "work_order", "runs")
    }
    job = Job.objects.create(
        uuid=opening.id or uuid4(),
        machine=entry.machine,
        rotor=entry.rotor,
        setup=entry.setup,
        tooling=tooling,
        site=entry.machine.site if entry.machine else None,
        payer=entry.machine.site.customer if entry.machine else entry.rotor.owner,
        header=header,
        fingerprint=fingerprint,
        note=sheet.note,
        work_order=sheet.work_order,
        opened_by=actor.label,
        notices=[{"code": LEDGER_DIFFERS, "message": differs}] if differs else [],
        **fields,
    )
    taken = set(Run.objects.filter(uuid__in=[run.id for run in sheet.runs if run.id]).values_list("uuid", flat=True))
    for index, run in enumerate(sheet.runs):
        with faults_under(f"runs.{index}"):
            if run.id in taken:
                raise conflict("id", "A run with this id belongs to another job.")
            store_run(job, run)
    if sheet.residual_tests:
        stored_sheet = job.sheet()
        job.header["residual_tests"] = [completed(each, stored_sheet).to_json() for each in sheet.residual_tests]
        job.save_quietly("header")
    if queue:  # and not a job from old records
        announce_job("job.opened", job)
    request_correction(job, queue=queue)
    return job, True


def _is_its_own_sheet(opening: parts.OpeningSheet, job: Job) -> bool:
    """A saved sheet stays its job's, though the job has gained a ledger, or its stored coefficients were refined."""
    own = job.sheet()
    if not own.coefficients and own.runs:
        opening = opening.model_copy(update={"coefficients": [], "coefficients_common_spread": None})
    return fingerprint_of(opening) == fingerprint_of(
        own if opening.ledger is not None else own.model_copy(update={"ledger": None})
    )


def _reason_to_look(machine: Machine) -> str | None:
    return next((reason for _, reason in job_opening.send(Job, machine=machine) if reason), None)


@transaction.atomic
def edit_job(job: Job, settings: dict[str, Any], **fields: Any) -> None:
    """Change a job's own fields, such as its assignee, and those of its sheet's settings that may change."""
    current_actor().require(Role.TECHNICIAN, "edit a job")
    job.lock()
    sheet = read_part(parts.Sheet, job.header | settings)
    if "tooling" in settings:
        job.tooling, sheet = _with_tooling(job, sheet)
    header = sheet.to_json()
    changed = [name for name in settings if header.get(name) != job.header.get(name)]
    if changed and not job.is_open:
        raise conflict(changed[0], "The job is closed. An engineer can reopen it.", "job_closed")
    job.header = header
    for name, value in fields.items():
        setattr(job, name, value)
    job.clean_fields(exclude=[field.name for field in job._meta.fields if field.name not in fields])
    job.save()
    if changed:
        refuse(sheet_faults(job.sheet()))
        request_correction(job)


def _with_tooling(job: Job, sheet: parts.Sheet) -> tuple[Tooling | None, parts.Sheet]:
    """Naming the same tooling again changes nothing."""
    own, named = job.sheet([]).tooling, sheet.tooling
    if own and named and not named.readings and named.name.casefold() == own.name.casefold():
        return job.tooling, sheet.model_copy(update={"tooling": own})
    return with_known_error(sheet, timezone.now(), job)


def with_rotor_mass(job: Job, mass_kg: float | None) -> dict[str, Any]:
    """Return the setting that gives a job the rotor's mass, which its trials are sized by. One that it has stands."""
    rotor = job.header.get("rotor", {})
    if mass_kg is None or mass_kg == rotor.get("mass_kg"):
        return {}
    if "mass_kg" in rotor:
        raise conflict(
            "rotor_mass_kg", "The job keeps the mass that it has. Mend the register, and take it from there."
        )
    return {"rotor": rotor | {"mass_kg": mass_kg}}


def fingerprint_of(sheet: parts.Part) -> str:
    """Defaults are left out, so that a field added to the format later does not change it."""
    return hashlib.sha256(json.dumps(sheet.to_json(), sort_keys=True).encode()).hexdigest()
