"""Writes out a document's shorthand: a `set` as its planes' weights, and a place `at` in degrees.

It works on decoded JSON, before that is checked. So shorthand that nothing wrote out is an unknown field, and can
never be taken for an angle.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from balancing.faults import Fault, InputError
from balancing.sheet.parts import Sheet
from balancing.sheet.places import EXAMPLES, Dial, phase_of
from balancing.sheet.procedures import WeightSet
from balancing.sheet.sets import shares_of
from balancing.vectors import wrap
from balancing.wording import listed

Entry = dict[str, Any]

_WEIGHTS, _READINGS = ("weights", "weights_left_on"), ("readings", "runout")


def has_shorthand(document: Any) -> bool:
    """Look into a sheet, a run or a closing."""
    if not isinstance(document, dict):
        return False
    own = (entry for name in (*_WEIGHTS, *_READINGS) for entry in _list(document, name))
    runs = (run | {"runs": None} for run in _list(document, "runs") if isinstance(run, dict))
    return any(map(_is_short, own)) or any(map(has_shorthand, runs))


def written_out(document: Any, sheet: Sheet) -> Any:
    """Return a run, a closing or a sheet's runout in full. `sheet` has the runs before it."""
    if not isinstance(document, dict):
        return document
    full = dict(document)
    for names, write in ((_WEIGHTS, _weights), (_READINGS, _reading)):
        for name in (each for each in names if _list(document, each)):
            full[name] = []
            for index, entry in enumerate(document[name]):
                try:
                    full[name] += write(entry, sheet) if _is_short(entry) else [entry]
                except InputError as error:
                    raise InputError(*(each.under(f"{name}.{index}") for each in error.faults)) from None
    return full


def _list(document: Entry, name: str) -> list[Any]:
    return value if isinstance(value := document.get(name), list) else []


def _is_short(entry: Any) -> bool:
    return isinstance(entry, dict) and ("at" in entry or "set" in entry)


def _reading(entry: Entry, sheet: Sheet) -> Iterator[Entry]:
    yield _in_degrees(entry, "phase_deg", partial(phase_of, sheet=sheet))


def _weights(entry: Entry, sheet: Sheet) -> Iterator[Entry]:
    if "set" not in entry:
        yield _placed(entry, entry.get("plane"), sheet)
        return
    known = {each.name: each for each in (WeightSet(name="static"), WeightSet(name="couple"), *sheet.weight_sets)}
    sets = {name: shares for name, each in known.items() if (shares := shares_of(each, sheet.planes))}
    if not isinstance(entry["set"], str) or entry["set"] not in sets:
        raise InputError(Fault("set", f"The job has no such set. It has {listed(sets or ['none'])}.", "unknown_name"))
    if extra := next((name for name in entry if name not in ("set", "mass_g", "angle_deg", "at")), None):
        raise InputError(Fault(extra[:100], "A set has only a mass and a place: its planes and radii are its own."))
    whole = _placed(entry, sets[entry["set"]][0].plane, sheet)
    for name in ("mass_g", "angle_deg"):
        if type(whole.get(name)) not in (int, float) or not abs(whole[name]) <= (1e7 if name == "mass_g" else 720):
            raise InputError(Fault(name, "Must be a number of a sensible size, without quotes."))
    for each in sets[entry["set"]]:
        mass, angle = whole["mass_g"] * each.share, wrap(whole["angle_deg"] + each.angle_deg)
        yield {"plane": each.plane, "mass_g": mass, "angle_deg": angle}


def _placed(entry: Entry, name: Any, sheet: Sheet) -> Entry:
    plane = next((each for each in sheet.planes if each.name == name), None)
    if plane is None:
        raise InputError(Fault("plane", f"Must be {listed((each.name for each in sheet.planes), 'or')}."))
    return _in_degrees(entry, "angle_deg", Dial.of(sheet, plane).angle)


def _in_degrees(entry: Entry, field: str, read: Callable[[str], float]) -> Entry:
    rest = {name: value for name, value in entry.items() if name != "at"}
    if "at" not in entry:
        return rest
    if rest.get(field) is not None or not isinstance(entry["at"], str):
        raise InputError(Fault("at", f"Give either `{field}`, or a place in quotes, such as {EXAMPLES}."))
    try:
        return rest | {field: read(entry["at"])}
    except ValueError as error:
        raise InputError(Fault("at", str(error))) from None
