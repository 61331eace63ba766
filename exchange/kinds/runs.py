"""Past jobs as a table of runs. A row holds one reading of a run, one of its weights, or both."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import zip_longest
from typing import Any, Literal
from uuid import UUID

from accounts.errors import invalid
from assets.models import Machine
from assets.registering import find_machine, zone_of
from balancing.faults import Fault, InputError
from balancing.sheet import parts
from balancing.sheet.reading import decode_json, read_part
from documents.tables.columns import Column
from documents.tables.headings import key
from documents.tables.records import Record, Table
from exchange.kinds import columns, job_rows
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
from exchange.kinds.measures import headed_measure
from exchange.kinds.sheets import Closed, check_count, id_from, store_job, stored_jobs

LEFT_ON = "left on"  # in the column Run: the weights that stayed on the rotor

_JOB = [
    Column("id", "Job", also=("job id", "job number")),
    columns.CUSTOMER,
    columns.SITE,
    columns.TAG,
    columns.TYPE,
    *columns.ROTOR,
    Column("rotor.mass_kg", "Rotor mass", "number", "kg"),
    *columns.SETUP,
    Column("work_order", "Work order", also=("wo", "wonum", "order", "auftrag")),
    Column("target_amplitude", "Target", "amplitude"),
    Column("outcome", "Outcome", choices=choices(Literal["balanced", "abandoned", "not_unbalance", "open"])),
    Column("closed.at", "Closed", "time"),
    Column("note", "Job note"),
    Column("details", "Details"),  # in an export: the rest of the sheet, as JSON
]
_RUN = [
    Column("number", "Run", also=("run number",), required=True),
    Column("run.id", "Run id"),
    Column("run.measured_at", "Date", "time", also=("measured at", "datum", "timestamp", "time")),
    Column("run.rpm", "Speed", "number", "rpm", also=("rpm", "drehzahl")),
    Column("run.void", "Void"),
    Column("run.note", "Note"),
    Column("run.details", "Run details"),
]
_RUN_DETAILS = ("follows", "replaces", "index_deg", "instrument", "findings")
COLUMNS = [
    *_JOB,
    *_RUN,
    Column("weights.plane", "Plane"),
    Column("weights.mass_g", "Mass", "number", "g", also=("weight", "trial mass")),
    Column("weights.angle_deg", "Angle", "number", "deg"),
    Column("weights.radius_mm", "Radius", "number", "mm"),
    Column("readings.point", "Point", also=("sensor",)),
    Column("readings.amplitude", "Amplitude", "amplitude", also=("vibration",)),
    Column("readings.phase_deg", "Phase", "number", "deg"),
    Column("readings.condition", "Condition"),
    Column("readings.rpm", "Condition speed", "number", "rpm"),
    Column("readings.overall_rms", "Overall RMS", "number", also=("overall",)),
    Column("readings.velocity_mm_s", "Broadband velocity mm/s", "number", also=("broadband velocity",)),
    Column("readings.uncertainty", "Uncertainty", "number"),
]

_FIRST = {
    "setup.unit": "mm/s",
    "setup.detection": "rms",
    "setup.phase": "lag",
    "setup.weight_angles": "against_rotation",
    "outcome": "balanced",
}
_EXAMPLE = [
    {
        "id": "Example 1",
        "machine.site": "Kiln line",
        "machine.tag": "FAN-101",
        "number": run,
        "run.measured_at": "2026-03-04",
        "run.rpm": 1450,
        "readings.point": point,
        "readings.amplitude": size,
        "readings.phase_deg": phase,
        **({"weights.plane": plane, "weights.mass_g": 25, "weights.angle_deg": 0} if plane else {}),
        **(_FIRST if size == 7.2 else {}),
    }
    for run, plane, point, size, phase in [
        (1, "", "DE-H", 7.2, 238),
        (1, "", "NDE-H", 13.5, 296),
        (2, "DE", "DE-H", 4.9, 114),
        (2, "", "NDE-H", 9.2, 347),
        (3, "NDE", "DE-H", 4.0, 79),
        (3, "", "NDE-H", 12.0, 292),
    ]
]


class _JobRows:
    """Builds one job's sheet, and remembers which row each part of it came from."""

    def __init__(self, rows: list[Record], headed: dict[str, str]) -> None:
        self.rows, self.headed, self.places = rows, headed, dict[str, Record]()

    def fault(self, path: str, message: str) -> Fault:
        steps = path.split(".")
        known = next((count for count in (4, 2) if ".".join(steps[:count]) in self.places), 0)
        record = self.places.get(".".join(steps[:known]), self.rows[0])
        name = ".".join(
            {
                4: [steps[2 % len(steps)], *steps[4:]],
                2: ["run" if steps[0] == "runs" else "weights", *steps[2:]],
                0: steps,
            }[known]
        )
        if name.startswith("setup.") and message == "This field is required.":
            message = "This is needed, and is never guessed. Add the column, or set a value for every row."
        return record.fault(name, message if name in record.headings else f"{path}: {message}".removeprefix(": "))

    def identify(self) -> Machine | None:
        """Return the job's machine, if the register has it. This comes before `store`."""
        values = agreed(self.rows, (column.name for column in _JOB))
        self.machine = read_part(parts.Machine, unprefixed("machine", values))
        self.known = find_machine(self.machine)
        return self.known

    def store(self, tally: Tally) -> None:
        values = agreed(self.rows, (column.name for column in _JOB))  # its times have their zone by now
        groups = grouped(self.rows, "number")
        left = [row for group in groups if key(group[0].values["number"]) == key(LEFT_ON) for row in group]
        groups = [group for group in groups if group[0] not in left and key(group[0].values["number"]) != "none"]
        if all(group[0].values["number"].isdecimal() for group in groups):
            groups.sort(key=lambda group: int(group[0].values["number"]))
        runs = [self.run(group, f"runs.{index}") for index, group in enumerate(groups)]
        times = [run["measured_at"] for run in runs if "measured_at" in run]
        if "closed.at" in values:
            times = [values["closed.at"]]
        if not times and values.get("outcome") != "open":
            raise invalid("run.measured_at", "A past job needs a date.")

        name = values.get("id") or values.get("work_order") or min(times, default="")
        sheet = self.description(values, runs) | {
            "id": id_from(self.machine.site, self.machine.tag, name),
            "runs": runs,
        }
        with suppress(ValueError):
            sheet["id"] = UUID(values.get("id", ""))
        opening, closed = read_part(parts.OpeningSheet, sheet), None
        if values.get("outcome") != "open":
            weights = self.entries(left, "weights", "weights_left_on") if left else None
            closed = read_part(
                Closed,
                {
                    "at": max(times),
                    "outcome": values.get("outcome") or _outcome(opening.runs, weights),
                    "weights_left_on": weights,
                },
            )
        store_job(opening, closed, tally)

    def run(self, rows: list[Record], path: str) -> dict[str, Any]:
        self.places[path] = rows[0]
        run = unprefixed("run", agreed(rows, (column.name for column in _RUN)))
        return (
            _details(run.pop("details", None), "run.details")
            | run
            | {name: self.entries(rows, name, f"{path}.{name}") for name in ("weights", "readings")}
        )

    def entries(self, rows: list[Record], prefix: str, path: str) -> list[dict[str, Any]]:
        """A weight that is repeated on each of a run's rows counts once."""
        entries: list[dict[str, Any]] = []
        for row in rows:
            entry = unprefixed(prefix, row.values)
            nothing = (
                prefix == "weights" and not entry.get("mass_g") and ("mass_g" in entry or "angle_deg" not in entry)
            )
            if entry and not nothing and entry not in entries:
                self.places[f"{path}.{len(entries)}"] = row
                entries.append(entry)
        return entries

    def description(self, values: dict[str, Any], runs: list[dict[str, Any]]) -> dict[str, Any]:
        """The register supplies what it has. What it lacks is put together from the names in the rows."""
        sheet = _details(values.get("details"), "details")
        rotor, setup = unprefixed("rotor", values), unprefixed("setup", values)
        for name, value in self.headed.items():
            if setup.get(name, value) != value:
                raise invalid(f"setup.{name}", f"The heading of the amplitudes says {value}.")
        if not sheet:
            known = self.known
            setups = [each.as_part() for each in known.setups.all() if each.points.all()] if known else []
            fitting = [
                each
                for each in setups
                if all(getattr(each, name) == value for name, value in (self.headed | setup).items())
            ]
            points = dict.fromkeys(each["point"] for run in runs for each in run["readings"] if "point" in each)
            fitting = [each for each in fitting if points.keys() <= {point.name for point in each.points}]
            sheet["setup"] = (
                fitting[0].to_json()
                if len(fitting) == 1
                else {"points": [{"name": name} for name in points], **self.headed}
            )
            if not (known and known.rotors.filter(planes__isnull=False).exists()):
                radii = {
                    each["plane"]: each.get("radius_mm")
                    for run in runs[::-1]
                    for each in run["weights"]
                    if "plane" in each
                }
                order = dict.fromkeys(each.get("plane") for run in runs for each in run["weights"])
                sheet["planes"] = [{"name": name, "radius_mm": radii[name]} for name in order if name] or None
        own = {name: values[name] for name in ("work_order", "target_amplitude", "note") if name in values}
        return (
            sheet
            | own
            | {
                "machine": self.machine,
                "rotor": sheet.get("rotor", {}) | rotor,
                "setup": sheet.get("setup", {}) | setup,
            }
        )


