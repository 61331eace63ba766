"""Finds the samples in a table, and above them its headings, its units and its settings."""

import re
import shlex
from collections import Counter
from contextlib import suppress
from typing import Any

from acquisition.waveforms import clocks
from acquisition.waveforms.source import FORMATS, check_size
from documents.tables import cells
from documents.tables.faults import unreadable
from documents.tables.headings import SIZES, folded, key, split_heading, unit_in
from documents.tables.rows import Row, Rows

_X_UNIT = {"xaxisunit", "xunit", "xunits", "horizontalunits", "timeunit"}
_Y_UNIT = {"yaxisunit", "yunit", "yunits", "verticalunits", "unit", "units"}
_SETTINGS = clocks.RATE_NAMES | clocks.STEP_NAMES | _X_UNIT | _Y_UNIT
_FACTORS = {"scale", "scalefactor", "scalingfactor", "sensitivity", "gain", "multiplier", "calibrationfactor"}
_HERTZ = {"": 1, "hz": 1, "khz": 1e3, "mhz": 1e6, "s/s": 1, "sa/s": 1, "sps": 1, "samples/s": 1, "ks/s": 1e3}
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.(\d\d){1,2}")
_RUN = 4  # rows alike that make the start of the samples


def is_number(cell: Any) -> bool:
    if isinstance(cell, str) and _DOTTED_DATE.fullmatch(cell):
        return False
    return isinstance(cell, int | float) or ((parts := cells.number_and_unit(cell)) is not None and not parts[1])


def is_comment(row: list[Any]) -> bool:
    return str(row[0]).startswith(("#", "%")) and not cells.is_error(row[0])


def _kind(cell: Any) -> str:
    return "number" if is_number(cell) else "" if clocks.time_of_day(cell) is None else "stamp"


def _is_spoiled(cell: Any) -> bool:
    return cells.is_error(cell) or folded(cell).lstrip("+-") in ("nan", "inf")


