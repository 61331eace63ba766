"""One monitor as the collector follows it: what it heard becomes readings, counts and a state."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any
from uuid import uuid5

from django.utils import timezone

from acquisition.models import Monitor, MonitorState
from acquisition.monitors.addresses import Endpoint
from acquisition.monitors.averaging import Averager
from acquisition.monitors.links.base import Access, Heard, Link, Wanted
from acquisition.monitors.mapping import MonitorMapping, Sample, UnusableError, sample_of
from acquisition.monitors.saving import mapping_of
from balancing.faults import InputError
from balancing.sheet.reading import read_part
from fleet.routine_readings import RoutineEntry

STATE_FIELDS = [
    *("link", "heard_at", "stored_at", "latest", "sampled_at", "running_since"),
    *("counts", "last_fault", "last_fault_at"),
]

_SAMPLES_AN_INTERVAL, _MOST_SECONDS_APART = 6, 60
_EXPECTED = ("stopped", "repeat", "unsteady")


@dataclass(frozen=True)
class Unsaved:
    channel: "Channel"
    entry: RoutineEntry


def link_for(access: Access) -> Callable[..., Link]:
    """The libraries are loaded only where a monitor needs them."""
    if access.endpoint.protocol == "mqtt":
        from acquisition.monitors.links.mqtt import MqttLink

        return MqttLink
    if access.endpoint.protocol == "modbus":
        from acquisition.monitors.links.modbus import ModbusLink

        return ModbusLink
    from acquisition.monitors.links.opcua import OpcUaLink

    return OpcUaLink


def wanted_by(monitor: Monitor, mapping: MonitorMapping | None) -> Wanted:
    every = min(monitor.interval_seconds / _SAMPLES_AN_INTERVAL, _MOST_SECONDS_APART, 15 * monitor.silent_minutes)
    return Wanted(monitor.pk, Endpoint.read(monitor.url).path, tuple(mapping.places() if mapping else ()), every)


def entry_in(heard: Heard) -> RoutineEntry:
    """Return a message that needs no mapping."""
    if heard.fault:
        raise UnusableError(heard.fault)
    try:
        return read_part(RoutineEntry, heard.message)
    except InputError as error:
        raise UnusableError(str(error)) from None


def sample_in(heard: Heard, mapping: MonitorMapping, silence: timedelta) -> Sample:
    try:
        sample = sample_of(mapping, heard.values or {}, heard.at)
    except UnusableError:
        if not heard.fault:
            raise
        sample = None
    if heard.fault and (sample is None or sample.points):
        raise UnusableError(heard.fault, "bad_quality" if heard.fault_kind == "bad_quality" else "bad")
    assert sample
    if sample.points and heard.changed_at and heard.at - heard.changed_at > silence:
        raise UnusableError(f"Its values date from {heard.changed_at:%Y-%m-%d %H:%M} UTC.", "stale")
    return sample


class Channel:
    def __init__(self, monitor: Monitor, state: MonitorState) -> None:
        self.monitor, self.state, self.mapping = monitor, state, mapping_of(monitor)
        self.access, self.wanted = Access.of(monitor), wanted_by(monitor, self.mapping)
        self.interval, self.silence = (
            timedelta(seconds=monitor.interval_seconds),
            timedelta(minutes=monitor.silent_minutes),
        )
        self.averager = Averager(
            self.interval, max(self.silence, 2 * self.interval), state.running_since, state.sampled_at
        )
        self.counts = Counter[str](state.counts)
        self.stopped_at: datetime | None = None  # until the fleet has been told
        self.changed = self.urgent = False
        self._unsaved: list[RoutineEntry] = []
        self._arrived = timezone.now()

    def take(self, heard: Heard) -> None:
        self.changed = True
        if heard.link:
            self.urgent |= self.state.link != heard.link
            self.state.link = heard.link
            return
        try:
            if self.mapping:
                self._take_sample(heard, self.mapping)
            else:
                self._unsaved.append(entry_in(heard))
        except UnusableError as error:
            self.leave_out(error.kind, str(error))

    def _take_sample(self, heard: Heard, mapping: MonitorMapping) -> None:
        if heard.retained and not mapping.time:
            raise UnusableError("The broker had kept this message, and it does not say how old it is.", "repeat")
        sample, was_running = sample_in(heard, mapping, self.silence), self.averager.running_since
        try:
            self.averager.add(sample)
            self.state.heard_at = self._arrived = heard.at
        except UnusableError as error:
            if error.kind == "stopped":
                self.state.heard_at, self.stopped_at = heard.at, sample.at if was_running else self.stopped_at
            raise

    def leave_out(self, kind: str, cause: str) -> None:
        self.counts[kind] += 1
        self.changed = True
        if kind not in _EXPECTED:
            self.urgent |= not self.state.last_fault
            self.state.last_fault, self.state.last_fault_at = cause.replace("\0", "")[:1000], timezone.now()

    def ready(self, now: datetime, *, ending: bool = False) -> list[Unsaved]:
        """Return the readings that are complete, once. An interval also ends when no more samples come."""
        averager, entries, self._unsaved = self.averager, self._unsaved, []
        if ending or now - self._arrived > self.interval:
            averager.close()
        for each in averager.ready:
            assert self.mapping and self.monitor.setup
            own = {
                "id": uuid5(self.monitor.setup.uuid, f"{self.interval} {each.interval}"),
                "machine": self.mapping.machine,
            }
            entries.append(read_part(RoutineEntry, each.fields | own | {"setup": str(self.monitor.setup.uuid)}))
        self.counts["unsteady"] += averager.unsteady
        averager.ready, averager.unsteady = [], 0
        return [Unsaved(self, each) for each in entries]

    def note_stored(self, entry: RoutineEntry) -> None:
        self.counts["stored"] += 1
        self.changed, self.urgent = True, self.urgent or self.state.stored_at is None
        self.state.stored_at, self.state.latest = entry.measured_at, shown_entry(entry)
        self.state.heard_at = self.state.heard_at if self.mapping else timezone.now()

    def state_to_store(self) -> MonitorState:
        state, averager = self.state, self.averager
        state.counts, state.running_since = dict(+self.counts), averager.running_since
        state.sampled_at = averager.sampled_at
        return state


def shown_entry(entry: RoutineEntry) -> dict[str, Any]:
    return {name: value for name, value in entry.to_json().items() if name in ("measured_at", "rpm", "readings")}
