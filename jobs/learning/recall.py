"""Finds the stored coefficients that a job may start from.

Only the latest few sets are read, each through an index, so the cost does not grow with a rotor's
history or the fleet's size.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from django.db.models import Q, QuerySet

from assets.models import Machine, Rotor, Setup
from balancing.job.analysis import SPEED_SPOILS, SPEED_WARNING, Prior
from balancing.job.problem import Problem
from balancing.learning.belief import Belief
from balancing.learning.pooling import Lesson, pool
from balancing.learning.spreads import Spreads
from balancing.result import Finding
from balancing.wording import counted, listed, number
from jobs.learning.layout import Layout
from jobs.models import CoefficientSet, Job, SpreadEstimate

OWN_SETS = 12
SISTERS = 8
SISTER_SETS = 24

_NEEDED = ("uuid", "machine", "rotor", "job", "effective_at", "rpm", "complete", "layout", "belief")


@dataclass(frozen=True)
class Subject:
    """A rotor in a machine, measured with a setup, as of some time."""

    machine: Machine
    rotor: Rotor
    setup: Setup
    job: Job | None = None  # whose own sets are left out
    before: datetime | None = None

    @classmethod
    def of(cls, job: Job) -> "Subject":
        return cls(job.machine, job.rotor, job.setup, job, job.finished_at)


@dataclass(frozen=True)
class Recalled:
    stored: CoefficientSet
    lesson: Lesson


@dataclass(frozen=True)
class Memory:
    """Each machine's sets come oldest first."""

    spreads: Spreads
    own: list[Recalled] = field(default_factory=list)
    sisters: list[list[Recalled]] = field(default_factory=list)

    @property
    def lessons(self) -> tuple[list[Lesson], list[list[Lesson]]]:
        return [each.lesson for each in self.own], [[each.lesson for each in sets] for sets in self.sisters]


def recall(subject: Subject, problem: Problem) -> tuple[Prior, Memory]:
    """Return what is known of a job's coefficients before its own runs, and the sets behind that."""
    memory = _remember(subject, problem)
    if problem.sheet.coefficients or not problem.phased:
        return Prior(spreads=memory.spreads), memory
    pooled = pool(*memory.lessons, memory.spreads, problem.active)
    if pooled is None:
        return Prior(spreads=memory.spreads, findings=tuple(_unused(subject, problem, memory))), memory
    sisters = memory.sisters if pooled.sister_spread is not None else []
    used = [*memory.own, *(each for sets in sisters for each in sets)]
    own_rotor = any(each.stored.rotor_id == subject.rotor.pk for each in used)
    findings = [*_cautions(subject, problem, used), *([] if own_rotor else _unused(subject, problem, memory))]
    prior = Prior(
        belief=pooled.belief,
        source="machine" if own_rotor else "type",
        origin=_origin(subject, memory.own, sisters, pooled.sister_spread),
        sets=tuple(str(each.stored.uuid) for each in used),
        spreads=memory.spreads,
        findings=tuple(findings),
    )
    return prior, memory


def _active(subject: Subject) -> QuerySet[CoefficientSet]:
    sets = CoefficientSet.objects.filter(state=CoefficientSet.State.ACTIVE).order_by("-effective_at", "-pk")
    if subject.job:
        sets = sets.exclude(job=subject.job)
    return sets.filter(effective_at__lte=subject.before) if subject.before else sets


