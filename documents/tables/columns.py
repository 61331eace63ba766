"""Decides which of a file's headings is which of our columns: as the user says, and else by the usual names."""

import re
from collections.abc import Collection, Iterator, Sequence
from collections.abc import Mapping as Lookup
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import Field

from balancing.faults import Fault
from balancing.sheet.fields import Note, Part
from documents.tables.headings import DETECTIONS, SIZES, folded, key, measure_within, split_heading, unit_in

MOST_HEADINGS = 500
TIME_OF_DAY = "Time of day"

_CLOCKS = ("timeofday", "time", "uhrzeit", "zeit")
_UNIT_WORDS = re.compile(r"(.*?)s?(?:units?|uom|unitofmeasure|einheit)|unitof(.+)")
_REMOVING = {"remove", "removed", "drill", "drilled", "grind", "ground"}
_ZONE_WORDS = ("timezone", "tz", "utcoffset", "zeitzone")

_Text = Annotated[Note, Field(max_length=300)]


class Mapping(Part):
    """How to read another system's table. A column is named by its heading in the template, with any unit."""

    map: dict[_Text, _Text] = Field(
        {}, max_length=MOST_HEADINGS, description="From a heading to a column, such as 'Rotor mass (lb)'; or to ''."
    )
    set: dict[_Text, _Text] = Field({}, max_length=100, description="From a column to the value that every row gets.")
    skip: dict[_Text, Annotated[list[_Text], Field(max_length=100)]] = Field(
        {}, max_length=100, description="From a heading to the values whose rows are left out."
    )


@dataclass(frozen=True)
class Column:
    name: str  # of its value
    heading: str  # without the unit
    kind: Literal["text", "number", "numbers", "time", "flag", "amplitude"] = "text"
    unit: str = ""  # that its value is in
    choices: Lookup[str, Any] | None = None  # from each spelling's key to the value
    also: tuple[str, ...] = ()  # other headings, the likeliest first
    required: bool = False
    perhaps: tuple[str, ...] = ()  # headings that are taken only if all their values are among the choices

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit and self.unit not in self.heading.lower() else self.heading


@dataclass(frozen=True)
class Use:
    """What one of a file's columns gives: our column's value, the unit of that, or its time of day."""

    column: Column
    unit: str = ""
    role: Literal["value", "unit", "clock"] = "value"

    @property
    def target(self) -> str:
        return {"value": self.column.heading, "unit": f"{self.column.heading} unit", "clock": TIME_OF_DAY}[self.role]


def targets(columns: Sequence[Column]) -> Iterator[Use]:
    """Yield all that a heading can be mapped to."""
    yield from map(Use, columns)
    yield from (Use(each, role="unit") for each in columns if each.unit and SIZES[each.unit][0] != "angle")
    yield from (Use(each, role="clock") for each in columns if each.kind == "time" and each.heading == "Date")


def unit_if_named(heading: object, name: str) -> str | None:
    """Return the unit in a heading, if the rest of it is this name."""
    stem, unit = split_heading(heading)
    if key(stem) == key(name):
        return unit
    return (unit if unit in SIZES else "") if key(heading) == key(name) else None


def place_of(heading: str, headings: Sequence[str]) -> int | None:
    for spell in (str, folded, lambda text: key(split_heading(text)[0])):
        if len(found := [place for place, each in enumerate(headings) if spell(each) == spell(heading)]) == 1:
            return found[0]
    return None


