"""Finds the stored coefficient sets that a job may start from.

Only the latest few sets are read, each through an index, so the cost does not grow with a rotor's
history or the fleet's size.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from math import log

import numpy as np
from django.db.models import QuerySet

from assets.models import Machine, Rotor, Setup
from balancing.job.observations import resonance_rpm
from balancing.job.problem import Problem
from balancing.learning.belief import Belief
from balancing.learning.calibration import Miss, floor_of
from balancing.learning.history import Lesson, Tach
from balancing.learning.pooling import Lessons
from balancing.learning.speeds import SAME_SPEED, SLOPE_DOUBT, in_the_way
from balancing.learning.spreads import Spreads
from balancing.vectors import Floats
from jobs.learning import looking_up
from jobs.learning.layout import Layout
from jobs.learning.looking_up import NEEDED, OWN_SETS, SISTERS
from jobs.learning.matching import Match, MismatchError
from jobs.models import CoefficientSet, Job, SpreadEstimate

_MOST_RESONANCES = 12
_UNKNOWN_UNIT_DOUBT = 1.0  # of the power of speed that its readings grow with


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
        assert job.machine and job.setup, "a shop job neither draws on stored coefficients nor adds to them"
        return cls(job.machine, job.rotor, job.setup, job, job.finished_at)

    @property
    def job_id(self) -> int | None:
        return self.job.pk if self.job else None

    @property
    def sets(self) -> QuerySet[CoefficientSet]:
        """All the organization's sets that it may draw on, newest first."""
        return looking_up.in_force(self.job_id, self.before)

    @property
    def keys(self) -> tuple[int, int, int | None, datetime | None]:
        """What the look-ups know it by."""
        return self.rotor.pk, self.machine.pk, self.job_id, self.before


@dataclass(frozen=True)
class Recalled:
    stored: CoefficientSet
    match: Match
    tach: Tach
    own: bool  # of this rotor in this machine, measured as today
    scales: Floats  # of the job's rows

    @property
    def near(self) -> bool:
        return abs(self.match.log_speed) <= SAME_SPEED

    @cached_property
    def lesson(self) -> Lesson:
        """Many of the sets that are found are passed over, and are never converted."""
        stored, match = self.stored, self.match
        return Lesson(
            match.adopt(Belief.from_json(stored.belief)).scaled(self.scales),
            match.log_speed,
            match.speed_gap,
            measured=stored.is_measured,
            proven=stored.is_proven,
            tach=self.tach,
        )


@dataclass(frozen=True)
class Memory:
    """Each machine's sets come oldest first."""

    problem: Problem
    spreads: Spreads
    own: list[Recalled] = field(default_factory=list)
    sisters: list[list[Recalled]] = field(default_factory=list)
    resonances_rpm: list[float] = field(default_factory=list)
    cut_off: list[Recalled] = field(default_factory=list)  # by one of those

    @property
    def recalled(self) -> list[Recalled]:
        return [each for sets in (self.own, *self.sisters) for each in sets]

    @property
    def lessons(self) -> Lessons:
        """What they teach of the points that count."""
        problem = self.problem
        unknown_unit = any(problem.sheet.setup.measure(row.point)[0] == "other" for row in problem.rows)
        return Lessons(
            [each.lesson for each in self.own],
            [[each.lesson for each in sets] for sets in self.sisters],
            self.spreads,
            _log_speeds(self.resonances_rpm, problem).tolist(),
            _UNKNOWN_UNIT_DOUBT if unknown_unit else SLOPE_DOUBT,
        ).in_rows(problem.active)

    @property
    def floors(self) -> Floats:
        """Each row's error however small its reading is, as this rotor's check runs have shown it."""
        misses: list[list[Miss]] = [[] for _ in self.problem.rows]
        for each in self.own:
            factors = np.abs(each.match.factors) * self.problem.scales
            rows = {theirs: ours for ours, theirs in enumerate(each.match.rows)}
            for miss in (miss for miss in each.stored.check_misses if miss.row in rows):
                misses[rows[miss.row]].append(miss.scaled(factors[rows[miss.row]]))
        return np.array([floor_of(each) for each in misses], float)


def remember(subject: Subject, problem: Problem, *, other_speeds: bool = False) -> Memory:
    """With `other_speeds`, it is to serve at those too."""
    finder = _Finder(subject, problem)
    found = finder.of_this_rotor()
    # A firm set of its own at this speed needs no help. At another, the sisters may know the way there.
    if other_speeds or not any(each.own and each.near and each.stored.complete for each in found):
        found += finder.of_its_kin()
    carried = other_speeds or not all(each.near for each in found)
    resonances = _known_resonances(subject, problem) if carried else []
    logs = _log_speeds(resonances, problem)
    cut_off = [each for each in found if resonances and in_the_way(logs, each.match.log_speed).any()]
    found = [each for each in found if not any(each is other for other in cut_off)]
    own, others = [each for each in found if each.own], [each for each in found if not each.own]
    return Memory(problem, SpreadEstimate.current(), own, _as_sisters(subject, others), resonances, cut_off)


