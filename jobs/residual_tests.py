"""Stores a job's residual tests. They are kept in its sheet, whose every change is in the job's history."""

from uuid import UUID, uuid4

from django.db import transaction
from django.http import Http404
from django.utils import timezone

from accounts.errors import conflict, invalid
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.faults import Fault, refuse
from balancing.sheet import parts
from balancing.sheet.checks import sheet_faults
from balancing.sheet.procedures import MOST_TESTS, ResidualTest
from jobs.correction_requests import request_correction
from jobs.models import Job
from jobs.runs import refuse_if_closed


@transaction.atomic
def record_test(job: Job, test: ResidualTest) -> tuple[ResidualTest, bool]:
    """Return the stored test, and whether it is new. The same id with the same content is a harmless repeat."""
    current_actor().require(Role.TECHNICIAN, "record a residual test")
    job.lock()
    sheet = job.sheet()
    if stored := next((each for each in sheet.residual_tests if test.id and each.id == test.id), None):
        supplied = {"recorded_by", *(name for name in ("follows", "measured_at", "void") if not getattr(test, name))}
        if stored.model_dump(exclude=supplied) != test.model_dump(exclude=supplied):
            raise conflict("id", "A test with this id is stored, with other content.")
        return stored, False
    refuse_if_closed(job)
    if len(sheet.residual_tests) >= MOST_TESTS:
        raise invalid("", f"A job holds at most {MOST_TESTS} residual tests.")
    if all(run.void for run in sheet.runs):
        raise conflict("", "Record a run of the rotor as it stands first, so that the test says what it is of.")
    own = {"recorded_by": current_actor().label, "measured_at": test.measured_at or timezone.now()}
    tests = [*sheet.residual_tests, completed(test.model_copy(update=own), sheet)]
    path = f"residual_tests.{len(tests) - 1}."
    faults = sheet_faults(sheet.model_copy(update={"residual_tests": tests}))
    refuse(Fault(each.field.removeprefix(path), each.message, each.code) for each in faults)
    _store(job, tests, "a residual test was recorded")
    return tests[-1], True


def completed(test: ResidualTest, sheet: parts.Sheet) -> ResidualTest:
    """Give a test an id, and tie it to the last run, so that later weights outdate it."""
    last = next((run.id for run in reversed(sheet.runs) if not run.void), None)
    return test.model_copy(update={"id": test.id or uuid4(), "follows": test.follows or last})


@transaction.atomic
def void_test(job: Job, uuid: UUID, reason: str) -> ResidualTest:
    """The first reason stands."""
    actor = current_actor()
    actor.require(Role.TECHNICIAN, "void a residual test")
    job.lock()
    tests = job.sheet([]).residual_tests
    place = next((place for place, each in enumerate(tests) if each.id == uuid), None)
    if place is None:
        raise Http404
    if not tests[place].void:
        if tests[place].recorded_by != actor.label:
            actor.require(Role.ENGINEER, "void someone else's residual test")
        refuse_if_closed(job)
        tests[place] = tests[place].model_copy(update={"void": reason})
        _store(job, tests, "a residual test was voided")
    return tests[place]


def _store(job: Job, tests: list[ResidualTest], why: str) -> None:
    job.header = job.header | {"residual_tests": [each.to_json() for each in tests]}
    job._change_reason = why  # type: ignore[attr-defined]
    job.save()
    request_correction(job)