def _remember(subject: Subject, problem: Problem) -> Memory:
    layout, machine, rotor = Layout.of(problem), subject.machine, subject.rotor
    speed = (
        Q(rpm__range=(layout.rpm / (1 + SPEED_SPOILS), layout.rpm / (1 - SPEED_SPOILS))) if layout.rpm else Q(rpm=None)
    )
    matching = _active(subject).filter(speed, setup_name=subject.setup.name.casefold(), signature=layout.signature)

    def usable(found: Iterable[CoefficientSet], *, sister: bool) -> list[Recalled]:
        recalled = []
        for stored in sorted(set(found), key=lambda each: (each.effective_at, each.pk)):
            theirs = Layout(**stored.layout)
            gap = layout.speed_gap(theirs)
            if gap <= SPEED_SPOILS and layout.same_geometry(theirs, radii=sister):
                belief = layout.adopt(Belief.from_json(stored.belief), theirs).in_units(problem.scales)
                recalled.append(Recalled(stored, Lesson(belief, gap, measured=stored.job_id is not None)))
        return recalled

    mine = matching.filter(rotor=rotor, machine=machine).only(*_NEEDED)
    latest = list(mine[:OWN_SETS])
    if len(latest) == OWN_SETS and not any(each.complete for each in latest):
        latest += mine.filter(complete=True)[:1]
    own = usable(latest, sister=False)
    memory = Memory(SpreadEstimate.current(), own)
    if any(each.stored.complete for each in own):
        return memory

    # Kin are this rotor in another machine, another rotor in its place here, and its like in machines of the type.
    others = matching.exclude(rotor=rotor, machine=machine).select_related("machine").only(*_NEEDED, "machine__tag")
    name = rotor.name.casefold()
    kin = list(others.filter(Q(rotor=rotor) | Q(machine=machine, rotor_name=name))[: 2 * OWN_SETS])
    if machine.type_id:
        alike = others.filter(machine_type=machine.type_id, rotor_name=name)
        # An equality, unlike a bare flag, lets the index serve the order too.
        kin += [*alike.filter(complete__in=[True])[:SISTERS], *alike.filter(complete__in=[False])[:SISTER_SETS]]
    groups = defaultdict(list)
    for each in usable(kin, sister=True):
        groups[each.stored.machine_id, each.stored.rotor_id].append(each)

    def worth(sets: list[Recalled]) -> tuple[bool, bool, datetime]:
        return (
            sets[0].stored.rotor_id == rotor.pk,
            any(each.stored.complete for each in sets),
            sets[-1].stored.effective_at,
        )

    memory.sisters.extend(sorted(groups.values(), key=worth, reverse=True)[:SISTERS])
    return memory


def _origin(subject: Subject, own: list[Recalled], sisters: list[list[Recalled]], spread: float | None) -> str:
    sources = []
    if jobs := [each.stored for each in own if each.stored.job_id]:
        day = jobs[-1].effective_at.astimezone(subject.machine.site.zone).date()
        sources.append(f"{counted(len(jobs), 'earlier job')} on this rotor, the latest on {day}")
    if entered := len(own) - len(jobs):
        sources.append(f"{counted(entered, 'set')} entered for this rotor")
    places = [(sets[0].stored.rotor_id == subject.rotor.pk, sets[0].stored.machine) for sets in sisters]
    if moved := [machine for same, machine in places if same]:
        sources.append(f"this rotor's jobs in {listed(moved)}")
    if any(not same and machine == subject.machine for same, machine in places):
        sources.append("the rotor that was in this machine before")
    if others := dict.fromkeys(machine for same, machine in places if not same and machine != subject.machine):
        sources.append(f"sister machine{'s' if len(others) > 1 else ''} {listed(others)}")
    doubt = f" Machines of this kind differ by about {number(100 * spread, 2)} %." if spread else ""
    return f"From {'; and from '.join(sources)}.{doubt}"


def _cautions(subject: Subject, problem: Problem, used: list[Recalled]) -> Iterable[Finding]:
    if not problem.runs:
        return
    if not all(problem.row_rpm):
        message = "No speed is recorded, here or with the stored coefficients. They hold only if it is the same."
        yield Finding(code="speed_unknown", message=message)
    elif (nearest := min(used, key=lambda each: each.lesson.speed_gap)).lesson.speed_gap > SPEED_WARNING:
        message = (
            f"The stored coefficients were measured at {number(nearest.stored.rpm or 0, 4)} rpm, "
            f"{100 * nearest.lesson.speed_gap:.1f} % from this job's speed. They are used with a wider uncertainty; "
            "at their own speed the shot is surer."
        )
        yield Finding(code="coefficients_speed_differs", message=message)


def _unused(subject: Subject, problem: Problem, memory: Memory) -> Iterable[Finding]:
    """Say why a rotor's stored coefficients do not serve, while that could still save the trial runs."""
    if not problem.runs or problem.weights.any():
        return
    stored = _active(subject).filter(rotor=subject.rotor).select_related("setup").first()
    if stored is None:
        return
    ours, theirs = Layout.of(problem), Layout(**stored.layout)
    if memory.own:
        why = "do not cover every plane and point"
    elif difference := ours.difference(theirs):
        why = f"were measured {difference}"
    elif ours.speed_gap(theirs) > SPEED_SPOILS:
        then, now = (f"{number(each.rpm, 4)} rpm" if each.rpm else "no recorded speed" for each in (theirs, ours))
        why = f"were measured at {then}, and this job is at {now}" if then != now else "were measured at other speeds"
    else:
        why = f"were measured with the setup '{stored.setup.label}' on {stored.setup.machine}"
    message = (
        f"This rotor's stored coefficients {why}, so they are not used. If that is a slip, "
        "mend it before any trial run."
    )
    yield Finding(code="coefficients_not_used", message=message)