class Layout:
    """`places` are the columns that are read, and `stamp` the one of them that holds time stamps."""

    def __init__(self, rows: Rows, head: list[Row]) -> None:
        self.rows, self.notes = rows, rows.notes
        patterns = [tuple(_kind(cell) for cell in row) for _, row in head]
        # The samples come last, however long the settings above them are.
        usual = Counter([pattern for pattern in patterns if "number" in pattern][-200:]).most_common(1)
        if not usual:
            raise unreadable(f"No rows of numbers were found. balsvc reads {FORMATS}.")
        self.pattern = usual[0][0]
        self.stamp = self.pattern.index("stamp") if "stamp" in self.pattern else None
        self.places = [index for index, kind in enumerate(self.pattern) if kind == "number" or index == self.stamp]
        check_size(len(self.places) - 1)
        start = self._start(head, patterns)
        self.sample, above = head[start:], head[:start]
        self.units = self._cells(above.pop()) if self._has_units(above) else []
        self.settings = _settings([row for _, row in head[:start]], rows.delimiter)
        self.headings = self._headings(above[-1]) if above else []
        self.width = max(len(self.pattern), len(self.headings))
        self.notes += [
            f"Column '{heading}' is not numbers, and was left out."
            for index, heading in enumerate(self.headings[: len(self.pattern)])
            if index not in self.places and heading != ""
        ]
        self.notes += [
            f"The file states {name} {value}. Its numbers were taken as they stand."
            for name, value in self.settings.items()
            if key(split_heading(name)[0]) in _FACTORS and not re.fullmatch(r"1([.,]0*)?", value)
        ]

    def _start(self, head: list[Row], patterns: list[tuple[str, ...]]) -> int:
        """A faulty first row is data too, and is reported when it is read."""
        run = [self.pattern] * _RUN
        starts = (index for index in range(len(head)) if patterns[index : index + _RUN] == run)
        start = first = next(starts, patterns.index(self.pattern))
        while first and self._may_be_samples(head[first - 1][1], patterns[first - 1]):
            first -= 1
        if first > 2 and patterns[first - 3 : first - 1] == run[:2]:
            return patterns.index(self.pattern)  # what looks like headings stands among the samples
        if self.pattern in patterns[:first]:
            number = head[patterns.index(self.pattern)][0]
            self.notes.append(f"Row {number} has numbers, but stands above the headings, and was left out.")
        if first and len(self._cells(head[first - 1])) >= len(self.pattern) - 1 > 0:
            return first
        # With no headings above them, rows that begin with a word are themselves settings or headings.
        worded = [index for index in range(first, start) if self._is_word(head[index][1][: self.places[0] + 1][-1])]
        return worded[-1] + 1 if worded else first

    @staticmethod
    def _is_word(cell: Any) -> bool:
        return cell != "" and not _kind(cell) and not _is_spoiled(cell)

    def _may_be_samples(self, row: list[Any], pattern: tuple[str, ...]) -> bool:
        if is_comment(row) or key(split_heading(row[0])[0]) in _SETTINGS or len(row) < min(2, len(self.pattern)):
            return False
        there = [index for index in self.places if index < len(row)]
        sound = [index for index in there if pattern[index] or _is_spoiled(row[index])]
        return bool(sound) and (
            there[0] in sound or len(sound) >= len(self.places) - 1 or len(row) == len(self.pattern)
        )

    def _cells(self, row: Row) -> list[Any]:
        """Between spaces, a heading may have spaces of its own. Return the way to split it that fits the samples."""
        number, found = row
        if self.rows.delimiter != " ":
            return found
        line = self.rows.line(number).lstrip("#% ").strip()
        ways = [re.split(r"\s{2,}|\t", line), re.findall(r"\S+(?:\s*[(\[][^)\]]*[)\]])?", line), line.split()]
        with suppress(ValueError):
            ways.insert(0, shlex.split(line) if '"' in line else [])
        return next((way for way in ways if len(way) == len(self.pattern)), [])

    def _has_units(self, above: list[Row]) -> bool:
        if len(above) < 2 or len(self._cells(above[-2])) < len(self.pattern) - 1:
            return False
        row = self._cells(above[-1])
        found = [row[index] for index in self.places if index < len(row)]
        units = [cell for cell in found if unit_in(cell) or re.fullmatch(r"[(\[].*[)\]]", str(cell))]
        if key(split_heading(self._cells(above[-2])[0])[0]) in _SETTINGS:
            return False
        return len(units) >= len(self.places) / 2 or any(
            SIZES.get(folded(cell), ("",))[0] == "time" for cell in found[:1]
        )

    def _headings(self, row: Row) -> list[Any]:
        headings = self._cells(row)
        if not headings and len(row[1]) >= len(self.pattern):
            self.notes.append(f"The words in row {row[0]} do not fit the columns, so the channels are numbered.")
        if not headings or key(split_heading(str(headings[0]).partition(":")[0])[0]) in _SETTINGS:
            return []
        if len(headings) == 2 < len(self.pattern) and any(self.setting(_SETTINGS)):
            return []
        if len(headings) == len(self.pattern) - 1 > 1 or (len(headings) == 1 < len(self.pattern) == 2 and row[0] == 1):
            raise unreadable(
                "It has more cells than there are headings. If commas are decimal marks here, "
                "separate the columns by semicolons.",
                f"row {self.sample[0][0]}",
            )
        return headings if len(headings) >= len(self.pattern) else []

    def name(self, place: int) -> str:
        return str(self.headings[place]).lstrip("#% ") if self.headings else ""

    def unit(self, place: int) -> str:
        """A capital after a space is part of a name, as in 'Bearing G'."""
        name = self.name(place)
        own = "" if re.search(r" [A-Z]$", name) else split_heading(name)[1]
        return own or (folded(self.units[place]).strip("()[]") if place < len(self.units) else "")

    def setting(self, names: set[str]) -> tuple[str, str]:
        """Return its value, and the unit that stands with its name."""
        found = ((value, split_heading(name)) for name, value in self.settings.items())
        return next(((value, unit) for value, (stem, unit) in found if key(stem) in names), ("", ""))

    @property
    def axis_units(self) -> tuple[str, str]:
        return folded(self.setting(_X_UNIT)[0]), folded(self.setting(_Y_UNIT)[0])

    def stated_rate(self, mark: str | None) -> float | None:
        for names in (clocks.RATE_NAMES, clocks.STEP_NAMES):
            text, unit = self.setting(names)
            if parts := cells.number_and_unit(text):
                with suppress(ValueError, KeyError, ZeroDivisionError):
                    value, unit = cells.read_number(parts[0], mark), parts[1] or unit
                    if names is clocks.RATE_NAMES:
                        return value * _HERTZ[unit]
                    return 1 / (value * clocks.seconds_in(unit or self.axis_units[0] or "s", "file"))
        return None


def _settings(above: list[list[Any]], delimiter: str) -> dict[str, str]:
    """A setting is 'name: value', or two cells. Oscilloscopes write theirs under a heading, beside the units."""
    found: dict[str, str] = {}
    for row, below in zip(above, [*above[1:], []], strict=False):
        line = " ".join(map(str, row)).lstrip("#%; ")
        if match := re.fullmatch(r"([^:=]{1,40}?)\s*[:=]\s*(.{1,60})", line):
            found.setdefault(match[1], match[2])
        elif len(row) > 1 and delimiter != " ":
            found.setdefault(str(row[0]), " ".join(map(str, row[1 : 2 + is_number(row[1])])))
        found |= {
            str(name): str(cell) for name, cell in zip(row[1:], below[1:], strict=False) if key(name) == "increment"
        }
    return found
