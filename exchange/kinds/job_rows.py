"""Past jobs with one row to a job, as balancers keep them: an initial run, trials, a correction and a final run."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from django.db.models import Count

from accounts.errors import invalid
from assets.models import Machine, Point
from balancing.faults import InputError
from documents.tables.columns import Column
from documents.tables.headings import folded, key, split_heading
from documents.tables.records import Record, Table

_PREFIX = "wide"
_FATES = {"removed": "removed", "untilcorrection": "until_correction", "leftuntilcorrection": "until_correction"}
_FATES |= {"forgood": "for_good", "leftforgood": "for_good"}
TRIALS = Column("trials", "Trial weights", choices=_FATES)
_FATE_WORDS = {
    "removed": "each taken off after its run",
    "until_correction": "left on until the correction",
    "for_good": "left on for good",
}

_STAGES = {
    "Initial": r"initial|init|original|orig|as ?found|reference|ref|before|run ?0|r0|urlauf|anfang",
    "Trial": r"trial weight|trial run|trial|test weight|test|tw|tr|t|testlauf|testgewicht",
    "Correction": r"correction weight|correction|corr|cw|final weight|ausgleich",
    "Final": r"final|as ?left|check|after|result|residual|kontrolllauf",
}
_QUANTITIES = {
    "amplitude": r"amplitude|ampl|amp|magnitude|mag|vibration|vib|1x",
    "phase": r"phase angle|phase|ph",
    "mass": r"mass|weight|wt|masse|gewicht",
    "angle": r"angle|ang|position|pos|winkel",
    "radius": r"radius",
}
_KINDS: dict[str, tuple[Any, str, str]] = {
    "amplitude": ("amplitude", "", "readings.amplitude"),
    "phase": ("number", "deg", "readings.phase_deg"),
    "mass": ("number", "g", "weights.mass_g"),
    "angle": ("number", "deg", "weights.angle_deg"),
    "radius": ("number", "mm", "weights.radius_mm"),
}
_AT_ODDS = 0.7
_FITS, _CLEARLY = 0.35, 2  # a miss, as a share of the initial vibration; and the factor by which the next is worse


class _Place(NamedTuple):
    stage: str
    number: int  # of the trial, or of the correction's plane
    name: str  # of the point or the plane; may be empty
    quantity: str

    @property
    def heading(self) -> str:
        return " ".join(filter(None, [self.stage, str(self.number or ""), self.name, self.quantity]))


def _place(heading: str) -> _Place | None:
    """
    >>> [_place(each).heading for each in ("T2 NDE amp", "Corr 1 mass (g)", "Initial phase")]
    ['Trial 2 NDE amplitude', 'Correction 1 mass', 'Initial phase']
    """
    text = re.sub(r"[_\s.]+", " ", split_heading(heading)[0]).strip()[:100]
    for stage, words in _STAGES.items():
        numbered = r" ?#?([1-9])?" if stage in ("Trial", "Correction") else "()"
        for quantity, endings in _QUANTITIES.items():
            if match := re.fullmatch(rf"(?:{words}){numbered}(?: (.+?))?? (?:{endings})", text, re.IGNORECASE):
                number, name = int(match[1] or 0), match[2] or ""
                if plane := quantity in ("mass", "angle", "radius") and re.fullmatch(r"(?i)(?:plane |p)?([1-9])", name):
                    number, name = number or int(plane[1]), ""
                if quantity == "angle" and stage in ("Initial", "Final") and name:
                    quantity = "phase"
                elif quantity in ("mass", "angle", "radius") and stage == "Final":
                    stage = "Correction"
                counts = stage == "Trial" or (stage == "Correction" and not name)
                return _Place(stage, number or int(counts), name, quantity)
    return None


def columns_for(headings: list[str], shared: Sequence[Column]) -> list[Column] | None:
    """Return the columns of a table with one row to a job, or None if these headings are not those of one."""
    places: dict[_Place, list[str]] = defaultdict(list)
    for heading in headings:
        if place := _place(heading):
            places[place].append(split_heading(heading)[0])
    if "run" in map(key, headings) or not any(each.stage == "Initial" for each in places):
        return None
    own = [
        Column(f"{_PREFIX}.{place.heading}", place.heading, *_KINDS[place.quantity][:2], also=tuple(spellings))
        for place, spellings in places.items()
    ]
    return [*shared, TRIALS, *own]


def is_wide(columns: Sequence[Column]) -> bool:
    return TRIALS in columns


def offered(table: Table) -> list[str]:
    """Return columns that a page can offer, for the file's own points and the register's commonest."""
    if not is_wide(table.columns) and any(use.column.name == "number" for use in table.assignment.uses.values()):
        return []
    read = [_place(each.heading) for each in table.columns]
    common = Point.objects.values("name").annotate(count=Count("pk")).order_by("-count", "name")[:4]
    points = [
        *(each.name for each in read if each and each.quantity == "amplitude"),
        *(each["name"] for each in common),
    ]
    runs = [("Initial", 0), ("Trial", 1), ("Trial", 2), ("Final", 0)]
    weights = [(stage, number) for stage in ("Trial", "Correction") for number in (1, 2)]
    return [
        *(
            _Place(*run, name, what).heading
            for run in runs
            for name in points or ["DE", "NDE"]
            for what in ("amplitude", "phase")
        ),
        *(_Place(*weight, "", what).heading for weight in weights for what in ("mass", "angle", "radius")),
    ]


def as_runs(rows: list[Record], machine: Machine | None, notes: list[str]) -> list[Record]:
    """Return a job's row as the rows of a table of runs."""
    row, *others = rows
    if others:
        raise InputError(others[0].fault("id", f"Row {row.row} has this machine and job too. Give each job a name."))
    job = _Job(row, machine)
    stated = row.values.get("trials")
    row.values["trials"] = fate = stated or job.fate()
    if not stated and job.trials and job.corrections:
        notes.append(f"In some jobs the corrections show that the trial weights were {_FATE_WORDS[fate]}.")
    if stated and job.misses().get(stated, 0) > _AT_ODDS:
        notes.append(f"Row {row.row}: by its own trials, the correction would not give the final readings. Check it.")
    if job.by_number:
        notes.append(f"The weights numbered 1, 2 and so on are taken to be in planes {', '.join(job.planes)}.")
    shared = {name: value for name, value in row.values.items() if not name.startswith(_PREFIX) and name != "trials"}
    return [
        Record(row.row, shared | {"number": number} | values, {**row.headings, **headings})
        for number, entries in job.runs(fate)
        for values, headings in entries or [({}, {})]
    ]


