"""Works out what a table adds to the register, and what it changes. An empty cell leaves a value as it is."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from uuid import UUID

from django.db.models import prefetch_related_objects

from accounts.errors import invalid
from accounts.models import Tracked
from assets.models import BalanceGrade, Customer, LimitSet, Machine, MachineType, Plane, Point, Rotor, Setup, Site
from assets.models.rotors import DEFAULT_ROTOR_NAME
from balancing.faults import InputError
from balancing.wording import listed
from documents.tables.records import Record
from exchange.kinds.base import Tally, agreed, grouped, spelled_as, unprefixed
from exchange.kinds.register_draft import RegisterDraft

_SERIAL = re.compile(r"[1-9]..|.[1-9].|..[1-9]")  # and no stand-in, such as N/A or 0000
_PARTS = ["rotors__grade", "rotors__planes", "setups__points"]


class RegisterPlan:
    """It reads the register once, in a number of queries that does not depend on the table's length."""

    def __init__(self, tally: Tally, records: list[Record]) -> None:
        self.tally, self.draft = tally, RegisterDraft()
        self.named: dict[tuple[type, str], list[Any]] = defaultdict(list)
        for rows in (Customer.objects, Site.objects.select_related("customer"), MachineType.objects, LimitSet.objects):
            for each in rows.all():
                self.named[type(each), each.name.lower()].append(each)
        sites = {each.pk: each for (model, _), found in self.named.items() if model is Site for each in found}
        names = Site.history.filter(organization=self.draft.organization_id).values_list("name", "id")
        self.former_sites = {name.lower(): sites[pk] for name, pk in names if pk in sites}
        self.grades = {each.value: each for each in BalanceGrade.objects.all()}
        machines = self._mentioned(records)
        self.by_tag = {(each.site.uuid, each.tag.lower()): each for each in machines}
        self.by_id: dict[str, list[Machine]] = defaultdict(list)
        for machine in machines:
            self.by_id[machine.external_id.lower()].append(machine)
        self.spares = list(
            Rotor.objects.filter(machine=None).select_related("grade", "customer").prefetch_related("planes")
        )
        self.parts: dict[tuple[UUID, str], list[Any]] = {}
        self.seen: dict[UUID, int] = {}  # the row that took each machine
        self.current: Machine | None = None

    @staticmethod
    def _mentioned(records: list[Record]) -> list[Machine]:
        names = {
            str(row.values.get(name)).lower() for row in records for name in ("machine.tag", "machine.external_id")
        }
        every = Machine.objects.select_related("site__customer", "type", "limit_set")
        machines = [each for each in every if each.tag.lower() in names or each.external_id.lower() in names]
        prefetch_related_objects(machines, *_PARTS)
        return machines

    def parts_of(self, owner: Any, name: str) -> list[Any]:
        """Return an owner's rotors, planes, setups or points, with those that are still only planned."""
        return self.parts.setdefault((owner.uuid, name), list(getattr(owner, name).all()) if owner.pk else [])

    def take(self, rows: list[Record]) -> None:
        """Plan one machine. A fault in one of its parts does not hide those in the others."""
        self.current = None
        with self.tally.noting(rows[0].fault):
            if values := _values(rows, "machine"):
                self.current = self.machine(values, rows)
            keys = ["rotor.name"] if self.current else ["rotor.name", "rotor.serial_number", "rotor.customer"]
            for group in _parts(rows, "rotor", "plane", keys):
                with self.tally.noting(group[0].fault):
                    self.rotor(self.current, group)
            for group in _parts(rows, "setup", "point", ["setup.name", "setup.number"]):
                if self.current is None:
                    raise InputError(group[0].fault("machine.tag", "A setup needs its machine's site and tag."))
                with self.tally.noting(group[0].fault):
                    self.setup(self.current, group)

    def machine(self, values: dict[str, Any], rows: list[Record]) -> Machine:
        """With no tag, the other system's id serves as one, until someone gives the machine a better one."""
        tag = values.get("tag") or values.get("external_id", "")
        for name, value in (("site", values.get("site")), ("tag", tag)):
            if not value:
                raise invalid(f"machine.{name}", "A machine needs its site and its tag.")
        site = self.site(values, rows)
        machine = self.known_by_id(values.get("external_id", ""), site, rows)
        if machine and not _same(machine.site, site):
            if (site.uuid, values.get("tag", machine.tag).lower()) in self.by_tag:
                raise invalid(
                    "machine.site", f"{machine.tag} would move here from {machine.site}, but the tag is taken."
                )
            values["site"] = site
            self.tally.notes.append(f"{machine} moves from {machine.site} to {site}: its id and serial number agree.")
        namesake = self.by_tag.get((site.uuid, tag.lower()))
        if (
            machine is None
            and namesake
            and values.get("external_id", namesake.external_id) != namesake.external_id != ""
        ):
            message = f"{namesake.tag} at {site} has the id {namesake.external_id}. If it was replaced, edit it first."
            raise invalid("machine.external_id", message)
        if machine and "tag" in values and namesake not in (None, machine):
            raise invalid("machine.tag", f"This id is that of {machine.tag}, and another machine has this tag.")
        renamed = machine and namesake is None and "tag" in values
        machine, new = machine or namesake or Machine(site=site, tag=tag), not (machine or namesake)
        if (first := self.seen.setdefault(machine.uuid, rows[0].row)) != rows[0].row:
            raise invalid("machine.external_id", f"Row {first} is about the same machine, under another name.")
        found = {"type": self.lookup(MachineType, values.get("type"), rows), "limit_set": self.limit_set(values)}
        values |= {"tag": tag if renamed else machine.tag} | {name: row for name, row in found.items() if row}
        self.current = self.by_tag[site.uuid, values["tag"].lower()] = machine
        if new and "external_id" in values:
            self.by_id[values["external_id"].lower()].append(machine)
        self.put(machine, values, rows, "machine", new=new)
        return machine

    def site(self, values: dict[str, Any], rows: list[Record]) -> Site:
        """Another system goes on calling a site by the name that it had here when it was first imported."""
        customer, name = self.lookup(Customer, values.pop("customer", None), rows), values.pop("site")
        renamed = self.former_sites.get(name.lower()) if "external_id" in values and not customer else None
        if renamed and not self.named[Site, name.lower()]:
            self.tally.notes.append(f"Site {name} is now called {renamed}.")
            return renamed
        site: Site = self.lookup(Site, name, rows, customer=customer)
        return site

    def known_by_id(self, external_id: str, site: Site, rows: list[Record]) -> Machine | None:
        """Some systems number each site by itself. So a machine has moved only if its serial number agrees too."""
        alike = self.by_id[external_id.lower()] if external_id else []
        if here := [each for each in alike if _same(each.site, site)]:
            return here[0]
        serials = {each for row in rows if _SERIAL.search(each := row.values.get("rotor.serial_number", ""))}
        stored = [each for each in alike if each.pk]
        moved = [each for each in stored if serials & {rotor.serial_number for rotor in each.rotors.all()}]
        if stored and not moved and len(self.tally.notes) < 50:
            self.tally.notes.append(
                f"Row {rows[0].row} is taken as another machine than {external_id} at {stored[0].site}."
            )
        return next(iter(moved), None)

    def rotor(self, machine: Machine | None, rows: list[Record]) -> None:
        values = _values(rows, "rotor")
        if machine is None and not values.keys() & {"name", "serial_number"}:
            raise invalid("machine.tag", "A row needs its machine's site and tag, or a spare rotor's name.")
        rotors = self.parts_of(machine, "rotors") if machine else self.spares
        found = [each for each in rotors if machine or each.serial_number == values.get("serial_number", "")]
        if "customer" in values:
            values["customer"] = owner = self.lookup(Customer, values["customer"], rows)
            found = [each for each in found if machine or each.customer is None or _same(each.customer, owner)]
        found = [each for each in found if each.name.lower() == values.get("name", each.name).lower()]
        if len(found) > 1 and machine:
            raise invalid("rotor.name", f"Say which rotor: {listed((each.name for each in found), 'or')}.")
        rotor = found[0] if found else Rotor(machine=machine, name=values.get("name", DEFAULT_ROTOR_NAME))
        rotors += [] if found else [rotor]
        if (grade := values.get("grade")) is not None:
            if grade not in self.grades:
                self.grades[grade] = self.put(BalanceGrade(), {"value": grade}, rows, "rotor", new=True)
            values["grade"] = self.grades[grade]
        with suppress(InputError):
            self.put(rotor, values | {"name": rotor.name}, rows, "rotor", new=not found)
        self.children(rotor, Plane, rows)

    def setup(self, machine: Machine, rows: list[Record]) -> None:
        values, setups = _values(rows, "setup"), self.parts_of(machine, "setups")
        number = values.pop("number", None)
        found = [
            each
            for place, each in enumerate(setups, 1)
            if (place == number if number else each.name.casefold() == values.get("name", "").casefold())
        ]
        if len(found) > 1:
            raise invalid("setup.number", "The machine has several such setups. Say which, by its number.")
        setup = found[0] if found else Setup(machine=machine)
        setups += [] if found else [setup]
        with suppress(InputError):
            self.put(setup, values, rows, "setup", new=not found)
        self.children(setup, Point, rows)

    def children(self, owner: Rotor | Setup, model: Any, rows: list[Record]) -> None:
        prefix = model._meta.model_name
        known = {each.name: each for each in self.parts_of(owner, f"{prefix}s")}
        for group, values in _children(rows, prefix, known):
            if (count := values.pop("count", None)) is not None:
                values["holes"] = int(count) if count.is_integer() else count
            child = known.get(values["name"]) or model(**{str(owner._meta.model_name): owner})
            with suppress(InputError):
                self.put(child, values, group, prefix, new=values["name"] not in known)

    def lookup(self, model: Any, name: str | None, rows: list[Record], **owner: Any) -> Any:
        if name is None:
            return None
        found = self.named[model, name.lower()]
        exact = [each for each in found if all(_same(getattr(each, field), value) for field, value in owner.items())]
        if not exact and len(found) == 1 and not any(owner.values()):
            return found[0]
        if not exact:
            found.append(self.put(model(**owner), {"name": name}, rows, "", new=True))
        return exact[0] if exact else found[-1]

    def limit_set(self, values: dict[str, Any]) -> LimitSet | None:
        name = values.get("limit_set")
        if name and not self.named[LimitSet, name.lower()]:
            raise invalid("machine.limit_set", f"There are no vibration limits '{name}'. Add them first.")
        return self.named[LimitSet, name.lower()][0] if name else None

    def put(self, record: Tracked, values: dict[str, Any], rows: list[Record], prefix: str, *, new: bool) -> Any:
        """Raises an InputError with no faults, once it has noted them."""
        changed = {name: value for name, value in values.items() if new or not _same(getattr(record, name), value)}
        noun, verb = record._meta.verbose_name_plural, "added" if new else "changed" if changed else "unchanged"
        told = (new or changed) and self.tally.wants_changes
        detail = told and ", ".join(
            f"{name} {'' if new else f'{getattr(record, name)} → '}{value}"
            for name, value in changed.items()
            if not new or name not in ("name", "tag", "value")
        )
        if new or changed:
            before, kind = len(self.tally.faults), type(record).__name__.lower().removeprefix("machine")
            with self.tally.noting(
                lambda name, why: rows[0].fault(f"{prefix}.{name}" if prefix else f"machine.{kind}", why)
            ):
                self.draft.put(record, changed, new=new)
            if len(self.tally.faults) > before:
                raise InputError
            if self.current:
                self.draft.machines[self.current.uuid] = self.current
        words = told and f"Row {rows[0].row}: {record._meta.verbose_name} {record} {verb}{detail and f': {detail}'}"
        self.tally.count(f"{noun} {verb}", words or "")
        return record


