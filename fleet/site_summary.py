"""One PDF for a visit or a site: all its machines, worst first."""

from collections import Counter
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from typing import Annotated, Any

from django.db.models import Max, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Least
from django.http import HttpResponse
from django.utils import timezone
from pydantic import Field

from accounts.branding import letterhead_of
from accounts.errors import invalid
from accounts.personal_units import shown, worded
from accounts.scoping import acting_as, current_actor
from assets.models import Machine, Site
from balancing.sheet.fields import Part
from balancing.wording import counted, listed
from documents.downloads import download
from documents.pdf import Document
from fleet.models import MachineState
from fleet.owners_trend import owners_states
from fleet.plans import plan_for
from fleet.work_days import days_of
from jobs.corrections import compute
from jobs.job_view import JobView
from jobs.models import Job
from jobs.story import Story

MOST_JOBS = 200

_UNKNOWN = "not known"
_WORST_FIRST = ["D", "C", _UNKNOWN, "B", "A"]
_TONES = {"D": "bad", "C": "fair", _UNKNOWN: "fair"}

Day = Annotated[date, Field(strict=False, ge=date(1900, 1, 1), le=date(2999, 12, 31))]


class VisitDays(Part):
    first_day: Day | None = Field(None, description="Without it: every machine of the site, as it is now.")
    last_day: Day | None = Field(None, description="Default: the first.")


@dataclass(frozen=True)
class _Row:
    zone: str
    level: float
    cells: list[str]


def summary_download(site: Site, asked: VisitDays) -> HttpResponse:
    first, last = asked.first_day, asked.last_day or asked.first_day
    if last and not (first and first <= last):
        raise invalid("first_day", "Give a first day, which is not after the last.")
    days = " to ".join(map(str, dict.fromkeys([first, last]))) if first else str(timezone.localdate(timezone=site.zone))
    out = Document(f"{'Visit' if first else 'Site'} summary: {site}", f"{site}, {days}", full_pages=True)
    out.facts([("Customer", site.customer), ("Site", site)], [("Measured" if first else "As of", days)])
    with acting_as(replace(current_actor(), units=site.organization.units)):
        if first and last:
            _write(out, ["Machine", "Before", "After", "Result, and what to do next"], _visit(site, first, last))
        else:
            _write(out, ["Machine", "Vibration", "Last balanced", "What to do"], _machines(site))
    return download(out.pdf(letterhead_of(site.organization)), f"summary-{site}-{days}.pdf", "application/pdf")


def _write(out: Document, head: list[str], rows: list[_Row]) -> None:
    if not rows:
        out.text("There is no machine to report on. A job counts once it is closed.")
        return
    rows.sort(key=lambda each: (_WORST_FIRST.index(each.zone), -each.level))
    counts = Counter(each.zone for each in rows)
    told = (f"{count} {zone if zone == _UNKNOWN else f'in zone {zone}'}" for zone, count in counts.items())
    out.lead(f"{counted(len(rows), 'machine')}: {listed(told)}", _TONES.get(rows[0].zone, "good"))
    out.table(head, [each.cells for each in rows], wide=3)
    out.text("Zone A is as new, and B fit to run on. C calls for a repair to be planned, and D does damage.", "small")


def _named(machine: Machine) -> str:
    return f"{machine.tag}\n{machine.description[:30]}".strip()


def _theirs(site: Site) -> QuerySet[Job]:
    """A job that was done for an earlier customer of the site is not this one's to see."""
    return Job.objects.filter(Q(payer=None) | Q(payer=site.customer_id), site=site, status=Job.Status.CLOSED)


def _visit(site: Site, first: date, last: date) -> list[_Row]:
    start, end = (datetime.combine(day, time.min, site.zone) for day in (first, last + timedelta(days=1)))
    begun = Q(opened_at__lt=end) | Q(pk__in=Job.objects.filter(runs__measured_at__lt=end))
    near = _theirs(site).filter(begun, closed_at__gte=start).select_related("machine", "site").order_by("finished_at")
    if near.count() > MOST_JOBS:
        raise invalid("last_day", f"These days have more than {MOST_JOBS} jobs. Ask for fewer.")
    stories: dict[int, list[Story]] = {}
    for job in (each for each in near if any(first <= day <= last for day in days_of(each))):
        view = JobView.of(job)
        stories.setdefault(job.rotor_id, []).append(Story(view, view.result or compute(job).result))
    return [_from_jobs(told[0], told[-1]) for told in stories.values()]


def _from_jobs(first: Story, last: Story) -> _Row:
    """A rotor with two jobs in one visit is shown as the first found it, and as the last left it."""
    assert last.job.machine
    before, after = first.levels[0], last.levels[1]
    if last.runs and not last.was_changed and not last.after:
        after = "as before"
    levels = [each.replace(", ", "\n") for each in (before, after)]
    words = f"{last.headline}. {last.next_step if last.runs else ''}"
    if len(days := sorted({*first.days, *last.days})) > 1:
        words += f" It was measured from {days[0]} to {days[-1]}."
    zone, level = (last.as_left.zone, last.as_left.velocity_mm_s) if last.as_left else (_UNKNOWN, 0)
    return _Row(zone, level, [_named(last.job.machine), *levels, words])


def _machines(site: Site) -> list[_Row]:
    balanced = _theirs(site).filter(machine=OuterRef("pk"), outcome=Job.Outcome.BALANCED).order_by("-closed_at")
    last_run = Max(Least(Coalesce("runs__measured_at", "runs__recorded_at", "closed_at"), "closed_at"))
    last_job = _theirs(site).filter(machine=OuterRef("pk")).exclude(outcome=Job.Outcome.NOT_UNBALANCE)
    machines = site.machines.filter(in_service=True).annotate(
        balanced_at=Subquery(balanced.annotate(at=last_run).values("at")[:1]),
        verdict=Subquery(last_job.order_by("-closed_at").values("verdict")[:1]),
    )
    states = owners_states(found := list(machines.select_related("state")))
    return [_from_state(each, states[each.pk], site) for each in found]


def _from_state(machine: Any, state: MachineState, site: Site) -> _Row:
    plan, level = plan_for(state), _UNKNOWN
    if state.zone and state.measured_at:
        day = f"{state.measured_at.astimezone(site.zone):%Y-%m-%d}{', 1X alone' * (state.basis == '1x')}"
        level = f"{shown(state.velocity_mm_s, 'mm_s')}, zone {state.zone}\n{day}"
    words = worded(f"{plan.headline}. {plan.message}")
    if machine.verdict == "failed" and plan.action == "watch":
        words = "It is within its limit, but its last job left the rotor above its tolerance. Balance it at a stop."
    last = str(machine.balanced_at.astimezone(site.zone).date()) if machine.balanced_at else "–"
    return _Row(state.zone or _UNKNOWN, state.severity or 0, [_named(machine), level, last, words])
