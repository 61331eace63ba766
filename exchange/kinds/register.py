"""The register as a table. A row may name a machine, a rotor with one plane, and a setup with one point."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

from assets.models import Machine, Plane, Rotor
from balancing.sheet import parts
from balancing.sheet.procedures import KeyConvention
from balancing.units import Detection, Unit
from documents.tables.columns import Column
from documents.tables.records import Record, Table
from documents.tables.values import TRUTH
from exchange.kinds import columns
from exchange.kinds.base import Tally, Work, choices, grouped, prefixed, sound, table_kind, unprefixed
from exchange.kinds.register_plan import RegisterPlan

_DESCRIPTIONS = ("name", "equipment description", "description of technical object", "bezeichnung", "beschreibung")
_SERIALS = (
    "serialnum",
    "manuf serial number",
    "manuf serial no",
    "serial no",
    "serial",
    "seriennummer",
    "serialnummer",
)
_LOCATIONS = ("functional loc", "func loc", "floc", "technischer platz", "techn platz", "tplnr", "location")
_RUNNING = ("operating", "active", "inservice", "installed", "notready", "aktiv", "inbetrieb")
_RETIRED = ("decommissioned", "inactive", "retired", "scrapped", "disposed", "inaktiv", "stillgelegt", "verschrottet")
_STATUSES = TRUTH | dict.fromkeys(_RUNNING, True) | dict.fromkeys(_RETIRED, False)

COLUMNS = [
    columns.CUSTOMER,
    replace(columns.SITE, required=False),
    replace(columns.TAG, required=False, also=(*columns.TAGS, "asset")),
    columns.TYPE,
    Column("machine.description", "Description", also=(*_DESCRIPTIONS, "kurztext", "eqktx")),
    Column("machine.limit_set", "Vibration limits"),
    Column("machine.in_service", "In service", "flag", choices=_STATUSES, perhaps=("status",)),
    Column("machine.note", "Note", also=("notes", "remarks", "bemerkung")),
    Column("machine.external_id", "External id", also=columns.OTHER_IDS),
    Column("machine.location", "Functional location", also=_LOCATIONS),
    columns.ROTOR[0],
    Column("rotor.serial_number", "Serial number", also=_SERIALS),
    Column(
        "rotor.mass_kg", "Rotor mass", "number", "kg", also=("rotor weight", "rotormasse", "mass", "weight", "gewicht")
    ),
    replace(columns.ROTOR[1], also=("service rpm", "speed", "rpm", "rated speed", "drehzahl", "nenndrehzahl")),
    columns.ROTOR[2],
    Column("rotor.tolerance_rule", "Tolerance rule", choices=choices(parts.ToleranceRule)),
    Column("rotor.key_convention", "Key convention", choices=choices(KeyConvention)),
    Column("rotor.customer", "Owner of a loose rotor"),
    Column("rotor.rotation", "Rotation", choices=choices(parts.Rotation)),
    Column("rotor.length_mm", "Length", "number", "mm"),
    Column("rotor.diameter_mm", "Diameter", "number", "mm"),
    Column("rotor.bearing_span_mm", "Bearing span", "number", "mm"),
    Column("rotor.cm_position_mm", "Centre of mass", "number", "mm", also=("center of mass",)),
    Column("rotor.resonances_rpm", "Resonances", "numbers", "rpm", also=("critical speeds",)),
    Column("plane.name", "Plane"),
    Column("plane.radius_mm", "Radius", "number", "mm"),
    Column("plane.position_mm", "Plane position", "number", "mm"),
    Column("plane.viewed_from", "Viewed from", choices=choices(parts.Side)),
    Column("plane.count", "Holes", "number", also=("blades",)),
    Column("plane.holes", "Hole angles", "numbers", "deg"),
    Column("plane.blocked_deg", "Blocked holes", "numbers", "deg"),
    Column("plane.stock_g", "Stock", "numbers", "g"),
    Column("plane.max_mass_g", "Most mass", "number", "g"),
    Column("plane.max_piece_g", "Most at one hole", "number", "g"),
    Column("plane.fixing", "Fixing", choices=choices(parts.Fixing)),
    Column("plane.drill_diameter_mm", "Drill diameter", "number", "mm"),
    Column("plane.drill_max_depth_mm", "Drill depth", "number", "mm"),
    Column("plane.drill_density_g_cm3", "Density", "number", "g/cm3"),
    Column("plane.drill_point_angle_deg", "Drill point angle", "number", "deg"),
    Column("plane.ring_step_g", "Ring step", "number", "g"),
    Column("plane.ring_most_g", "Ring most", "number", "g"),
    Column("setup.number", "Setup number", "number"),
    *columns.SETUP,
    Column("setup.in_use", "Setup in use", "flag"),
    Column("point.name", "Point", also=("sensor",)),
    Column("point.position", "Point position"),
    Column("point.direction", "Direction", choices=choices(parts.Direction)),
    Column("point.angle_deg", "Point angle", "number", "deg", also=("sensor angle",)),
    Column("point.unit", "Point unit", choices=choices(Unit)),
    Column("point.detection", "Point detection", choices=choices(Detection)),
    Column("point.importance", "Importance", "number"),
    Column("point.limit", "Limit", "number"),
]
_NAMES = [column.name for column in COLUMNS]

_FAN = {"machine.site": "Kiln line", "machine.tag": "FAN-101"}
_EXAMPLE = [
    {
        **_FAN,
        "machine.type": "ID fan 800",
        "machine.description": "An example",
        "rotor.mass_kg": 80,
        "rotor.service_rpm": 1450,
        "rotor.grade": 6.3,
        "plane.name": "DE",
        "plane.radius_mm": 250,
        "plane.count": 12,
        "setup.unit": "mm/s",
        "setup.detection": "rms",
        "setup.phase": "lag",
        "setup.weight_angles": "against_rotation",
        "point.name": "DE-H",
    },
    {**_FAN, "plane.name": "NDE", "plane.radius_mm": 250, "point.name": "NDE-H"},
]


def _work(table: Table, tally: Tally) -> Work:
    found = table.assignment
    for place, use in found.uses.items():
        if use.column.name == "rotor.mass_kg" and use.role == "value" and "rotor" not in found.headings[place].lower():
            tally.notes.append(
                f"Column '{found.headings[place]}' is taken as the rotor's own mass, which sizes trial weights and "
                "tolerances. If it is the whole machine's, map it to nothing."
            )
    for record in table.records:
        for name in ("rotor.mass_kg", "rotor.service_rpm"):
            if record.values.get(name) == 0:  # SAP writes it where none was entered
                del record.values[name]
    plan = RegisterPlan(tally, table.records)
    return Work([partial(plan.take, rows) for rows in sound(_by_machine(table.records))], plan.draft.commit)


def _by_machine(records: list[Record]) -> Iterator[list[Record]]:
    for tagged in grouped(records, "machine.site", "machine.tag"):
        for rows in [tagged] if "machine.tag" in tagged[0].values else grouped(tagged, "machine.external_id"):
            customers = grouped(rows, "machine.customer")
            several = sum("machine.customer" in each[0].values for each in customers) > 1
            yield from customers if several or _own_site_too(customers) else [rows]


def _own_site_too(groups: list[list[Record]]) -> bool:
    """Whether the rows that name no customer are a machine of their own, and not just the rest of the other's."""
    return len(groups) == 2 and all("machine.in_service" in group[0].values for group in groups)


