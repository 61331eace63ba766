"""Reads a table of known columns into typed, metric values. It goes on past a fault, so that all are found at once."""

import re
from collections.abc import Callable, Sequence
from collections.abc import Mapping as Lookup
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo
from itertools import islice
from typing import IO, Any, Literal

from balancing.faults import MOST_FAULTS, Fault
from balancing.wording import counted, listed
from documents.tables import cells
from documents.tables.columns import MOST_HEADINGS, Assignment, Column, Mapping, Use, place_of
from documents.tables.faults import unreadable
from documents.tables.headings import VIBRATION, folded, key, measure_within, split_heading, unit_in
from documents.tables.rows import Row, Rows, TableOptions
from documents.tables.values import Values, is_empty, text_of, unit_fault

MOST_ROWS = 100_000

_TOP = 50  # rows, among which the headings are looked for
_DISTINCT = 30  # of a column's values, that are kept as samples


@dataclass
class Record:
    row: int
    values: dict[str, Any]  # without those of empty cells
    headings: Lookup[str, str]
    spoiled: bool = False  # some cell could not be read

    def place(self, name: str) -> str:
        return f"row {self.row}" + (f", column {self.headings[name]}" if name in self.headings else "")

    def fault(self, name: str, message: str) -> Fault:
        return Fault(self.place(name), message)


@dataclass
class Table:
    source: Rows
    columns: Sequence[Column]
    assignment: Assignment
    records: list[Record] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    usable: bool = True  # False if a fault spoils every row
    amplitude_units: set[str] = field(default_factory=set)  # as the headings of amplitudes name them
    mark: str | None = None
    zones: set[str] = field(default_factory=set)  # in which times were read

    @property
    def notes(self) -> list[str]:
        return [*self.source.notes, *self.assignment.notes]


def read_table(
    file: IO[bytes],
    columns: Sequence[Column],
    options: TableOptions,
    mapping: Mapping | None = None,
    *,
    zone: tzinfo | None = None,
    columns_for: Callable[[list[str]], Sequence[Column]] | None = None,
) -> Table:
    """Raises InputError only if there is no table. `columns_for` may choose other columns by the headings."""
    mapping = mapping or Mapping()
    names = {key(name) for each in columns for name in (each.heading, each.name, *each.also)} | {*map(key, mapping.map)}

    def known(row: list[Any]) -> int:
        return sum(key(cell) in names or key(split_heading(cell)[0]) in names for cell in row[:MOST_HEADINGS])

    source = Rows(file, options, lambda top: max(map(known, top[:_TOP]), default=0))
    rows = list(islice(source, MOST_ROWS + 2 * _TOP))
    # A title such as 'Plant: North' has fewer cells than the headings, and a note above them fewer that are known.
    widest = max((len(row) for _, row in rows[:_TOP]), default=0)
    scores = [
        (known(row) * (2 * len(row) > widest), sum(isinstance(c, str) and c != "" for c in row))
        for _, row in rows[:_TOP]
    ]
    if not scores:
        raise unreadable("The file has no rows.")
    start = (
        scores.index(max(scores))
        if max(scores)[0]
        else next(i for i, (_, row) in enumerate(rows) if len(row) == widest)
    )
    (number, head), body = rows[start], rows[start + 1 :]
    headings = [text_of(cell) for cell in head[:MOST_HEADINGS]]
    units = body.pop(0)[1] if body and _is_units(body[0][1]) else []
    body = _data_rows(body, head, source.notes)
    if columns_for:
        mapped = {place_of(heading, headings): target for heading, target in mapping.map.items()}
        columns = columns_for([*(mapped.get(place, each) for place, each in enumerate(headings)), *mapping.set])

    table = Table(source, columns, Assignment(headings, _samples(body, len(headings)), columns, mapping, number))
    _check_headings(table, units, number)
    _take_titles(table, rows[:start])
    zone = zone or _headed_zone(table, number)
    body = _without_skipped(body, headings, mapping, source.notes)
    _Reader(table, body, len(head), options, zone).fill()
    return table


