"""Keeps a connection to each monitor, and stores what they give. Only its own thread uses the database."""

import hashlib
import logging
import queue
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from uuid import uuid4

from django.conf import settings
from django.db import close_old_connections, connection, transaction
from django.db.models import Q
from django.utils import timezone

from accounts.errors import DATABASE_AWAY
from accounts.roles import Role
from accounts.scoping import Actor, acting_as
from acquisition.models import CollectorLease, Monitor, MonitorState
from acquisition.monitors.channels import STATE_FIELDS, Channel, Unsaved, link_for
from acquisition.monitors.links.base import Access, Heard, Link, Wanted
from acquisition.monitors.storing import store
from fleet.restarts import note_stop
from jobs.models.owed_work import after

logger = logging.getLogger(__name__)

_LOOK_SECONDS = 2  # between two looks at the leases and the monitors
_STATE_SECONDS = 10
_MOST_WAITING, _AT_ONCE = 100_000, 500

Route = tuple[int, Access]  # an organization's way to a server


class Collector:
    def __init__(self) -> None:
        self.id, self.ending = uuid4(), threading.Event()
        self.inbox: queue.Queue[Heard] = queue.Queue(_MOST_WAITING)
        self.channels: dict[int, Channel] = {}
        self.links: dict[Route, Link] = {}
        self.unsaved: list[Unsaved] = []
        self.receipts: list[Callable[[], None]] = []
        self._looked = self._stated = -float("inf")

    def run(self) -> None:
        """Collect until `ending` is set."""
        while not self.ending.is_set():
            try:
                self.step()
            except Exception as error:
                logger.error("Collecting failed, and goes on: %s", error, exc_info=not isinstance(error, DATABASE_AWAY))
                connection.close()
                self.ending.wait(_LOOK_SECONDS)
        with suppress(*DATABASE_AWAY):
            self.finish()

    def step(self, wait_seconds: float = 0.5) -> None:
        self.store_readings()  # what is left from a failure comes first, so that it cannot pile up
        if time.monotonic() - self._looked >= _LOOK_SECONDS:
            if not connection.in_atomic_block:
                close_old_connections()
            self.look()
        self.listen(wait_seconds)
        self.store_readings()
        self.store_states(everything=time.monotonic() - self._stated >= _STATE_SECONDS)

    def finish(self) -> None:
        """Store what there is, and let another collector take over at once."""
        self.listen(0)
        self.unsaved += [each for one in self.channels.values() for each in one.ready(timezone.now(), ending=True)]
        self.store_readings()
        self.store_states(everything=True)
        self._connect({})
        CollectorLease.unscoped.filter(holder=self.id).update(holder=None, until=timezone.now())

    def look(self) -> None:
        """Take the leases that are free, and follow the monitors as they are set up now."""
        self._looked, leases = time.monotonic(), CollectorLease.unscoped
        if leases.exists():
            leases.filter(Q(holder=self.id) | Q(until__lte=timezone.now())).update(holder=self.id, until=_lease_end())
        ours = Monitor.unscoped.filter(
            enabled=True, organization__in=leases.filter(holder=self.id).values("organization")
        )
        current = dict(ours.values_list("pk", "changed_at"))
        outdated = [pk for pk, each in self.channels.items() if each.monitor.changed_at != current.get(pk)]
        if not outdated and current.keys() == self.channels.keys():
            return
        self.store_states(everything=True)
        for pk in outdated:
            del self.channels[pk]
        for monitor in ours.select_related("state", "setup"):
            if monitor.pk not in self.channels:
                self.channels[monitor.pk] = Channel(monitor, monitor.state)
                outdated.append(monitor.pk)
        routes = defaultdict(list)
        for _, each in sorted(self.channels.items()):
            routes[each.monitor.organization_id, each.access].append(each.wanted)
        self._connect(routes, renewed=set(outdated))

    def _connect(self, routes: dict[Route, list[Wanted]], renewed: set[int] | None = None) -> None:
        old = [
            route
            for route, link in self.links.items()
            if route not in routes or _serves(link.wanted + routes[route], renewed)
        ]
        for route in old:
            self.links[route].ending.set()
        deadline = time.monotonic() + 1
        for route in old:
            self.links.pop(route).join(max(0, deadline - time.monotonic()))
        for route in routes.keys() - self.links.keys():
            try:
                self.links[route] = link_for(route[1])(route[1], routes[route], self.inbox.put, _session(route))
                self.links[route].start()
            except ImportError:
                for each in routes[route]:
                    self.channels[each.monitor].take(Heard(each.monitor, link="The collector lacks the extra `opcua`."))

    def listen(self, wait_seconds: float) -> None:
        with suppress(queue.Empty):
            for count in range(_AT_ONCE):
                heard = self.inbox.get(timeout=0 if count else wait_seconds)
                if channel := self.channels.get(heard.monitor):
                    channel.take(heard)
                self.receipts += filter(None, [heard.stored])
        now = timezone.now()
        self.unsaved += [each for channel in self.channels.values() for each in channel.ready(now)]

    def store_readings(self) -> None:
        while self.unsaved:
            organization = self.unsaved[0].channel.monitor.organization_id
            batch = [each for each in self.unsaved if each.channel.monitor.organization_id == organization][:_AT_ONCE]
            with acting_as(Actor(organization, Role.TECHNICIAN, "monitor")):
                store(batch)
            done = set(map(id, batch))
            self.unsaved = [each for each in self.unsaved if id(each) not in done]
        for receipt in self.receipts:
            receipt()
        self.receipts.clear()
        for channel in self.channels.values():
            if (at := channel.stopped_at) and channel.monitor.setup:
                channel.stopped_at = None
                with acting_as(Actor(channel.monitor.organization_id)):
                    note_stop(channel.monitor.setup.machine_id, at)

    def store_states(self, *, everything: bool) -> None:
        due = [each for each in self.channels.values() if each.urgent or (everything and each.changed)]
        if due:
            _write([each.state_to_store() for each in due])
        for each in due:
            each.changed = each.urgent = False
        self._stated = time.monotonic() if everything else self._stated


def _write(states: list[MonitorState]) -> None:
    with transaction.atomic():
        for each in states:
            MonitorState.unscoped.filter(pk=each.pk).update(**{name: getattr(each, name) for name in STATE_FIELDS})


def _serves(wanted: list[Wanted], monitors: set[int] | None) -> bool:
    return any(each.monitor in (monitors or ()) for each in wanted)


def _lease_end() -> datetime:
    return after(max(settings.LEASE_SECONDS / 4, 2 * _LOOK_SECONDS))


def _session(route: Route) -> str:
    """The name under which a broker keeps messages. It is the same for each of this installation's collectors."""
    known = f"{settings.SECRET_KEY} {route[0]} {route[1]!r}"
    return f"balsvc{hashlib.sha256(known.encode()).hexdigest()[:17]}"


def start_collecting() -> None:
    threading.Thread(target=Collector().run, name="collector", daemon=True).start()
