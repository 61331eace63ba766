"""Keeps what indexing showed of an arbor or fixture, for the next rotor on it.

Nothing is stored but the jobs' own results, so a run that is voided takes its figure with it.
"""

from datetime import datetime

from django.db.models import F, QuerySet

from assets.models import Tooling
from assets.registering import find_tooling
from balancing.job.indexing import same_mass
from balancing.job.tooling_doubts import INDEX_NOT_SEEN, INDEX_NOT_STATED
from balancing.result import ToolingPart
from balancing.sheet import parts, procedures
from jobs.models import Correction, Job

_LOOKED_AT = 20  # of a tooling's latest measurements
_DOUBTS = {"tooling_does_not_repeat", INDEX_NOT_SEEN, INDEX_NOT_STATED}


def measurements(tooling: Tooling) -> QuerySet[Correction]:
    """Return the results of the closed jobs that indexed a rotor on it, latest first."""
    found = Correction.objects.filter(
        job__tooling=tooling, job__status=Job.Status.CLOSED, revision=F("job__revision"), result__tooling__source="runs"
    )
    found = found.exclude(job__outcome=Job.Outcome.ABANDONED)
    found = found.filter(job__opened_at__gte=tooling.reworked_at) if tooling.reworked_at else found
    return found.select_related("job").order_by("-job__finished_at", "-pk")


def with_known_error(sheet: parts.Sheet, at: datetime, job: Job | None = None) -> tuple[Tooling | None, parts.Sheet]:
    """Return a sheet's tooling, and the sheet with the error that was known of it at a time, unless it states one."""
    if sheet.tooling is None:
        return None, sheet
    tooling = find_tooling(sheet.tooling.name)
    known = sheet.tooling.model_copy(update={"name": tooling.name})
    if not known.readings:
        earlier = measurements(tooling).filter(job__finished_at__lte=at).exclude(job__pk=job.pk if job else 0)
        sound = [each for each in earlier[:_LOOKED_AT] if not _codes(each) & _DOUBTS]
        if best := min(sound, key=lambda each: _unlikeness(sheet, each.job.sheet([])), default=None):
            known = _as_known(tooling, best, sheet)
    return tooling, sheet.model_copy(update={"tooling": known})


def _codes(measured: Correction) -> set[str]:
    return {each["code"] for each in (measured.result or {})["findings"]}


def _measured_alike(sheet: parts.Sheet, other: parts.Sheet) -> bool:
    def gist(each: parts.Sheet) -> object:
        return each.setup, each.readout, [(plane.name, plane.position_mm) for plane in each.planes]

    return gist(sheet) == gist(other)


def _unlikeness(sheet: parts.Sheet, other: parts.Sheet) -> tuple[bool, bool]:
    mass, theirs = (each.rotor.mass_kg if each.rotor else None for each in (sheet, other))
    return not _measured_alike(sheet, other), not (mass and theirs and same_mass(mass, theirs))


def _as_known(tooling: Tooling, measured: Correction, sheet: parts.Sheet) -> procedures.Tooling:
    """Readings hold only for the same sensors and planes, and not straight after a change. The eccentricity always."""
    part, then = ToolingPart.model_validate((measured.result or {})["tooling"]), measured.job.sheet([])
    return procedures.Tooling(
        name=tooling.name,
        readings=part.readings if _measured_alike(sheet, then) and "tooling_changed" not in _codes(measured) else [],
        rotor_mass_kg=then.rotor.mass_kg if then.rotor else None,
        eccentricity_um=part.eccentricity_um,
        measured_at=measured.job.finished_at,
    )
