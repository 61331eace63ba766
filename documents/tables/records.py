"""Reads a table of known columns into typed, metric values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from typing import IO, Any, Literal

from balancing.faults import MOST_FAULTS, Fault, refuse
from balancing.wording import listed
from documents.tables import cells
from documents.tables.faults import unreadable
from documents.tables.formulas import unguarded
from documents.tables.headings import SIZES, VIBRATION, folded, key, split_heading, unit_in
from documents.tables.rows import Row, Rows, TableOptions

MOST_ROWS = 100_000

_NOTHING = {"", "-", "–", "n/a", "na", "#n/a", "null", "nan"}
_TRUTH = {
    "yes": True,
    "true": True,
    "y": True,
    "1": True,
    "x": True,
    "no": False,
    "false": False,
    "n": False,
    "0": False,
}


@dataclass(frozen=True)
class Column:
    name: str  # of its value
    heading: str  # without the unit
    kind: Literal["text", "number", "numbers", "time", "flag", "amplitude"] = "text"
    unit: str = ""  # that its value is in
    choices: Mapping[str, str] | None = None  # from each spelling's key to the value
    also: tuple[str, ...] = ()  # other headings
    required: bool = False

    @property
    def title(self) -> str:
        return f"{self.heading} ({self.unit})" if self.unit and self.unit not in self.heading.lower() else self.heading


@dataclass
class Record:
    row: int
    values: dict[str, Any]  # without those of empty cells
    headings: Mapping[str, str]

    def place(self, name: str) -> str:
        return f"row {self.row}" + (f", column {self.headings[name]}" if name in self.headings else "")

    def fault(self, name: str, message: str) -> Fault:
        return Fault(self.place(name), message)


@dataclass
class Table:
    records: list[Record] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    amplitude_units: set[str] = field(default_factory=set)  # as the headings of amplitudes name them


def read_table(file: IO[bytes], columns: Sequence[Column], options: TableOptions) -> Table:
    """Raises InputError with the faults of up to 50 cells."""
    source = Rows(file, options)
    rows = list(islice(source, MOST_ROWS + 100))
    names = {key(name): column for column in columns for name in (column.heading, column.name, *column.also)}
    counts = [sum(_match(cell, names) is not None for cell in row[:200]) for _, row in rows[:50]]
    if not any(counts):
        raise unreadable(
            f"No row of headings was found, such as {listed(each.heading for each in columns[1:3])}. See the template."
        )
    start = counts.index(max(counts))
    head, body = rows[start], rows[start + 1 :]
    units: list[Any] = []
    if body and all(cell == "" or unit_in(cell) for cell in body[0][1]):
        units = body.pop(0)[1]
    body = [row for row in body if row[1] != head[1] and not str(row[1][0]).startswith("# ")]
    if not 0 < len(body) <= MOST_ROWS:
        raise unreadable(
            f"The table has more than {MOST_ROWS} rows. Split it."
            if body
            else "The table has no rows below its headings."
        )

    table = Table(notes=source.notes)
    places = _places(head, units, names, table)
    lacking = [column for column in columns if column.required and column not in [each for each, _ in places.values()]]
    refuse(Fault(f"row {head[0]}", f"There is no column {column.title}.", "required") for column in lacking)
    _Reader(body, places, head, options, source.delimiter).fill(table, columns)
    return table


def _match(heading: object, names: Mapping[str, Column]) -> tuple[Column, str] | None:
    name, unit = split_heading(heading)
    if column := names.get(key(name)):
        return column, unit
    return (column, unit if unit in SIZES else "") if (column := names.get(key(heading))) else None


def _places(head: Row, units: list[Any], names: Mapping[str, Column], table: Table) -> dict[int, tuple[Column, str]]:
    """Return each known column's place and unit."""
    places: dict[int, tuple[Column, str]] = {}
    faults = []
    for index, heading in enumerate(head[1][:200]):
        if (found := _match(heading, names)) is None:
            if heading != "":
                known = [column.heading.lower() for column in names.values()]
                near = get_close_matches(split_heading(heading)[0].lower()[:100], known, n=1)
                table.notes.append(f"Column '{heading}' was left out." + (f" Is it '{near[0]}'?" if near else ""))
            continue
        column, unit = found[0], found[1] or (index < len(units) and unit_in(units[index])) or ""
        where = f"row {head[0]}, column {heading}"
        if column in [each for each, _ in places.values()]:
            faults.append(Fault(where, f"Another column is {column.heading} too."))
        elif column.unit and unit and SIZES.get(unit, ("",))[0] != SIZES[column.unit][0]:
            faults.append(
                Fault(where, f"'{unit}' is no unit of {SIZES[column.unit][0]} that balsvc knows. Try {column.unit}.")
            )
        elif column.kind == "amplitude" and unit not in ("", "-"):
            table.amplitude_units.add(unit)
        elif column.name.endswith(("overall_rms", "velocity_mm_s")) and unit not in ("", "-", "rms"):
            measure, _, detection = unit.partition(" ")
            if detection not in ("", "rms") or (column.name.endswith("mm_s") and VIBRATION.get(measure) != "mm/s"):
                faults.append(Fault(where, f"balsvc takes this as {column.heading}. Convert it, or leave it out."))
            elif column.name.endswith("rms"):
                table.amplitude_units.add(measure)
        places[index] = column, unit
    refuse(faults)
    return places