class Assignment:
    """`uses` is by a heading's place. `given` has the columns that the mapping gives a value, with that value."""

    def __init__(
        self, headings: list[str], samples: list[list[Any]], columns: Sequence[Column], mapping: Mapping, row: int
    ) -> None:
        self.headings, self.samples, self.columns, self.row = headings, samples, columns, row
        self.uses: dict[int, Use] = {}
        self.given: list[tuple[Use, str]] = []
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.free = {place for place, heading in enumerate(headings) if heading}
        self._follow(mapping)
        self._propose()
        self._propose_units_and_clocks()
        self._look_at_the_rest()

    def _fault(self, place: int, message: str) -> None:
        self.faults.append(Fault(f"row {self.row}, column {self.headings[place]}", message))

    def has(self, column: Column, role: str = "value") -> bool:
        taken = [*self.uses.values(), *(use for use, _ in self.given)]
        return any(use.column is column and use.role == role for use in taken)

    def _take(self, place: int, use: Use) -> None:
        self.free.discard(place)
        if self.has(use.column, use.role):
            self._fault(place, f"Another column is {use.target} too.")
        else:
            self.uses[place] = use

    def _target(self, text: str, option: str) -> Use | None:
        every = list(targets(self.columns))
        values = [use for use in every if use.role == "value"]
        names = [
            *((use.target, use) for use in every),
            *((name, use) for use in values for name in (use.column.name, *use.column.also)),
        ]
        for name, use in names:
            if (unit := unit_if_named(text, name)) is not None:
                return Use(use.column, unit, use.role)
        near = get_close_matches(text, [use.target for use in every], n=1)
        hint = f"Is it '{near[0]}'?" if near else "See the template."
        self.faults.append(Fault(option, f"There is no column '{text}'. {hint}", "unknown_name"))
        return None

    def _follow(self, mapping: Mapping) -> None:
        self.given = [(use, value) for name, value in mapping.set.items() if (use := self._target(name, "set"))]
        for option, names in (("map", mapping.map), ("skip", mapping.skip)):
            lacking = [name for name in names if place_of(name, self.headings) is None]
            self.faults += [Fault(option, f"The file has no one heading '{name}'.", "unknown_name") for name in lacking]
        for heading, target in mapping.map.items():
            if (place := place_of(heading, self.headings)) is not None:
                self.free.discard(place)
                if target and (use := self._target(target, "map")):
                    self._take(place, Use(use.column, use.unit or self._own_unit(place, use.column), use.role))

    def _own_unit(self, place: int, column: Column) -> str:
        heading = self.headings[place]
        vibration = measure_within(heading) if column.kind == "amplitude" or column.name.endswith("rms") else ""
        return vibration or (split_heading(heading)[1] if column.kind not in ("text", "flag") else "")

    def _propose(self) -> None:
        """Our own headings come first. Then each column in turn takes the likeliest of the others."""
        own = [(column, name) for column in self.columns for name in (column.heading, column.name)]
        others = [(column, name) for column in self.columns for name in (*column.also, *column.perhaps)]
        by_key: dict[str, list[int]] = {}
        for place in sorted(self.free):
            for spelling in {key(self.headings[place]), key(split_heading(self.headings[place])[0])}:
                by_key.setdefault(spelling, []).append(place)
        for column, name in [*own, *others]:
            found = [place for place in by_key.get(key(name), []) if place in self.free]
            for place in found if found and not self.has(column) else []:
                known = (key(cell) in (column.choices or ()) for cell in self.samples[place])
                if name not in column.perhaps or all(known):
                    self._take(place, Use(column, unit_if_named(self.headings[place], name) or ""))

    def _propose_units_and_clocks(self) -> None:
        for place in sorted(self.free):
            name = key(split_heading(self.headings[place])[0])
            stem = _owner(name)
            for other, use in list(self.uses.items()):
                owns = stem in (key(split_heading(self.headings[other])[0]), key(use.column.heading))
                if use.role == "value" and use.column.unit and owns:
                    self._take(place, Use(use.column, role="unit"))
                elif use.role == "value" and use.column.heading == "Date" and name in _CLOCKS:
                    self._take(place, Use(use.column, split_heading(self.headings[place])[1], "clock"))

    def _look_at_the_rest(self) -> None:
        """A column that changes what the numbers mean is never left out unasked."""
        kinds, known = {use.column.kind for use in self.uses.values()}, [each.heading.lower() for each in self.columns]
        for place in sorted(self.free):
            heading, cells = self.headings[place], self.samples[place]
            if cells and (meaning := _meaning_of(heading, cells, kinds)):
                self._fault(place, meaning)
            else:
                near = get_close_matches(split_heading(heading)[0].lower()[:100], known, n=1, cutoff=0.75)
                self.notes.append(f"Column '{heading}' was left out." + (f" Is it '{near[0]}'?" if near else ""))


def _meaning_of(heading: str, cells: list[str], kinds: Collection[str]) -> str | None:
    """Return what is to be done about a column that bears on the others."""
    words, vibrates = {folded(cell) for cell in cells}, "amplitude" in kinds
    units = all(unit_in(word) in SIZES or measure_within(word) for word in words)
    if (units and "number" in kinds and _owner(key(heading)) is not None) or (
        vibrates and all(map(measure_within, words))
    ):
        return f"It holds units, such as {cells[0]}. Map it to a column's unit, or to nothing."
    if vibrates and (words <= DETECTIONS or words <= {"lag", "lead"}):
        return f"It says how the readings were taken: {cells[0]}. Map it to Detection, Phase convention or nothing."
    if vibrates and words & _REMOVING and words <= _REMOVING | {"add", "added", "+"}:
        return "It says that material was removed. Give those weights a negative mass, and map this column to nothing."
    if "time" in kinds and key(heading) in _ZONE_WORDS:
        return "It holds time zones. Set the option time_zone, and map this column to nothing."
    return None


def _owner(name: str) -> str | None:
    """Return what a heading such as 'Weight unit' or 'Unit of weight' gives the unit of."""
    match = _UNIT_WORDS.fullmatch(name)
    return (match[1] or match[2] or "") if match else None