def _details(text: str | None, column: str) -> dict[str, Any]:
    with suppress(InputError):
        if isinstance(data := decode_json((text or "{}").encode()), dict) and all(
            isinstance(data.get(name, {}), dict) for name in ("rotor", "setup")
        ):
            return data
    raise invalid(column, "This is not as balsvc exported it. Leave it as it was, or empty it.")


def _outcome(runs: list[parts.Run], left_on: list[Any] | None) -> str:
    levels = [max(reading.amplitude for reading in run.readings) for run in runs if not run.void]
    return "balanced" if left_on or (levels and levels[-1] < levels[0] / 2) else "abandoned"


def _work(table: Table, tally: Tally) -> Work:
    wide = job_rows.is_wide(table.columns)
    for record in table.records:
        if not record.values.keys() & {"id", "work_order"} and "run.measured_at" in record.values:
            record.values["id"] = str(record.values["run.measured_at"].date())
        elif not record.values.keys() & {"id", "work_order"} and not record.spoiled:
            tally.faults.append(record.fault("id", "Each row needs its job's name, its work order, or its date."))
            record.spoiled = True
        record.values.setdefault("id", record.values.get("work_order", ""))
    jobs, headed = grouped(table.records, "machine.site", "machine.tag", "id"), headed_measure(table)
    check_count(len(jobs))

    def store(rows: list[Record]) -> None:
        job = _JobRows(rows, headed)
        with tally.trying(job.fault):
            machine = job.identify()
            in_zone(rows, zone_of(machine), table)
            if wide:
                job.rows = job_rows.as_runs(rows, machine, tally.notes)
            _spell_names(job.rows, machine)
            job.store(tally)

    return Work([partial(store, rows) for rows in sound(jobs)])


