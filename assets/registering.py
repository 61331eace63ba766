"""Finds what a sheet describes in the register, and adds what the register lacks, if the role may."""

from dataclasses import dataclass
from typing import Any, TypeVar
from zoneinfo import ZoneInfo

from accounts.errors import ConflictError, conflict, faults_under, invalid
from accounts.models import Organization, Tracked
from accounts.roles import Role
from accounts.scoping import current_actor
from assets.models import (
    BalanceGrade,
    Customer,
    LimitSet,
    Machine,
    MachineType,
    Plane,
    Point,
    Rotor,
    Setup,
    Site,
    Tooling,
)
from assets.models.base import named
from assets.models.machines import Named
from assets.models.rotors import DEFAULT_ROTOR_NAME
from balancing.faults import Fault, refuse
from balancing.job.verdict import zone_limits
from balancing.sheet import parts
from balancing.sheet.checks import planes_faults, setup_faults, severity_faults
from balancing.sheet.places import hole_angles
from balancing.wording import listed

Entry = TypeVar("Entry", bound=Tracked)
NamedEntry = TypeVar("NamedEntry", bound=Named)

# What is at hand on the day may differ from the register without making it another rotor.
_PLANE_OPTIONS = ("stock_g", "max_mass_g", "blocked_deg", "fixing", "drill", "ring", "viewed_from")


@dataclass(frozen=True)
class Registered:
    """The records that a job is about, and how the job describes them. A shop job has no machine and no setup."""

    machine: Machine | None
    rotor: Rotor
    setup: Setup | None
    description: dict[str, Any]  # the sheet's machine, rotor, planes, setup and severity


def register(sheet: parts.OpeningSheet) -> Registered:
    """Call this in a transaction that holds the organization's lock."""
    refuse(planes_faults(sheet.planes or []))
    if isinstance(sheet.setup, parts.Setup):
        with faults_under("setup"):
            refuse(setup_faults(sheet.setup))
    if sheet.severity:
        with faults_under("severity"):
            refuse(severity_faults(sheet.severity))
    if sheet.machine is None or sheet.readout:
        return _in_the_shop(sheet)
    machine = _machine(sheet, sheet.machine)
    rotor, rotor_part = _rotor(machine, sheet)
    planes = _planes(rotor, sheet.planes)
    setup, setup_part = _setup(machine, sheet.setup)
    severity = sheet.severity or (machine.limit_set.as_part() if machine.limit_set else None)
    description = {
        "machine": machine.as_part(),
        "rotor": rotor_part,
        "planes": planes,
        "setup": setup_part,
        "severity": severity,
    }
    return Registered(machine, rotor, setup, description)


def _in_the_shop(sheet: parts.OpeningSheet) -> Registered:
    """A technician may register a loose rotor, since that changes no machine's advice."""
    machine = sheet.machine and _machine(sheet, sheet.machine)
    rotor, rotor_part = _rotor(machine, sheet) if machine else _loose_rotor(sheet)
    planes = _planes(rotor, sheet.planes)
    setup = sheet.setup or (sheet.readout and parts.Setup.of_readout(sheet.readout, [each.name for each in planes]))
    if not isinstance(setup, parts.Setup):
        raise invalid("setup", "A loose rotor has no stored setup. Give it in full, or give `readout`.", "required")
    description = {"machine": machine and machine.as_part(), "rotor": rotor_part, "planes": planes, "setup": setup}
    return Registered(None, rotor, None, description)


def _loose_rotor(sheet: parts.OpeningSheet) -> tuple[Rotor, parts.Rotor]:
    given = sheet.rotor.to_json() if sheet.rotor else {}
    serial, owner = given.pop("serial_number", None), given.pop("customer", None)
    if serial is None:
        message = "Name the machine; or, for a loose rotor, give `rotor.serial_number`, or the shop's own tag as that."
        raise invalid("machine", message, "required")
    rotors = Rotor.objects.filter(named("serial_number", serial))
    found = list(rotors.select_related("customer", "machine__site__customer", "grade"))
    if owner:
        unowned = [each for each in found if each.owner is None and each.machine is None]
        found = [each for each in found if each.owner and each.owner.name.casefold() == owner.casefold()] or unowned
    if len(found) > 1:
        message = f"Several rotors have this serial number: {listed(found[:5])}. Say whose it is, or mend the register."
        raise invalid("rotor.customer", message, "required")
    if not found and sheet.planes is None:
        raise invalid("planes", f"The register has no rotor {serial}, so its planes are needed.", "required")
    rotor = found[0] if found else Rotor(serial_number=serial, name=given.get("name", DEFAULT_ROTOR_NAME))
    given.pop("name", None)
    if not found or (owner and rotor.owner is None):
        rotor.customer = _by_name(Customer, owner) if owner else None
        _add(rotor, _role_to_describe(rotor))
    return rotor, _described(rotor, given, sheet.planes)


