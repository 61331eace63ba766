"""Computes a job's correction from its runs and its machine's history, and stores it."""

from contextlib import nullcontext
from dataclasses import asdict, dataclass

from django.db import transaction
from django.utils import timezone

from balancing import __version__
from balancing.job.analysis import Analysis
from balancing.job.observations import resonance_rpm
from balancing.job.outcome import Closing
from balancing.job.prior import Prior
from balancing.job.problem import Problem
from balancing.job.solving import solve_job
from balancing.learning.spreads import Spreads
from balancing.result import Finding, Next, Result
from balancing.sheet import parts
from jobs.correction_requests import request_correction
from jobs.events import announce_job
from jobs.learning.memory import Memory, Subject
from jobs.learning.recall import recall
from jobs.learning.storing import learn
from jobs.ledger.changing import LEDGER_CHANGED
from jobs.models import Correction, Job
from jobs.signals import job_changed, machine_measured

ADJUSTABLE = ("target_amplitude", "method", "runout")  # what may change while a job is open


@dataclass(frozen=True)
class Computed:
    problem: Problem
    result: Result
    analysis: Analysis | None
    memory: Memory


def _recalled(job: Job, problem: Problem) -> tuple[Prior, Memory]:
    """What a rotor does in its machine says nothing of what it does on a stand, nor the other way round."""
    return recall(Subject.of(job), problem) if job.machine_id else (Prior(), Memory(problem, Spreads()))


def compute(job: Job, closing: Closing | None = None) -> Computed:
    """With `closing`, an open job is judged as if it were closed so."""
    if not job.is_open:
        closing = Closing(job.left_on(), as_balanced=job.outcome == Job.Outcome.BALANCED)
    runs = job.ordered_runs()
    problem = Problem(job.sheet(runs))
    prior, memory = _recalled(job, problem)
    result, analysis = solve_job(problem, prior, closing)
    result.findings[:0] = [Finding(**each) for each in job.notices]
    if job.is_open and (stale := next((each for each in job.notices if each["code"] == LEDGER_CHANGED), None)):
        step = Next(action="inspect", message=stale["message"], weights=result.assumed_weights)
        result = result.model_copy(update={"next": step, "chance_of_target": None, "closer_fit": None})
    for number, run in enumerate(runs, 1):
        if run.late and not run.void and not job.is_open:
            message = (
                f"Run {number} arrived after the job was closed, and counts in this result. "
                "An engineer should look at it, and void it or reopen the job."
            )
            result.findings.append(Finding(code="late_run", message=message, run=number))
    return Computed(problem, result, analysis, memory)


@transaction.atomic
def store(correction: Correction, job: Job, computed: Computed) -> None:
    """Store a result, unless another worker was quicker."""
    result, kinds = computed.result, computed.result.run_kinds
    # The job's row first, as every writer does, so that no two wait for each other.
    Job.objects.filter(pk=job.pk, revision=correction.revision).update(
        starts=computed.problem.sheet.starts - job.free_starts,
        first_time_right=result.next.action == "done"
        and [kind for kind in kinds if kind not in ("as_found", "void")] == ["check"],
        resonance_rpm=resonance_rpm(computed.problem),
        next_action=result.next.action,
        verdict=result.verdict.status,
        one_shot=result.coefficients.source != "runs"
        and "check" in kinds
        and "trial" not in kinds[: kinds.index("check")],
    )
    options = {name: job.header[name] for name in ADJUSTABLE if name in job.header}
    stored = Correction.objects.filter(pk=correction.pk, status=Correction.Status.PENDING).update(
        status=Correction.Status.READY,
        computed_at=timezone.now(),
        result=result.model_dump(mode="json"),
        run_ids=[str(run.id) for run in computed.problem.runs],
        options=options | {"spreads": asdict(computed.memory.spreads), "weights_left_on": job.weights_left_on},
        version=__version__,
        error="",
    )
    if stored and job.machine_id and (len(kinds) == 1 or (kinds and not job.starts) or job.finished_at):
        machine_measured.send(Job, job=job)
    job_changed.send(Job, job=job)
    if stored and job.is_open and computed.problem.runs:
        step = result.next.model_dump(mode="json", include={"action", "message", "weights"})
        announce_job("correction.ready", job, revision=correction.revision, next=step)
    if stored and result.coefficients.sets:
        used = [each.stored for each in computed.memory.recalled]
        correction.coefficient_sets.add(*(each for each in used if str(each.uuid) in result.coefficients.sets))


def fulfil(correction: Correction) -> None:
    """Compute a pending correction. A closed job also teaches, which takes its lock."""
    job = correction.job
    with nullcontext() if job.is_open else transaction.atomic():
        if not job.is_open:
            job.lock()
        if correction.revision < job.revision:
            Correction.objects.filter(pk=correction.pk, status=Correction.Status.PENDING).update(
                status=Correction.Status.SKIPPED
            )
            return
        computed = compute(job)
        store(correction, job, computed)
        if not job.is_open:
            learn(job, computed.analysis, computed.result, computed.memory)


def settle(job: Job) -> None:
    """Compute and learn at once, holding the job's lock, so that the very next job finds the coefficients."""
    computed = compute(job)
    store(request_correction(job, queue=False), job, computed)
    learn(job, computed.analysis, computed.result, computed.memory)


def portable_sheet(job: Job) -> parts.Sheet:
    """Return a job as a sheet that solves by itself: with the stored coefficients that it started from, if any."""
    sheet = job.sheet()
    problem = Problem(sheet)
    prior = _recalled(job, problem)[0]
    if prior.belief is None or not problem.runs:
        return sheet
    coefficients = prior.as_coefficients(problem, with_common=False)
    return sheet.model_copy(update={"coefficients": coefficients, "coefficients_common_spread": prior.common_spread})
