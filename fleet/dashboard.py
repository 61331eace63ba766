"""The admin's first page. Each figure is bounded or indexed, and has a list behind it."""

from datetime import timedelta
from typing import Any

from django.db.models import Count
from django.http import HttpRequest
from django.utils import timezone

from assets.models import Instrument, Machine, Site
from fleet.models import MachineState
from fleet.plans import Plan, attention, plan_for
from fleet.rounds import overdue_rounds
from jobs.background.backlog import backlog
from jobs.models import Job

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

    balanced = Job.objects.filter(outcome=Job.Outcome.BALANCED).exclude(machine=None).order_by("-finished_at")
    recent = list(balanced.values_list("finished_at", "starts", "one_shot", "first_time_right")[:RECENT_JOBS])
    shots = [right for _, _, one_shot, right in recent if one_shot]
    open_jobs = Job.objects.filter(status=Job.Status.OPEN)
    instruments = Instrument.objects.filter(
        in_service=True, calibration_due__lt=timezone.localdate() + CALIBRATION_NOTICE
    )
    wanted, late = attention(now), overdue_rounds()
    figures = states.aggregate(**{name: Count("pk", filter=where) for name, where in wanted.items()})

    def shown(name: str, order: str) -> list[tuple[MachineState, Plan]]:
        return [(state, plan_for(state)) for state in states.filter(wanted[name]).order_by(order)[:SHOWN]]

    return context | {
        "title": "Dashboard",
        "now": now,
        "figures": figures,
        "zones": {zone: sum(tally[zone] for tally in sites.values()) for zone in ("D", "C", "B", "A", "none")},
        "sites": [(names[site], sites[site]) for site in worst_sites],
        "more_sites": len(sites) > len(worst_sites),
        "worst": shown("due", "-severity"),
        "forecast": shown("soon", "due_at"),
        "chronic": shown("chronic", "-chronic_until"),
        "overdue_rounds": late[:SHOWN],
        "overdue_count": len(late),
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