def find_tooling(name: str) -> Tooling:
    tooling = _by_name(Tooling, name)
    if not tooling.in_service:
        raise invalid("tooling.name", f"{tooling} is out of service.")
    return tooling


def find_machine(wanted: parts.Machine) -> Machine | None:
    machines = Machine.objects.filter(named("tag", wanted.tag), site__in=_sites(wanted))
    found = list(machines.select_related("site__customer", "type", "limit_set")[:10])
    own = [machine for machine in found if machine.site.customer is None]
    if len(found) > 1 and not own:
        names = listed(machine.site.customer for machine in found)
        raise invalid("machine.customer", f"{names} each have such a site and machine. Say whose it is.", "required")
    return next(iter(own or found), None)


def zone_of(machine: Machine | None) -> ZoneInfo:
    """Return the zone in which a machine's local times are meant."""
    return machine.site.zone if machine else Organization.objects.get().zone


def _sites(wanted: parts.Machine) -> Any:
    sites = Site.objects.filter(named("name", wanted.site))
    return sites.filter(named("customer__name", wanted.customer)) if wanted.customer else sites


def _role_to_describe(rotor: Rotor) -> str:
    return Role.ENGINEER if rotor.machine_id else Role.TECHNICIAN


def _add(entry: Entry, role: str = Role.ENGINEER) -> Entry:
    what = f"add the {entry._meta.verbose_name} {getattr(entry, 'name', '') or entry} to the register"
    current_actor().require(role, what)
    entry.save()
    return entry


def _by_name(model: type[NamedEntry], name: str) -> NamedEntry:
    return model.objects.filter(named("name", name)).first() or _add(model(name=name))


def _machine(sheet: parts.OpeningSheet, wanted: parts.Machine) -> Machine:
    machine = find_machine(wanted)
    if machine is None:
        described = {"planes": sheet.planes, "setup": sheet.setup or sheet.readout}
        lacking = [name for name, part in described.items() if part is None]
        unknown = f"The register has no machine {wanted.tag} at {wanted.site}. Check that, or describe it in full."
        refuse(Fault(name, unknown, "required") for name in lacking)
        current_actor().require(Role.ENGINEER, f"add the machine {wanted.tag} at {wanted.site} to the register")
        machine = Machine(site=_site(wanted), tag=wanted.tag)
    changed = machine.pk is None
    if wanted.type and machine.type and not MachineType.objects.filter(named("name", wanted.type), pk=machine.type.pk):
        raise conflict("machine.type", f"The register has {machine.tag} as a {machine.type}.", "differs")
    if current_actor().may(Role.ENGINEER):
        if wanted.type and machine.type is None:
            machine.type, changed = _by_name(MachineType, wanted.type), True
        if sheet.severity and machine.limit_set is None:
            limits = zone_limits(sheet.severity)
            machine.limit_set = next((each for each in LimitSet.objects.all() if each.limits == limits), None)
            changed |= machine.limit_set is not None
    return _add(machine) if changed else machine


def _site(wanted: parts.Machine) -> Site:
    sites = list(_sites(wanted)[:10])
    own = [site for site in sites if site.customer_id is None]
    if len(sites) > 1 and not own:
        raise invalid("machine.customer", f"Several customers have a site {wanted.site}. Say whose it is.", "required")
    if sites:
        return (own or sites)[0]
    return _add(Site(name=wanted.site, customer=_by_name(Customer, wanted.customer) if wanted.customer else None))


def _rotor(machine: Machine, sheet: parts.OpeningSheet) -> tuple[Rotor, parts.Rotor]:
    given = sheet.rotor.to_json() if sheet.rotor else {}
    name = given.pop("name", None)
    given.pop("customer", None)  # a rotor in a machine is that machine's owner's
    rotors = machine.rotors.select_related("grade").prefetch_related("planes")
    candidates = list(rotors.filter(named("name", name)) if name else rotors)
    if len(candidates) > 1:
        # A description that fits only one of them names it well enough.
        fitting = [each for each in candidates if not _rotor_differences(each, given, sheet.planes)]
        if len(fitting) != 1:
            names = listed((each.name for each in candidates), "or")
            raise invalid("rotor.name", f"{machine.tag} has several rotors. Say which: {names}.", "required")
        candidates = fitting
    if not candidates and sheet.planes is None:
        raise invalid(
            "planes", f"The register has no such rotor in {machine.tag}, so its planes are needed.", "required"
        )
    rotor = candidates[0] if candidates else _add(Rotor(machine=machine, **({"name": name} if name else {})))
    return rotor, _described(rotor, given, sheet.planes)