def _is_units(row: list[Any]) -> bool:
    return all(cell == "" or unit_in(cell) for cell in row) and not all(re.fullmatch("[A-Z]", str(c)) for c in row)


def _data_rows(body: list[Row], head: list[Any], notes: list[str]) -> list[Row]:
    """Only a '#' that stands alone in its row begins a comment: '# 2 ID fan' is a tag."""
    comments = {number for number, row in body if len(row) == 1 < len(head) and str(row[0]).startswith("# ")}
    notes += [f"Row {number} is a comment, and was left out." for number in sorted(comments)[:10]]
    rules = {number for number, row in body if re.fullmatch(r"[-=_+| ]{8,}", "".join(map(str, row[:50])))}
    body = [row for row in body if row[1] != head and row[0] not in comments and row[0] not in rules]
    if not body:
        raise unreadable("The table has no rows below its headings.")
    if len(body) > MOST_ROWS:
        raise unreadable(f"The table has more than {MOST_ROWS} rows. Split it.")
    return body


def _samples(body: list[Row], width: int) -> list[list[str]]:
    every = (dict.fromkeys(row[place] for _, row in body if place < len(row)) for place in range(width))
    return [[text_of(cell) for cell in islice(each, _DISTINCT) if cell != ""] for each in every]


def _without_skipped(body: list[Row], headings: list[str], mapping: Mapping, notes: list[str]) -> list[Row]:
    for heading, values in mapping.skip.items():
        if (place := place_of(heading, headings)) is not None:
            unwanted, count = {folded(each) for each in values}, len(body)
            body = [row for row in body if folded(text_of(_cell(row[1], place))) not in unwanted]
            shown = listed((f"'{each}'" for each in values), "or")
            notes.append(f"Left out, for {shown} in column {heading}: {counted(count - len(body), 'row')}.")
    return body


def _cell(row: list[Any], place: int | None) -> Any:
    return row[place] if place is not None and place < len(row) else ""


def _check_headings(table: Table, units: list[Any], row: int) -> None:
    found = table.assignment
    for place, use in found.uses.items():
        found.uses[place] = use = replace(use, unit=use.unit or (unit_in(_cell(units, place)) or "").strip("-"))
        if use.role == "value" and (fault := _take_unit(table, use)):
            found.faults.append(Fault(f"row {row}, column {found.headings[place]}", fault))
    found.faults += [Fault("set", fault) for use, _ in found.given if (fault := _take_unit(table, use))]
    if not found.uses:
        some = listed(each.heading for each in table.columns[1:3])
        found.faults.append(Fault("file", f"No row of headings was found, such as {some}. Map the file's own to them."))
    lacking = [column for column in table.columns if column.required and found.uses and not found.has(column)]
    found.faults += [Fault(f"row {row}", f"There is no column {each.title}.", "required") for each in lacking]
    table.faults, table.usable = list(found.faults), not found.faults


def _take_unit(table: Table, use: Use) -> str | None:
    """Note the unit of vibration that a heading names, or return what is wrong with its unit."""
    column, unit = use.column, use.unit
    if column.kind == "amplitude" and unit not in ("", "-"):
        table.amplitude_units.add(unit)
    elif column.name.endswith(("overall_rms", "velocity_mm_s")) and unit not in ("", "-", "rms"):
        measure, _, detection = unit.partition(" ")
        if detection not in ("", "rms") or (column.name.endswith("mm_s") and VIBRATION.get(measure) != "mm/s"):
            return f"balsvc takes this as {column.heading}. Convert it, or leave it out."
        if column.name.endswith("rms"):
            table.amplitude_units.add(measure)
    return unit_fault(unit, column)


