"""Reads a monitor once, to show its values as they would be stored. Nothing is stored."""

import queue
import time
from datetime import timedelta
from typing import Any

from django.db import transaction
from pydantic import Field

from acquisition.models import Monitor
from acquisition.monitors.averaging import mean_of
from acquisition.monitors.channels import entry_in, link_for, sample_in, shown_entry, wanted_by
from acquisition.monitors.links.base import CONNECTED, Access, Heard
from acquisition.monitors.mapping import UnusableError
from acquisition.monitors.saving import mapping_of
from balancing.faults import InputError
from balancing.result import Output
from balancing.sheet.fields import Time
from fleet.routine_readings import PointReading, collect_one

PATIENCE_SECONDS = 8.0


class LiveValues(Output):
    usable: bool = False
    message: str
    measured_at: Time | None = None
    rpm: float | None = None
    readings: list[PointReading] = []
    found: dict[str, str] = Field({}, description="What stands at each of the mapping's places, before any scale.")


def try_monitor(monitor: Monitor) -> LiveValues:
    inbox: queue.SimpleQueue[Heard] = queue.SimpleQueue()
    access, deadline, connected = Access.of(monitor), time.monotonic() + PATIENCE_SECONDS, False
    link = link_for(access)(access, [wanted_by(monitor, mapping_of(monitor))], inbox.put)
    link.start()
    try:
        while (heard := inbox.get(timeout=max(0, deadline - time.monotonic()))).link == CONNECTED:
            connected = True
    except queue.Empty:
        waited = f"in {PATIENCE_SECONDS:.0f} seconds"
        return LiveValues(
            message=f"Connected, but nothing came {waited}. Check the topic, or try as it publishes."
            if connected
            else f"It did not answer {waited}."
        )
    finally:
        link.ending.set()
    if heard.link:
        return LiveValues(message=heard.link)
    found = {place: "nothing" if value is None else ascii(value)[:80] for place, value in (heard.values or {}).items()}
    try:
        return LiveValues.model_validate(_judged(monitor, heard) | {"found": found})
    except (UnusableError, InputError) as error:
        return LiveValues(message=f"This would be left out. {error}", found=found)


def _judged(monitor: Monitor, heard: Heard) -> dict[str, Any]:
    if mapping := mapping_of(monitor):
        sample = sample_in(heard, mapping, timedelta(minutes=monitor.silent_minutes))
        if not sample.points:
            raise UnusableError(f"At {sample.rpm:g} rpm, the machine counts as stopped.")
        message = "Values like these are averaged and stored while the speed is steady. Check them against its display."
        return {"usable": True, "message": message, **mean_of([sample])}
    entry = entry_in(heard)
    with transaction.atomic():
        collect_one(entry)
        transaction.set_rollback(True)
    return {"usable": True, "message": "This message is stored as it is.", **shown_entry(entry)}
