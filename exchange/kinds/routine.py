"""Routine readings as a table. A row holds one point of one machine at one time."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

from assets.models import Machine
from assets.registering import find_machine, zone_of
from balancing.faults import Fault, InputError
from balancing.sheet import parts
from balancing.sheet.reading import read_part
from balancing.units import Detection, amplitude_factor, integrations
from balancing.vectors import Phase, wrap
from documents.tables.columns import Column
from documents.tables.records import Record, Table
from exchange.kinds import columns
from exchange.kinds.base import (
    Tally,
    Work,
    agreed,
    choices,
    grouped,
    in_zone,
    prefixed,
    sound,
    spelled_as,
    table_kind,
    unprefixed,
)
from exchange.kinds.measures import headed_measure, measure_in
from fleet.models import RoutineReading
from fleet.routine_readings import RoutineEntry, collect, setups_meant

COLUMNS = [
    columns.CUSTOMER,
    columns.SITE,
    columns.TAG,
    Column("setup", "Setup"),
    Column("id", "Reading id"),
    Column("measured_at", "Date", "time", also=("timestamp", "datum", "measured at", "time"), required=True),
    Column("rpm", "Speed", "number", "rpm", also=("drehzahl",)),
    Column("readings.point", "Point", also=("sensor", "messpunkt", "messstelle"), required=True),
    Column("readings.amplitude", "Amplitude", "amplitude", also=("1x",)),
    Column("readings.phase_deg", "Phase", "number", "deg"),
    Column("readings.overall_rms", "Overall RMS", "number", also=("overall",)),
    Column("readings.velocity_mm_s", "Broadband velocity mm/s", "number", also=("broadband velocity",)),
    Column("readings.scatter", "Vector scatter", "number"),
    Column("running_since", "Running since", "time"),
]
_MEASURE = [
    Column("unit", "Unit", also=("units", "amplitude unit", "vibration unit", "uom", "einheit")),
    Column("detection", "Detection", choices=choices(Detection)),
    Column("phase", "Phase convention", choices=choices(Phase)),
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


def _entry(
    group: list[Record],
    named: parts.Machine,
    setup_for: Callable[[str | None], parts.Setup | None],
    headed: dict[str, str],
) -> RoutineEntry:
    entry = agreed(group, ["setup", "id", "measured_at", "rpm", "running_since"])
    for row in group:
        _check_broadband(row)
    if setup := setup_for(entry.get("setup")):
        for row in group:
            _convert(row, setup, headed, entry.get("rpm"))
    readings = [unprefixed("readings", row.values) for row in group]
    return read_part(RoutineEntry, entry | {"machine": named, "readings": readings})


def _check_broadband(row: Record) -> None:
    """Unless its heading says mm/s, the row's own unit may be meant for it."""
    name, values = "readings.velocity_mm_s", row.values
    if name not in values or "unit" not in values or "mm" in row.headings[name].lower():
        return
    unit = (measure_in(values["unit"]) or {}).get("unit")
    alone = not values.keys() & {"readings.amplitude", "readings.overall_rms"}
    if unit == "in/s" or (alone and unit != "mm/s"):
        message = f"balsvc takes this in mm/s RMS, and the row says {values['unit']}. Convert it, and head it (mm/s)."
        raise InputError(row.fault(name, message))


def _one_setup(machine: Machine | None, wanted: str | None) -> parts.Setup | None:
    """Where none or several are meant, `collect` says so."""
    found = setups_meant(machine, wanted) if machine else []
    return found[0].as_part() if len(found) == 1 else None


def _convert(row: Record, setup: parts.Setup, headed: dict[str, str], rpm: float | None) -> None:
    """Bring a row's values into its point's own unit, detection and phase convention."""
    values, points = row.values, {each.name: each for each in setup.points}
    values["readings.point"] = name = spelled_as(values["readings.point"], points)
    if name not in points:
        return
    stated = headed | ({"detection": values["detection"]} if "detection" in values else {})
    if "unit" in values and (own := measure_in(values["unit"])) is None:
        raise InputError(row.fault("unit", f"'{values['unit']}' is no unit of vibration. Write it like mm/s rms."))
    stated |= (own or {}) if "unit" in values else {}
    target: Any = setup.measure(points[name])
    unit: Any = stated.get("unit", target[0])
    if unit != target[0] and (integrations(unit, target[0]) or "other" in (unit, target[0])):
        message = f"It is in {unit}, which is another quantity than the {target[0]} of point {name}."
        raise InputError(row.fault("unit" if "unit" in values else "readings.amplitude", message))
    detection: Any = stated.get("detection", target[1])
    detections: dict[str, Any] = {"amplitude": (detection, target[1]), "overall_rms": ("rms", "rms")}
    for field, (source, wanted) in detections.items():
        if f"readings.{field}" in values and (unit, source) != (target[0], wanted):
            factor = amplitude_factor((unit, source), (target[0], wanted), rpm) or 1
            values[f"readings.{field}"] = float(f"{values[f'readings.{field}'] * factor:.10g}")
    if values.get("phase", setup.phase) != setup.phase and "readings.phase_deg" in values:
        values["readings.phase_deg"] = wrap(-values["readings.phase_deg"])
    values |= {"unit": target[0], "detection": target[1], "phase": setup.phase}


def _store_machine(rows: list[Record], table: Table, headed: dict[str, str], tally: Tally) -> None:
    entries, sources = list[RoutineEntry](), list[list[Record]]()

    def place(path: str, message: str) -> Fault:
        index, _, rest = path.partition(".")
        return _fault(sources[int(index)], rest, message) if index.isdecimal() else _fault(rows, path, message)

    with tally.trying(place):
        named = read_part(parts.Machine, unprefixed("machine", rows[0].values))
        in_zone(rows, zone_of(machine := find_machine(named)), table)
        setup_for = cache(partial(_one_setup, machine))
        for group in sound(grouped(rows, "setup", "measured_at", "id")):
            with tally.noting(partial(_fault, group)):
                entries.append(_entry(group, named, setup_for, headed))
                sources.append(group)
        collected = collect(entries)
        tally.counts += {"readings added": collected.stored, "readings there already": collected.repeats}


def _work(table: Table, tally: Tally) -> Work:
    machines = grouped(table.records, "machine.customer", "machine.site", "machine.tag")
    named = [rows for rows in machines if {"machine.site", "machine.tag"} <= rows[0].values.keys()]
    headed = headed_measure(table)
    return Work([partial(_store_machine, rows, table, headed, tally) for rows in named])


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
            "running_since": row.running_since,
        }
        yield from (own | prefixed("readings", reading) for reading in row.readings)


KIND = table_kind("Routine readings", COLUMNS, _work, _export, _EXAMPLE, read_as=_MEASURE)
