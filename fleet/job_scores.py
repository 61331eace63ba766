"""Works out a closed job's score from the corrections that were stored before its runs."""

import logging
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from django.db import transaction
from django.db.models import F, Q
from django.db.models.functions import Coalesce
from django.utils import timezone

from accounts.batches import in_batches
from accounts.errors import DATABASE_AWAY
from balancing.job.problem import Problem
from balancing.job.scoring import score
from balancing.result import Result
from fleet.models import JobScore
from fleet.score_sums import replace_shares, shares_of
from jobs.background.queue import enqueue
from jobs.models import Correction, Job, Run

logger = logging.getLogger(__name__)


def ask_for_score(job: Job) -> None:
    """The caller holds the job's lock."""
    if not JobScore.objects.filter(job=job).update(owed=F("owed") + 1, owed_since=timezone.now()):
        JobScore.objects.create(job=job, owed_since=timezone.now())
    enqueue("fleet.score_job", job.pk)


def follow_types(machine_ids: Sequence[int]) -> None:
    """A job counts under the type that its machine has now. The sweep works out those that have to move."""
    for batch in in_batches(machine_ids):
        scores = JobScore.objects.filter(job__machine__in=batch)
        types = scores.alias(then=Coalesce("machine_type", 0), now=Coalesce("job__machine__type", 0))
        moved = Q(finished_at__isnull=False) & ~Q(then=F("now"))
        # For one that is pending, a worker may just have read the old type.
        types.filter(moved | JobScore.pending).update(owed=F("owed") + 1, owed_since=None)


def work_out(stored: JobScore) -> None:
    try:
        fields = _fields(stored.job)
    except DATABASE_AWAY:
        raise  # the sweep comes back
    except Exception:
        logger.exception("Job %s could not be scored", stored.job.uuid)
        fields = {"finished_at": None}
    row = JobScore.objects.filter(pk=stored.pk)
    with transaction.atomic():
        if row.filter(owed=stored.owed).update(owed=0):  # after a further change, its own task stores the score
            before = shares_of(row)
            row.update(**fields)
            replace_shares(before, shares_of(row))


def _fields(job: Job) -> dict[str, Any]:
    """A job that was reopened does not count, nor does one that only measured its machine."""
    runs = job.ordered_runs()
    problem = Problem(job.sheet(runs))
    if job.is_open or not problem.weights.any():
        return {"finished_at": None}
    found = score(problem, _results_before(job, runs, problem), job.verdict)
    starts = problem.sheet.starts - job.free_starts
    source = found.source or JobScore.Source.UNADVISED
    assert job.finished_at and job.machine, "only a machine's closed jobs are scored"
    return asdict(found) | {
        "source": source,
        "starts": starts,
        "finished_at": job.finished_at,
        "month": job.finished_at.astimezone(job.zone).date().replace(day=1),
        "machine_type": job.machine.type_id,
    }


def _results_before(job: Job, runs: list[Run], problem: Problem) -> dict[int, Result]:
    """Return, for each sound run, the last result that was stored before it came, from just the runs before it."""
    arrivals = {run.uuid: run.recorded_at for run in runs}
    ids, chosen = [str(run.id) for run in problem.runs], {}
    ready = job.corrections.filter(status=Correction.Status.READY)
    for pk, run_ids, computed_at in ready.order_by("revision").values_list("pk", "run_ids", "computed_at"):
        index = len(run_ids)
        following = problem.runs[index].id if 0 < index < len(ids) and run_ids == ids[:index] else None
        if following and computed_at and computed_at <= arrivals[following]:
            chosen[index] = pk
    results = dict(ready.filter(pk__in=chosen.values()).values_list("pk", "result"))
    return {index: Result.model_validate(results[pk]) for index, pk in chosen.items()}
