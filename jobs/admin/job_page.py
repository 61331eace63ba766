"""What a job's page shows. Its runs are entered and corrected on it."""

import time
from datetime import timedelta
from typing import Any

from django.utils import timezone

from accounts.admin.base import page_url
from accounts.roles import Role
from accounts.scoping import current_actor
from balancing.job.allowance import lacking
from balancing.job.problem import Problem
from balancing.wording import listed
from jobs.admin.forms import ClosingForm
from jobs.completing import register_has_more, role_to_complete
from jobs.job_view import JobView
from jobs.models import Correction, Job, Run
from jobs.reports import REPORTS
from jobs.story import Story

_USUAL_WAIT = timedelta(seconds=3)
_TYPED_UP_LATER = timedelta(hours=1)

_RUN = "List all that really differs from the rotor as found. Older pieces that stay are not listed."
_AS_FOUND = "Leave the rotor as it is, with any weights that were there when you came."
_READOUT_RUN = "Enter what the balancing machine shows, before or after a correction."
_INDEXED_RUN = "Turn the rotor on its tooling, and change nothing else. The tach's mark stays with the tooling."


def await_fresh_correction(job: Job) -> None:
    """So that the page after a run has the advice on it, and need not load again."""
    pending = job.corrections.filter(revision=job.revision, status=Correction.Status.PENDING)
    while pending.filter(requested_at__range=(timezone.now() - _USUAL_WAIT, timezone.now())).exists():
        time.sleep(0.03)
    job.refresh_from_db(fields=["starts", "next_action", "verdict"])


def page_context(view: JobView) -> dict[str, Any]:
    job, result, actor = view.job, view.result, current_actor()
    needs = lacking(Problem(view.sheet))
    context = {"job": job, "view": view, "result": result, "sheet": view.sheet, "zone": job.zone}
    context |= {"verdict_needs": needs and listed(needs), "register_has_more": register_has_more(job)}
    context["may_complete"] = actor.may(role_to_complete(job))
    if not job.is_open:
        context |= {"shared": REPORTS.is_shared(job), "story": result and Story(view, result)}
    elif result and (result.next.action == "done" or result.next.may_close) and actor.may(Role.TECHNICIAN):
        as_it_is: dict[str, Any] = {"sheet": view.sheet, "weights": job.on_the_rotor(view.sheet)}
        context["closing"] = ClosingForm(**as_it_is, initial={"outcome": Job.Outcome.BALANCED})
    return context


def _is_being_typed_up(run: Run) -> bool:
    """A run from old notes has just been entered, so the next is likely from the same day."""
    late = run.measured_at is not None and run.recorded_at - run.measured_at > _TYPED_UP_LATER
    return late and timezone.now() - run.recorded_at < _TYPED_UP_LATER


def next_run(view: JobView, *, indexing: bool = False) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the options of the form for the next run, and what stands around it."""
    sheet, sound = view.sheet, [run for run in view.sheet.runs if not run.void]
    initial: dict[str, Any] = {"w0_plane": view.result.next.plane} if view.result and view.result.next.plane else {}
    weights = sheet.last_weights if indexing else view.expected_weights
    initial = {} if weights else initial
    if indexing:
        initial |= {"index_deg": (view.index_deg + 180) % 360, "rpm": sheet.runs[-1].rpm}
    if view.runs and _is_being_typed_up(last := view.runs[-1].stored):
        initial["measured_at"] = last.measured_at
    lead = _INDEXED_RUN if indexing else _READOUT_RUN if sheet.readout else _RUN if sound else _AS_FOUND
    around = {
        "run_heading": f"Run {len(view.runs) + 1}{'' if sound else ', as found'}",
        "run_lead": lead,
        "run_button": "Add the run",
        "run_address": page_url(view.job, "add_run") + "?indexed" * indexing,
    }
    return {"sheet": sheet, "weights": weights, "asks": bool(sound or weights), "initial": initial}, around