def _take_titles(table: Table, above: list[Row]) -> None:
    """A title such as 'All readings in in/s peak' serves where no heading and no column names the unit."""
    found = table.assignment
    uses = [*found.uses.values(), *(use for use, _ in found.given)]
    if table.amplitude_units or not any(use.column.kind == "amplitude" for use in uses):
        return
    for number, row in [] if any(use.column.heading == "Unit" for use in uses) else above:
        if measure := measure_within(" ".join(map(str, row))):
            table.amplitude_units.add(measure)
            found.notes.append(f"The amplitudes are taken to be in {measure}, as row {number} says.")


def _headed_zone(table: Table, row: int) -> tzinfo | None:
    """A name such as EST means other zones in other lands, and may or may not follow summer time."""
    found = table.assignment
    for place, use in found.uses.items():
        if use.column.kind == "time" and use.unit in ("utc", "gmt", "z"):
            table.zones.add("UTC")
            return UTC
        if use.column.kind == "time" and re.fullmatch(r"[a-z]{1,4}[tz]|(utc|gmt)\W.*|[a-z]{4,}/.*", use.unit):
            message = f"It names the time zone {use.unit.upper()}. Set the option time_zone, such as America/New_York."
            table.faults.append(Fault(f"row {row}, column {found.headings[place]}", message))
    return None


class _Reader:
    def __init__(self, table: Table, body: list[Row], width: int, options: TableOptions, zone: tzinfo | None) -> None:
        self.table, self.body, self.width, found = table, body, width, table.assignment
        self.uses = {
            place: use
            for place, use in found.uses.items()
            if use.role == "value" and not unit_fault(use.unit, use.column)
        }
        self.helpers = {(use.column.name, use.role): place for place, use in found.uses.items() if use.role != "value"}
        self.fixed = {(use.column.name, use.role): value for use, value in found.given}
        self.headings = {column.name: column.title for column in table.columns}
        self.headings |= {use.column.name: found.headings[place] for place, use in self.uses.items()}

        def of(*kinds: str) -> set[Any]:
            return {
                _cell(row, place) for place, use in self.uses.items() if use.column.kind in kinds for _, row in body
            }

        table.mark = options.decimal or cells.decimal_mark(of("number", "amplitude"), table.source.delimiter)
        self.values = Values(table.mark, options.date_order or cells.date_order(of("time")), zone)

    def fill(self) -> None:
        table, common = self.table, self._given()
        for number, row in self.body:
            if len(table.faults) >= MOST_FAULTS:
                table.usable = False
                return
            record, before = Record(number, dict(common), self.headings), len(table.faults)
            if len(row) > self.width:
                message = "It has more cells than there are headings. Look for a comma in a number or a name."
                table.faults.append(record.fault("", message))
            for place, use in self.uses.items():
                try:
                    self._read(record, row, place, use)
                except ValueError as error:
                    fault = cells.cell_fault(record.place(use.column.name), error)
                    table.faults += [fault] if len(row) <= self.width else []
            record.spoiled = len(table.faults) > before
            table.records.append(record)

    def _given(self) -> dict[str, Any]:
        """What is typed for every row has a decimal point or comma of its own, whatever the file has."""
        found, typed = {}, replace(self.values, mark=None)
        for use, value in self.table.assignment.given:
            try:
                if use.role == "value" and value:
                    found[use.column.name] = typed.read(value, use.column, use.unit)
            except ValueError as error:
                self.table.faults.append(Fault("set", f"{use.target}: {error}"))
                self.table.usable = False
        return found

    def _beside(self, row: list[Any], column: Column, role: Literal["unit", "clock"]) -> Any:
        return self.fixed.get((column.name, role)) or _cell(row, self.helpers.get((column.name, role)))

    def _read(self, record: Record, row: list[Any], place: int, use: Use) -> None:
        cell, column = _cell(row, place), use.column
        if is_empty(cell, column):
            if column.required:
                raise ValueError("This cell is needed.")
            return
        unit = folded(self._beside(row, column, "unit")).removesuffix(".") if column.unit else ""
        value = self.values.read(cell, column, unit or use.unit)
        if column.kind == "time" and (clock := self._beside(row, column, "clock")) != "":
            value = self.values.at_time_of_day(value, clock)
        record.values[column.name] = value