def _same(one: Any, other: Any) -> bool:
    """Records that are only planned have no key to be compared by."""
    return bool(getattr(one, "uuid", one) == getattr(other, "uuid", other))


def _values(rows: list[Record], prefix: str) -> dict[str, Any]:
    names = dict.fromkeys(name for row in rows for name in row.values if name.startswith(f"{prefix}."))
    return unprefixed(prefix, agreed(rows, names))


def _parts(rows: list[Record], prefix: str, child: str, keys: list[str]) -> list[list[Record]]:
    """Group the rows that speak of a rotor or a setup. Where only one is named, rows that name none mean it."""
    starts = f"{prefix}.", f"{child}."
    groups = grouped((row for row in rows if any(name.startswith(starts) for name in row.values)), *keys)
    nameless = [group for group in groups if not group[0].values.keys() & set(keys)]
    return [sorted(groups[0] + groups[1], key=lambda row: row.row)] if nameless and len(groups) == 2 else groups


def _children(rows: list[Record], prefix: str, known: dict[str, Any]) -> Iterator[tuple[list[Record], dict[str, Any]]]:
    for group in grouped(rows, f"{prefix}.name"):
        if (values := _values(group, prefix)) and "name" not in values:
            raise InputError(group[0].fault(f"{prefix}.name", f"The {prefix} needs a name."))
        if values:
            yield group, values | {"name": spelled_as(values["name"], known)}
