"""The checks that look across a sheet's fields: names that must exist, and parts that must agree."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from balancing.faults import Fault
from balancing.sheet.fields import MOST_READINGS
from balancing.sheet.order import true_order
from balancing.sheet.parts import Coefficient, Plane, Point, Reading, Run, Setup, Severity, Sheet, Weight
from balancing.sheet.places import hole_angles
from balancing.sheet.sets import shares_of
from balancing.vectors import angle_between, vector

SAME_HOLE_DEG = 0.25  # an angle this near a hole means that hole


def sheet_faults(sheet: Sheet) -> Iterator[Fault]:
    yield from planes_faults(sheet.planes)
    yield from _under("setup", setup_faults(sheet.setup))
    if sheet.severity:
        yield from _under("severity", severity_faults(sheet.severity))
    yield from _under("runout", _readings_faults(sheet.runout, sheet.setup))
    yield from _under("coefficients", coefficient_faults(sheet.coefficients, sheet.planes, sheet.setup))
    yield from _under("ledger", weight_faults(sheet.ledger or [], sheet.planes))
    for index, run in enumerate(sheet.runs):
        yield from _under(f"runs.{index}", _run_faults(run, sheet))
    yield from _order_faults(sheet.runs)
    yield from _phase_faults(sheet)
    yield from _condition_faults(sheet)
    yield from _radius_faults(sheet)
    yield from _set_faults(sheet)
    yield from _readout_faults(sheet)
    yield from _procedure_faults(sheet)


def planes_faults(planes: Sequence[Plane]) -> Iterator[Fault]:
    yield from _repeats("planes.{}.name", [plane.name for plane in planes], "Another plane has this name.")
    for index, plane in enumerate(planes):
        yield from _under(f"planes.{index}", plane_faults(plane))


def plane_faults(plane: Plane) -> Iterator[Fault]:
    holes = hole_angles(plane)
    yield from _repeats("holes.{}", holes, "This angle is listed twice.")
    blocked = set()
    for index, angle in enumerate(plane.blocked_deg or []):
        hit = {hole for hole in holes if angle_between(hole, angle) <= SAME_HOLE_DEG}
        blocked |= hit
        if not hit:
            yield Fault(f"blocked_deg.{index}", f"The plane has no hole at {angle:g}°.")
    if holes and len(blocked) == len(holes):
        yield Fault("blocked_deg", "Every hole is blocked.")
    if plane.max_piece_g and not holes:
        yield Fault("max_piece_g", "A limit for each position needs the positions: give `holes`.")
    if plane.max_piece_g and plane.stock_g and min(plane.stock_g) > plane.max_piece_g:
        yield Fault("stock_g", "Every mass at hand is heavier than a position may hold.")
    for fixing in ("drill", "ring"):
        if getattr(plane, fixing) and plane.fixing != fixing:
            yield Fault(fixing, f"The {fixing}'s sizes apply only where `fixing` is '{fixing}'.")


def setup_faults(setup: Setup) -> Iterator[Fault]:
    yield from _repeats("points.{}.name", [point.name for point in setup.points], "Another point has this name.")
    if not any(point.importance for point in setup.points):
        yield Fault("points", "Every point has importance 0, so nothing is left to balance.")


def weight_faults(weights: Sequence[Weight], planes: Sequence[Plane]) -> Iterator[Fault]:
    return _unknown("{}.plane", [each.plane for each in weights], planes, "plane")


def coefficient_faults(coefficients: Sequence[Coefficient], planes: Sequence[Plane], setup: Setup) -> Iterator[Fault]:
    yield from _unknown("{}.plane", [each.plane for each in coefficients], planes, "plane")
    yield from _unknown("{}.point", [each.point for each in coefficients], setup.points, "point")
    given = defaultdict(set)
    for entry in coefficients:
        given[entry.plane, entry.condition].add(entry.point)
    keys = [(entry.point, entry.plane, entry.condition) for entry in coefficients]
    yield from _repeats("{}", keys, "This point, plane and condition have a coefficient already.")
    for (plane, condition), points in given.items():
        if lacking := _lacking(points, setup):
            yield Fault("", f"Plane {plane} has no coefficient for point {lacking}{_in(condition)}.")


def _run_faults(run: Run, sheet: Sheet) -> Iterator[Fault]:
    yield from _under("weights", weight_faults(run.weights, sheet.planes))
    yield from _under("readings", _readings_faults(run.readings, sheet.setup))
    read = defaultdict(set)
    for reading in run.readings:
        read[reading.condition].add(reading.point)
    for condition, points in read.items():
        if not run.void and (lacking := _lacking(points, sheet.setup)):
            yield Fault("readings", f"There is no reading for point {lacking}{_in(condition)}.")


def _readings_faults(readings: Sequence[Reading], setup: Setup) -> Iterator[Fault]:
    yield from _unknown("{}.point", [each.point for each in readings], setup.points, "point")
    keys = [(reading.point, reading.condition) for reading in readings]
    yield from _repeats("{}.point", keys, "This point is read twice. Name a `condition` for each speed or load.")


def amplitudes_faults(readings: Sequence[float], phases_deg: Sequence[float] | None) -> Iterator[Fault]:
    """Check the readings of a residual test."""
    if not any(readings):
        yield Fault("readings", "They are all 0, so the trial shows nothing. Check the sensor.")
    if phases_deg and len(phases_deg) != len(readings):
        yield Fault("phases_deg", f"There are {len(readings)} readings, but {len(phases_deg)} of these.")


def severity_faults(severity: Severity) -> Iterator[Fault]:
    limits = severity.boundaries_mm_s
    if limits is None:
        for field in ("group", "support"):
            if getattr(severity, field) is None:
                yield Fault(field, "Give `group` and `support`, or `boundaries_mm_s`.", "required")
    elif severity.group or severity.support:
        yield Fault("boundaries_mm_s", "Give these or `group` and `support`, not both.")
    elif not limits[0] < limits[1] < limits[2]:
        yield Fault("boundaries_mm_s", "The boundaries A/B, B/C and C/D must rise.")


def _order_faults(runs: Sequence[Run]) -> Iterator[Fault]:
    ids = [run.id or index for index, run in enumerate(runs)]
    if repeats := list(_repeats("runs.{}.id", ids, "Another run has this id.")):
        yield from repeats
    elif placeless := set(range(len(runs))) - set(true_order(runs)):
        yield Fault(f"runs.{max(placeless)}.follows", "Runs cannot follow each other in a ring.")
    sound = {run.id for run in runs if run.id and not run.void}
    for index, run in enumerate(runs):
        if run.replaces in sound:
            yield Fault(f"runs.{index}.replaces", "The run that it replaces must be void.")
    replaced = [index if run.void else run.replaces or index for index, run in enumerate(runs)]
    yield from _repeats("runs.{}.replaces", replaced, "Another run replaces that one already.")


def _phase_faults(sheet: Sheet) -> Iterator[Fault]:
    readings = [
        (f"runs.{number}.readings.{index}.phase_deg", reading.phase_deg is not None)
        for number, run in enumerate(sheet.runs)
        if not run.void
        for index, reading in enumerate(run.readings)
    ]
    phased = readings[0][1] if readings else True
    if sheet.readout:
        indexed = any(run.index_deg for run in sheet.runs if not run.void)
        message = "Indexing tells tooling from rotor by the angles, so every reading of the job needs one."
        yield from (Fault(path, message, "required") for path, has_phase in readings if indexed and not has_phase)
        return
    for path, has_phase in readings:
        if has_phase != phased:
            first = "has one" if phased else "has none"
            yield Fault(path, f"Either every reading of a job has a phase, or none has. The first {first}.")
    for index, reading in enumerate(sheet.runout):
        if reading.phase_deg is None:
            yield Fault(f"runout.{index}.phase_deg", "Runout is subtracted as a vector, so it needs a phase.")
    if not phased and any(run.index_deg for run in sheet.runs if not run.void):
        yield Fault(
            readings[0][0], "An indexed run tells tooling from rotor by phase, so readings need one.", "required"
        )
    if not phased and (sheet.runout or sheet.coefficients or sheet.weight_sets):
        yield Fault(readings[0][0], "With runout, weight sets or coefficients, readings need a phase.", "required")


def _condition_faults(sheet: Sheet) -> Iterator[Fault]:
    conditions = {reading.condition for run in sheet.runs if not run.void for reading in run.readings}
    if len(conditions) * len(sheet.setup.points) > MOST_READINGS:
        yield Fault("runs", f"A job has at most {MOST_READINGS} pairs of point and condition.")
    if None in conditions and len(conditions) > 1:
        yield Fault("runs", "Either every reading of a job names its `condition`, or none does.")
    given = {entry.condition for entry in sheet.coefficients}
    if conditions and given and conditions.isdisjoint(given):
        yield Fault("coefficients.0.condition", "No reading has the same condition as any coefficient.")
    points = [reading.point for reading in sheet.runout]
    for index, reading in enumerate(sheet.runout):
        if conditions and reading.condition not in {None, *conditions} and points.count(reading.point) > 1:
            yield Fault(f"runout.{index}.condition", "No run has a reading in this condition.")


def _radius_faults(sheet: Sheet) -> Iterator[Fault]:
    """Without a plane's own radius, a weight that states none cannot be compared with one that does."""
    lists: dict[str, Sequence[Weight | Coefficient]] = {"coefficients": sheet.coefficients}
    lists |= {f"runs.{number}.weights": run.weights for number, run in enumerate(sheet.runs) if not run.void}
    bare = {plane.name for plane in sheet.planes if plane.radius_mm is None}
    stated: dict[str, bool] = {}
    for path, entries in lists.items():
        for index, entry in enumerate(entries):
            has_radius = entry.radius_mm is not None
            if entry.plane in bare and stated.setdefault(entry.plane, has_radius) != has_radius:
                message = f"Plane {entry.plane} has no radius, so all its weights must state one, or none."
                yield Fault(f"{path}.{index}.radius_mm", message)