class _Finder:
    def __init__(self, subject: Subject, problem: Problem) -> None:
        self.subject, self.problem, self.layout = subject, problem, Layout.of(problem)
        rpm = self.layout.rpm
        slowest, fastest = (rpm / (1 + SAME_SPEED), rpm * (1 + SAME_SPEED)) if rpm else (None, None)
        self.wanted = (self.layout.signature, slowest, fastest)
        self.matches: list[Match] = []

    def of_this_rotor(self) -> list[Recalled]:
        subject = self.subject
        latest = looking_up.of_the_rotor(*subject.keys)
        for each in latest:
            each.machine = subject.machine
        found = self._usable(latest)
        if len(latest) == OWN_SETS and not any(each.own and each.near and each.stored.complete for each in found):
            sets = subject.sets.filter(rotor=subject.rotor, machine=subject.machine).only(*NEEDED)
            older = sets.exclude(pk__in=[each.pk for each in latest])
            best = older.filter(looking_up.suiting(*self.wanted), setup_name=subject.setup.name.casefold())
            found = self._usable(best[:1] or older.filter(complete__in=[True])[:1]) + found
        return found

    def of_its_kin(self) -> list[Recalled]:
        """Kin are this rotor in another machine, another rotor in its place here, and its like in its type."""
        kind, place = self.subject.machine.type_id, (self.subject.rotor.name.casefold(), *self.subject.keys)
        kin = set(looking_up.of_spares(*place))
        if kind:
            complete = looking_up.complete_of_sisters(kind, *place)
            kin |= {*complete, *looking_up.partial_of_sisters(kind, *place)}
            if len(complete) == SISTERS:
                wanted = (*self.wanted, kind, *place)
                kin |= set(looking_up.best_of_sisters(*wanted))
        return self._usable(kin)

    def _usable(self, sets: Iterable[CoefficientSet]) -> list[Recalled]:
        return list(self._each_usable(sorted(sets, key=lambda each: (each.effective_at, each.pk))))

    def _each_usable(self, sets: list[CoefficientSet]) -> Iterator[Recalled]:
        for stored in sets:
            with suppress(MismatchError):
                yield self._recalled(stored, self._match(Layout(**stored.layout)))

    def _match(self, theirs: Layout) -> Match:
        """Sets that were measured alike share one."""
        if (match := next((each for each in self.matches if each.theirs == theirs), None)) is None:
            self.matches.append(match := Match.of(self.layout, theirs))
        return match

    def _recalled(self, stored: CoefficientSet, match: Match) -> Recalled:
        subject = self.subject
        here = (stored.rotor_id, stored.machine_id) == (subject.rotor.pk, subject.machine.pk)
        same_setup = here and stored.setup_name == subject.setup.name.casefold()
        tach = match.tach(same_setup=same_setup)
        # On one rotor, another convention or quantity is as likely a slip as a new instrument. A trial will tell.
        if here and (match.other_conventions or match.other_quantity):
            tach = "other"
        return Recalled(stored, match, tach, same_setup and tach == "same", self.problem.scales)


def _as_sisters(subject: Subject, found: list[Recalled]) -> list[list[Recalled]]:
    """Group sets by the machine and mounting that they are of, and keep the groups that are worth most."""
    groups = defaultdict(list)
    for each in found:
        stored, mounting = each.stored, (each.tach, each.match.theirs.setup["tach_reference"])
        groups[stored.machine_id, stored.rotor_id, stored.setup_name, mounting].append(each)

    def worth(sets: list[Recalled]) -> tuple[bool, bool, bool, datetime]:
        mine, complete = sets[0].stored.rotor_id == subject.rotor.pk, any(each.stored.complete for each in sets)
        return mine, complete, any(each.near for each in sets), sets[-1].stored.effective_at

    return sorted(groups.values(), key=worth, reverse=True)[:SISTERS]


def _known_resonances(subject: Subject, problem: Problem) -> list[float]:
    """Return those in the register, and the speeds at which this job or an earlier one seemed to be near one."""
    jobs = Job.objects.filter(rotor=subject.rotor, machine=subject.machine, resonance_rpm__isnull=False)
    jobs = jobs.exclude(pk=subject.job.pk) if subject.job else jobs
    if overhaul := subject.rotor.overhauls.order_by("at").last():
        jobs = jobs.filter(opened_at__gt=overhaul.at)
    seen = jobs.order_by("-pk").values_list("resonance_rpm", flat=True)[:_MOST_RESONANCES]
    stated = [*(problem.rotor.resonances_rpm or []), *(subject.rotor.resonances_rpm or [])]
    return sorted(set(filter(None, [*stated, *seen, resonance_rpm(problem)])))


def _log_speeds(speeds: list[float], problem: Problem) -> Floats:
    return np.array([log(each / (problem.row_rpm[0] or each)) for each in speeds], float)