def _fields(prefix: str, record: Any) -> dict[str, Any]:
    values = {name: getattr(record, name, None) for name in unprefixed(prefix, dict.fromkeys(_NAMES))}
    if isinstance(record, Rotor):
        values["grade"] = record.grade and record.grade.value
    if isinstance(record, Plane) and isinstance(record.holes, int):
        values |= {"count": record.holes, "holes": None}
    return prefixed(prefix, values)


def _rotor_rows(rotors: Any) -> list[dict[str, Any]]:
    return [
        _fields("rotor", rotor) | _fields("plane", plane) for rotor in rotors for plane in rotor.planes.all() or [None]
    ]


def _export() -> Iterator[dict[str, Any]]:
    machines = Machine.objects.select_related("site__customer", "type", "limit_set").order_by("site__name", "tag", "pk")
    for machine in machines.prefetch_related("rotors__grade", "rotors__planes", "setups__points").iterator(500):
        own = _fields("machine", machine) | {"machine.customer": machine.site.customer}
        setups = [
            _fields("setup", setup) | _fields("point", point) | {"setup.number": number}
            for number, setup in enumerate(machine.setups.all(), 1)
            for point in setup.points.all() or [None]
        ]
        pairs: Any = list(zip_longest(_rotor_rows(machine.rotors.all()), setups, fillvalue={}))
        for rotor, setup in pairs or [({}, {})]:
            yield own | rotor | setup
    yield from _rotor_rows(
        Rotor.objects.filter(machine=None).select_related("grade", "customer").prefetch_related("planes")
    )


KIND = table_kind("Machine register", COLUMNS, _work, _export, _EXAMPLE)
