"""Sees a planned job through with no start of its own: as found from the last readings, and checked by the restart."""

from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.urls import reverse

from accounts.roles import Role
from assets.models import Machine
from balancing.job.problem import Problem
from balancing.sheet import parts
from balancing.sheet.fields import MOST_RUNS
from balancing.wording import number
from fleet.alerts import subscribers
from fleet.levels import digest_of
from fleet.models import PlannedJob, RoutineReading
from fleet.models.planning import EARLY
from fleet.notices import notify
from fleet.weights_before_stop import as_run, at_speed, first_whole
from jobs.closing import Closure, close_job, likely_outcome
from jobs.corrections import compute
from jobs.events import announce_job
from jobs.models import Job, Run
from jobs.runs import add_run
from jobs.signals import job_changed

WORSE = 1.25

_MOVED = 0.04  # of the largest reading; the weights would change by less than fitting them errs


def tend_planned_jobs(machine: Machine, look_first: str) -> None:
    for pk in _open_on(machine.pk).values_list("pk", flat=True):
        with transaction.atomic():
            if not (watch := Watch.of(pk)):
                continue
            if watch.planned.fitted_at:
                watch.check_the_restart()
                continue
            if not watch.planned.is_fixed:
                watch.follow(look_first)
            watch.note_if_it_ran_again()


def note_stop(machine_id: int, at: datetime) -> None:
    """A monitor saw the machine stop, and its last readings are stored."""
    for pk in _open_on(machine_id).filter(fitted_at=None, stop__starts_at__lte=at + EARLY).values_list("pk", flat=True):
        with transaction.atomic():
            if (watch := Watch.of(pk)) and not watch.planned.is_fixed and at >= watch.found_at:
                watch.follow(None)
                watch.fix(at)


def _open_on(machine_id: int) -> QuerySet[PlannedJob]:
    return PlannedJob.objects.filter(job__machine=machine_id, job__status="open", job__from_reading__isnull=False)


