"""The register as a table. A row may name a machine, a rotor with one plane, and a setup with one point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from accounts.errors import invalid
from accounts.models import Tracked
from assets.models import BalanceGrade, Customer, LimitSet, Machine, MachineType, Plane, Point, Rotor, Setup, Site
from assets.models.base import named
from assets.models.rotors import DEFAULT_ROTOR_NAME
from balancing.faults import InputError
from balancing.sheet import parts
from balancing.units import Detection, Unit
from balancing.wording import listed
from documents.tables.records import Column, Record, Table
from exchange.kinds import columns
from exchange.kinds.base import Tally, agreed, choices, grouped, prefixed, table_kind, unprefixed

COLUMNS = [
    columns.CUSTOMER,
    replace(columns.SITE, required=False),
    replace(columns.TAG, required=False),
    columns.TYPE,
    Column("machine.description", "Description", also=("name",)),
    Column("machine.limit_set", "Vibration limits"),
    Column("machine.in_service", "In service", "flag"),
    Column("machine.note", "Note", also=("notes", "remarks")),
    columns.ROTOR[0],
    Column("rotor.serial_number", "Serial number"),
    Column("rotor.mass_kg", "Rotor mass", "number", "kg", also=("mass", "weight")),
    replace(columns.ROTOR[1], also=("service rpm", "speed", "rpm")),
    columns.ROTOR[2],
    Column("rotor.tolerance_rule", "Tolerance rule", choices=choices(parts.ToleranceRule)),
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


class _Storing:
    """Adds what is new, and changes what differs. An empty cell leaves a value as it is."""

    def __init__(self, tally: Tally) -> None:
        self.tally = tally

    def machine(self, rows: list[Record]) -> None:
        values, machine = self.values(rows, "machine"), None
        if values:
            for name in ("site", "tag"):
                if name not in values:
                    raise invalid(f"machine.{name}", "A machine needs its site and its tag.")
            customer = self.lookup(Customer, values.pop("customer", None), rows)
            site = self.lookup(Site, values.pop("site"), rows, customer=customer)
            found = {
                "type": self.lookup(MachineType, values.get("type"), rows),
                "limit_set": self.limit_set(values.get("limit_set")),
            }
            machine = Machine.objects.filter(named("tag", values["tag"]), site=site).first() or Machine(
                site=site, tag=values["tag"]
            )
            values |= {"tag": machine.tag} | {name: row for name, row in found.items() if row}
            self.put(machine, values, rows, "machine")
        for group in self.parts(
            rows, "rotor", "plane", ["rotor.name"] if machine else ["rotor.name", "rotor.serial_number"]
        ):
            self.rotor(machine, group)
        for group in self.parts(rows, "setup", "point", ["setup.name", "setup.number"]):
            if machine is None:
                raise InputError(group[0].fault("machine.tag", "A setup needs its machine's site and tag."))
            self.setup(machine, group)

    def rotor(self, machine: Machine | None, rows: list[Record]) -> None:
        values = self.values(rows, "rotor")
        rotors = Rotor.objects.filter(
            machine=machine, **({} if machine else {"serial_number": values.get("serial_number", "")})
        )
        if machine is None and not values.keys() & {"name", "serial_number"}:
            raise InputError(
                rows[0].fault("machine.tag", "A row needs its machine's site and tag, or a spare rotor's name.")
            )
        found = list(rotors.filter(named("name", values["name"])) if "name" in values else rotors)
        if len(found) > 1 and machine:
            raise InputError(
                rows[0].fault("rotor.name", f"Say which rotor: {listed((each.name for each in found), 'or')}.")
            )
        rotor = found[0] if found else Rotor(machine=machine, name=values.get("name", DEFAULT_ROTOR_NAME))
        if "grade" in values:
            grade = BalanceGrade.objects.filter(value=values["grade"]).first()
            values["grade"] = grade or self.put(BalanceGrade(value=values["grade"]), {}, rows, "rotor")
        self.put(rotor, values | {"name": rotor.name}, rows, "rotor")
        for group, plane in self.children(rows, "plane"):
            if (count := plane.pop("count", None)) is not None:
                plane["holes"] = int(count) if count.is_integer() else count
            self.put(rotor.planes.filter(name=plane["name"]).first() or Plane(rotor=rotor), plane, group, "plane")

    def setup(self, machine: Machine, rows: list[Record]) -> None:
        values = self.values(rows, "setup")
        setups, number = list(machine.setups.all()), values.pop("number", None)
        found = [
            each
            for place, each in enumerate(setups, 1)
            if (place == number if number else each.name == values.get("name", ""))
        ]
        if len(found) > 1:
            raise InputError(
                rows[0].fault("setup.number", "The machine has several such setups. Say which, by its number.")
            )
        setup = self.put(found[0] if found else Setup(machine=machine), values, rows, "setup")
        for group, point in self.children(rows, "point"):
            self.put(setup.points.filter(name=point["name"]).first() or Point(setup=setup), point, group, "point")

    def values(self, rows: list[Record], prefix: str) -> dict[str, Any]:
        return unprefixed(prefix, agreed(rows, (name for name in _NAMES if name.startswith(f"{prefix}."))))

    def parts(self, rows: list[Record], prefix: str, child: str, keys: list[str]) -> list[list[Record]]:
        """Group the rows that speak of a rotor or a setup. Where only one is named, rows that name none mean it."""
        groups = grouped(
            (row for row in rows if any(name.startswith((f"{prefix}.", f"{child}.")) for name in row.values)), *keys
        )
        nameless = [group for group in groups if not group[0].values.keys() & set(keys)]
        return [sorted(groups[0] + groups[1], key=lambda row: row.row)] if nameless and len(groups) == 2 else groups

    def children(self, rows: list[Record], prefix: str) -> Iterator[tuple[list[Record], dict[str, Any]]]:
        for group in grouped(rows, f"{prefix}.name"):
            if (values := self.values(group, prefix)) and "name" not in values:
                raise InputError(group[0].fault(f"{prefix}.name", f"The {prefix} needs a name."))
            if values:
                yield group, values

    def lookup(self, model: Any, name: str | None, rows: list[Record], **owner: Any) -> Any:
        if name is None:
            return None
        found = list(model.objects.filter(named("name", name)))
        exact = [each for each in found if all(getattr(each, field) == value for field, value in owner.items())]
        if not exact and len(found) == 1 and not any(owner.values()):
            return found[0]
        return exact[0] if exact else self.put(model(name=name, **owner), {}, rows, "")

    def limit_set(self, name: str | None) -> LimitSet | None:
        found = LimitSet.objects.filter(named("name", name)).first() if name else None
        if name and found is None:
            raise invalid("machine.limit_set", f"There are no vibration limits '{name}'. Add them first.")
        return found

    def put(self, record: Tracked, values: dict[str, Any], rows: list[Record], prefix: str) -> Any:
        changed = {name: value for name, value in values.items() if record.pk is None or getattr(record, name) != value}
        noun, verb = (
            record._meta.verbose_name_plural,
            "added" if record.pk is None else "changed" if changed else "unchanged",
        )
        if verb == "unchanged":
            self.tally.count(f"{noun} {verb}")
            return record
        detail = ", ".join(
            f"{name} {'' if record.pk is None else f'{getattr(record, name)} → '}{value}"
            for name, value in changed.items()
            if name not in ("name", "tag")
        )
        for name, value in changed.items():
            setattr(record, name, value)
        before = len(self.tally.faults)
        with self.tally.trying(lambda name, message: rows[0].fault(f"{prefix}.{name}", message)):
            record.full_clean(exclude=[field.name for field in record._meta.fields if not field.editable])
            record.save()
        if len(self.tally.faults) > before:
            raise InputError
        self.tally.count(
            f"{noun} {verb}",
            f"Row {rows[0].row}: {record._meta.verbose_name} {record} {verb}{detail and f': {detail}'}",
        )
        return record


def _store(table: Table, tally: Tally) -> None:
    for rows in tally.each(grouped(table.records, "machine.site", "machine.tag")):
        customers = grouped(rows, "machine.customer")
        for group in (
            customers
            if sum("machine.customer" in each[0].values for each in customers) > 1 or _own_site_too(customers)
            else [rows]
        ):
            with tally.trying(group[0].fault):
                _Storing(tally).machine(group)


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
    yield from _rotor_rows(Rotor.objects.filter(machine=None).select_related("grade").prefetch_related("planes"))


KIND = table_kind("Machine register", COLUMNS, _store, _export, _EXAMPLE)
