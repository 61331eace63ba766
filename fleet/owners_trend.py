"""A machine's trend as its owner may see it: nothing from the time when it was another customer's."""

from collections import defaultdict
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import Any

from django.utils import timezone
from django.utils.safestring import SafeString

from assets.models import Machine, Site
from fleet.levels import limits_of
from fleet.models import MachineState
from fleet.point_histories import point_histories
from fleet.trend import MOST_JOBS
from fleet.trend_plots import ticks_around, vibration_plot
from jobs.models import Job
from jobs.run_times import run_times

_REACH = timedelta(days=3 * 365)
_SIZE = (720, 210)
_OF_ONE_JOB = 2  # samples: as found, and as left


def changes_of_hands(machines: Collection[Machine], until: datetime) -> dict[int, datetime]:
    """Return when each last came from another customer, by being moved or together with its site."""
    moved = Machine.history.filter(id__in=[each.pk for each in machines], history_date__lte=until)
    sold = Site.history.filter(id__in=moved.values("site_id"), history_date__lte=until)
    sales, moves = list(sold.values_list("history_date", "id", "customer_id")), defaultdict(list)
    for machine, at, site in moved.values_list("id", "history_date", "site_id"):
        moves[machine].append((at, site))
    return {each.pk: _last_change([*moves[each.pk], *sales]) for each in machines}


def owners_states(machines: Collection[Machine]) -> dict[int, MachineState]:
    """Return each machine's state, which is blank where it rests on an earlier owner's reading."""
    since, states = changes_of_hands(machines, timezone.now()), {}
    for machine in machines:
        state = getattr(machine, "state", None) or MachineState()
        known = state.measured_at or state.last_job_at
        states[machine.pk] = state if known and known >= since[machine.pk] else MachineState()
    return states


def _last_change(events: list[tuple[Any, ...]]) -> datetime:
    """An event is a time and the machine's site then, or a time, a site and that site's customer then."""
    since, owners, site, owner = datetime.min.replace(tzinfo=UTC), dict[int, int](), 0, None
    for at, about, *customer in sorted(events, key=lambda each: each[0]):
        if customer:
            owners[about] = customer[0]
        else:
            site = about
        if owner and owners.get(site) not in (None, owner):
            since = at
        owner = owners.get(site) or owner
    return since


def owners_plot(machine: Machine, until: datetime | None = None, fewest: int = 1) -> SafeString | None:
    """Plot routine readings and closed jobs, if some point has at least so many samples."""
    until = until or timezone.now()
    since = max(until - _REACH, changes_of_hands([machine], until)[machine.pk])
    closed = machine.jobs.filter(opened_at__gte=since, closed_at__lte=until).order_by("-closed_at")
    jobs = list(closed.prefetch_related("runs__weights", "runs__readings")[:MOST_JOBS])[::-1]
    points = [
        point.model_copy(update={"samples": [each for each in point.samples if since <= each.at <= until]})
        for point in point_histories(machine, jobs, since)
    ]
    if not any(len(point.samples) >= fewest for point in points):
        return None
    points.sort(key=lambda point: -max((each.velocity_mm_s or 0 for each in point.samples), default=0))  # few are drawn
    marks = [(max(run_times(job, list(job.runs.all())), default=job.opened_at), job.outcome) for job in jobs]
    ticks = ticks_around([*(each.at for point in points for each in point.samples), *(at for at, _ in marks)])
    return vibration_plot(points, marks, limits_of(machine).boundaries_mm_s, ticks, _SIZE)


def plot_for_report(job: Job) -> SafeString | None:
    """There is none of a job alone, or for someone who pays for the job but does not own the machine."""
    if job.machine is None or (job.site and job.site.customer_id not in (None, job.customer and job.customer.pk)):
        return None
    return owners_plot(job.machine, job.closed_at, fewest=_OF_ONE_JOB + 1)