class Watch:
    """A planned job whose only run is a routine reading. Its lock is held."""

    def __init__(self, planned: PlannedJob, runs: list[Run]) -> None:
        self.planned, self.job, self.runs = planned, planned.job, runs
        self.sheet, self.found = self.job.sheet(runs), next(each for each in runs if not each.void)
        self.found_at = self.found.measured_at or self.found.recorded_at
        self.readings = RoutineReading.objects.filter(
            machine=self.job.machine_id, void="", setup_digest=digest_of(self.sheet.setup)
        )

    @classmethod
    def of(cls, pk: int) -> "Watch | None":
        """Return None once people have taken the job over, with runs of their own."""
        job = Job.objects.get(planned=pk)
        job.lock()
        planned, runs = PlannedJob.objects.select_related("stop").get(pk=pk), job.ordered_runs()
        planned.job, sound = job, [each for each in runs if not each.void]
        alone = len(sound) == 1 and not sound[0].as_part.weights and len(runs) < MOST_RUNS
        return cls(planned, runs) if alone and job.is_open and job.from_reading else None

    def fix(self, at: datetime) -> None:
        self.planned.fixed_at = self.planned.fixed_at if self.planned.is_fixed else at
        self.planned.save()
        job_changed.send(Job, job=self.job)

    def follow(self, look_first: str | None) -> None:
        """After the stop, weights may be on that nobody has recorded yet. So no later reading is taken as found."""
        planned_for, newer = self.planned.stop.starts_at, self.readings.filter(measured_at__gt=self.found_at)
        restarted = Q(running_since__gt=max(self.found_at, planned_for - EARLY))
        too_late = restarted | Q(running_since=None, measured_at__gt=planned_for)
        after = newer.filter(too_late).order_by("measured_at").first()
        before = newer.filter(measured_at__lt=after.measured_at) if after else newer
        reading = self._first(self._at_its_speed(before).order_by("-measured_at"))
        if reading and self._has_moved(reading):
            if look_first and not after:
                self.job.header["inspect_first"] = look_first
                self.job.save_quietly("header")
            self.take_as_found(reading)
        if after:
            self.fix(after.running_since or planned_for)

    def note_if_it_ran_again(self) -> None:
        planned = self.planned
        ran = planned.is_fixed and self.readings.filter(measured_at__gt=planned.fixed_at).exists()
        if ran != planned.ran_again:
            planned.ran_again = ran
            planned.save()
            job_changed.send(Job, job=self.job)

    def go_back_to(self, at: datetime) -> None:
        """The weights were fitted at a time before the reading that stands as found."""
        if reading := self._first(
            self._at_its_speed(self.readings.filter(measured_at__lte=at)).order_by("-measured_at")
        ):
            self.job.header.pop("inspect_first", None)  # the sudden change was the fitting
            self.job.save_quietly("header")
            self.take_as_found(reading)

    def take_as_found(self, reading: RoutineReading) -> None:
        self.found.mark_void("Another routine reading took its place.", Role.TECHNICIAN)
        self.job.from_reading = reading.uuid
        self.job.save_quietly("from_reading")
        self.found = add_run(self.job, parts.Run(**as_run(reading, replaces=self.found.uuid)))

    def check_the_restart(self) -> None:
        planned, job = self.planned, self.job
        assert planned.fitted_at
        voided = (each.measured_at for each in self.runs if each.measured_at and each.as_part.weights)
        since = max(planned.fitted_at, self.found_at, *voided)
        restarted = self.readings.filter(measured_at__gt=since).exclude(running_since__lte=self.found_at)
        if not planned.told_worse and (latest := self._first(restarted.order_by("-measured_at"))):
            self._tell_if_worse(latest)
        warm = timedelta(minutes=planned.stop.warm_minutes)
        fit = restarted.filter(
            Q(running_since__lte=F("measured_at") - warm)
            | Q(running_since=None, measured_at__gte=planned.fitted_at + warm)
        )
        if reading := self._first(self._at_its_speed(fit).order_by("measured_at")):
            job.restarts += 1
            job.save_quietly("restarts")
            add_run(job, parts.Run(**as_run(reading, weights=job.fitted, note="The restart, as it was read.")))
            self._give_the_verdict()

    def _give_the_verdict(self) -> None:
        """A rotor that is better keeps its weights, even where a trim would help: that can wait for the next stop."""
        job, result = self.job, compute(self.job).result
        better = likely_outcome(job) == Job.Outcome.BALANCED
        outcome = "The job stays open."
        if better:
            close_job(job, Closure(outcome="balanced"))
            outcome = "The job is closed." + " A trim at the next stop would help." * (result.next.action != "done")
        said = [self._before_and_after(Problem(job.sheet())), result.verdict.message, outcome]
        said += [] if better else [result.next.message]
        headline = f"verdict {result.verdict.status}" if better else "look at it"
        notify([job.assignee], f"{job.tag_now} after its restart: {headline}", "\n\n".join(said), self._page)

    def _tell_if_worse(self, reading: RoutineReading) -> None:
        job, problem = self.job, self._with(reading)
        before, after = problem.gross[:, problem.active].max(axis=1)
        # A faster machine shakes more by itself.
        faster = max(1, (reading.rpm or 1) / (self.found.rpm or reading.rpm or 1))
        if after > WORSE * before * faster**2:
            assert job.machine
            text = f"{self._before_and_after(problem)} Check the weights, and stop the machine if it is not safe."
            people = [job.assignee, *subscribers(job.machine.site_id)]
            notify(people, f"{job.tag_now} is worse after its restart", text, self._page)
            announce_job("machine.worse", job, message=text, measured_at=reading.measured_at)
            self.planned.told_worse = True
            self.planned.save()

    def _has_moved(self, reading: RoutineReading) -> bool:
        """A job holds only so many runs, so each change makes the next one harder."""
        problem = self._with(reading)
        then, now = problem.readings[:, problem.active]
        return bool(abs(now - then).max() > _MOVED * (1 + len(self.runs) / 20) * abs(then).max())

    def _with(self, reading: RoutineReading) -> Problem:
        runs: list[Any] = [self.found.as_part.model_copy(update={"replaces": None}), parts.Run(**as_run(reading))]
        return Problem(self.sheet.model_copy(update={"runs": runs}))

    def _at_its_speed(self, rows: QuerySet[RoutineReading]) -> QuerySet[RoutineReading]:
        """A slow run, as when cooling down, is neither the machine as found nor a check of it."""
        return at_speed(rows, self.found.rpm)

    def _first(self, rows: QuerySet[RoutineReading]) -> RoutineReading | None:
        return first_whole(rows, self.sheet.setup)

    @staticmethod
    def _before_and_after(problem: Problem) -> str:
        before, after = problem.gross[[0, -1]][:, problem.active].max(axis=1)
        return f"Its highest 1X reading was {problem.level_words(before)} before the stop, and is {number(after)} now."

    @property
    def _page(self) -> str:
        return reverse("admin:jobs_job_change", args=[self.job.pk])
