"""The admin's first page. Each figure is bounded or indexed, and has a list behind it."""

from datetime import timedelta
from typing import Any

from django.db.models import Count, Q
from django.http import HttpRequest
from django.utils import timezone

from assets.models import Instrument, Machine, Site
from jobs.models import Job, MachineState
from jobs.working import backlog

SOON = timedelta(days=90)
CALIBRATION_NOTICE = timedelta(days=30)
RECENT_JOBS = 200
SHOWN = 8


def dashboard(request: HttpRequest, context: dict[str, Any]) -> dict[str, Any]:
    now = timezone.now()
    states = MachineState.objects.filter(machine__in_service=True).select_related("machine__site")
    counts = (
        Machine.objects.filter(in_service=True).values_list("site", "state__zone").annotate(count=Count("*")).order_by()
    )
    sites: dict[int, dict[str, int]] = {}
    for site, zone, count in counts:
        tally = sites.setdefault(site, dict.fromkeys(["D", "C", "B", "A", "none"], 0))
        tally[zone or "none"] += count
    worst_sites = sorted(sites, key=lambda site: [-count for count in sites[site].values()])[:12]
    names = Site.objects.in_bulk(worst_sites)

    balanced = Job.objects.filter(outcome=Job.Outcome.BALANCED).order_by("-finished_at")
    recent = list(balanced.values_list("finished_at", "starts", "one_shot", "first_time_right")[:RECENT_JOBS])
    shots = [right for _, _, one_shot, right in recent if one_shot]
    open_jobs = Job.objects.filter(status=Job.Status.OPEN)
    instruments = Instrument.objects.filter(
        in_service=True, calibration_due__lt=timezone.localdate() + CALIBRATION_NOTICE
    )
    figures = states.aggregate(
        due=Count("pk", filter=Q(due_at__lte=now)),
        soon=Count("pk", filter=Q(due_at__gt=now, due_at__lte=now + SOON)),
        chronic=Count("pk", filter=Q(chronic_until__gt=now)),
    )
    return context | {
        "title": "Dashboard",
        "now": now,
        "figures": figures,
        "zones": {zone: sum(tally[zone] for tally in sites.values()) for zone in ("D", "C", "B", "A", "none")},
        "sites": [(names[site], sites[site]) for site in worst_sites],
        "more_sites": len(sites) > len(worst_sites),
        "worst": states.filter(zone__gte="C").order_by("-severity")[:SHOWN],
        "forecast": states.filter(zone__lt="C", due_at__lte=now + SOON).order_by("due_at")[:SHOWN],
        "chronic": states.filter(chronic_until__gt=now).order_by("-chronic_until")[:SHOWN],
        "open_jobs": open_jobs.select_related("assignee").order_by("-pk")[:SHOWN],
        "open_count": open_jobs.count(),
        "recent": {
            "count": len(recent),
            "since": recent[-1][0].isoformat() if recent and recent[-1][0] else "",
            "shots": len(shots),
            "right": sum(shots),
            "starts": sum(each[1] for each in recent) / len(recent) if recent else None,
        },
        "instruments": instruments.order_by("calibration_due")[:SHOWN],
        "calibration_before": timezone.localdate() + CALIBRATION_NOTICE,
        "backlog": backlog(scoped=True),
    }