def _set_faults(sheet: Sheet) -> Iterator[Fault]:
    names = [plane.name for plane in sheet.planes]
    yield from _repeats("weight_sets.{}.name", [each.name for each in sheet.weight_sets], "Another set has this name.")
    columns = []
    for index, weight_set in enumerate(sheet.weight_sets):
        path, shares = f"weight_sets.{index}.planes", shares_of(weight_set, sheet.planes)
        if not shares:
            yield Fault(path, "Only the sets static and couple, in a job with two planes, go without.", "required")
        yield from _unknown(path + ".{}.plane", [each.plane for each in shares], sheet.planes, "plane")
        yield from _repeats(path + ".{}.plane", [each.plane for each in shares], "This plane is listed twice.")
        column = np.array([sum(vector(e.share, e.angle_deg) for e in shares if e.plane == name) for name in names])
        if column.any():
            columns.append(column / np.linalg.norm(column))
            if np.linalg.matrix_rank(columns, tol=0.05) < len(columns):
                yield Fault(path, "The sets before it can make this one, or nearly. Leave it out.")


def _readout_faults(sheet: Sheet) -> Iterator[Fault]:
    if (readout := sheet.readout) is None:
        return
    if sheet.setup != Setup.of_readout(readout, [plane.name for plane in sheet.planes]):
        yield Fault("setup", "A readout has no sensors of its own. Leave this out.")
    for name in ("runout", "coefficients", "weight_sets", "conditions"):
        if getattr(sheet, name):
            yield Fault(name, "A balancing machine's readout is unbalance already, and takes none.")
    if readout.shows and not readout.weight_angles:
        yield Fault("readout.weight_angles", "Say which way its angles count: a guess would mirror them.", "required")
    for number, run in enumerate(sheet.runs):
        if run.weights and not readout.weight_angles:
            yield Fault(f"runs.{number}.weights", "Weights can be listed only if the readout says how angles count.")
        if any(each.condition for each in run.readings):
            yield Fault(f"runs.{number}.readings", "A readout has no conditions. Give each speed a run of its own.")


