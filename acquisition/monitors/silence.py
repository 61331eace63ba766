"""Says how a monitor is, and tells people once when it falls silent. That must work with no collector running."""

from collections import defaultdict
from datetime import datetime, timedelta
from typing import Literal

from django.db import transaction
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from accounts.roles import Role
from accounts.scoping import Actor, acting_as
from acquisition.models import CollectorLease, Monitor, MonitorState
from acquisition.monitors.links.base import CONNECTED
from balancing.wording import counted
from fleet.alerts import subscribers
from fleet.notices import notify
from jobs.events import about_machine, announce

Condition = Literal["off", "connecting", "disconnected", "silent", "stopped", "connected"]

NO_COLLECTOR = "No collector is running. On the plant stack, that is the service `collect`."


def condition_of(monitor: Monitor) -> Condition:
    state = monitor.state
    if not monitor.enabled:
        return "off"
    if is_silent(monitor, timezone.now()):
        return "silent"
    if state.link != CONNECTED:
        return "connecting" if state.link == "connecting" else "disconnected"
    return "stopped" if state.sampled_at and not state.running_since else "connected"


def is_silent(monitor: Monitor, now: datetime) -> bool:
    since = max(monitor.state.heard_at or monitor.changed_at, monitor.changed_at)
    return now - since > timedelta(minutes=monitor.silent_minutes)


def trouble_of(monitor: Monitor) -> str:
    state = monitor.state
    if state.link not in (CONNECTED, "connecting"):
        return state.link
    is_latest = state.last_fault_at and state.last_fault_at > max(
        state.heard_at or monitor.changed_at, monitor.changed_at
    )
    return state.last_fault if is_latest else ""


def is_collected() -> bool:
    return CollectorLease.objects.filter(until__gt=timezone.now()).exists()


def tell_of_silence() -> None:
    now = timezone.now()
    untold = Q(state__told_silent_at=None) | Q(state__told_silent_at__lt=F("state__heard_at"))
    quiet = Monitor.unscoped.filter(untold, enabled=True).exclude(state__heard_at__gt=now - timedelta(minutes=1))
    silent = defaultdict(list)
    for monitor in quiet.select_related("state", "setup__machine__site"):
        if is_silent(monitor, now):
            silent[monitor.organization_id, monitor.setup.machine.site_id if monitor.setup else None].append(monitor)
    for (organization, site), monitors in silent.items():
        with acting_as(Actor(organization)), transaction.atomic():
            _tell(site, [each for each in monitors if _is_first_to_tell(each.state, now)])


def _is_first_to_tell(state: MonitorState, now: datetime) -> bool:
    unchanged = MonitorState.objects.filter(pk=state.pk, told_silent_at=state.told_silent_at)
    return bool(unchanged.update(told_silent_at=now))


def _tell(site: int | None, monitors: list[Monitor]) -> None:
    """A broker that is down silences many at once, so a site's share one e-mail."""
    lines, collected = [], is_collected()
    for each in monitors:
        cause = (trouble_of(each) or "It is connected, and sends nothing.") if collected else NO_COLLECTOR
        lines.append(f"{each.name} has given nothing usable for {counted(each.silent_minutes, 'minute')}. {cause}")
        machine = each.setup and about_machine(each.setup.machine)
        facts = {
            "id": each.uuid,
            "name": each.name,
            "machine": machine,
            "heard_at": each.state.heard_at,
            "cause": cause,
        }
        announce("monitor.silent", facts.copy)
    if monitors:
        subject = (
            f"Monitor {monitors[0].name} is silent" if len(monitors) == 1 else f"{len(monitors)} monitors are silent"
        )
        people = [*subscribers(site), *User.objects.filter(role=Role.MANAGER)]
        notify(people, subject, "\n".join(lines), reverse("admin:acquisition_monitor_changelist"))
