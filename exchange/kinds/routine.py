"""Routine readings as a table. A row holds one point of one machine at one time."""

from collections.abc import Iterator
from functools import partial
from typing import Any
from zoneinfo import ZoneInfo

from accounts.errors import invalid
from assets.registering import find_machine, zone_of
from balancing.faults import Fault
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from documents.tables.records import Column, Record, Table
from exchange.kinds import columns
from exchange.kinds.base import Tally, agreed, grouped, prefixed, table_kind, unprefixed
from exchange.kinds.runs import headed_measure
from fleet.models import RoutineReading
from fleet.routine_readings import RoutineEntry, collect

COLUMNS = [
    columns.CUSTOMER,
    columns.SITE,
    columns.TAG,
    Column("setup", "Setup"),
    Column("id", "Reading id"),
    Column("measured_at", "Date", "time", also=("time", "timestamp"), required=True),
    Column("rpm", "Speed", "number", "rpm"),
    Column("readings.point", "Point", also=("sensor",), required=True),
    Column("readings.amplitude", "Amplitude", "amplitude", also=("1x",)),
    Column("readings.phase_deg", "Phase", "number", "deg"),
    Column("readings.overall_rms", "Overall RMS", "number", also=("overall",)),
    Column("readings.velocity_mm_s", "Broadband velocity mm/s", "number", also=("broadband velocity",)),
]
_EXAMPLE = [
    {
        "machine.site": "Kiln line",
        "machine.tag": "FAN-101",
        "measured_at": "2026-04-01 08:00",
        "rpm": 1450,
        "readings.point": point,
        "readings.amplitude": size,
        "readings.phase_deg": phase,
        "readings.overall_rms": overall,
    }
    for point, size, phase, overall in [("DE-H", 1.2, 231, 1.5), ("NDE-H", 1.9, 301, 2.2)]
]


def _fault(group: list[Record], path: str, message: str) -> Fault:
    """Trace a fault of one entry to its cell."""
    steps = path.split(".")
    if len(steps) == 3:
        return group[int(steps[1])].fault(f"readings.{steps[2]}", message)
    if steps[0] in parts.Machine.model_fields:
        return group[0].fault(f"machine.{steps[0]}", message)
    return group[0].fault("machine.tag" if steps[0] == "machine" else steps[0], message)


def _entry(group: list[Record], named: parts.Machine, zone: ZoneInfo) -> RoutineEntry:
    entry = agreed(group, ["setup", "id", "measured_at", "rpm"])
    entry["measured_at"] = entry["measured_at"].replace(tzinfo=entry["measured_at"].tzinfo or zone)
    readings = [unprefixed("readings", row.values) for row in group]
    return read_part(RoutineEntry, entry | {"machine": named, "readings": readings})


def _store_machine(rows: list[Record], headed: dict[str, str], tally: Tally) -> None:
    entries, sources = list[RoutineEntry](), list[list[Record]]()

    def place(path: str, message: str) -> Fault:
        index, _, rest = path.partition(".")
        return _fault(sources[int(index)], rest, message) if index.isdecimal() else _fault(rows, path, message)

    with tally.trying(place):
        named = read_part(parts.Machine, unprefixed("machine", rows[0].values))
        zone = zone_of(machine := find_machine(named))
        for setup in machine.setups.filter(in_use=True) if machine else []:
            if any(getattr(setup, name) != value for name, value in headed.items()):
                raise invalid(
                    "readings.amplitude",
                    f"The heading's unit is not that of the setup, {setup.unit} {setup.detection}.",
                )
        for group in grouped(rows, "setup", "measured_at", "id"):
            with tally.noting(partial(_fault, group)):
                entries.append(_entry(group, named, zone))
                sources.append(group)
        collected = collect(entries)
        tally.counts += {"readings added": collected.stored, "readings there already": collected.repeats}


def _store(table: Table, tally: Tally) -> None:
    for rows in tally.each(grouped(table.records, "machine.customer", "machine.site", "machine.tag")):
        _store_machine(rows, headed_measure(table), tally)


def _export() -> Iterator[dict[str, Any]]:
    rows = (
        RoutineReading.objects.filter(void="")
        .select_related("machine__site__customer", "setup")
        .order_by("machine", "measured_at")
    )
    for row in rows.iterator(2000):
        machine = row.machine
        own = {
            "machine.customer": machine.site.customer,
            "machine.site": machine.site,
            "machine.tag": machine.tag,
            "id": row.uuid,
            "setup": row.setup and row.setup.name,
            "measured_at": row.measured_at,
            "rpm": row.rpm,
        }
        yield from (own | prefixed("readings", reading) for reading in row.readings)


KIND = table_kind("Routine readings", COLUMNS, _store, _export, _EXAMPLE)