class _Reader:
    def __init__(
        self, body: list[Row], places: dict[int, tuple[Column, str]], head: Row, options: TableOptions, delimiter: str
    ) -> None:
        self.body, self.places, self.head = body, places, head[1]

        def of(*kinds: str) -> list[Any]:
            return [
                row[index]
                for index, (column, _) in places.items()
                if column.kind in kinds
                for _, row in body
                if index < len(row)
            ]

        self.mark = options.decimal or cells.decimal_mark(of("number", "amplitude"), delimiter)
        self.order = options.date_order or cells.date_order(of("time"))

    def fill(self, table: Table, columns: Sequence[Column]) -> None:
        headings = {column.name: column.title for column in columns}
        headings |= {column.name: str(self.head[index]) for index, (column, _) in self.places.items()}
        faults = []
        for number, row in self.body:
            record = Record(number, {}, headings)
            if len(row) > len(self.head):
                faults.append(
                    record.fault(
                        "", "It has more cells than there are headings. Look for a comma in a number or a name."
                    )
                )
                continue
            for index, (column, unit) in self.places.items():
                cell = row[index] if index < len(row) else ""
                try:
                    if cell != "" and (column.kind == "text" or folded(cell) not in _NOTHING):
                        record.values[column.name] = self._value(cell, column, unit)
                    elif column.required:
                        raise ValueError("This cell is needed.")
                except ValueError as error:
                    faults.append(cells.cell_fault(record.place(column.name), error))
            table.records.append(record)
            if len(faults) >= MOST_FAULTS:
                break
        refuse(faults)

    def _value(self, cell: Any, column: Column, unit: str) -> Any:
        if column.kind == "time":
            return cells.read_time(cell, self.order)
        if column.kind == "numbers":
            words = re.split(r"[;\s]+|,\s", cell) if isinstance(cell, str) else [cell]
            return [self._number(word, column, unit, self.mark or "point") for word in words if word != ""]
        if column.kind in ("number", "amplitude"):
            return self._number(cell, column, unit, self.mark)
        # A spreadsheet holds the tag 101 as 101.0.
        text = f"{cell:.15g}" if isinstance(cell, float) else unguarded(str(cell))
        choices: Mapping[str, Any] | None = _TRUTH if column.kind == "flag" else column.choices
        if choices is None:
            # A name that was pasted from a web page must not differ by a space that looks the same.
            return text if column.name.endswith(("note", "details")) else text.replace("\xa0", " ")
        if key(text) not in choices:
            raise ValueError(
                f"'{text}' is not known here. Write "
                f"{'yes or no' if column.kind == 'flag' else listed(dict.fromkeys(choices.values()), 'or')}."
            )
        return choices[key(text)]

    def _number(self, cell: Any, column: Column, unit: str, mark: str | None) -> float:
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell)
        elif parts := cells.number_and_unit(re.sub(r"^[Gg] ?", "", str(cell)) if column.heading == "Grade" else cell):
            value, own = cells.read_number(parts[0], mark), parts[1]
            if own and (
                SIZES.get(own, (0,))[0] != SIZES.get(column.unit, (1,))[0]
                and VIBRATION.get(own, 0) != VIBRATION.get(unit, 1)
            ):
                raise ValueError(f"'{cell}' is not a number{f' in a unit like {column.unit}' if column.unit else ''}.")
            unit = own or unit
        else:
            raise ValueError(f"'{cell}' is not a number.")
        if not column.unit or (not unit and SIZES[column.unit][0] in ("speed", "angle")):
            return value
        if not unit:
            raise ValueError(f"Its unit is not stated. Put it in the heading, as in {column.title}.")
        return (
            value
            if SIZES[unit] == SIZES[column.unit]
            else float(f"{value * SIZES[unit][1] / SIZES[column.unit][1]:.12g}")
        )