_Entry = tuple[dict[str, Any], dict[str, str]]  # a reading's or a weight's values, and the headings that they came from


class _Job:
    def __init__(self, row: Record, machine: Machine | None) -> None:
        self.row = row
        self.readings: dict[tuple[str, int], dict[str, _Entry]] = defaultdict(dict)
        weights: dict[tuple[str, int, str], _Entry] = {}
        for column, value in row.values.items():
            if column.startswith(_PREFIX) and (place := _place(column.partition(".")[2])):
                field = _KINDS[place.quantity][2]
                if field.startswith("readings"):
                    blank: _Entry = {"readings.point": place.name or "1"}, {}
                    entry = self.readings[place.stage, place.number].setdefault(folded(place.name), blank)
                else:
                    entry = weights.setdefault((place.stage, place.number, place.name), ({}, {}))
                entry[0][field], entry[1][field] = value, row.headings[column]
        weights = {place: entry for place, entry in sorted(weights.items()) if entry[0].get("weights.mass_g") != 0}
        self.by_number = any(not name for *_, name in weights)
        self.planes = _planes(machine, list(weights))
        for (_, number, name), (values, _) in weights.items():
            values["weights.plane"] = name or self.planes[number - 1]
        self.trials = {number: entry for (stage, number, _), entry in weights.items() if stage == "Trial"}
        self.corrections = [entry for (stage, _, _), entry in weights.items() if stage == "Correction"]
        if unmatched := self.trials.keys() ^ {number for stage, number in self.readings if stage == "Trial"}:
            raise invalid("", f"Trial {min(unmatched)} needs both its weight and its readings.")
        if ("Initial", 0) not in self.readings:
            raise invalid("", "The job has no initial readings.")

    def runs(self, fate: str) -> list[tuple[str, list[_Entry]]]:
        last = [*self.corrections, *(self.trials.values() if fate == "for_good" else [])]
        runs = [[*self.readings["Initial", 0].values()]]
        for number in self.trials:
            on = [
                entry
                for other, entry in self.trials.items()
                if other == number or (other < number and fate != "removed")
            ]
            runs.append([*on, *self.readings["Trial", number].values()])
        if ("Final", 0) in self.readings:
            runs.append([*last, *self.readings["Final", 0].values()])
        return [*((str(number), each) for number, each in enumerate(runs, 1)), ("left on", last)]

    def fate(self) -> str:
        """Tell what became of the trial weights by the one account in which the correction does what it did."""
        if not self.trials or (len(self.trials) == 1 and not self.corrections):
            return "removed"
        misses = sorted((miss, fate) for fate, miss in self.misses().items())
        if misses and misses[0][0] < _FITS and misses[1][0] > _CLEARLY * misses[0][0]:
            return misses[0][1]
        message = "The row does not show whether the trial weights came off. Set this column to removed, "
        raise invalid("trials", message + "until_correction or for_good.")

    def misses(self) -> dict[str, float]:
        """Empty where the row lacks what it takes to tell."""
        fates = ["removed", "for_good", *["until_correction"] * (len(self.trials) > 1)]
        try:
            return {fate: self._miss(fate) for fate in fates} if self.trials and self.corrections else {}
        except (KeyError, ValueError, np.linalg.LinAlgError):
            return {}

    def _miss(self, fate: str) -> float:
        """Return by how much of the initial vibration the weights miss the final run, or else zero."""
        runs = [entries for _, entries in self.runs(fate)]
        planes = list(dict.fromkeys(values["weights.plane"].casefold() for values, _ in self.trials.values()))
        points = list(self.readings["Initial", 0])
        stages = [("Initial", 0), *(("Trial", number) for number in self.trials), ("Final", 0)]
        read = np.array([[_reading(self.readings.get(stage), point) for point in points] for stage in stages])
        weights = np.array(
            [[_net(entries, plane) for plane in planes] for entries in [*runs[: len(stages) - 1], runs[-1]]]
        )
        misses = []
        for counted in (weights, weights.conj()):  # the conventions are checked with the job itself
            effects = np.linalg.lstsq(counted[1:-1], read[1:-1] - read[0], rcond=None)[0]
            misses.append(np.linalg.norm(read[0] + counted[-1] @ effects - read[-1]))
        return float(min(misses) / (np.linalg.norm(read[0]) or 1))