def _procedure_faults(sheet: Sheet) -> Iterator[Fault]:
    points = sheet.setup.points
    yield from _repeats("conditions.{}", sheet.conditions, "This condition is listed twice.")
    if sheet.conditions and any(not each.condition for run in sheet.runs if not run.void for each in run.readings):
        yield Fault("conditions", "Either every reading of a job names its `condition`, or none does.")
    for index, pair in enumerate(sheet.point_pairs):
        yield from _unknown(f"point_pairs.{index}", pair, points, "point")
        yield from _repeats(f"point_pairs.{index}", pair, "A pair is two different points.")
        if len({sheet.setup.measure(each) for each in points if each.name in pair}) > 1:
            yield Fault(f"point_pairs.{index}", "Both points must be read in the same unit.")
    if sheet.tooling:
        named = [each.point for each in sheet.tooling.readings]
        yield from _unknown("tooling.readings.{}.point", named, points, "point")
    if sheet.angles_as == "clock" and not (sheet.rotor and sheet.rotor.rotation):
        yield Fault("angles_as", "Clock positions need the rotor's rotation: a guess would mirror them.")
    runs = {None, *(run.id for run in sheet.runs)}
    for index, test in enumerate(sheet.residual_tests):
        yield from _unknown(f"residual_tests.{index}.plane", [test.plane], sheet.planes, "plane")
        yield from _under(f"residual_tests.{index}", amplitudes_faults(test.readings, test.phases_deg))
        if test.follows not in runs:
            yield Fault(f"residual_tests.{index}.follows", "The job has no such run.", "does_not_exist")


def _under(path: str, faults: Iterable[Fault]) -> Iterator[Fault]:
    return (fault.under(path) for fault in faults)


def _unknown(path: str, names: Sequence[str], parts: Sequence[Plane | Point], noun: str) -> Iterator[Fault]:
    known = [each.name for each in parts]
    strange = set(names).difference(known)
    for index, name in enumerate(names) if strange else []:
        if name in strange:
            message = f"There is no {noun} '{name}'. The {noun}s are: {', '.join(known[:12])}."
            yield Fault(path.format(index), message, "unknown_name")


def _repeats(path: str, keys: Sequence[Hashable], message: str) -> Iterator[Fault]:
    seen = set()
    for index, key in enumerate(keys) if len(set(keys)) < len(keys) else []:
        if key in seen:
            yield Fault(path.format(index), message, "repeated")
        seen.add(key)


def _lacking(points: set[str], setup: Setup) -> str:
    return ", ".join([point.name for point in setup.points if point.importance and point.name not in points][:12])


def _in(condition: str | None) -> str:
    return f" in condition {condition}" if condition else ""
