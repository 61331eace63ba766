"""The queries that find stored coefficient sets. Each reads the latest few, through an index."""

from datetime import datetime

from django.db.models import Q, QuerySet

from accounts.prepared import prepared
from jobs.models import CoefficientSet

OWN_SETS = 12
SISTERS = 8
SISTER_SETS = 24

NEEDED = (
    *("uuid", "machine", "rotor", "job", "beside", "effective_at", "rpm", "setup_name", "complete"),
    *("layout", "belief", "run_ids", "proven", "misses"),
)

Sets = QuerySet[CoefficientSet]


def in_force(job: int | None, before: datetime | None) -> Sets:
    """Return the organization's sets as of some time, newest first, less a job's own."""
    sets = CoefficientSet.objects.filter(state=CoefficientSet.State.ACTIVE).order_by("-effective_at", "-pk")
    if job is not None:
        sets = sets.exclude(job=job).exclude(beside=job)
    return sets if before is None else sets.filter(effective_at__lte=before)


def suiting(signature: str, slowest: float | None, fastest: float | None) -> Q:
    """The latest sets may all be at other speeds or from other setups, and hide the one that suits best."""
    speed = Q(rpm=None) if slowest is None else Q(rpm__gte=slowest, rpm__lte=fastest)
    return speed & Q(signature=signature, complete__in=[True])


@prepared
def of_the_rotor(rotor: int, machine: int, job: int | None, before: datetime | None) -> Sets:
    return in_force(job, before).filter(rotor=rotor, machine=machine).only(*NEEDED)[:OWN_SETS]


def _others(rotor: int, machine: int, job: int | None, before: datetime | None) -> Sets:
    others = in_force(job, before).exclude(rotor=rotor, machine=machine)
    return others.select_related("machine").only(*NEEDED, "machine__tag")


@prepared
def of_spares(name: str, rotor: int, machine: int, job: int | None, before: datetime | None) -> Sets:
    """Those of this rotor in another machine, and of another rotor in its place here."""
    moved = Q(rotor=rotor) | Q(machine=machine, rotor_name=name)
    return _others(rotor, machine, job, before).filter(moved)[: 2 * OWN_SETS]


def _alike(kind: int, name: str, rotor: int, machine: int, job: int | None, before: datetime | None) -> Sets:
    return _others(rotor, machine, job, before).filter(machine_type=kind, rotor_name=name)


# In these, an equality lets the index serve the order too, which a bare flag does not.


@prepared
def complete_of_sisters(
    kind: int, name: str, rotor: int, machine: int, job: int | None, before: datetime | None
) -> Sets:
    return _alike(kind, name, rotor, machine, job, before).filter(complete__in=[True])[:SISTERS]


@prepared
def partial_of_sisters(
    kind: int, name: str, rotor: int, machine: int, job: int | None, before: datetime | None
) -> Sets:
    return _alike(kind, name, rotor, machine, job, before).filter(complete__in=[False])[:SISTER_SETS]


@prepared
def best_of_sisters(
    signature: str,
    slowest: float | None,
    fastest: float | None,
    kind: int,
    name: str,
    rotor: int,
    machine: int,
    job: int | None,
    before: datetime | None,
) -> Sets:
    alike = _alike(kind, name, rotor, machine, job, before)
    return alike.filter(suiting(signature, slowest, fastest))[: SISTERS // 2]