def _spell_names(rows: list[Record], machine: Machine | None) -> None:
    """'de' is the plane 'DE'. An export's own names stand as they are."""
    if any("details" in row.values for row in rows):
        return
    for field, path in (("weights.plane", "rotors__planes__name"), ("readings.point", "setups__points__name")):
        known = [*filter(None, Machine.objects.filter(pk=machine.pk).values_list(path, flat=True))] if machine else []
        for row in (each for each in rows if field in each.values):
            row.values[field] = spelled_as(row.values[field], known)
            known.append(row.values[field])


def _columns_for(headings: list[str]) -> list[Column]:
    return job_rows.columns_for(headings, [*_JOB, *_RUN[2:4]]) or COLUMNS


def _merged(weights: list[parts.Weight]) -> list[dict[str, Any]]:
    """Equal weights would be read as one that is repeated, so they are written as their sum."""
    return [
        prefixed("weights", dict(each) | {"mass_g": each.mass_g * weights.count(each)})
        for each in dict.fromkeys(weights)
    ]


def _export() -> Iterator[dict[str, Any]]:
    for job, sheet in stored_jobs():
        if sheet.machine is None or sheet.readout:
            continue  # this table has no place for a shop job; the export of job sheets has
        every = {"id": job.uuid, "machine.site": sheet.machine.site, "machine.tag": sheet.machine.tag}
        rest = {name: value for name, value in job.header.items() if name not in ("machine", "target_amplitude")}
        first = (
            prefixed("machine", sheet.machine) | prefixed("rotor", sheet.rotor or {}) | prefixed("setup", sheet.setup)
        )
        first |= {
            "work_order": job.work_order,
            "note": job.note,
            "target_amplitude": sheet.target_amplitude,
            "outcome": job.outcome or "open",
            "closed.at": None if job.is_open else job.finished_at,
            "details": json.dumps(rest, ensure_ascii=False),
        }
        rows = []
        for number, run in enumerate(sheet.runs, 1):
            extra = {name: value for name, value in run.to_json().items() if name in _RUN_DETAILS}
            own = prefixed("run", run) | {
                "number": number,
                "run.details": json.dumps(extra, ensure_ascii=False) if extra else None,
            }
            pairs: Any = zip_longest(
                _merged(run.weights), (prefixed("readings", each) for each in run.readings), fillvalue={}
            )
            rows += [own | weight | reading for weight, reading in pairs]
        if not job.is_open:
            rows += [{"number": LEFT_ON} | weight for weight in _merged(job.left_on()) or [{}]]
        for index, row in enumerate(rows or [{"number": "none"}]):
            yield every | row | ({} if index else first)


KIND = table_kind(
    "Past jobs", COLUMNS, _work, _export, _EXAMPLE, columns_for=_columns_for, more_columns=job_rows.offered
)