def _planes(machine: Machine | None, weights: list[tuple[str, int, str]]) -> list[str]:
    """Planes that are only numbered are the rotor's in their order, if it has as many."""
    count = max((number for _, number, name in weights if not name), default=0)
    rotors = list(machine.rotors.prefetch_related("planes")) if machine else []
    registered = [each.name for each in rotors[0].planes.all()] if len(rotors) == 1 else []
    if registered and count and len(registered) != count:
        raise invalid(
            "", f"The rotor's planes are {', '.join(registered)}. Name the plane, as in Trial 1 {registered[0]} mass."
        )
    named = [name for stage, _, name in weights if stage == "Trial" and name]
    return registered or (named if len(named) == count else [f"P{number}" for number in range(1, count + 1)])


def _reading(run: dict[str, _Entry] | None, point: str) -> complex:
    values = run[point][0] if run else {"readings.amplitude": 0, "readings.phase_deg": 0}
    return complex(values["readings.amplitude"] * np.exp(1j * np.radians(values["readings.phase_deg"])))


def _net(entries: list[_Entry], plane: str) -> complex:
    own = [values for values, _ in entries if values.get("weights.plane", "").casefold() == plane]
    return complex(sum(each["weights.mass_g"] * np.exp(1j * np.radians(each["weights.angle_deg"])) for each in own))