def _described(rotor: Rotor, given: dict[str, Any], planes: list[parts.Plane] | None) -> parts.Rotor:
    of_the_job = {name: given[name] for name in given.keys() & {"key_convention"}}
    if differences := _rotor_differences(
        rotor, {name: given[name] for name in given if name not in of_the_job}, planes
    ):
        raise ConflictError(*differences)
    description = given | rotor.sheet_fields() | of_the_job
    _fill_in(rotor, given, _role_to_describe(rotor))
    return parts.Rotor(**description)


def _rotor_differences(rotor: Rotor, given: dict[str, Any], planes: list[parts.Plane] | None) -> list[Fault]:
    faults = _differences("rotor", rotor.sheet_fields(), given)
    registered = {plane.name: plane.as_part() for plane in rotor.planes.all()}
    for index, plane in enumerate(planes or [] if registered else []):
        if plane.name not in registered:
            message = (
                f"The registered rotor's planes are {listed(registered)}. An engineer can edit them in the register."
            )
            faults.append(Fault(f"planes.{index}.name", message, "differs"))
            continue
        stored, new = (
            {key: value for key, value in part.to_json().items() if key not in _PLANE_OPTIONS}
            for part in (registered[plane.name], plane)
        )
        if hole_angles(plane) == hole_angles(registered[plane.name]):
            new.pop("holes", None)
        faults += _differences(f"planes.{index}", stored, new)
    return faults


def _shown(value: object) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _differences(path: str, stored: dict[str, Any], given: dict[str, Any]) -> list[Fault]:
    advice = "Leave it out, have an engineer edit the register, or give another rotor its own `rotor.name`."
    return [
        Fault(f"{path}.{name}", f"The register has {_shown(stored[name])}, not {_shown(value)}. {advice}", "differs")
        for name, value in given.items()
        if name in stored and stored[name] != value
    ]


def _fill_in(record: Rotor | Plane, given: dict[str, Any], role: str) -> None:
    """Complete a record with what it lacks. For a role that may not, the values serve this job only."""
    known = record.sheet_fields()
    lacking = {name: value for name, value in given.items() if name not in known}
    if lacking and current_actor().may(role):
        if "grade" in lacking:
            grade = BalanceGrade.objects.filter(value=lacking["grade"]).first()
            lacking["grade"] = grade or _add(BalanceGrade(value=lacking["grade"]))
        for name, value in lacking.items():
            setattr(record, name, value)
        record.save()


def _planes(rotor: Rotor, given: list[parts.Plane] | None) -> list[parts.Plane]:
    """Return the job's planes: all the rotor's, or those that the sheet lists."""
    registered = {plane.name: plane for plane in rotor.planes.all()}
    if given is None:
        if not registered:
            raise invalid("planes", f"The register has no planes for {rotor}.", "required")
        return [plane.as_part() for plane in registered.values()]
    planes = []
    for part in given:
        if plane := registered.get(part.name):
            planes.append(parts.Plane(**plane.sheet_fields() | part.to_json()))
            lasting = {name: value for name, value in part.to_json().items() if name not in _PLANE_OPTIONS}
            _fill_in(plane, lasting, _role_to_describe(rotor))
        else:
            planes.append(part)
            _add(Plane(rotor=rotor, **part.to_json()), _role_to_describe(rotor))
    return planes


def _setup(machine: Machine, given: parts.Setup | parts.SetupName | None) -> tuple[Setup, parts.Setup]:
    setups = [setup for setup in machine.setups.prefetch_related("points") if setup.points.all()]
    if given and given.name:
        setups = [setup for setup in setups if setup.name.casefold() == given.name.casefold()]
    if isinstance(given, parts.Setup):
        setups = [setup for setup in setups if _content(setup.as_part()) == _content(given)]
        setups = [setup for setup in setups if setup.name == given.name][:1] or setups
        if not setups:
            setup = _add(Setup(machine=machine, **given.model_dump(exclude={"points"})))
            for point in given.points:
                Point.objects.create(setup=setup, **point.to_json())
            return setup, given
    else:
        setups = [setup for setup in setups if setup.in_use]
    if not setups:
        raise invalid("setup", f"The register has no such setup in use for {machine.tag}. Give it in full.", "required")
    if len(setups) > 1:
        choices = listed((f"'{setup.label}'" for setup in setups), "and")
        message = f"{machine.tag} has several setups that could be meant: {choices}. Name one, or give it in full."
        raise invalid("setup.name", message, "required")
    return setups[0], given if isinstance(given, parts.Setup) else setups[0].as_part()


def _content(setup: parts.Setup) -> tuple[Any, ...]:
    points = {
        point.name: (
            point.position,
            point.direction,
            point.angle_deg,
            setup.measure(point),
            point.importance,
            point.limit,
        )
        for point in setup.points
    }
    return setup.model_dump(exclude={"name", "points"}), points
