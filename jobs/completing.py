"""Gives a job what its verdict needs, from the register. The job's history shows that it did."""

from typing import Any

from django.db import transaction

from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import refuse
from balancing.sheet.checks import sheet_faults
from balancing.wording import listed
from jobs.correction_requests import request_correction
from jobs.corrections import settle
from jobs.models import Job

# These describe the rotor, and no weight's record rests on them. So one that was mistyped can be mended too.
_OF_THE_ROTOR = ("mass_kg", "service_rpm", "grade", "tolerance_rule", "bearing_span_mm", "cm_position_mm")


def role_to_complete(job: Job) -> str:
    return Role.TECHNICIAN if job.is_open else Role.ENGINEER


def _completed(job: Job) -> tuple[dict[str, Any], list[str]]:
    """Return the job's header with the register's values, and which those are. A radius that it has stands."""
    rotor, registered = dict(job.header.get("rotor", {})), job.rotor.sheet_fields()
    taken = {
        name: registered[name] for name in _OF_THE_ROTOR if registered.get(name, rotor.get(name)) != rotor.get(name)
    }
    known = {each.name: each for each in job.rotor.planes.all()}
    planes, words = [], [f"{name} {value}" for name, value in taken.items()]
    for plane in job.header["planes"]:
        values = {name: getattr(known.get(plane["name"]), name, None) for name in ("radius_mm", "position_mm")}
        lacking = {name: value for name, value in values.items() if value is not None and name not in plane}
        planes.append(plane | lacking)
        words += [f"{name} {value} of {plane['name']}" for name, value in lacking.items()]
    return job.header | {"rotor": rotor | taken, "planes": planes}, words


def register_has_more(job: Job) -> bool:
    return bool(_completed(job)[1])


@transaction.atomic
def take_from_register(job: Job) -> None:
    """With nothing to take, nothing changes. A closed job's report gets a new revision."""
    current_actor().require(role_to_complete(job), "take a job's data from the register")
    job.lock()
    job.header, taken = _completed(job)
    if not taken:
        return
    refuse(sheet_faults(job.sheet()))
    job._change_reason = f"took {listed(taken)} from the register"  # type: ignore[attr-defined]
    job.save()
    if job.is_open:
        request_correction(job)
    else:
        settle(job)
